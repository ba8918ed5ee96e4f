"""The Credits sheet: the year's credit by line and in total, with the checks above it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlemis import units
from xlemis.credits.constants import DAYS_A_WEEK
from xlemis.credits.engine import Outcome
from xlemis.credits.lines import Floats
from xlemis.report import Column, Value, plain_values
from xlemis.sheets import styles
from xlemis.sheets.layout import Area, Block, Cell, Formula, Sheet, Styled, reference
from xlemis.sheets.parts import LiveColumn, LiveTable, put_heading, put_live_table, put_table
from xlemis.sheets.record import status_formula
from xlemis.sheets.template import InputSheet
from xlemis.sheets.templates.credits.formulas import FIRST_ROW_NUMBER, column_name, on_row
from xlemis.sheets.templates.credits.input_specs import FLEET_SHEET
from xlemis.sheets.templates.credits.keys_sheet import LOCAL
from xlemis.sheets.templates.credits.lines_sheet import NOT_BUILT, OK, LineWorkings, first_fault
from xlemis.sheets.templates.credits.per_mile_sheet import NOT_COVERED, credit_values

CREDITS_SHEET = "Credits"
ALL_CHECKS_PASS = "OK: the live figures below can read every input."
OTHER_AREA = "NOTE: rows of Factors name an area other than that on Settings, so they are not used."
NO_FIGURE, CHECK_INPUTS = "no figure", "check inputs"
PARTLY = "Blank: add its rate, multiplier or engine values"
GROSS = "OK, but NOx is gross: no compressor rate"
_CHECK_ROW, _TOTALS_ROW, _LINES_ROW = 2, 5, 15
_DECIMALS = {"CO2": 1, "CO2e": 1, "PM2.5": 4, "CH4": 4, "N2O": 4}


class _Total(NamedTuple):
    label: str
    formula: str  # from {lb}, the total in lb/day
    per_g_per_mi: Floats | None  # by line; None where the settings do not allow it
    more_decimals: int


def _input_check(
    workings: LineWorkings, lines: LiveTable, rooms: Mapping[InputSheet, int]
) -> Formula:
    method = workings.scenario.method
    seasons = (
        'OR(setting_season="ozone",setting_season="winter-co")'
        if workings.aircred
        else "ISNUMBER(MATCH(setting_season,season_labels,0))"
    )
    settings = (
        f'AND(ISNUMBER(setting_year),{seasons},OR(setting_day_basis="workday",'
        'setting_day_basis="calendar"))'
    )
    beyond = "+".join(
        f"COUNTA({spec.name.lower()}_fuel,{spec.name.lower()}_vehicle_type)"
        f"-COUNTA(INDEX({spec.name.lower()}_fuel,1):INDEX({spec.name.lower()}_fuel,{last}),"
        f"INDEX({spec.name.lower()}_vehicle_type,1):INDEX({spec.name.lower()}_vehicle_type,{last}))"
        for spec, room in rooms.items()
        for last in [FIRST_ROW_NUMBER + room - 1]
    )
    rebuild = 'Use ""xlemis run"" to rebuild it.'
    cases = [
        (f"NOT({settings})", "CHECK: fill in the year, season and day basis on Settings."),
        (
            f'setting_method<>"{method}"',
            f"CHECK: this sheet follows the method {method}. {rebuild}",
        ),
        *[
            (
                'OR(RIGHT(setting_area,4)=", CA",setting_area="CA",setting_area="California")',
                "CHECK: AirCRED does not cover California.",
            )
        ]
        * workings.aircred,
        (
            f'COUNTIF({lines.range("standing")},"CHECK*")>0',
            "CHECK: a Fleet line cannot be read. See the Status column.",
        ),
        (
            'COUNTIF(factor_check,"check")+COUNTIF(multiplier_check,"check")>0',
            "CHECK: a row of Factors or Multipliers is marked on the Keys sheet.",
        ),
        (
            f"{beyond}>0",
            f"CHECK: there are more input rows than this sheet has room for. {rebuild}",
        ),
        (
            'AND(COUNTIFS(factors_area,"?*",factors_season,setting_season)>0,'
            f'COUNTIF(factor_kind,"{LOCAL}*")=0,COUNTIF(factor_kind,"?*")>0)',
            OTHER_AREA,
        ),
    ]
    status = OTHER_AREA if workings.scenario.rates.other_areas else ALL_CHECKS_PASS
    return Formula(f"={first_fault(cases, ALL_CHECKS_PASS)}", status)


def _line_columns(
    workings: LineWorkings, outcomes: Mapping[str, Outcome | None], daily_miles: Floats
) -> list[LiveColumn]:
    columns = []
    for pollutant, outcome in outcomes.items():
        name, credit = column_name(pollutant), outcome.credit_g_per_mi if outcome else np.nan
        pounds = credit_values(
            workings, outcome, workings.where_ok(credit * daily_miles / units.GRAMS_PER_POUND)
        )
        formula = (
            f"=IF(ISNUMBER({{g_{name}}}),{{daily_miles}}*{{g_{name}}}/grams_per_pound,{{g_{name}}})"
        )
        columns.append(
            LiveColumn(
                Column(name, pollutant, "lb/day", _DECIMALS.get(pollutant, 3)), formula, pounds
            )
        )
    span = f"{{{columns[0].column.name}}}:{{{columns[-1].column.name}}}"
    cases = [(f'COUNT({span})+COUNTIF({span},"{NOT_COVERED}")<COLUMNS({span})', PARTLY)]
    if workings.aircred:
        cases.append(('AND(ISNUMBER({nox}),LEFT({fuel},3)="cng",{compressor}="")', GROSS))
    nox = outcomes["NOx"]

    def status(at: int) -> Value:
        if not workings.ok[at]:
            return workings.standing[at]
        if any(column.values[at] is None for column in columns):
            return PARTLY
        return GROSS if nox and nox.gross[at] else OK

    name_formula = '=IF({used}="","",IFERROR(IF([name]="","Row "&{row},[name]),""))'
    return [
        LiveColumn(
            Column("name", "Line"), on_row(FLEET_SHEET, name_formula), workings.lines.names.tolist()
        ),
        LiveColumn(
            Column("vehicles", "Vehicles", decimals=0),
            on_row(FLEET_SHEET, '=IF(AND({used}<>"",ISNUMBER([count])),[count],"")'),
            plain_values(workings.lines.counts),
        ),
        *columns,
        LiveColumn(
            Column("status", "Status"),
            f'=IF({{standing}}="{OK}",{first_fault(cases)},{{standing}})',
            [status(at) for at in range(len(workings.lines))],
        ),
    ]


def _totals(workings: LineWorkings, daily_miles: Floats) -> list[_Total]:
    scenario, lines = workings.scenario, workings.lines
    season = (
        scenario.season_days
        and daily_miles * scenario.day_divisor / DAYS_A_WEEK * scenario.season_days
    )
    in_season = (
        'AND(ISNUMBER(setting_season_days),OR(setting_season="annual",'
        "setting_season_days<days_a_year))"
    )
    tons = "{lb}*grams_per_pound/grams_per_short_ton"
    return [
        _Total("Short tons a day", tons, daily_miles / units.GRAMS_PER_SHORT_TON, 3),
        _Total(
            "Kilograms a day",
            "{lb}*grams_per_pound/grams_per_kg",
            daily_miles / units.GRAMS_PER_KG,
            0,
        ),
        _Total(
            "Short tons in the season",
            f'IF({in_season},{tons}*day_divisor/days_a_week*setting_season_days,"{NOT_COVERED}")',
            season / units.GRAMS_PER_SHORT_TON if isinstance(season, np.ndarray) else None,
            1,
        ),
        _Total(
            "Short tons a year",
            f'IF(setting_season="annual",SUMPRODUCT({{yearly_miles}},'
            f'{{per_mile}})/grams_per_short_ton,"{NOT_COVERED}")',
            lines.fleet_miles(lines.yearly_miles) / units.GRAMS_PER_SHORT_TON
            if scenario.is_annual
            else None,
            1,
        ),
    ]


def _total_cells(
    workings: LineWorkings,
    pollutant: str,
    outcome: Outcome | None,
    daily_miles: Floats,
    ranges: dict[str, str],
) -> list[Cell]:
    """One pollutant's column of the totals table."""
    counts, decimals = workings.lines.counts, _DECIMALS.get(pollutant, 3)
    credited = outcome.credited if outcome else np.zeros(len(counts), bool)
    uncovered = [
        value == NOT_COVERED for value in credit_values(workings, outcome, [None] * len(counts))
    ]
    has_figure = credited.any() or all(standing == NOT_BUILT for standing in workings.standing)

    def total(per_g_per_mi: Floats | None) -> Value:
        if not has_figure or per_g_per_mi is None:
            return NOT_COVERED if has_figure else NO_FIGURE
        return float((outcome.credit_g_per_mi * per_g_per_mi)[credited].sum()) if outcome else 0.0

    def cell(formula: str, value: Value, places: int, bold: bool = False) -> Cell:
        shown = styles.number_format(Column("", ""), places)
        return Styled(
            Formula(f"={formula.format_map(ranges)}", value),
            styles.CELL._replace(number_format=shown, align="right", bold=bold),
        )

    unbuilt = f'COUNTIF({{standing}},"{NOT_BUILT}")=COUNT({{used}})'
    pounds = (
        f'IF(LEFT({{check}},5)="CHECK","{CHECK_INPUTS}",IF(OR(COUNT({{pounds}})>0,{unbuilt}),'
        f'SUM({{pounds}}),"{NO_FIGURE}"))'
    )
    in_credit = "SUMPRODUCT(--ISNUMBER({pounds}),{vehicles})"
    return [
        cell(pounds, total(daily_miles / units.GRAMS_PER_POUND), decimals, bold=True),
        *(
            cell(
                f"IF(ISNUMBER({{lb}}),{each.formula},{{lb}})",
                total(each.per_g_per_mi),
                max(3, decimals + each.more_decimals),
            )
            for each in _totals(workings, daily_miles)
        ),
        cell(in_credit, float(counts[credited].sum()), 0),
        cell(
            f'SUM({{vehicles}})-{in_credit}-SUMIF({{pounds}},"{NOT_COVERED}",{{vehicles}})',
            float(counts[~credited & ~np.array(uncovered, bool)].sum()),
            0,
        ),
    ]


