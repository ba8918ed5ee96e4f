"""What the buttons run: Calculate, New workbook and Function help."""

import tempfile
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import Any

import xlwings

from xlemis.errors import InputError, Problem, XlemisError
from xlemis.hosts.excel import native
from xlemis.hosts.excel.ownership import FilledSheets
from xlemis.hosts.excel.problems import PROBLEMS_SHEET, problems_sheet
from xlemis.hosts.excel.reading import OpenGrids
from xlemis.hosts.excel.writing import (
    colour_status,
    refuse_what_cannot_fit,
    write_looks,
    write_values,
)
from xlemis.hosts.gallery import gallery_book
from xlemis.sheets.layout import Book, Sheet
from xlemis.sheets.template import ABOUT_SHEET, SETTINGS_SHEET
from xlemis.sheets.template_reader import run_template
from xlemis.sheets.templates.credits import TEMPLATE, blank_inputs
from xlemis.sheets.workbook import filled_sheets, template_book
from xlemis.sheets.xlsx_file import write_book

INTERRUPTED = "OUT OF DATE: Calculate did not finish. Press it again."


def calculate() -> None:
    """Fill the calling workbook's result sheets from its inputs."""
    book = xlwings.Book.caller()
    try:
        with book.app.properties(screen_updating=False, enable_events=False):
            fill(book)
    except XlemisError as error:
        _tell(book, error)


def fill(book: Any) -> None:
    """Calculate an open xlwings Book. Bad input goes to a sheet; what cannot is raised."""
    if ABOUT_SHEET not in [sheet.name for sheet in book.sheets]:
        raise InputError("This is not an xlemis workbook. Press New workbook to make one.")
    filled = FilledSheets(book)
    _refuse_protected(filled)
    book.app.calculate()  # Inputs may be formulas, and calculation may be manual.
    try:
        layouts = _layouts(book, filled)
    except XlemisError as error:
        _show_problems(filled, error)
    else:
        with book.app.properties(calculation="manual"):
            _write(filled, layouts)
    book.app.calculate()


def _refuse_protected(filled: FilledSheets) -> None:
    locked = [sheet.name for sheet in filled.ours.values() if native.is_protected(sheet)]
    if locked or native.has_fixed_sheets(filled.book):
        what = f"the sheet {locked[0]}" if locked else "the workbook's structure"
        raise InputError(f"Nothing was changed, as {what} is protected. Unprotect it on Review.")


def _layouts(book: Any, filled: FilledSheets) -> list[Sheet]:
    grids = OpenGrids(book)
    template, inputs, report = run_template(grids)
    typed = [SETTINGS_SHEET, *(spec.name for spec in template.input_sheets(inputs.settings))]
    layouts = filled_sheets(report, {name: grids.stored[name] for name in typed})
    taken = [
        Problem(f"Sheet {layout.name}", "the results need this name. Rename your sheet.")
        for layout in layouts
        if filled.is_users(layout.name)
    ]
    if taken:
        raise InputError("A sheet of yours has the name of a result sheet.", taken)
    for layout in layouts:
        refuse_what_cannot_fit(layout)
    return layouts


def _write(filled: FilledSheets, layouts: Sequence[Sheet]) -> None:
    filled.set_status(INTERRUPTED)
    sheets = [filled.record]
    for layout in reversed(layouts[:-1]):
        sheets.insert(0, filled.claim(layout.name, before=sheets[0]))
    wanted = {layout.name.casefold() for layout in layouts}
    for name, left_over in filled.ours.items():
        if name not in wanted:
            left_over.delete()
    # The Record comes last, so the status is current only once every value is there.
    for sheet, layout in zip(sheets, layouts, strict=True):
        write_values(sheet, layout)
    for sheet, layout in zip(sheets, layouts, strict=True):
        write_looks(sheet, layout)
    _show(sheets[0])


def _show_problems(filled: FilledSheets, error: XlemisError) -> None:
    names = (PROBLEMS_SHEET if number == 1 else f"{PROBLEMS_SHEET} {number}" for number in count(1))
    name = next(name for name in names if not filled.is_users(name))
    stale = f'OUT OF DATE: Calculate stopped at bad input. See the sheet "{name}".'
    colour_status(filled.set_status(stale))
    layout, sheet = problems_sheet(name, error), filled.claim(name, before=filled.record)
    write_values(sheet, layout)
    write_looks(sheet, layout)
    _show(sheet)


def _show(sheet: Any) -> None:
    sheet.visible = True
    sheet.activate()


def _tell(book: Any, error: XlemisError) -> None:
    book.app.alert(str(error), title="xlemis", mode="critical")


def new_workbook() -> None:
    """Save a blank credits workbook among the user's documents, and open it."""
    documents = Path.home() / "Documents"
    blank = template_book(TEMPLATE, blank_inputs(), None)
    _open(blank, documents if documents.is_dir() else Path.home(), "Fleet credits")


def function_help() -> None:
    """Open the function gallery."""
    _open(gallery_book(), Path(tempfile.gettempdir()), "xlemis functions")


def _open(new: Book, folder: Path, stem: str) -> None:
    book = xlwings.Book.caller()
    # Excel cannot have two workbooks of one name open, even from different folders.
    open_names = {each.name.casefold() for each in book.app.books}
    paths = (folder / f"{stem}{f' {number}' * (number > 1)}.xlsx" for number in count(1))
    path = next(
        each for each in paths if not each.exists() and each.name.casefold() not in open_names
    )
    try:
        write_book(new, path)
    except XlemisError as error:
        _tell(book, error)
    else:
        book.app.books.open(str(path))
