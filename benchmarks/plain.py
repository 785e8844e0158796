"""The models written the plain way, sharing no code with lagviz: the baseline for speed and for tests.

They suit series of like size, which lagviz does not rescale.
"""

import numpy as np
import pandas as pd

Fit = list[tuple[list[int], np.ndarray, float]]


def sources(
    method: str, training: pd.DataFrame, sites: pd.DataFrame | None, p: int, k: int
) -> list[list[int]]:
    """Per series, the columns that predict it."""
    values, names = training.to_numpy(), list(training.columns)
    every, is_constant = range(len(names)), np.ptp(values, axis=0) == 0

    def best(scores: np.ndarray, own: list[int]) -> list[int]:
        others = (j for j in every if j not in own)
        return own + sorted(others, key=lambda j: (is_constant[j], -scores[j], names[j]))[:k]

    if method == "knn":
        assert sites is not None
        lat, lon = np.radians(sites["lat"].to_numpy()), np.radians(sites["lon"].to_numpy())
        points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return [best(-np.linalg.norm(points - points[i], axis=1), [i]) for i in every]
    if method == "corr":
        blocks = [np.corrcoef(values[p:].T, values[p - lag : -lag].T) for lag in range(1, p + 1)]
        strength = np.abs(blocks).max(axis=0)[: len(names), len(names) :]
        return [best(strength[i], [i]) for i in every]
    if method == "pca":
        variances, loadings = np.linalg.eigh(np.cov(values.T))
        shares, loadings = variances[::-1] / variances.sum(), loadings[:, ::-1]
        kept = int((shares.cumsum() < 0.75).sum()) + 1
        return [best(np.abs(loadings[:, :kept]) @ shares[:kept], [])] * len(names)
    return [[i] if method == "ar" else list(every) for i in every]


def fit(training: np.ndarray, chosen: list[list[int]], p: int) -> Fit:
    """One `lstsq` per series: its columns, coefficients and intercept."""
    fitted = []
    for target, columns in enumerate(chosen):
        design = np.hstack([training[p - lag : -lag, columns] for lag in range(1, p + 1)])
        wanted, means = training[p:, target], design.mean(axis=0)
        # Centring leaves rounding noise the size of the values, which must not count as rank.
        centred = (design - design[0]) - (design - design[0]).mean(axis=0)
        coefficients = np.linalg.lstsq(centred, wanted - wanted.mean())[0]
        fitted.append((columns, coefficients, wanted.mean() - means @ coefficients))
    return fitted


def errors(
    fitted: Fit,
    values: np.ndarray,
    starts: np.ndarray,
    p: int,
    horizon: int,
    clip: tuple[float, float] | None = None,
    max_step: float | None = None,
) -> np.ndarray:
    """Step × start × series."""
    history = [values[starts - lag] for lag in range(p, 0, -1)]
    for _ in range(horizon):
        forecast = np.column_stack(
            [
                np.hstack([history[-lag][:, columns] for lag in range(1, p + 1)]) @ coefficients + intercept
                for columns, coefficients, intercept in fitted
            ]
        )
        if max_step is not None:
            forecast = np.clip(forecast, history[-1] - max_step, history[-1] + max_step)
        history.append(forecast if clip is None else np.clip(forecast, *clip))
    return np.array([history[p + step] - values[starts + step] for step in range(horizon)])


def sweep(
    values: pd.DataFrame,
    sites: pd.DataFrame | None,
    method: str,
    ks: list[int],
    p: int,
    horizon: int,
    clip: tuple[float, float] | None = None,
    max_step: float | None = None,
) -> pd.DataFrame:
    numbers, a, b = values.to_numpy(), len(values) * 6 // 10, len(values) * 8 // 10
    ranked = sources(method, values.iloc[:a], sites, p, max(ks))
    rows = {}
    for k in ks:
        fitted = fit(numbers[:a], [columns[: k + (method != "pca")] for columns in ranked], p)
        validation = errors(fitted, numbers, np.arange(a, b - horizon + 1), p, horizon, clip, max_step)
        rows[k] = {
            "variables": len(fitted[0][1]) + 1,
            "train_rmse": np.sqrt(np.mean(errors(fitted, numbers, np.arange(p, a), p, 1) ** 2)),
            "validation_rmse": np.sqrt(np.mean(validation**2)),
            "norm": np.linalg.norm([coefficients for _, coefficients, _ in fitted]),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("k")
