"""XlsxWriter's worksheet, with a quicker and more exact way to write a block of cells.

The stock one takes three times as long, rounds numbers to 16 digits, and stores no value at all
for a formula whose value is "". This leans on its private methods, so its version is capped.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import Any

from xlsxwriter.worksheet import Worksheet

from xlemis import limits
from xlemis.errors import InputError
from xlemis.report import Value
from xlemis.sheets.layout import Block, Formula, Style, Styled, reference
from xlemis.tables.cells import column_letter

_ERROR_VALUES = frozenset(("#N/A", "#VALUE!", "#NUM!", "#DIV/0!", "#NAME?", "#REF!", "#NULL!"))
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_FORMULA_STARTS = ("=", "+", "-", "@", "'")

Formats = Callable[[Style, bool], Any]  # XlsxWriter's format, with or without a quote prefix


def _escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _formula_xml(formula: Formula) -> str:
    value, kind, stored = formula.value, ' t="str"', ""
    if isinstance(value, str):
        if value:
            kind = ' t="e"' if value in _ERROR_VALUES else kind
            stored = _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", _escaped(value))
    elif isinstance(value, bool):
        kind, stored = ' t="b"', str(int(value))
    elif value is not None and math.isfinite(value):
        kind, stored = "", str(value)
    return f"{kind}><f>{_escaped(formula.text[1:])}</f><v>{stored}</v></c>"


class BlockWorksheet(Worksheet):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self._xml_by_row: dict[int, dict[int, str]] = defaultdict(dict)
        self._blocks: list[Block] = []
        self._values: dict[tuple[int, int], Value] = {}

    def write_block(self, block: Block, formats: Formats) -> None:
        if block.row + len(block.rows) > limits.SHEET_ROWS:
            raise InputError(
                f"The sheet {self.name} would pass Excel's last row. Write CSV instead."
            )
        if not (block.rows and block.styles):
            return
        self._blocks.append(block)
        self._check_dimensions(block.row, block.column)
        self._check_dimensions(
            block.row + len(block.rows) - 1, block.column + len(block.styles) - 1
        )
        index = cache(lambda style, quote=False: formats(style, quote)._get_xf_index())
        columns = [
            (at, column_letter(at), style, index(style))
            for at, style in enumerate(block.styles, block.column)
        ]
        for row, cells in enumerate(block.rows, block.row):
            xml, number = self._xml_by_row[row], str(row + 1)
            for cell, (column, letter, style, look) in zip(cells, columns, strict=False):
                if isinstance(cell, Styled):
                    style, look = cell.style, index(cell.style)
                    cell = cell.content
                if cell is None or cell == "":
                    rest = "/>"
                elif isinstance(cell, Formula):
                    if cell.spill is not None:
                        self._write_spill(row, column, cell, cell.spill, formats(style, False))
                        continue
                    rest = _formula_xml(cell)
                elif isinstance(cell, str):
                    look = index(style, True) if cell.startswith(_FORMULA_STARTS) else look
                    rest = f' t="s"><v>{self._shared(row, column, cell)}</v></c>'
                elif isinstance(cell, bool):
                    rest = f' t="b"><v>{int(cell)}</v></c>'
                else:
                    rest = f"><v>{cell}</v></c>" if math.isfinite(cell) else "/>"
                xml[column] = f'<c r="{letter}{number}" s="{look}"{rest}'

    def _write_spill(
        self, row: int, column: int, formula: Formula, size: tuple[int, int], look: Any
    ) -> None:
        last = (row + size[0] - 1, column + size[1] - 1)
        stored = "" if formula.value is None else formula.value
        self._xml_by_row[row].pop(column, None)
        self.write_array_formula(row, column, *last, formula.text, look, stored)

    def _shared(self, row: int, column: int, text: str) -> int:
        if len(text) > limits.CELL_CHARACTERS:
            raise InputError(
                f"{reference(self.name, row, column)} would hold more than a cell's "
                f"{limits.CELL_CHARACTERS:,} characters. Shorten the text or write CSV."
            )
        if text.startswith("<r>"):  # XlsxWriter would pass it on as raw XML.
            text = f"\u200b{text}"
        position: int = self.str_table._get_shared_string_index(text)
        return position

    def _write_rows(self) -> None:
        for row in sorted({*self._xml_by_row, *self.table, *self.row_info}):
            ours, stock = self._xml_by_row.get(row, {}), self.table.get(row, {})
            self._write_row(row, None, self.row_info.get(row))
            if stock:
                for column in sorted({*ours, *stock}):
                    if column in ours:
                        self.fh.write(ours[column])
                    else:
                        self._write_cell(row, column, stock[column])
            else:
                self.fh.write("".join([ours[column] for column in sorted(ours)]))
            self.fh.write("</row>")

    def _get_range_data(self, top: int, left: int, bottom: int, right: int) -> list[str | None]:
        """A chart's points, which the file stores so that previewers can draw it."""
        self._values = self._values or {
            (row, column): content.value if isinstance(content, Formula) else content
            for block in self._blocks
            for row, column, content, _ in block.cells()
        }
        places = [
            (row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)
        ]
        return [
            None if (value := self._values.get(place)) in (None, "") else str(value)
            for place in places
        ]
