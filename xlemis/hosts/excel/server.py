"""The module whose functions xlwings' COM server calls, on Windows.

They take and give raw values: xlwings' own conversion would turn an error into a blank.
"""

from collections.abc import Callable, Sequence
from typing import Any

from xlemis import limits
from xlemis.hosts.dispatch import answer
from xlemis.hosts.excel.cell_errors import ERROR_MARK, ERROR_NUMBERS, error_cell
from xlemis.udfs.engine import ErrorValue

_LONGEST_TEXT_IN_AN_ARRAY = 255


def _argument(given: Any) -> Any:
    if isinstance(given, str) and given.startswith(ERROR_MARK):
        size = given.removeprefix(ERROR_MARK)
        too_many = f"the range has {size} cells, and the limit is {limits.MAX_RANGE_CELLS:,}."
        return ErrorValue("#VALUE!", "select one block of cells." if size == "areas" else too_many)
    if not isinstance(given, tuple | list):
        return error_cell(given) or given
    # VBA gives an array constant such as {1,2} one dimension, and it is a row.
    rows = given if given and isinstance(given[0], tuple | list) else [given]
    return [
        [error_cell(cell) or cell if type(cell) is int else cell for cell in row] for row in rows
    ]


def _results(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    if len(rows) == 1 == len(rows[0]):
        return [[_result(rows[0][0])]]
    return [[_shortened(_result(cell)) for cell in row] for row in rows]


def _shortened(cell: Any) -> Any:
    """One longer text would turn Excel's whole spilled result into #VALUE!."""
    too_long = isinstance(cell, str) and len(cell) > _LONGEST_TEXT_IN_AN_ARRAY
    return f"{cell[: _LONGEST_TEXT_IN_AN_ARRAY - 3]}..." if too_long else cell


def _result(cell: Any) -> Any:
    if isinstance(cell, ErrorValue):
        number = ERROR_NUMBERS[cell.code]
        # Only the seven old errors can be made by CVErr in every Excel.
        return f"{ERROR_MARK}{number if number <= ERROR_NUMBERS['#N/A'] else 2015}"
    return float(cell) if type(cell) is int else cell


def __getattr__(name: str) -> Callable[..., Any]:
    if not name.startswith("EMIS_"):
        raise AttributeError(name)
    from xlwings.udfs import xlarg, xlret

    def call(*cells):  # type: ignore[no-untyped-def]  # xlwings would take a hint for a converter.
        return _results(answer(name, list(map(_argument, cells))))

    declared: Callable[..., Any] = xlret("raw")(xlarg("*cells", "raw")(call))
    globals()[name] = declared
    return declared
