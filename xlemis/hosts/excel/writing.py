"""A Sheet's layout written into an open workbook, in as few calls to Excel as can be."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import groupby
from typing import Any

from xlemis import limits
from xlemis.errors import InputError
from xlemis.hosts.excel import native
from xlemis.hosts.excel.charts import add_chart
from xlemis.report import Value
from xlemis.sheets import styles
from xlemis.sheets.layout import Area, Formula, Sheet, Style, reference
from xlemis.sheets.record import CURRENT

Place = tuple[int, int]


def refuse_what_cannot_fit(layout: Sheet) -> None:
    for block in layout.blocks:
        for row, column, content, _ in block.cells():
            if row >= limits.SHEET_ROWS or (
                isinstance(content, str) and len(content) >= limits.CELL_CHARACTERS
            ):
                raise InputError(
                    f"{reference(layout.name, row, column)} is beyond what Excel can hold. "
                    'Save the workbook and use "xlemis run" with -o FILE.csv.'
                )


def _cells(sheet: Any, area: Area) -> Any:
    return sheet.range(
        (area.first_row + 1, area.first_column + 1), (area.last_row + 1, area.last_column + 1)
    )


def _typed(content: Value) -> Value:
    # Without the apostrophe, Excel would make a formula of "=A1" and a date of "1-2".
    if isinstance(content, str):
        return f"'{content}" if content else None
    return None if isinstance(content, float) and not math.isfinite(content) else content


def write_values(sheet: Any, layout: Sheet) -> None:
    """Clear the sheet and write its values in one block, then its few formulas."""
    contents = {
        (row, column): content
        for block in layout.blocks
        for row, column, content, _ in block.cells()
    }
    height, width = (max(place[axis] for place in contents) + 1 for axis in (0, 1))
    rows: list[list[Value]] = [[None] * width for _ in range(height)]
    formulas = {}
    for (row, column), content in contents.items():
        if isinstance(content, Formula):
            formulas[row + 1, column + 1] = content.text
        else:
            rows[row][column] = _typed(content)
    for chart in reversed(list(sheet.charts)):
        chart.delete()
    native.put(sheet.api, "filtered", False)  # Writing would skip rows that a filter hides.
    sheet.clear()
    sheet.range("A1").value = rows
    for place, text in formulas.items():
        sheet.range(place).formula = text


def _rectangles(values: Iterable[tuple[Place, Any]]) -> Iterator[tuple[Area, Any]]:
    """Cover the places with few rectangles of one value each. They come column by column."""
    columns: dict[tuple[int, int, Any], list[int]] = defaultdict(list)
    numbered = enumerate(values)
    for (column, _, value), run in groupby(
        numbered, lambda item: (item[1][0][1], item[1][0][0] - item[0], item[1][1])
    ):
        rows = [place[0] for _, (place, _) in run]
        columns[rows[0], rows[-1], value].append(column)
    for (top, bottom, value), numbers in columns.items():
        for _, span in groupby(enumerate(numbers), lambda item: item[1] - item[0]):
            together = [column for _, column in span]
            yield Area(top, together[0], bottom, together[-1]), value


def _rule(cells: Any, border: str) -> None:
    sides = ["edge_bottom", *["inside_horizontal"] * (cells.shape[0] > 1)]
    cells.borders.set(
        sides if border == "under" else "all", line_style="continuous", color=styles.RULE
    )


_SETTERS: dict[str, Callable[[Any, Any], None]] = {
    "bold": lambda cells, value: setattr(cells.font, "bold", value),
    "italic": lambda cells, value: setattr(cells.font, "italic", value),
    "size": lambda cells, value: setattr(cells.font, "size", value),
    "colour": lambda cells, value: setattr(cells.font, "color", value),
    "fill": lambda cells, value: setattr(cells, "color", value),
    "number_format": lambda cells, value: setattr(cells, "number_format", value),
    "align": lambda cells, value: setattr(cells, "horizontal_alignment", value),
    "wrap": lambda cells, value: setattr(cells, "wrap_text", value),
    "border": _rule,
    "indent": lambda cells, value: native.put(cells.api, "indent", value),
}


def _write_styles(sheet: Any, layout: Sheet) -> None:
    looks = {
        (row, column): style for block in layout.blocks for row, column, _, style in block.cells()
    }
    ordered = sorted(looks.items(), key=lambda item: item[0][::-1])
    whole = _cells(sheet, Area(0, 0, max(row for row, _ in looks), ordered[-1][0][1]))
    whole.font.name, whole.font.size = styles.FONT, styles.BODY.size
    whole.font.color, whole.vertical_alignment = styles.BODY.colour, "center"
    for at, name in enumerate(Style._fields):
        special = ((place, style[at]) for place, style in ordered if style[at] != styles.BODY[at])
        for area, value in _rectangles(special):
            _SETTERS[name](_cells(sheet, area), value)


def _write_sizes(sheet: Any, layout: Sheet) -> None:
    for area, width in _rectangles(((0, at), width) for at, width in enumerate(layout.widths)):
        _cells(sheet, area).column_width = width
    sheet.used_range.rows.autofit()
    heights = (((row, 0), height) for row, height in sorted(layout.heights.items()))
    for area, height in _rectangles(heights):
        _cells(sheet, area).row_height = height


def _write_view(sheet: Any, layout: Sheet) -> None:
    sheet.activate()
    sheet.show_gridlines = False
    native.put(sheet.api, "tab_colour", native.colour(styles.TAB_COLOURS[layout.role]))
    excel = sheet.book.app.api
    row, column = layout.freeze or (0, 0)
    view: list[tuple[str, object]] = [("frozen", False), ("split", False), ("top_row", 1)]
    if layout.freeze:
        view += [("split_row", row), ("split_column", column), ("frozen", True)]
    for name, value in view:
        native.put(excel, name, value)
    if layout.filter_area:
        native.add_filter(_cells(sheet, layout.filter_area))


def _write_page(sheet: Any, layout: Sheet) -> None:
    area, header = layout.print_area, layout.header_row
    sheet.page_setup.print_area = _cells(sheet, area).address if area else ""
    page = {
        "orientation": native.constant("landscape" if layout.landscape else "portrait"),
        "zoom": False,
        "pages_wide": 1,
        "pages_tall": 1 if layout.one_page else False,
        "title_rows": "" if header is None else f"${header + 1}:${header + 1}",
    }
    for name, value in page.items():
        native.put(sheet.api, name, value)
    for row in layout.page_breaks:
        first_cell = sheet.range((row + 1, 1)).api
        native.put(first_cell, "page_break", native.constant("page_break_manual"))


def colour_status(cell: Any) -> None:
    # Rules on the value alone, since a rule's formula must be in the user's language.
    rules, current = cell.conditional_formats, f'="{CURRENT}"'
    rules.clear()
    rules.add_cell_value("equal_to", current, font_color=styles.GOOD["font_color"])
    rules.add_cell_value("not_equal_to", current, font_color=styles.ALERT["font_color"])


def write_looks(sheet: Any, layout: Sheet) -> None:
    """Styles, sizes, charts and page setup. Every sheet's values must be there first."""
    _write_styles(sheet, layout)
    _write_sizes(sheet, layout)
    for area in layout.statuses:
        colour_status(_cells(sheet, area))
    for placed in layout.charts:
        add_chart(sheet, placed)
    if sheet.visible:
        _write_view(sheet, layout)
    with suppress(Exception):  # Excel refuses any page setup on a computer with no printer.
        _write_page(sheet, layout)
