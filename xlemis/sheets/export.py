"""Saving a Report as CSV or as a workbook of results."""

import csv
import io
import re
from pathlib import Path

from xlemis.errors import InputError
from xlemis.files import write_whole
from xlemis.report import Report, Table, Value

_LOOKS_LIKE_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def save_report(report: Report, path: Path | str, table: str | None = None) -> None:
    """Write every table to an .xlsx file, or one (by default the first) to a .csv file."""
    path = Path(path)
    if output_kind(path) == ".csv":
        write_whole(path, csv_bytes(report.table(table) if table else report.tables[0]))
        return
    from xlemis.sheets.results import report_book
    from xlemis.sheets.xlsx_file import write_book

    write_book(report_book(report), path)


def output_kind(path: Path) -> str:
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise InputError(f"Cannot write {path}: the name must end in .xlsx or .csv.")
    return path.suffix.lower()


def csv_bytes(table: Table) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([_guarded(column.name) for column in table.columns])
    writer.writerows([_guarded(value) for value in row] for row in table.rows())
    content = text.getvalue()
    # Excel needs the byte-order mark to read accents; other programs prefer none.
    return content.encode("utf-8" if content.isascii() else "utf-8-sig")


def _guarded(value: Value) -> Value:
    """Stop a spreadsheet from running text as a formula. Our reader takes the mark off again."""
    return f"'{value}" if isinstance(value, str) and _LOOKS_LIKE_FORMULA.match(value) else value
