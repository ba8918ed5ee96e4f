"""OpenDocument spreadsheets, read here because calamine shows neither errors nor percentages."""

import datetime
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from xml.etree.ElementTree import Element, fromstring

from xlemis import limits
from xlemis.errors import FileError
from xlemis.readers.sheet_rows import Merge, sheet_grid, unmerged
from xlemis.tables import ErrorCell, Grid, Percent, Uncalculated

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def ods_sheets(archive: zipfile.ZipFile, name: str) -> dict[str, Callable[[], Grid]]:
    def load(sheet: str, table: Element) -> Grid:
        merges: list[Merge] = []
        rows = list(_rows(table, name, merges))
        return sheet_grid(unmerged(rows, merges), name, sheet)

    tables = fromstring(archive.read("content.xml")).iterfind(
        f".//{_OFFICE}spreadsheet/{_TABLE}table"
    )
    named = {table.attrib[f"{_TABLE}name"]: table for table in tables}
    return {sheet: partial(load, sheet, table) for sheet, table in named.items()}


def _rows(table: Element, name: str, merges: list[Merge]) -> Iterator[tuple[int, list[object]]]:
    number = 1
    for row in table.iter(f"{_TABLE}table-row"):
        cells: list[object] = []
        column = 0
        for cell in row:
            repeats = min(
                int(cell.get(f"{_TABLE}number-columns-repeated", 1)), limits.MAX_COLUMNS + 1
            )
            if (value := _value(cell)) is not None:
                cells += [None] * (column - len(cells)) + [value] * repeats
            if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.append((number, number + spanned - 1, column))
            column += repeats
        repeats = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if cells:
            if number + repeats > limits.MAX_ROWS:
                raise FileError(f"{name} has more than {limits.MAX_ROWS:,} rows. Split it.")
            yield from ((number + offset, cells) for offset in range(repeats))
        number += repeats


def _value(cell: Element) -> object:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    text = "\n".join(map(_text, paragraphs))
    if cell.get(f"{_CALC}value-type") == "error":
        return ErrorCell(text)
    if kind == "percentage":
        return Percent(float(cell.attrib[f"{_OFFICE}value"]))
    if kind in ("float", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return datetime.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
    if kind == "boolean":
        return cell.get(f"{_OFFICE}boolean-value") == "true"
    if kind is None and not paragraphs and f"{_TABLE}formula" in cell.attrib:
        return Uncalculated()
    return text or cell.get(f"{_OFFICE}string-value") or None


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), limits.CELL_CHARACTERS)
    spacing = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, "")
    return (
        spacing
        + (element.text or "")
        + "".join(_text(part) + (part.tail or "") for part in element)
    )