def credits_sheet(
    workings: LineWorkings,
    outcomes: Mapping[str, Outcome | None],
    lines: LiveTable,
    per_mile: LiveTable,
    rooms: Mapping[InputSheet, int],
    calculated: bool,
) -> tuple[Sheet, dict[str, str]]:
    scenario = workings.scenario
    daily_miles = workings.lines.fleet_miles(workings.lines.weekly_miles / scenario.day_divisor)
    sheet = Sheet(CREDITS_SHEET, "live", widths=[34, 10, *[14.0] * len(outcomes), 52])
    basis = "Historical AirCRED method" if workings.aircred else "Tailpipe emissions only"
    subtitle = (
        f"Live: these figures follow your edits at once. {basis}; not approved by EPA. A "
        "negative credit is an increase."
    )
    put_heading(sheet, CREDITS_SHEET, subtitle, _input_check(workings, lines, rooms))
    sheet.put(_CHECK_ROW + 1, 0, status_formula(calculated), styles.STATUS)

    def elsewhere(line: int) -> dict[str, object]:
        own = {
            name: lines.cell(name, line)
            for name in ("row", "used", "standing", "daily_miles", "fuel", "compressor")
        }
        return own | {f"g_{name}": per_mile.cell(name, line) for name in map(column_name, outcomes)}

    table = put_live_table(
        sheet,
        _LINES_ROW,
        _line_columns(workings, outcomes, daily_miles),
        lines.row_count,
        elsewhere,
    )
    names = {"day_divisor": reference(sheet.name, _LINES_ROW - 2, 1)}
    by_pollutant = []
    for at, (pollutant, outcome) in enumerate(outcomes.items(), 2):
        name = column_name(pollutant)
        ranges = {each: lines.range(each) for each in ("standing", "used", "yearly_miles")} | {
            "check": reference(sheet.name, _CHECK_ROW, 0),
            "lb": reference(sheet.name, _TOTALS_ROW + 1, at),
            "pounds": table.range(name),
            "vehicles": table.range("vehicles"),
            "per_mile": per_mile.range(name),
        }
        names[f"total_{name}_lb_per_day"] = ranges["lb"]
        by_pollutant.append(_total_cells(workings, pollutant, outcome, daily_miles, ranges))
    labels = [
        "Pounds a day",
        *(each.label for each in _totals(workings, daily_miles)),
        "Vehicles credited",
        "Vehicles left out",
    ]
    headings = [
        Column("total", "Total"),
        Column("gap", " "),
        *(Column(name, name, decimals=0) for name in outcomes),
    ]
    put_table(
        sheet,
        _TOTALS_ROW,
        headings,
        [[label, None, *cells] for label, *cells in zip(labels, *by_pollutant, strict=True)],
        fit_widths=False,
    )
    period = Formula(
        '=setting_area&", "&setting_season&", "&setting_year',
        f"{scenario.area}, {scenario.season}, {scenario.year}",
    )
    sheet.put(_TOTALS_ROW - 1, 0, period, styles.SECTION)
    divisor = Formula(
        '=IF(setting_day_basis="workday",workdays_a_week,days_a_week)', scenario.day_divisor
    )
    sheet.blocks.append(
        Block(
            _LINES_ROW - 2, 0, [["Day weight: days a week divided by", divisor]], [styles.LABEL] * 2
        )
    )
    sheet.statuses += [Area(_CHECK_ROW + 1, 0, _CHECK_ROW + 1, 0), table.area("status")]
    sheet.heights |= {_TOTALS_ROW - 1: 30, _LINES_ROW - 2: 24}
    sheet.header_row = _LINES_ROW
    printed = min(lines.row_count, max(len(workings.lines) + 10, 20))
    sheet.print_area = Area(0, 0, _LINES_ROW + printed, len(table.names) - 1)
    if printed < lines.row_count:
        sheet.put(
            _LINES_ROW - 1,
            0,
            f"Printing covers the first {printed} lines; for more, widen the print area.",
            styles.NOTE,
        )
    return sheet, names
