"""The running refits of the direct model."""

import numpy as np
import pytest

from lagviz.models.direct.solver import Equation, RunningFit


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 6])
def test_the_refits_are_ridge_regressions_on_what_was_known(step):
    from sklearn.linear_model import Ridge

    random = np.random.default_rng(step)
    features = random.normal(size=(3, 4, 60))
    wanted = np.array([1, -1, 0.5, 0]) @ features + random.normal(size=(3, 60))
    wanted[random.random(wanted.shape) < 0.2] = np.nan
    # With so much noise no error counts as wild, and each row has a weight of 1.
    running = RunningFit(Equation(np.zeros((3, 4)), 5 * np.eye(4), np.full((3, 1), 1e4), 100), step, 1)
    found = np.hstack(
        [
            running.predict(features[..., rows], wanted[:, rows], np.ones((3, 30)), rows, 10)
            for rows in np.arange(60).reshape(2, 30)
        ]
    )
    assert not found[:, :10].any()
    rows = features.swapaxes(1, 2)
    for start in range(10, 60, 10):
        known = ~np.isnan(wanted) & (np.arange(60) + step <= start)
        fit = Ridge(5, fit_intercept=False).fit(rows[known], wanted[known])
        np.testing.assert_allclose(found[:, start : start + 10], rows[:, start : start + 10] @ fit.coef_)


@pytest.mark.parametrize(("forgetting", "slope"), [(1, 0), (0.96, -1)])
def test_forgetting_follows_a_change(forgetting, slope):
    features = np.random.default_rng(0).normal(size=(2, 1, 400))
    wanted = features[:, 0] * np.where(np.arange(400) < 200, 1, -1)
    running = RunningFit(Equation(np.zeros((2, 1)), np.eye(1), np.ones((2, 1)), 1), 1, forgetting)
    found = running.predict(features, wanted, np.ones((2, 400)), np.arange(400), 10)
    assert found[0, -1] / features[0, 0, -1] == pytest.approx(slope, abs=0.15)
