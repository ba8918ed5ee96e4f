"""Combining sites' factors and travel fractions, and resampling the sites."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlemis.inventory.exhaust import Floats
from xlemis.tables import Field

USUAL_DRAWS = 2000
LEAST_BOOTSTRAP_SITES = 3
STEADY_BOOTSTRAP_SITES = 10
_INTERVAL_PERCENTILES = (2.5, 97.5)
DRAWS = Field(
    "draws",
    "Bootstrap draws",
    "integer",
    minimum=0,
    maximum=20_000,
    help="How often the sites are resampled for a 95% interval; 0 for none.",
)
SEED = Field(
    "seed",
    "Bootstrap seed",
    "integer",
    minimum=0,
    maximum=2**32 - 1,
    help="The same seed gives the same interval.",
)


def quotient(top: Any, bottom: Any) -> Floats:
    """top / bottom, and NaN where bottom is zero."""
    return np.asarray(top / np.where(bottom == 0, np.nan, bottom))


@dataclass(frozen=True, eq=False)
class SiteMatrix:
    """One pollutant's results, with a row for each site and a column for each group."""

    factors: Floats  # NaN where the site has no reading in the group
    weights: Floats  # of each factor; 0 where it is NaN
    travel: Floats  # each row sums to 1
    site_weights: Floats  # of each row of `travel`

    @property
    def site_counts(self) -> NDArray[Any]:
        return np.asarray((self.weights > 0).sum(axis=0))

    def mean(self, times: Floats | None = None) -> Floats:
        """Each group's factor. `times` has a row for each draw: how often it took each site."""
        times = np.ones(len(self.factors)) if times is None else times
        return quotient(times @ (self.weights * np.nan_to_num(self.factors)), times @ self.weights)

    def mean_travel(self, times: Floats | None = None) -> Floats:
        weights = self.site_weights if times is None else times * self.site_weights
        return quotient(weights @ self.travel, weights.sum(axis=-1, keepdims=True))

    def shares(self) -> Floats:
        return quotient(self.weights, self.weights.sum(axis=0))

    def standard_deviation(self) -> Floats:
        """Between sites. With equal weights it is the sample standard deviation."""
        shares = self.shares()
        squares = np.nansum(shares * (self.factors - self.mean()) ** 2, axis=0)
        freedom = np.where(self.site_counts > 1, 1 - (shares**2).sum(axis=0), 0)
        return np.sqrt(quotient(squares, freedom))

    def extremes(self) -> tuple[Floats, Floats]:
        """Each group's lowest and highest site."""
        counted = np.where(self.weights > 0, self.factors, np.nan)
        return np.fmin.reduce(counted), np.fmax.reduce(counted)

    def resample(self, draws: int, seed: int) -> Floats | None:
        """How often each draw takes each site, or None if there are too few sites or no draws."""
        sites = len(self.factors)
        if not draws or sites < LEAST_BOOTSTRAP_SITES:
            return None
        chances = np.full(sites, 1 / sites)
        return np.random.default_rng(seed).multinomial(sites, chances, draws).astype(float)


def interval(draws: Floats) -> tuple[Floats, Floats]:
    """The 95% percentile interval of each column, over the draws that give it a value."""
    ordered = np.sort(draws, axis=0)  # NaN goes last.
    last = np.maximum((~np.isnan(draws)).sum(axis=0) - 1, 0)
    columns = np.arange(draws.shape[1])
    ends = []
    for percentile in _INTERVAL_PERCENTILES:
        at = last * percentile / 100
        below, above = (ordered[side(at).astype(int), columns] for side in (np.floor, np.ceil))
        ends.append(below + (above - below) * (at % 1))
    return ends[0], ends[1]


def bootstrap_cautions(sites: int, draws: int) -> list[str]:
    if not draws or sites >= STEADY_BOOTSTRAP_SITES:
        return []
    if sites < LEAST_BOOTSTRAP_SITES:
        return [f"There is no bootstrap interval: it needs at least {LEAST_BOOTSTRAP_SITES} sites."]
    return [f"A bootstrap over only {sites} sites tends to give too narrow an interval."]
