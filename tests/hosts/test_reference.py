"""The generated reference and gallery."""

from pathlib import Path

import openpyxl

from xlemis.hosts.gallery import gallery_book
from xlemis.hosts.reference import COMMAND, reference_text
from xlemis.sheets.xlsx_file import write_book
from xlemis.udfs import functions


def test_the_reference_is_current():
    page = Path(__file__).parents[2] / "docs" / "functions.md"
    assert page.read_text("utf-8") == reference_text(), f"Run: {COMMAND}"


def test_the_gallery_has_a_live_example_of_each_function(tmp_path):
    write_book(gallery_book(), tmp_path / "gallery.xlsx")
    called = [
        getattr(cell.value, "text", cell.value)[1:].partition("(")[0]
        for sheet in openpyxl.load_workbook(tmp_path / "gallery.xlsx")
        for row in sheet.iter_rows()
        for cell in row
        if cell.data_type == "f"
    ]
    assert [name for name in called if name != "HYPERLINK"] == list(functions())
