"""A workbook that shows PASS or FAIL for each function in the user's own spreadsheet."""

from xlemis.hosts.examples import ExampleData, call_text
from xlemis.report import Column
from xlemis.sheets import styles
from xlemis.sheets.layout import Area, Book, Cell, Formula, Sheet, Styled
from xlemis.sheets.parts import put_heading, put_paragraph, put_table
from xlemis.udfs import functions
from xlemis.udfs.engine import Example

SHEET = "Self-test"
WAITING = "NOT CALCULATED"
_HEADER_ROW = 6
_LEFT = styles.CELL._replace(align="left", wrap=True)
_BUS = 'EMIS_ENGINE_CREDIT("transit_bus",'
_NO_RATE = 'EMIS_FACTOR("Atlanta, GA","ozone",1990,"car","CO")'
_BEHAVIOUR = (
    (
        "A range in, a range out",
        f"SUMPRODUCT({_BUS}2.4,{{1.2;0.2}}))",
        Example({}, 15.9086, "(1.2 + 2.2) x 4.679 bhp-hr/mi"),
    ),
    (
        "Bad input is #VALUE!",
        f'ERROR.TYPE({_BUS}2.4,"much"))',
        Example({}, 3, "ERROR.TYPE numbers #VALUE! 3"),
    ),
    (
        "A missing figure is #N/A",
        f"ERROR.TYPE({_NO_RATE})",
        Example({}, 7, "ERROR.TYPE numbers #N/A 7; the guide has no rates for 1990"),
    ),
)


def _check(number: int, name: str, call: str, example: Example) -> list[Cell]:
    found, expected, tolerance = (f"${letter}{number}" for letter in "CDE")
    is_number = not isinstance(example.expected, str | bool)
    agrees = f"{found}={expected}"
    if is_number:
        agrees = f"ABS({found}-{expected})<={tolerance}*ABS({expected})"
    return [
        name,
        # The stored values are never the answers, or a viewer that cannot calculate would pass.
        Styled(Formula(f'=IFERROR(IF({agrees},"PASS","FAIL"),"FAIL")', WAITING), _LEFT),
        Styled(Formula(f"={call}", WAITING), _LEFT._replace(align="right")),
        Styled(example.expected, _LEFT._replace(align="right")),
        Styled(
            example.tolerance if is_number else None, styles.CELL._replace(number_format="0.0###%")
        ),
        example.source,
    ]


def self_test_book() -> Book:
    """Every function's example, against a value that is known without xlemis."""
    data, calls = ExampleData(), []
    for function in functions().values():
        call, at = call_text(function, data.arguments(function)), function.example.at
        call = call if at is None else f"INDEX({call},{at[0] + 1},{at[1] + 1})"
        calls.append((function.name, call, function.example))
    rows = [
        _check(number, *check)
        for number, check in enumerate((*calls, *_BEHAVIOUR), _HEADER_ROW + 2)
    ]
    results = Area(_HEADER_ROW + 1, 1, _HEADER_ROW + len(rows), 1)
    cells = results.on(SHEET)
    passed = f'COUNTIF({cells},"PASS")'
    overall = (
        f'=IF({passed}=ROWS({cells}),"PASS: all "&{passed}&" checks.",'
        f'"FAIL: "&(ROWS({cells})-{passed})&" of "&ROWS({cells})&" checks.")'
    )
    sheet = Sheet(SHEET, "live", widths=[25, 17, 30, 30, 11, 62], one_page=True)
    row = put_heading(
        sheet,
        "Self-test of the xlemis functions",
        "Each function is called in your spreadsheet and compared with a known answer.",
        Formula(overall, f"{WAITING}: recalculate, as below."),
    )
    advice = (
        "To recalculate, press Ctrl+Alt+F9 in Excel or Ctrl+Shift+F9 in LibreOffice. If a check "
        'fails, run "xlemis doctor".'
    )
    put_paragraph(sheet, row, advice, 160)
    headings = ("Check", "Result", "Found", "Expected", "Tolerance", "The expected value is from")
    put_table(sheet, _HEADER_ROW, [Column(text, text) for text in headings], rows, fit_widths=False)
    sheet.statuses.append(results)
    return Book("xlemis self-test", [sheet, data.sheet])
