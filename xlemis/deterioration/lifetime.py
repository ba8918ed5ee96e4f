"""Mass emitted between two mileages, with an interval.

The fitted curve is a geometric mean. Mass adds up from the arithmetic mean, which for log-normal
emissions is larger by exp(v / 2), where v is the variance between vehicles and tests:

    mass = integral of exp(a + b ln(m) + v(m) / 2) dm

The interval is by the delta method on ln(mass), and counts the uncertainty of v too.
"""

from dataclasses import dataclass

import numpy as np

from xlemis.deterioration.options import FIRST_MILE
from xlemis.stats.mixed import Estimates, MixedFit, quadratic_forms
from xlemis.stats.mixed_likelihood import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


@dataclass(frozen=True, eq=False)
class Linearized:
    """A figure, with how it moves with each coefficient and each source of variance error."""

    value: float
    gradient: Floats
    variance_errors: Floats

    def estimates(self, mixed: MixedFit) -> Estimates:
        fixed = mixed.estimates(self.gradient)
        variance = fixed.std_error**2 + np.sum(self.variance_errors**2)
        return Estimates(np.array([self.value]), np.sqrt(variance), fixed.df)


def log_mass(mixed: MixedFit, indicator: Floats, from_miles: float, to_miles: float) -> Linearized:
    """ln(grams) for the fuel that `indicator` picks, by Gauss-Legendre quadrature in ln(miles)."""
    start, end = np.log([max(from_miles, FIRST_MILE), to_miles])
    log_miles = start + (end - start) * (_NODES + 1) / 2
    terms = np.column_stack([np.ones(len(log_miles)), log_miles])
    rows = np.kron(terms, indicator)
    variance = quadratic_forms(terms, mixed.group_covariance) + mixed.error_variance
    logs = rows @ mixed.coefficients + variance / 2 + log_miles
    parts = np.exp(logs - logs.max()) * _WEIGHTS * (end - start) / 2
    shares = parts / parts.sum()
    errors = mixed.variance_errors
    variance_errors = quadratic_forms(terms, errors.group_covariance) @ shares
    return Linearized(
        float(logs.max() + np.log(parts.sum())),
        shares @ rows,
        (variance_errors + errors.error_variance) / 2,
    )


def avoided_grams(
    mixed: MixedFit, fuel: Linearized, baseline: Linearized
) -> tuple[float, float, float]:
    """The baseline's mass less the fuel's, and its 95% limits by the delta method."""
    less, more = np.exp([fuel.value, baseline.value])
    difference = Linearized(
        more - less,
        more * baseline.gradient - less * fuel.gradient,
        more * baseline.variance_errors - less * fuel.variance_errors,
    ).estimates(mixed)
    lower, upper = difference.interval()
    return float(more - less), float(lower[0]), float(upper[0])
