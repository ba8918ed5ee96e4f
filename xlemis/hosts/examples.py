"""Each function's example as formula text, with its ranges laid out on a sheet."""

from collections.abc import Sequence
from typing import Any

from xlemis.sheets import styles
from xlemis.sheets.layout import Area, Block, Sheet
from xlemis.sheets.parts import put_heading
from xlemis.udfs.engine import Function
from xlemis.udfs.engine.ranges import as_rows

DATA_SHEET = "Example data"
# Not a gap, which LibreOffice would pass as 0.
LEFT_OUT = '""'


def constant(value: Any) -> str:
    """A value as a formula spells it.

    >>> constant('say "a"'), constant(True), constant(2.5), constant(None)
    ('"say ""a""\"', 'TRUE', '2.5', '""')
    """
    if value is None:
        return LEFT_OUT
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return str(value).upper() if isinstance(value, bool) else f"{value:.15g}"


def call_text(function: Function, arguments: Sequence[str]) -> str:
    return f"{function.name}({','.join(arguments)})"


class ExampleData:
    """The sheet of example ranges. A range that several functions use is there once."""

    def __init__(self) -> None:
        self.sheet = Sheet(DATA_SHEET, "input", widths=[14] * 10)
        self.row = put_heading(self.sheet, DATA_SHEET, "Made-up ranges for the examples.") - 1
        self.placed: dict[str, str] = {}

    def reference(self, name: str, given: Any) -> str:
        rows = as_rows(name, given)
        key = repr((name, rows))
        if key not in self.placed:
            top, width = self.row + 1, len(rows[0])
            self.sheet.put(self.row, 0, name, styles.SECTION)
            self.sheet.blocks.append(Block(top, 0, rows, [styles.INPUT] * width))
            self.placed[key] = Area(top, 0, top + len(rows) - 1, width - 1).on(DATA_SHEET)
            self.row = top + len(rows) + 1
        return self.placed[key]

    def arguments(self, function: Function) -> list[str]:
        """The example's arguments: constants, and references to this sheet."""
        return [
            self.reference(spec.name, cell) if isinstance(cell, list | tuple) else constant(cell)
            for spec, cell in zip(function.arguments, function.example_cells(), strict=False)
        ]
