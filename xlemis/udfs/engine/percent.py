"""The one rule for percentages, since a cell's format does not reach a function.

A number from 0 to 1 is a fraction, so 0.75 and 75% are the same and 1 is 100%. From 5 up it is
percentage points. In between it is refused: 1.5 may be 1.5% or a cell that shows 150%. Text
such as "3%" is taken at its word.

A whole column of a kind whose small values are ordinary (shares of travel, say) is read as
fractions if none is above 1, and otherwise as points.
"""

from collections.abc import Sequence

from xlemis.sheets.input_sheets import LEAST_BARE_SHARE_PCT
from xlemis.tables import Field, Percent
from xlemis.tables.values import CellError, clean_text, read_number

PERCENT_KINDS = ("share", "percent")


def _bare_number(cell: object) -> float | None:
    if isinstance(cell, str):
        return read_number(clean_text(cell), "point")
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def settled(cell: object) -> object:
    """A cell whose meaning as a percentage is beyond doubt. Raises CellError.

    >>> settled(0.75), settled(75), settled("3%")
    (Percent(fraction=0.75), 75, '3%')
    """
    number = _bare_number(cell)
    if number is None or not 0 < number < LEAST_BARE_SHARE_PCT:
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
    return [_settled_or_error(cell) for cell in cells]


def _settled_or_error(cell: object) -> object:
    try:
        return settled(cell)
    except CellError as error:
        return error
