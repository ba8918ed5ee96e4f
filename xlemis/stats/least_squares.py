"""Least squares with an intercept for each group, and its diagnostics.

The intercepts are absorbed by centring within groups, so many groups cost nothing. `groups`
holds each row's group as a whole number from 0, with none skipped.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Influence:
    """How much each run and each term stands apart from the rest."""

    studentized: Floats  # externally; NaN for a row that nothing else predicts
    inflation: Floats  # each term's variance inflation factor, 1 / (1 - R^2)


def within_groups(values: Floats, groups: Codes) -> Floats:
    """Each value, or each column's, less the mean of its group.

    >>> within_groups(np.array([1.0, 3.0, 7.0]), np.array([0, 0, 1])).tolist()
    [-1.0, 1.0, 0.0]
    """
    sizes = np.bincount(groups)
    columns = values.reshape(len(groups), -1).T
    means = np.array([np.bincount(groups, column) / sizes for column in columns]).T
    return np.asarray(values - means[groups].reshape(values.shape))


def collinear_columns(design: Floats, scale: float) -> list[int]:
    """The first column that earlier ones determine, after those that do; empty at full rank.

    `scale` is the length of an ordinary column, beside which rounding error is told from data.

    >>> collinear_columns(np.array([[1.0, 0, 2], [0, 1, 0], [0, 0, 0]]), 1.0)
    [0, 2]
    """
    products = design.T @ design
    left = products.copy()
    for column in range(len(products)):
        if left[column, column] < 1e-10 * scale**2:
            weights = np.linalg.solve(products[:column, :column], products[:column, column])
            return [*np.flatnonzero(np.abs(weights) > 1e-4).tolist(), column]
        left -= np.outer(left[column], left[column] / left[column, column])
    return []


def influence(design: Floats, response: Floats, groups: Codes) -> Influence:
    """Studentized residuals and variance inflation factors, for a design of full rank."""
    from statsmodels.regression.linear_model import OLS

    centred = within_groups(design, groups)
    fit = OLS(within_groups(response, groups), centred, hasconst=False).fit()
    sizes = np.bincount(groups)
    free = 1 - fit.get_influence().hat_matrix_diag - 1 / sizes[groups]
    degrees = len(response) - design.shape[1] - len(sizes) - 1
    # The closed form: statsmodels' own external residuals refit the model once for every row.
    with np.errstate(divide="ignore", invalid="ignore"):
        left_out_variance = np.maximum(fit.ssr - fit.resid**2 / free, 1e-15 * fit.ssr) / degrees
        studentized = fit.resid / np.sqrt(left_out_variance * free)
    inflation = np.diagonal(fit.normalized_cov_params) * design.var(axis=0) * len(response)
    return Influence(np.where((free > 1e-9) & (degrees > 0), studentized, np.nan), inflation)


def residuals(design: Floats, responses: Floats, groups: Codes) -> tuple[Floats, int]:
    """Each response's residuals, and their degrees of freedom. The design may lack rank."""
    centred, targets = within_groups(design, groups), within_groups(responses, groups)
    coefficients, _, rank, _ = np.linalg.lstsq(centred.T @ centred, centred.T @ targets, 1e-11)
    return targets - centred @ coefficients, len(groups) - int(rank) - int(groups.max()) - 1
