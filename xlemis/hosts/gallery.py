"""The function gallery: a workbook with the help and a live example of each function."""

from itertools import groupby

from xlemis.hosts.examples import ExampleData, call_text
from xlemis.hosts.reference import RULES
from xlemis.hosts.self_test import self_test_book
from xlemis.report import Column, Value
from xlemis.sheets import styles
from xlemis.sheets.layout import Block, Book, Cell, Formula, Sheet, Styled, quoted
from xlemis.sheets.parts import LINE_HEIGHT_PT, put_heading, put_paragraph, put_table
from xlemis.udfs import functions
from xlemis.udfs.engine import ErrorValue, Function
from xlemis.version import __version__

__all__ = ["gallery_book", "self_test_book"]

_WIDTHS = [22, *[16.5] * 9]
_PAGE_CHARACTERS = 175
_TYPED = styles.INPUT._replace(align="left")
_RESULT = styles.CELL._replace(align="left", fill="#EAF3F9")
_FIGURE = _RESULT._replace(number_format="#,##0.0#####")


def gallery_book() -> Book:
    data, sheets = ExampleData(), []
    index: list[list[Cell]] = []
    for topic, members in groupby(functions().values(), lambda function: function.topic):
        sheet = Sheet(topic, "live", widths=list(_WIDTHS))
        row = put_heading(sheet, topic, "Change a boxed, tinted cell, and the result follows.") - 1
        for function in members:
            jump = Formula(
                f'=HYPERLINK("#{quoted(topic)}!A{row + 1}","{function.name}")', function.name
            )
            link = Styled(jump, styles.PROSE._replace(colour=styles.PALETTE[0], bold=True))
            index.append([link, function.unit, function.summary])
            if sheet.blocks[-1].row > 1:
                sheet.page_breaks.append(row)
            row = _put_function(sheet, row, function, data) + 2
        sheets.append(sheet)
    return Book("xlemis function gallery", [_about(index), *sheets, data.sheet])


def _about(index: list[list[Cell]]) -> Sheet:
    sheet = Sheet("About", "about", widths=[26, 28, 100], one_page=True)
    row = put_heading(
        sheet,
        "The xlemis worksheet functions",
        f'xlemis {__version__}. The examples recalculate once "xlemis install" has been run.',
    )
    columns = [Column(text, text) for text in ("Function", "Gives", "What it is")]
    row = put_table(sheet, row - 1, columns, index, fit_widths=False) + 1
    for rule in RULES:
        row = put_paragraph(sheet, row, f"• {rule.replace('`', '')}", 170)
    return sheet


def _put_function(sheet: Sheet, row: int, function: Function, data: ExampleData) -> int:
    sheet.put(row, 0, function.name, styles.SECTION)
    sheet.heights[row] = LINE_HEIGHT_PT + 6
    row = put_paragraph(sheet, row + 1, function.signature, _PAGE_CHARACTERS, styles.LABEL)
    about = f"{function.summary} {' '.join(function.details.split())}".replace("`", "")
    row = put_paragraph(sheet, row, about, _PAGE_CHARACTERS) + 1
    cells, arguments = function.example_cells(), []
    texts = [text for _, text in function.described]
    for at, spec in enumerate(function.arguments[: max(len(cells), len(texts))]):
        cell = cells[at] if at < len(cells) else None
        sheet.put(row, 0, spec.name if at < function.required else f"[{spec.name}]", styles.BODY)
        if isinstance(cell, list | tuple):
            arguments.append(data.reference(spec.name, cell))
            jump = f'=HYPERLINK("#{arguments[-1].replace("$", "")}","see the range")'
            sheet.put(row, 1, Formula(jump, "see the range"), styles.BODY._replace(italic=True))
        else:
            arguments.append(f"B{row + 1}")
            sheet.put(row, 1, cell, _TYPED)
        note = styles.NOTE._replace(indent=1)
        row = put_paragraph(sheet, row, texts[at] if at < len(texts) else "", 145, note, column=2)
    formula = f"={call_text(function, arguments)}"
    sheet.put(row + 1, 0, "Formula", styles.LABEL)
    row = put_paragraph(sheet, row + 1, formula, _PAGE_CHARACTERS - 25, styles.LABEL, column=1)
    return _put_result(sheet, row, function, formula)


def _put_result(sheet: Sheet, row: int, function: Function, formula: str) -> int:
    result = function.call(*function.example_cells())
    spills = isinstance(result, list)
    rows: list[list[Value]] = [
        [cell.code if isinstance(cell, ErrorValue) else cell for cell in cells]
        for cells in (result if spills else [[result]])
    ]
    size = (len(rows), len(rows[0]))
    first = Formula(formula, rows[0][0], size if spills else None)
    is_table = spills and size[1] > 1
    is_text = not spills and isinstance(result, str)
    figures = [any(isinstance(cell, float) for cell in cells) for cells in zip(*rows, strict=True)]
    looks = [_FIGURE if figure else _RESULT for figure in figures]
    top = [
        styles.STATUS if is_text else look._replace(bold=is_table or not spills) for look in looks
    ]
    sheet.put(row, 0, "Result", styles.STATUS)
    sheet.blocks += [
        Block(row, 1, [[first, *rows[0][1:]]], top),
        Block(row + 1, 1, rows[1:], looks),
    ]
    if not is_table and not is_text:
        sheet.put(row, 2, function.unit, styles.LABEL._replace(indent=1))
    return row + size[0]
