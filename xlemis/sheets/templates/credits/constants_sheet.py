"""The Constants sheet: every fixed figure and list that the live formulas use, by name."""

from xlemis import data, units
from xlemis.credits import constants
from xlemis.credits.fields import MODEL_YEAR
from xlemis.report import Column, Value
from xlemis.sheets import styles
from xlemis.sheets.input_sheets import LEAST_BARE_SHARE_PCT
from xlemis.sheets.layout import Area, Block, Sheet, reference
from xlemis.sheets.parts import put_heading, put_table
from xlemis.vocabulary import FUELS, LIGHT_DUTY, POLLUTANTS, SEASONS, VEHICLE_TYPES

CONSTANTS_SHEET = "Constants"
_IN_FORMULAS = ("gas_compressor_share", "gwp_ch4", "gwp_n2o")


def _figures() -> list[tuple[str, str, Value, str, str]]:
    published = data.load("credit_constants")[["label", "name", "value", "unit", "source"]]
    exact, ours = "by definition", "a rule of this workbook"
    return [
        *published[published["name"].isin(_IN_FORMULAS)].itertuples(index=False, name=None),
        ("Grams in a pound", "grams_per_pound", units.GRAMS_PER_POUND, "g/lb", exact),
        ("Grams in a kilogram", "grams_per_kg", units.GRAMS_PER_KG, "g/kg", exact),
        ("Grams in a short ton", "grams_per_short_ton", units.GRAMS_PER_SHORT_TON, "g/ton", exact),
        ("Days in a week", "days_a_week", constants.DAYS_A_WEEK, "days", exact),
        ("Workdays in a week", "workdays_a_week", constants.WORKDAYS_A_WEEK, "days", exact),
        ("Days in a year", "days_a_year", constants.DAYS_A_YEAR, "days", exact),
        (
            "Weeks driven a year, if not stated",
            "weeks_a_year",
            constants.WEEKS_A_YEAR,
            "weeks",
            ours,
        ),
        ("All the miles", "whole_pct", 100, "%", exact),
        ("Least share typed without a % sign", "least_bare_pct", LEAST_BARE_SHARE_PCT, "%", ours),
        ("Earliest model year", "earliest_model_year", MODEL_YEAR.minimum, "year", ours),
    ]


def _lists() -> list[dict[str, tuple[str, list[Value]]]]:
    """Small tables, each as name -> heading and values."""
    types, fuels = VEHICLE_TYPES.labels, (*FUELS.labels, constants.LIGHTER_TRUCK_FUEL)
    grouped = [
        year for first, last in constants.MODEL_YEAR_GROUPS for year in range(first, last + 1)
    ]
    return [
        {
            "type_labels": ("Vehicle type", [*types]),
            "type_conventional_fuel": (
                "Conventional fuel",
                [*map(constants.conventional_fuel, types)],
            ),
            "type_bhp_hr_per_mi": (
                "Engine work, AirCRED (bhp-hr/mi)",
                [
                    "none" if name in (*LIGHT_DUTY, "other") else constants.bhp_hr_per_mi(name)
                    for name in types
                ],
            ),
        },
        {
            "fuel_labels": ("Fuel", [*fuels]),
            "fuel_no_tailpipe": (
                "No tailpipe",
                [fuel in constants.ZERO_TAILPIPE_FUELS for fuel in fuels],
            ),
            "fuel_needs_share": (
                "Needs alt_fuel_pct",
                [fuel in constants.PART_TIME_FUELS for fuel in fuels],
            ),
            "fuel_compressed": (
                "Compressed",
                [fuel in constants.COMPRESSED_FUELS for fuel in fuels],
            ),
            "fuel_aircred_heavy": (
                "AirCRED credits it in heavy duty",
                [fuel in constants.AIRCRED_HEAVY_FUELS for fuel in fuels],
            ),
        },
        {
            "grouped_years": ("Model year", [*grouped]),
            "year_groups": (
                "Its AirCRED group ends in",
                [*map(constants.model_year_group, grouped)],
            ),
        },
        {"pollutant_labels": ("Pollutant", [*POLLUTANTS.labels])},
        {"season_labels": ("Season", [*SEASONS.labels])},
    ]


def constants_sheet() -> tuple[Sheet, dict[str, str]]:
    sheet = Sheet(
        CONSTANTS_SHEET, "live", widths=[38, 24, 20, 14, 36], landscape=False, one_page=True
    )
    row = put_heading(
        sheet,
        CONSTANTS_SHEET,
        "What the live formulas use. Changing these does not change the filled sheets.",
    )
    figures = _figures()
    names = {
        name: reference(sheet.name, at, 2) for at, (_, name, *_) in enumerate(figures, row + 1)
    }
    headings = [Column(text, text) for text in ("Constant", "Name", "Value", "Unit", "Source")]
    row = _put(sheet, row, headings, [list(figure) for figure in figures])
    for table in _lists():
        columns = [Column(name, heading) for name, (heading, _) in table.items()]
        rows = [
            list(cells) for cells in zip(*(values for _, values in table.values()), strict=True)
        ]
        names |= {
            name: Area(row + 1, at, row + len(rows), at).on(sheet.name)
            for at, name in enumerate(table)
        }
        row = _put(sheet, row, columns, rows)
    return sheet, names


def _put(sheet: Sheet, row: int, columns: list[Column], rows: list[list[Value]]) -> int:
    put_table(sheet, row, columns, [], fit_widths=False)
    sheet.blocks.append(
        Block(row + 1, 0, rows, [styles.CELL._replace(align="left")] * len(columns))
    )
    return row + len(rows) + 2
