"""What the workbook readers share: gathering a sheet's rows, and spotting percent formats."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from xlemis import limits
from xlemis.errors import FileError
from xlemis.tables import Grid
from xlemis.tables.cells import is_filled

NumberedRows = Iterable[tuple[int, Sequence[object]]]
Merge = tuple[int, int, int]  # first and last row numbers, and the column from 0


def is_percent_format(number_format: str) -> bool:
    """Whether a number format multiplies by 100; a quoted or escaped % sign does not.

    >>> is_percent_format("0.0%"), is_percent_format('0"%"')
    (True, False)
    """
    return "%" in re.sub(r'"[^"]*"|\\.|[_*].', "", number_format)


def unmerged(numbered_rows: NumberedRows, merges: Iterable[Merge]) -> NumberedRows:
    """Repeat the text of a merged cell on each row that it spans, as its reader sees it.

    A number is not repeated: one count beside three rows is not three counts.
    """
    starting = defaultdict(list)
    for first, last, column in merges:
        starting[first].append((last, column))
    spanning: dict[int, tuple[int, str]] = {}
    for number, row in numbered_rows:
        spanning = {column: span for column, span in spanning.items() if span[0] >= number}
        if spanning and any(map(is_filled, row)):
            row = [*row, *[None] * (max(spanning) + 1 - len(row))]
            row = [spanning[at][1] if at in spanning else cell for at, cell in enumerate(row)]
        for last, column in starting.get(number, ()):
            if column < len(row) and isinstance(text := row[column], str):
                spanning[column] = (last, text)
        yield number, row


def sheet_grid(numbered_rows: NumberedRows, name: str, sheet: str) -> Grid:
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
