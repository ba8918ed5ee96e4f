"""An open workbook's sheets as the grids that a saved file would give."""

import datetime
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from xlemis import limits
from xlemis.errors import InputError
from xlemis.hosts.excel.cell_errors import ERROR_NUMBERS, error_cell
from xlemis.readers.sheet_rows import is_percent_format, sheet_grid
from xlemis.report import Value
from xlemis.sheets.record import SheetValues
from xlemis.tables import ErrorCell, Grid, Percent

_DAY_ZERO = datetime.datetime(1899, 12, 30)
_MOST_CELLS_UNCHECKED = 200_000


class OpenGrids(Mapping[str, Grid]):
    """Reads a sheet only when it is asked for, and keeps its values for the Record."""

    def __init__(self, book: Any) -> None:
        self.book_name = book.name
        self.sheets = {sheet.name: sheet for sheet in book.sheets}
        self.grids: dict[str, Grid] = {}
        self.stored: dict[str, SheetValues] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self.sheets)

    def __len__(self) -> int:
        return len(self.sheets)

    def __getitem__(self, name: str) -> Grid:
        if name not in self.grids:
            sheet = self.sheets[name]
            cells = sheet.range((1, 1), _last_cell(sheet))
            rows = [list(map(_cell, row)) for row in cells.options(ndim=2, err_to_str=True).value]
            self.stored[name] = _stored(rows, cells.formula)
            _mark_percentages(sheet, rows)
            self.grids[name] = sheet_grid(enumerate(rows, start=1), self.book_name, name)
        return self.grids[name]


def _last_cell(sheet: Any) -> tuple[int, int]:
    used = sheet.used_range
    corners = [used.last_cell]
    if corners[0].row * corners[0].column > _MOST_CELLS_UNCHECKED:  # Formats alone may reach far.
        areas = [*used.get_special_cells("constants"), *used.get_special_cells("formulas")]
        corners = [area.last_cell for area in areas] or [sheet.range("A1")]
    row, column = max(cell.row for cell in corners), max(cell.column for cell in corners)
    if row * column > limits.MAX_RANGE_CELLS:
        raise InputError(
            f"The sheet {sheet.name} is filled as far as row {row:,} and column {column:,}, which "
            f"is more than {limits.MAX_RANGE_CELLS:,} cells. Delete what does not belong."
        )
    return row, column


def _cell(value: object) -> object:
    if isinstance(value, str) and value in ERROR_NUMBERS:
        return ErrorCell(value)
    return float(value) if isinstance(value, Decimal) else error_cell(value) or value


def _stored(rows: list[list[Any]], formulas: Any) -> SheetValues:
    """What the Record's formulas will find: dates as numbers, and "" where a formula gives it."""
    formulas = [[formulas]] if isinstance(formulas, str) else formulas
    values = [
        [_value(cell, formula) for cell, formula in zip(row, row_formulas, strict=True)]
        for row, row_formulas in zip(rows, formulas, strict=True)
    ]
    filled = [
        (r, c) for r, row in enumerate(values) for c, cell in enumerate(row) if cell is not None
    ]
    height, width = (max((place[axis] for place in filled), default=0) + 1 for axis in (0, 1))
    return [row[:width] for row in values[:height]]


def _value(cell: Any, formula: str) -> Value:
    if isinstance(cell, datetime.datetime):
        return (cell - _DAY_ZERO) / datetime.timedelta(days=1)
    if cell is None:
        return "" if formula else None
    return cell.code if isinstance(cell, ErrorCell) else cell


def _mark_percentages(sheet: Any, rows: list[list[Any]]) -> None:
    for column in range(len(rows[0])):
        numbered = [at for at, row in enumerate(rows) if type(row[column]) in (float, int)]
        for at in _percent_rows(sheet, column, numbered):
            rows[at][column] = Percent(rows[at][column])


def _percent_rows(sheet: Any, column: int, rows: list[int]) -> list[int]:
    """Excel gives no format for cells that differ, so halve them until they agree."""
    if not rows:
        return []
    shown = sheet.range((rows[0] + 1, column + 1), (rows[-1] + 1, column + 1)).number_format
    if shown is not None or len(rows) == 1:
        return rows if is_percent_format(shown or "") else []
    half = len(rows) // 2
    return _percent_rows(sheet, column, rows[:half]) + _percent_rows(sheet, column, rows[half:])
