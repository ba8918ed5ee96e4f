"""Shorthand for the live formulas, and the names that they use for input columns."""

import re

from xlemis.sheets.layout import Area, Sheet, quoted
from xlemis.sheets.template import HEADER_ROW, InputSheet
from xlemis.tables.cells import column_letter
from xlemis.vocabulary import label_key

FIRST_ROW_NUMBER = HEADER_ROW + 2


def input_names(spec: InputSheet) -> dict[str, str]:
    """A name for each whole column, such as fleet_count, and one for them all."""
    prefix, last = spec.name.lower(), column_letter(len(spec.schema.fields) - 1)
    columns = {f"{prefix}_{field.name}": spec.column(field.name) for field in spec.schema.fields}
    return {**columns, f"{prefix}_rows": f"{quoted(spec.name)}!$A:${last}"}


def on_row(spec: InputSheet, formula: str) -> str:
    """Turn each [field] into that field's cell on this row, and [*] into the whole row.

    INDEX on a whole column keeps working when users delete, cut or insert rows.

    >>> from xlemis.sheets.templates.credits.input_specs import FLEET_SHEET
    >>> on_row(FLEET_SHEET, "=[count]*2")
    '=INDEX(fleet_count,{row})*2'
    """
    prefix = spec.name.lower()
    formula = formula.replace("[*]", f"INDEX({prefix}_rows,{{row}},0)")
    return re.sub(r"\[(\w+)\]", rf"INDEX({prefix}_\1,{{row}})", formula)


def known(field: str, labels: str, *, blank_ok: bool = False) -> str:
    """The test that [field] is one of the named list `labels`."""
    test = f"ISNUMBER(MATCH(TRIM([{field}]),{labels},0))"
    return f'OR([{field}]="",{test})' if blank_ok else test


def all_numbers(*cells: str) -> str:
    """The test that each cell is a number or empty."""
    return f"COUNT({','.join(cells)})=COUNTA({','.join(cells)})"


def column_name(pollutant: str) -> str:
    return label_key(pollutant)


def finish_workings(sheet: Sheet, used_rows: int) -> None:
    """Freeze the header, and print only the first page of what is in use."""
    sheet.header_row, sheet.freeze = HEADER_ROW, (HEADER_ROW + 1, 1)
    sheet.print_area = Area(0, 0, HEADER_ROW + min(max(used_rows, 5), 40), len(sheet.widths) - 1)
