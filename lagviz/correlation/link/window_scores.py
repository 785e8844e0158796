"""How well the sums of a driver over windows of lags go with a target's shocks."""

import numpy as np

from lagviz.core.arrays import mean_of_known, row_blocks
from lagviz.correlation import evidence, lagged
from lagviz.correlation.link.pairs import SitePair
from lagviz.correlation.link.rare import rare_scores
from lagviz.correlation.link.sides import LEVELS, SHOCKS, Side
from lagviz.correlation.link.windows import Windows

_GRAM_ROWS = 1000


def plain_scores(windows: Windows, pairs: list[SitePair]) -> np.ndarray:
    """Per window, the t-test of its sum given the controls, as if all rows were independent."""
    products, sizes = np.zeros((2, len(windows.form)))
    for pair in pairs:
        for block in row_blocks(len(windows.form), len(pair.rows)):
            sums = windows[block].sums(pair.forms, pair.rows)
            products[block] += sums @ pair.shocks
            whole = np.einsum("wt,wt->w", sums, sums)
            sizes[block] += whole * (1 + 1e-9) - ((sums @ pair.controls.T) ** 2).sum(axis=1)
    rows, spent = sum(len(each.rows) for each in pairs), sum(len(each.controls) for each in pairs)
    r = products / np.sqrt(np.maximum(sizes, 1e-9) * rows)
    return evidence.plain_score(r, np.array(rows - spent + 1), np.ones(1))


def robust_scores(
    windows: Windows, pairs: list[SitePair], driver: Side, target: Side
) -> tuple[np.ndarray, np.ndarray]:
    """Per window r and its score, with the allowances of `evidence.scores`."""
    sums = np.full((len(windows.form), len(pairs), len(target.values)), np.nan)
    shocks, both = np.full(sums.shape[1:], np.nan), driver.shocks.beside(target.shocks)
    for at, pair in enumerate(pairs):
        known = windows.sums({form: ~np.isnan(each) for form, each in pair.forms.items()}, pair.rows) > 0
        left = pair.beyond_controls(windows.sums(pair.forms, pair.rows))
        sums[:, at, pair.rows], shocks[at, pair.rows] = np.where(known, left, np.nan), pair.shocks
    first = pairs[0]
    # What all sites share has a longer memory than any one shows, and it is what their sum rests on.
    means = np.vstack([mean_of_known(sums, axis=1), mean_of_known(shocks, axis=0)])
    memory = evidence.memory_of(means[:, ~np.isnan(means[-1])])[:, 1:]
    sites = first.sites[0], len(driver.shocks.values) + first.sites[1]
    inflated = both.inflation(*sites, memory[:-1] @ memory[-1]) / (1 - len(first.controls) / len(first.rows))
    cycle = both.shortest_cycle
    if len(pairs) > 1:
        return evidence.scores(sums, np.broadcast_to(shocks, sums.shape), inflated, cycle)[:2]
    r, scores, _ = evidence.scores(sums[:, 0], np.broadcast_to(shocks, sums[:, 0].shape), inflated, cycle)
    return r, np.maximum(
        np.abs(scores), rare_scores(sums[:, 0], shocks[0], inflated, cycle.steps if cycle else 0)
    )


def overlaps(windows: Windows, pair: SitePair) -> np.ndarray:
    """Of the windows' sums, on enough of the rows to tell how they overlap."""
    chosen = np.sort(np.random.default_rng(0).permutation(len(pair.rows))[:_GRAM_ROWS])
    sums = windows.sums(pair.forms, pair.rows[chosen])
    controls = pair.controls[:, chosen].T
    sums -= (controls @ np.linalg.lstsq(controls, sums.T)[0]).T
    return sums @ sums.T


def timed(
    form: int, least: int, first: int, last: int, sign: float, pairs: list[SitePair]
) -> tuple[int, int]:
    """Where a link starts, from lag `least` on, and where it peaks. Shocks time it better than a level."""
    lags = np.arange(least, last + 1)
    single = Windows(
        np.full(len(lags), SHOCKS if form == LEVELS else form), lags, np.ones(len(lags), int), lags
    )
    scores = sign * plain_scores(single, pairs)
    peak = first + int(scores[first - least :].argmax())
    return int(lags[(scores < lagged.Z) & (lags < peak)].max(initial=least - 1)) + 1, peak
