import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import boxcox

from benchmarks.driven import moving_together
from lagviz.data.totals import is_cumulative
from lagviz.data.transform import LOG, PLAIN, ROOT, Transform, suited_power


@given(st.integers(0, 1000), st.sampled_from([PLAIN, ROOT, LOG]))
def test_a_transform_is_box_cox_and_is_undone_even_below_zero(seed, power):
    random = np.random.default_rng(seed)
    samples = np.column_stack([random.lognormal(size=30), random.poisson(1, 30), random.normal(size=30) - 1])
    transform, later = Transform.learnt(samples, power), 4 * random.normal(size=(20, 3))
    np.testing.assert_allclose(transform.undo(transform.apply(later)), later, atol=1e-9)
    np.testing.assert_array_equal(Transform.of_power(samples, power).apply(later)[:, 2], later[:, 2])
    expected = boxcox(samples[:, 0] / samples[:, 0].mean() + transform.offset[0], power)
    assert np.corrcoef(transform.apply(samples)[:, 0], expected)[0, 1] == pytest.approx(1)
    np.testing.assert_allclose(
        Transform.learnt(samples / 7e4, power).apply(later / 7e4), transform.apply(later)
    )


@pytest.mark.parametrize("unit", [1, 1e-5])
def test_the_power_suits_the_values(unit):
    random = np.random.default_rng(0)
    level = moving_together(random, 400, 2, 0.9)
    rain = random.exponential(5, (400, 2)) * (random.random((400, 2)) < 0.4)
    chosen = [suited_power(unit * each) for each in (level, level + 20, np.exp(level), rain)]
    assert chosen == [PLAIN, PLAIN, LOG, ROOT]


@pytest.mark.parametrize("unit", [1, 1e-5])
def test_what_is_no_running_total(unit):
    random = np.random.default_rng(0)
    population = pd.DataFrame(np.round(1e6 + 2000 * np.arange(100) + random.normal(0, 20, 100)))
    trend = pd.DataFrame(np.arange(100) + random.normal(0, 3, 100) + 10)
    assert not is_cumulative(unit * population) and not is_cumulative(unit * trend)
    assert is_cumulative(unit * pd.DataFrame(5000.0 + random.poisson(3, 100).cumsum()))
