"""What the workbook readers share: gathering a sheet's rows, and spotting percent formats."""

import re
from collections.abc import Iterable, Sequence

from xlemis import limits
from xlemis.errors import FileError
from xlemis.tables import Grid
from xlemis.tables.cells import is_filled


def is_percent_format(number_format: str) -> bool:
    """Whether a number format multiplies by 100; a quoted or escaped % sign does not.

    >>> is_percent_format("0.0%"), is_percent_format('0"%"')
    (True, False)
    """
    return "%" in re.sub(r'"[^"]*"|\\.|[_*].', "", number_format)


def sheet_grid(
    numbered_rows: Iterable[tuple[int, Sequence[object]]], name: str, sheet: str
) -> Grid:
    """A grid of the rows that hold anything, without their trailing blanks."""
    rows, numbers = [], []
    for number, row in numbered_rows:
        width = len(row)
        while width and not is_filled(row[width - 1]):
            width -= 1
        if width > limits.MAX_COLUMNS:
            raise FileError(
                f"Sheet {sheet} of {name} has more than {limits.MAX_COLUMNS:,} columns in row "
                f"{number}. Delete the spare ones."
            )
        if width:
            # True would otherwise pass for the number 1.
            rows.append(tuple(str(cell) if type(cell) is bool else cell for cell in row[:width]))
            numbers.append(number)
    return Grid(rows, name, sheet, numbers)
