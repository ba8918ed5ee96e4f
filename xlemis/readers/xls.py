"""Excel 97-2003 workbooks, through xlrd: calamine shows neither their errors nor their formats."""

import io
from collections.abc import Callable
from functools import partial

import xlrd

from xlemis.readers.sheet_rows import is_percent_format, sheet_grid, unmerged
from xlemis.tables import ErrorCell, Grid, Percent


def xls_sheets(content: bytes, name: str) -> dict[str, Callable[[], Grid]]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    percent_styles = {
        index
        for index, style in enumerate(book.xf_list)
        if (known := book.format_map.get(style.format_key))
        and is_percent_format(known.format_str or "")
    }

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ErrorCell(xlrd.error_text_from_code[int(cell.value)])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(float(cell.value), book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.xf_index in percent_styles:
            return Percent(float(cell.value))
        return cell.value

    def load(sheet: xlrd.sheet.Sheet) -> Grid:
        rows = ([value(cell) for cell in sheet.row(at)] for at in range(sheet.nrows))
        merges = [(first + 1, end, column) for first, end, column, _ in sheet.merged_cells]
        return sheet_grid(unmerged(enumerate(rows, start=1), merges), name, sheet.name)

    return {sheet.name: partial(load, sheet) for sheet in book.sheets()}
