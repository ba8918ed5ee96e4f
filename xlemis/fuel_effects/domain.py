"""The region of fuels that a programme tested (the report's section I.D)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from xlemis.fuel_effects.properties import ETHANOL, T50, Floats, Mask, Property

TOLERANCE = 1e-9  # rounding must not put a tested fuel outside

Point = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Domain:
    """Each property's tested range and, where both are used, the hull of ethanol and T50."""

    properties: tuple[Property, ...]
    lows: Floats
    highs: Floats
    corners: tuple[Point, ...]  # (ethanol, T50), anticlockwise

    @classmethod
    def around(cls, properties: tuple[Property, ...], fuels: Floats) -> Self:
        corners: Sequence[Point] = ()
        if ETHANOL in properties and T50 in properties:
            ethanol, t50 = (fuels[properties.index(each)].tolist() for each in (ETHANOL, T50))
            corners = convex_hull(list(zip(ethanol, t50, strict=True)))
        return cls(properties, fuels.min(axis=1), fuels.max(axis=1), tuple(corners))

    @cached_property
    def edges(self) -> list[tuple[float, float, float]]:
        """(a, b, c) for each side of the hull; inside it, a x ethanol + b x T50 <= c."""
        return [
            (y2 - y1, x1 - x2, (y2 - y1) * x1 + (x1 - x2) * y1)
            for (x1, y1), (x2, y2) in pairwise((*self.corners, *self.corners[:1]))
        ]

    def contains(self, fuels: Floats) -> Mask:
        inside = self.in_hull(fuels)
        for values, low, high in zip(fuels, self.lows, self.highs, strict=True):
            inside &= (values >= low - TOLERANCE) & (values <= high + TOLERANCE)
        return inside

    def in_hull(self, fuels: Floats) -> Mask:
        inside = np.ones(fuels.shape[1], bool)
        if self.corners:
            ethanol, t50 = (fuels[self.properties.index(each)] for each in (ETHANOL, T50))
            with np.errstate(invalid="ignore", over="ignore"):
                for a, b, c in self.edges:
                    inside &= a * ethanol + b * t50 <= c + TOLERANCE
        return inside

    def impossible(self, fuels: Floats) -> Mask:
        """Fuels with a blank or a placeholder, to which no extrapolation can reach."""
        found = np.isnan(fuels).any(axis=0)
        for each, values in zip(self.properties, fuels, strict=True):
            found |= each.impossible(values)
        return np.asarray(found)

    def reasons(self, fuels: Floats) -> list[str | None]:
        """Why each fuel is outside, naming every property at fault; None for one inside."""
        faults: dict[int, list[str]] = {
            at: [] for at in np.flatnonzero(~self.contains(fuels)).tolist()
        }
        in_range = {}
        for each, values, low, high in zip(
            self.properties, fuels, self.lows, self.highs, strict=True
        ):
            in_range[each] = (values >= low - TOLERANCE) & (values <= high + TOLERANCE)
            impossible, label = each.impossible(values), each.field.label
            tested = f"is outside the tested {low:.6g} to {each.shown(high)}"
            for at in np.flatnonzero(~in_range[each]).tolist():
                fault = "is not a real value" if impossible[at] else tested
                blank = np.isnan(values[at])
                faults[at].append(
                    f"{label} " + ("is blank" if blank else f"{values[at]:.10g} {fault}")
                )
        if self.corners:
            ethanol, t50 = (fuels[self.properties.index(each)] for each in (ETHANOL, T50))
            for at in faults:
                if in_range[ETHANOL][at] and in_range[T50][at]:
                    faults[at] += self._hull_faults(float(ethanol[at]), float(t50[at]))
        return ["; ".join(faults[at]) if at in faults else None for at in range(fuels.shape[1])]

    def _hull_faults(self, ethanol: float, t50: float) -> list[str]:
        if all(a * ethanol + b * t50 <= c + TOLERANCE for a, b, c in self.edges):
            return []
        low = max(((c - a * ethanol) / b for a, b, c in self.edges if b < 0), default=t50)
        high = min(((c - a * ethanol) / b for a, b, c in self.edges if b > 0), default=t50)
        return [
            f"T50 {t50:.10g} is outside the {low:.5g} to {high:.5g} °F tested with ethanol at "
            f"{ETHANOL.shown(ethanol)}"
        ]


def convex_hull(points: Sequence[Point]) -> list[Point]:
    """The corners, anticlockwise. Unlike SciPy's, it takes points that lie on one line.

    >>> convex_hull([(0, 0), (2, 0), (1, 1), (2, 2), (0, 2)])
    [(0, 0), (2, 0), (2, 2), (0, 2)]
    """

    def side(ordered: Sequence[Point]) -> list[Point]:
        kept: list[Point] = []
        for x, y in ordered:
            while len(kept) > 1:
                (x1, y1), (x2, y2) = kept[-2:]
                if (x2 - x1) * (y - y1) > (y2 - y1) * (x - x1):
                    break
                kept.pop()
            kept.append((x, y))
        return kept[:-1]

    ordered = sorted(set(points))
    return side(ordered) + side(ordered[::-1])
