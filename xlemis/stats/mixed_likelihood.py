"""The profiled REML deviance of a model with one grouping factor, and its exact derivatives.

Group i has covariance s^2 (I + Z_i D Z_i'), where D is the *relative covariance* of its one or
two random effects. Factoring Z_i = Q_i R_i once leaves a 1x1 or 2x2 system a group, so an
evaluation costs time in proportion to the groups, whatever the number of rows:

    [X y]' V^-1 [X y] = W + sum_i U_i' (I + R_i D R_i')^-1 U_i,    U_i = Q_i' [X_i y_i]

W is the cross-product of what Z leaves unexplained. Nothing is subtracted, so large variances
lose no digits. Arrays keep the group as their last axis.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Working on pieces that fit the processor's cache keeps the time for each group constant.
_BLOCK_GROUPS = 2048
_BATCH_VALUES = 100_000


@dataclass(frozen=True, eq=False)
class Expansion:
    """The deviance at one D, with derivatives along each matrix of a basis for D."""

    deviance: float
    gradient: Floats
    hessian: Floats
    root: Floats  # lower Cholesky factor of [X y]' V^-1 [X y]
    root_changes: Floats  # -root^-1 (derivative of [X y]' V^-1 [X y]) root^-T, along each matrix


class _Block:
    """The R and U of some of the groups."""

    def __init__(self, factors: Floats, projections: Floats) -> None:
        self.effects = len(factors)
        self.both = np.concatenate([factors, projections], axis=1)
        self.projections = self.both[:, self.effects :]
        self._outer = np.einsum("aig,bjg->ijabg", factors, factors).reshape(self.effects**2, -1)

    def whiten(self, relatives: Floats, values: Floats) -> tuple[Floats, Floats]:
        """Solve by the Cholesky factor of each I + R D R'. Also gives each log |V|."""
        count, effects = len(relatives), self.effects
        blocks = (relatives.reshape(count, -1) @ self._outer).reshape(count, effects, effects, -1)
        white = np.empty((count, *values.shape))
        first = np.sqrt(1 + blocks[:, 0, :1])
        np.divide(values[0], first, out=white[:, 0])
        if effects == 1:
            return white, 2 * np.log(first).sum(axis=(1, 2))
        below = blocks[:, 1, :1] / first
        second = np.sqrt(1 + blocks[:, 1, 1:] - below**2)
        np.divide(values[1] - below * white[:, 0], second, out=white[:, 1])
        return white, 2 * np.log(first * second).sum(axis=(1, 2))


class Likelihood:
    """Minus twice the REML log-likelihood, with coefficients and error variance profiled out."""

    def __init__(self, columns: Floats, codes: NDArray[np.intp], slope: Floats | None) -> None:
        """`columns` holds the columns of X and then y, one a row. `codes` numbers the groups."""
        sizes = np.bincount(codes)
        group_count = len(sizes)

        def sums(rows: Floats) -> Floats:
            return np.array([np.bincount(codes, row, group_count) for row in rows])

        root_sizes = np.sqrt(sizes)
        means = sums(columns) / sizes
        within = columns - means[:, codes]
        if slope is None:
            factors = root_sizes[None, None]
            projections = (means * root_sizes)[None]
        else:
            centres = np.bincount(codes, slope) / sizes
            centred = slope - centres[codes]
            spreads = np.sqrt(np.bincount(codes, centred**2))
            spreads[spreads <= 1e-12 * np.abs(centres) * root_sizes] = 0  # one value, repeated
            unit = centred / np.where(spreads > 0, spreads, np.inf)[codes]
            trends = sums(within * unit)
            within -= trends[:, codes] * unit
            factors = np.array([[root_sizes, root_sizes * centres], [0 * spreads, spreads]])
            projections = np.array([means * root_sizes, trends])
        self.effects = len(factors)
        self.residual_df = columns.shape[1] - (len(columns) - 1)
        self.factors: Floats = factors
        self.projections: Floats = projections
        self._within = within @ within.T
        self._blocks = [
            _Block(factors[..., groups], projections[..., groups])
            for groups in (
                slice(at, at + _BLOCK_GROUPS) for at in range(0, group_count, _BLOCK_GROUPS)
            )
        ]

    def deviances(self, relatives: Floats) -> Floats:
        """The deviance at each of a stack of relative covariances."""
        crosses = np.repeat(self._within[None], len(relatives), axis=0)
        log_determinants = np.zeros(len(relatives))
        for block in self._blocks:
            size = max(1, _BATCH_VALUES // block.projections.size)
            for batch in (slice(at, at + size) for at in range(0, len(relatives), size)):
                white, log_determinant = block.whiten(relatives[batch], block.projections)
                crosses[batch] += _cross_products(white)
                log_determinants[batch] += log_determinant
        return self._deviance(_cholesky(crosses), log_determinants)

    def expand(self, relative: Floats, basis: Floats) -> Expansion:
        """The deviance with its gradient and Hessian along the symmetric matrices in `basis`."""
        effects, df, width = self.effects, self.residual_df, len(self._within)
        crosses, log_determinants = self._within[None].copy(), np.zeros(1)
        products = []  # Z' V^-1 [Z X y]
        for block in self._blocks:
            white, log_determinant = block.whiten(relative[None], block.both)
            crosses += _cross_products(white[:, :, effects:])
            log_determinants += log_determinant
            products.append(np.einsum("cag,cbg->abg", white[0, :, :effects], white[0]))
        root = _cholesky(crosses)
        deviance = float(self._deviance(root, log_determinants)[0])

        inverse = np.linalg.inv(root[0])
        sums = [
            _derivative_sums(each[:, :effects], inverse @ each[:, effects:], df)
            for each in products
        ]
        cross, excess, pairs = (np.add.reduce(parts) for parts in zip(*sums, strict=True))
        changes = np.einsum("kab,aibj->kij", basis, cross.reshape(effects, width, effects, width))
        gradient = np.einsum("kab,ab->k", basis, excess)
        weights = np.ones((width, width))
        weights[-1] = weights[:, -1] = df
        hessian = np.einsum("kab,lcd,bcda->kl", basis, basis, pairs.reshape((effects,) * 4))
        hessian -= np.einsum("kij,lij->kl", changes * weights, changes)
        return Expansion(deviance, gradient, (hessian + hessian.T) / 2, root[0], changes)

    def _deviance(self, root: Floats, log_determinant: Floats) -> Floats:
        df = self.residual_df
        logs = 2 * np.log(root.diagonal(axis1=1, axis2=2))
        profiled = df * (1 + np.log(2 * np.pi / df) + logs[:, -1])
        return np.asarray(log_determinant + logs[:, :-1].sum(axis=1) + profiled)


def _cross_products(white: Floats) -> Floats:
    return np.asarray((white @ white.swapaxes(-1, -2)).sum(axis=1))


def _cholesky(matrices: Floats) -> Floats:
    return np.asarray(np.linalg.cholesky(matrices), dtype=np.float64)


def _derivative_sums(information: Floats, scores: Floats, df: int) -> tuple[Floats, Floats, Floats]:
    """The three sums over groups that the derivatives need. Overwrites `scores`.

    `information` is each Z' V^-1 Z, and `scores` is Z' V^-1 [X y] with [X y] made orthonormal.
    """
    groups = scores.shape[-1]
    flat = scores.reshape(-1, groups)
    cross = flat @ flat.T
    scores[:, -1] *= np.sqrt(df)
    explained = np.einsum("aig,big->abg", scores, scores)
    pairs = information.reshape(-1, groups) @ (2 * explained - information).reshape(-1, groups).T
    return cross, (information - explained).sum(axis=-1), pairs
