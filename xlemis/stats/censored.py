"""Normal regression in which some responses are known only to lie at or below a limit.

The likelihood is maximized in Olsen's parameters, b/sigma and 1/sigma, where it is concave
(Econometrica 46, 1978, 1211-1215). The uncensored rows then enter only through their
cross-products, so a further fit of the same data costs little more than its censored rows.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg.lapack import dposv
from scipy.special import chdtrc, log_ndtr

from xlemis.errors import ModelError

Floats = NDArray[np.float64]

_MOST_STEPS = 60
_MOST_HALVINGS = 40
_LEAST_STEP = 1e-7
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)
_NOT_CONVERGED = (
    "The censored fit did not converge: the values above the limit are too few, or too alike, "
    "to settle every coefficient."
)


@dataclass(frozen=True, eq=False)
class CensoredFit:
    """A converged maximum-likelihood fit on `columns` of the design."""

    columns: tuple[int, ...]
    coefficients: Floats
    scale: float
    log_likelihood: float
    information: Floats  # observed, of Olsen's parameters

    @property
    def covariance(self) -> Floats:
        """Of the coefficients."""
        size = len(self.coefficients)
        jacobian = self.scale * np.column_stack([np.eye(size), -self.coefficients])
        return np.asarray(jacobian @ np.linalg.solve(self.information, jacobian.T))

    def ratio_p_value(self, smaller: "CensoredFit") -> float:
        """The likelihood-ratio test of the columns that `smaller` leaves out."""
        statistic = max(0.0, 2 * (self.log_likelihood - smaller.log_likelihood))
        return float(chdtrc(len(self.columns) - len(smaller.columns), statistic))


class CensoredModel:
    """Data for left-censored fits. Where `censored` is true, `response` holds the limit.

    >>> model = CensoredModel([[1.0]] * 4, [1.0, 2.0, 3.0, 6.0], [False] * 4)
    >>> fit = model.fit()
    >>> round(float(fit.coefficients[0]), 6), round(fit.scale**2, 6)
    (3.0, 3.5)
    """

    def __init__(self, design: ArrayLike, response: ArrayLike, censored: ArrayLike) -> None:
        rows = np.column_stack([np.asarray(design, float), -np.asarray(response, float)])
        below = np.asarray(censored, bool)
        if not np.isfinite(rows).all():
            raise ModelError("A censored fit needs a finite number in every cell.")
        if below.all():
            raise ModelError("Every value is censored, so nothing can be fitted.")
        observed = rows[~below]
        self._observed_count = len(observed)
        self._products = observed.T @ observed
        self._censored = rows[below]
        self._width = rows.shape[1] - 1

    def fit(self, columns: Sequence[int] | None = None) -> CensoredFit:
        """Fit on all the design's columns, or on some. Raises ModelError unless it converges."""
        chosen = tuple(range(self._width) if columns is None else columns)
        products, censored = self._part(chosen)
        everything = products + censored.T @ censored
        coefficients = _solve(everything[:-1, :-1], -everything[:-1, -1])
        direction = np.append(coefficients, 1.0)
        squares = float(direction @ everything @ direction)
        if squares <= 1e-13 * everything[-1, -1]:
            raise ModelError(_NOT_CONVERGED)
        start = direction / math.sqrt(squares / (self._observed_count + len(censored)))
        return self._maximize(chosen, start)

    def without(self, fit: CensoredFit, column: int) -> CensoredFit:
        """Fit again with one column fewer, starting from the answer that `fit` implies."""
        at = fit.columns.index(column)
        point = np.append(fit.coefficients, 1.0) / fit.scale
        pull = _solve(fit.information, np.eye(1, len(point), at)[0])
        start = point - pull * point[at] / pull[at]
        columns = fit.columns[:at] + fit.columns[at + 1 :]
        if start[-1] <= 0:
            return self.fit(columns)
        return self._maximize(columns, np.delete(start, at))

    def _part(self, columns: Sequence[int]) -> tuple[Floats, Floats]:
        taken = np.array([*columns, self._width])
        return self._products[taken][:, taken], self._censored[:, taken]

    def _maximize(self, columns: tuple[int, ...], point: Floats) -> CensoredFit:
        products, censored = self._part(columns)
        count = self._observed_count

        def evaluate(at: Floats) -> tuple[float, Floats, Floats]:
            limits = -censored @ at
            log_below = log_ndtr(limits)
            density = count * (math.log(at[-1]) - _LOG_ROOT_TWO_PI) - 0.5 * at @ products @ at
            return float(density + log_below.sum()), limits, log_below

        height, limits, log_below = evaluate(point)
        for _ in range(_MOST_STEPS):
            hazard = np.exp(-0.5 * limits**2 - _LOG_ROOT_TWO_PI - log_below)
            gradient = -products @ point - hazard @ censored
            gradient[-1] += count / point[-1]
            information = products + (censored.T * (hazard * (hazard + limits))) @ censored
            information[-1, -1] += count / point[-1] ** 2
            step = _solve(information, gradient)
            # The step, not the gain, is the test: a coefficient that runs away gains nothing.
            if np.abs(step).max() < _LEAST_STEP * max(1.0, np.abs(point).max()):
                point = point + step
                scale = float(1 / point[-1])
                return CensoredFit(columns, point[:-1] * scale, scale, height, information)
            rounding = 1e-13 * (abs(height) + point[-1] ** 2 * products[-1, -1])
            for _ in range(_MOST_HALVINGS):
                trial = point + step
                if trial[-1] > 0 and (found := evaluate(trial))[0] >= height - rounding:
                    break
                step = step / 2
            else:
                break
            point, (height, limits, log_below) = trial, found
        raise ModelError(_NOT_CONVERGED)


def _solve(matrix: Floats, vector: Floats) -> Floats:
    factor, solution, failed = dposv(matrix, vector)
    if failed or (np.diagonal(factor) ** 2 < 1e-12 * np.diagonal(matrix)).any():
        raise ModelError(_NOT_CONVERGED)
    return np.asarray(solution, float)
