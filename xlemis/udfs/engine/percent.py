"""The one rule for percentages, since a cell's format does not reach a function.

A number from 0 to 1 is a fraction, so 0.75 and 75% are the same and 1 is 100%. From 5 up it is
percentage points. In between it is refused: 1.5 may be 1.5% or a cell that shows 150%. Text
such as "3%" is taken at its word.

Where small percentages are ordinary (kind "percent": ethanol, say), anything above 1 is points,
and a whole column is read as fractions only if none of it is above 1. One call may not mix
fractions with points: beside 25% aromatics, 0.1 ethanol may be a trace or a cell that shows 10%.
"""

import math
from collections.abc import Sequence

from xlemis.errors import InputError
from xlemis.sheets.input_sheets import LEAST_BARE_SHARE_PCT
from xlemis.tables import Field, Percent
from xlemis.tables.values import CellError, clean_text, read_number

Rows = Sequence[Sequence[object]]
PERCENT_KINDS = ("share", "percent")


def _bare_number(cell: object) -> float | None:
    if isinstance(cell, str):
        return read_number(clean_text(cell), "point")
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def least_points(spec: Field) -> float:
    """The least bare number that means percentage points."""
    return LEAST_BARE_SHARE_PCT if spec.kind == "share" else math.nextafter(1, 2)


def settled(spec: Field, cell: object) -> object:
    """A cell whose meaning as a percentage is beyond doubt. Raises CellError.

    >>> [settled(Field("share", "Share", "share"), cell) for cell in (0.75, 75, "3%")]
    [Percent(fraction=0.75), 75, '3%']
    """
    number = _bare_number(cell)
    if number is None or not 0 < number < least_points(spec):
        return cell
    if number > 1:
        raise CellError(
            f"found {number:g}, which may mean {number:g}% or {number * 100:g}%. "
            f"For {number:g}%, type the % sign or {number / 100:g}."
        )
    return Percent(number)


def settled_column(spec: Field, cells: Sequence[object]) -> list[object]:
    """The same for a whole column; a refused cell becomes its CellError."""
    if spec.kind == "percent":
        numbers = [_bare_number(cell) for cell in cells]
        if any(number is not None and number > 1 for number in numbers):
            return list(cells)
    return [_settled_or_error(spec, cell) for cell in cells]


def _settled_or_error(spec: Field, cell: object) -> object:
    try:
        return settled(spec, cell)
    except CellError as error:
        return error


def on_one_scale(given: Sequence[tuple[Field, Rows]]) -> list[Rows]:
    """A call's percentage arguments, with each range read as a whole. Refuses a mix of scales."""
    fractions, points, read = [], [], []
    for spec, rows in given:
        numbers = {number for row in rows for cell in row if (number := _bare_number(cell))}
        small, large = any(0 < each <= 1 for each in numbers), any(each > 1 for each in numbers)
        if small and large and spec.kind == "percent":
            rows, small = [[_as_points(cell) for cell in row] for row in rows], False
        fractions += [spec.name] * small
        points += [spec.name] * large
        read.append(rows)
    if fractions and (others := [name for name in points if name != fractions[0]]):
        raise InputError(
            f"{fractions[0]} is 1 or less, which reads as a fraction (0.1 is 10%), but {others[0]} "
            'is in points. Give both the same way, or give the small one as text, as in "0.1%".'
        )
    return read


def _as_points(cell: object) -> object:
    number = _bare_number(cell)
    return Percent(number / 100) if number and 0 < number <= 1 else cell
