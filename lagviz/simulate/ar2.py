"""The AR(2) process x[t] = φ1·x[t−1] + φ2·x[t−2] + noise."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lagviz.core.phrases import number
from lagviz.correlation.autocorrelation import durbin_levinson
from lagviz.data.autoregression import largest_root
from lagviz.simulate.noise import arma

_EXPLODED = 1e6


@dataclass(frozen=True)
class AR2:
    phi1: float
    phi2: float

    @property
    def stationary(self) -> bool:
        # Rounded, since sliders land on the edges.
        return round(self.phi2 + abs(self.phi1), 12) < 1 and abs(self.phi2) < 1

    @property
    def decay(self) -> float:
        """What is left of a shock after each further step."""
        return largest_root(np.array([self.phi1, self.phi2]))

    @property
    def period(self) -> float | None:
        if self.phi2 >= -(self.phi1**2) / 4 - 1e-12:
            return None
        return 2 * math.pi / math.acos(self.phi1 / (2 * math.sqrt(-self.phi2)))

    def theory(self, max_lag: int) -> pd.DataFrame:
        """The acf and pacf of a stationary process."""
        acf = [1.0, self.phi1 / (1 - self.phi2)]
        while len(acf) <= max_lag:
            acf.append(self.phi1 * acf[-1] + self.phi2 * acf[-2])
        return pd.DataFrame({"acf": acf, "pacf": durbin_levinson(np.array(acf))}).rename_axis("lag")

    def path(self, rows: int, seed: int) -> pd.Series:
        """One that explodes ends early."""
        random = np.random.default_rng(seed)
        if self.stationary:
            values = arma(random, rows, [self.phi1, self.phi2]).tolist()
        else:
            values = random.normal(size=2).tolist()
            while len(values) < rows and abs(values[-1]) < _EXPLODED:
                values.append(self.phi1 * values[-1] + self.phi2 * values[-2] + random.normal())
        return pd.Series(values, name="x").rename_axis("step")

    @property
    def finding(self) -> str:
        if not self.stationary:
            fate = "grow without bound" if self.decay > 1 + 1e-6 else "never die away"
            return f"This point is not inside the triangle, so the process is not stationary: shocks {fate}."
        if not self.decay:
            return "With both at zero this is white noise: no value says anything about the next."
        half_life = number(-1 / math.log2(self.decay), 2)
        fading = f"by a factor of {self.decay:.2f} a step, so to half in {half_life} steps"
        if self.period:
            return f"The ACF is a wave with a period of {number(self.period)} steps that decays {fading}."
        if self.phi1 < 0:
            return f"The ACF alternates in sign and decays {fading}, without a cycle."
        return f"The ACF decays {fading}, without a cycle."
