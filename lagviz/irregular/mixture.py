"""A process whose kernel parameters are uncertain too."""

from dataclasses import dataclass

import numpy as np

from lagviz.irregular.gaussian_process import Parameters, Process, bounds, surprise

# With more readings, the likeliest parameters alone give intervals that cover.
MOST_TO_MIX = 200
_MEMBERS, _SWEEPS_APART, _WARM_UP = 24, 8, 20
_POINTS_FOR_ALL = 20_000


@dataclass(frozen=True, eq=False)
class Mixture:
    """Equally likely processes over the same readings. Their disagreement adds to every variance."""

    best: Process
    members: tuple[Process, ...]

    @property
    def coefficients(self) -> np.ndarray:
        """Per term of the basis, the mean over the members."""
        return np.mean([each.coefficients for each in self.members], axis=0)

    @property
    def covariance(self) -> np.ndarray:
        """Term × term, with the members' disagreement added."""
        apart = np.array([each.coefficients for each in self.members]) - self.coefficients
        return np.mean([each.covariance for each in self.members], axis=0) + apart.T @ apart / len(apart)

    @property
    def noise(self) -> float:
        """The variance of a reading around the signal."""
        return float(np.mean([each.scale * each.parameters.noise for each in self.members]))

    def deviations(self, at: np.ndarray) -> np.ndarray:
        return np.mean([each.deviations(at) for each in self.members], axis=0)

    def signal(self, at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance at each time, in the readings' unit and its square."""
        return _pooled([each.signal(at) for each in self.members])

    def weighted(self, at: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of the signal at `at` times each column of time × column `weights`."""
        terms = weights.T @ self.best.basis(at)
        # A long window averages out most of what the members disagree on, so fewer of them will do.
        some = self.members[:: min(1 + len(at) // _POINTS_FOR_ALL, _MEMBERS // 4)]
        return _pooled([each.weighted(at, weights, terms) for each in some])

    def draws(self, at: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Time × draw, each from a member that is picked at random."""
        owners, drawn = random.integers(len(self.members), size=count), np.empty((len(at), count))
        for owner, share in zip(*np.unique(owners, return_counts=True), strict=True):
            drawn[:, owners == owner] = self.members[owner].draws(at, share, random)
        return drawn


def mixture(best: Process) -> Mixture:
    """Draws of the parameters from their posterior, by seeded Metropolis steps from the likeliest."""
    if len(best.at) > MOST_TO_MIX:
        return Mixture(best, (best,))
    limits, random, kernel = bounds(best.at, best.period), np.random.default_rng(0), best.parameters.kernel
    logs = np.log([getattr(best.parameters, name) for name in ("length", "noise", "cycle", "decay")])
    logs, current, members = logs[: len(limits)], best, []
    height, size = surprise(best), 8 / len(best.at) ** 0.4
    for sweep in range(_WARM_UP + _MEMBERS * _SWEEPS_APART):
        for place, (low, high) in enumerate(limits):
            moved = logs.copy()
            moved[place] += size * random.normal()
            allowed = height + 2 * random.exponential()
            if low <= moved[place] <= high:
                trial = Process(best.at, best.values, best.period, Parameters(kernel, *np.exp(moved)))
                if (found := surprise(trial)) < allowed:
                    logs, current, height = moved, trial, found
        if sweep >= _WARM_UP and (sweep - _WARM_UP) % _SWEEPS_APART == 0:
            members.append(current)
    return Mixture(best, tuple(members))


def _pooled(each: list[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """From each member's means and variances, those of their mixture."""
    means, variances = np.array(each).transpose(1, 0, 2)
    return means.mean(axis=0), variances.mean(axis=0) + means.var(axis=0)
