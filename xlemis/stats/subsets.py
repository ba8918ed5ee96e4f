"""Choosing among a regression's terms while keeping hierarchy.

`parents[k]` lists the terms that must be in any model that holds term k; they come before it.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xlemis.errors import ModelError
from xlemis.stats.censored import CensoredFit, CensoredModel

Parents = Sequence[Collection[int]]

_MOST_NUMBERS_HELD = 20_000_000
_MOST_TERMS = 62


@dataclass(frozen=True, eq=False)
class RankedSubsets:
    """Every hierarchical subset, the empty one included, from least Cp to greatest."""

    masks: NDArray[np.int64]  # bit k is term k
    cp: NDArray[np.float64]

    def __len__(self) -> int:
        return len(self.cp)

    def terms(self, position: int) -> tuple[int, ...]:
        mask = int(self.masks[position])
        return tuple(term for term in range(mask.bit_length()) if mask >> term & 1)


def removable(terms: Collection[int], parents: Parents) -> list[int]:
    """The terms that no other of `terms` needs.

    >>> removable([0, 1, 2], [(), (), (0,)])
    [1, 2]
    """
    needed = {parent for term in terms for parent in parents[term]}
    return [term for term in terms if term not in needed]


def rank_subsets(
    design: NDArray[np.float64], response: NDArray[np.float64], parents: Parents, absorbed: int
) -> RankedSubsets:
    """Mallows' Cp = RSS / s^2 - n + 2p of each subset, with s^2 from the full model.

    `design` has full rank. It and `response` are already freed of `absorbed` parameters, such
    as intercepts, which are in every model and count in p.

    Each term in turn splits all the subsets so far in two: those that leave it out, and those
    that sweep it out of their cross-products. The matrices shrink as fast as they multiply.
    """
    count, width = design.shape
    columns = np.column_stack([design, response])
    products = (columns.T @ columns)[:, :, np.newaxis]
    masks, sizes = np.zeros(1, np.int64), np.zeros(1, np.int8)
    for term in range(width):
        needs = sum(1 << parent for parent in set(parents[term]))
        allowed = masks & needs == needs
        growing = len(masks) + int(allowed.sum())
        if width > _MOST_TERMS or growing * (width - term) ** 2 > _MOST_NUMBERS_HELD:
            raise ModelError(f"{width} terms have too many subsets to rank.")
        taking = products[:, :, allowed]
        edge = taking[0, 1:]
        swept = taking[1:, 1:] - edge[:, np.newaxis] * (edge / taking[0, 0])
        products = np.concatenate([products[1:, 1:], swept], axis=2)
        masks = np.concatenate([masks, masks[allowed] | 1 << term])
        sizes = np.concatenate([sizes, sizes[allowed] + 1])
    squares = products[0, 0]
    variance = squares[-1] / (count - width - absorbed)
    cp = squares / variance - count + 2.0 * (sizes.astype(float) + absorbed)
    order = np.argsort(cp, kind="stable")
    return RankedSubsets(masks[order], cp[order])


def eliminate_backward(
    model: CensoredModel, full: CensoredFit, parents: Parents, level: float
) -> tuple[CensoredFit, list[tuple[int, float]]]:
    """Drop the least significant removable term, by likelihood ratio, until all have p < level.

    Returns the last fit, and each dropped term with its p-value.
    """
    fit, dropped = full, []
    while terms := removable(fit.columns, parents):
        smaller = {term: model.without(fit, term) for term in terms}
        weakest = max(terms, key=lambda term: smaller[term].log_likelihood)
        p_value = fit.ratio_p_value(smaller[weakest])
        if p_value < level:
            break
        dropped.append((weakest, p_value))
        fit = smaller[weakest]
    return fit, dropped
