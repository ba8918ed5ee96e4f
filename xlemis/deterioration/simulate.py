"""Simulated studies with a known truth, for the example, for checking and for planning a study."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from xlemis.stats.mixed_likelihood import Floats

_REFERENCE_MI = 10_000
_VISITS_MI = np.array([2_000, 4_500, 10_000, 20_000, 33_000, 47_000])


@dataclass(frozen=True)
class Truth:
    """One pollutant's model. `curves` gives each fuel's g/mi at 10,000 miles, and its slope."""

    curves: Mapping[str, tuple[float, float]]
    sd_intercept: float
    sd_slope: float
    sd_error: float

    def geometric_mean(self, fuel: str, miles: ArrayLike) -> Floats:
        level, slope = self.curves[fuel]
        return np.asarray(level * (np.asarray(miles) / _REFERENCE_MI) ** slope)


def simulate_study(
    vehicles: Mapping[str, int], truths: Mapping[str, Truth], seed: int
) -> pd.DataFrame:
    """Tests of so many `vehicles` on each fuel, with a column for each pollutant in `truths`.

    Each vehicle is tested four to six times at uneven mileages, the first nearly new.
    """
    random = np.random.default_rng(seed)
    fuels = np.repeat(list(vehicles), list(vehicles.values()))
    names = [
        f"{fuel}-{number + 1:02}" for fuel, count in vehicles.items() for number in range(count)
    ]
    visits = random.integers(4, len(_VISITS_MI) + 1, len(fuels))
    owner, visit = np.nonzero(np.arange(len(_VISITS_MI)) < visits[:, None])
    miles = np.rint(_VISITS_MI[visit] * random.uniform(0.8, 1.2, len(visit)))
    tests = pd.DataFrame(
        {"vehicle": np.array(names)[owner], "fuel": fuels[owner], "odometer_mi": miles}
    )
    for pollutant, truth in truths.items():
        intercepts = random.normal(0, truth.sd_intercept, len(fuels))[owner]
        slopes = random.normal(0, truth.sd_slope, len(fuels))[owner]
        errors = random.normal(0, truth.sd_error, len(owner))
        results = np.exp(intercepts + slopes * np.log(miles) + errors)
        for fuel in vehicles:
            rows = fuels[owner] == fuel
            results[rows] *= truth.geometric_mean(fuel, miles[rows])
        tests[pollutant] = results
    return tests.assign(source="Simulated")
