"""Assembling a whole template workbook: About, inputs, live sheets, filled sheets."""

from collections.abc import Mapping

from xlemis.report import Report
from xlemis.sheets.input_sheets import about_sheet, input_sheet, settings_sheet
from xlemis.sheets.layout import Book, Sheet, reference
from xlemis.sheets.parts import put_heading
from xlemis.sheets.record import SheetValues, record_sheet, sheet_values, status_formula
from xlemis.sheets.results import REPORT_SHEET, result_sheets, time_stamp
from xlemis.sheets.template import HEADER_ROW, SETTINGS_SHEET, Inputs, Template


def template_book(template: Template, inputs: Inputs, report: Report | None) -> Book:
    """The workbook for `inputs`. Without a report, its results say that they await a run."""
    specs = template.input_sheets(inputs.settings)
    typed = [
        settings_sheet(template.settings, inputs.settings),
        *(input_sheet(spec, inputs.tables[spec.name]) for spec in specs),
    ]
    live = template.live(inputs, report)
    about = about_sheet(template, specs, live.sheets, status_formula(report is not None))
    filled = filled_sheets(report, {sheet.name: sheet_values(sheet) for sheet in typed})
    names = {
        f"setting_{spec.name}": reference(SETTINGS_SHEET, row, 1)
        for row, spec in enumerate(template.settings, HEADER_ROW + 1)
    }
    return Book(template.title, [about, *typed, *live.sheets, *filled], {**names, **live.names})


def filled_sheets(report: Report | None, input_values: Mapping[str, SheetValues]) -> list[Sheet]:
    """Every sheet that a run or the Calculate macro writes, the Record last."""
    calculated = report is not None
    stamp = time_stamp() if calculated else ""
    if report is None:
        sheets = [Sheet(REPORT_SHEET, "result", landscape=False)]
        put_heading(sheets[0], REPORT_SHEET, stamp, status_formula(calculated))
    else:
        sheets = result_sheets(report, stamp, status_formula())
    return [
        *sheets,
        record_sheet(input_values, [sheet.name for sheet in sheets], stamp, calculated),
    ]


def example_book(template: Template) -> Book:
    inputs = template.example()
    return template_book(template, inputs, template.calculate(inputs))
