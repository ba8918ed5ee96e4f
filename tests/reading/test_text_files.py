"""Text tables as people save them: the clean file's result, or a message that names the cause."""

from dataclasses import replace

import pandas as pd
import pytest

from tests.reading.samples import HEADER, ROWS, changed, renamed, rows_of, saved, text
from xlemis import FLEET, FileError, InputError, read_table
from xlemis.sheets.templates import KINDS, find_template
from xlemis.tables import Field, ReadOptions, Schema, as_table
from xlemis.tables.headers import match_columns

COMMAS = changed(miles_per_day_0="40,5", cost_usd_2="950.000,50", count_0="1.200")
SAME = {
    "utf-8 with a mark": text().encode("utf-8-sig"),
    "utf-16": text(delimiter="\t").encode("utf-16"),
    "utf-16 big-endian, unmarked": text().encode("utf-16-be"),
    "windows-1252": text().encode("cp1252"),
    "semicolons": text(delimiter=";"),
    "sep line": "sep=|\n" + text(delimiter="|"),
    "decimal commas": text(COMMAS, delimiter=";"),
    "decimal commas with tabs": text(COMMAS, delimiter="\t"),
    "windows line ends": text(end="\r\n"),
    "old mac line ends": text(end="\r"),
    "doubled line ends": text(end="\r\r\n"),
    "no last line end": text()[:-1],
    "spaces after commas": text(delimiter=", "),
    "titles": "City fleet, by fuel\nPrepared 2026\n\n" + text(),
    "blank rows and columns": text(
        [[None, *row, None] for row in [ROWS[0], [], *ROWS[1:]]], [None, *HEADER, None]
    ),
    "total and notes": text([*ROWS, ["Total", *[None] * 3, 1223]])
    + "\nNote: counts as of May, 2026\n* estimated\n",
    "total in the type column": text([*ROWS, [None, "TOTAL:", None, None, 1223, 200.5]]),
    "subtotals": text(
        [
            ROWS[0],
            ["Vans subtotal", *[None] * 3, 1200],
            *ROWS[1:],
            ["Total vehicles", *[None] * 3, 1223],
        ]
    ),
    "a row of units": text([[*[None] * 4, "-", "(miles)", "days", "%", "$"], *ROWS]),
    "a total filled in whole": text(
        [*ROWS, ["Total fleet (all depots)", "car", "cng", 2016, 1223, 40, 5]]
    ),
    "repeated header": text([ROWS[0], HEADER, *ROWS[1:]]),
    "columns in any order": text([row[::-1] for row in ROWS], HEADER[::-1]),
    "people's headers": text(
        header=[
            "Name",
            "VEHICLE TYPE",
            "Fuel type",
            "Model Year",
            "# of vehicles",
            "Miles/Day",
            "Days per week",
            "Alt fuel (%)",
            "Cost ($)",
        ]
    ),
    "remarks in headers": text(
        header=renamed(miles_per_day="Miles per day (avg)", cost_usd="cost_usd (optional)")
    ),
    "dressed numbers": text(
        changed(
            count_0="1,200",
            model_year_0="2016.00",
            alt_fuel_pct_1="75%",
            cost_usd_0="$63,000.00",
            miles_per_day_1="60 mi",
        )
    ),
    "odd spaces": text(
        changed(
            count_0="1\u00a0200",
            name_1="\u00a0Pool ",
            days_per_week_1=" 7\u202f",
            fuel_1="E85\u200b",
        )
    ),
    "words for blank": text(changed(alt_fuel_pct_0="NA", cost_usd_1="-", alt_fuel_pct_2="n/a")),
    "people's labels": text(
        changed(
            fuel_0="Compressed natural gas",
            fuel_2="BEV",
            vehicle_type_1="Sedan",
            vehicle_type_0="Light-Duty Truck",
        )
    ),
}
REFUSED = {
    "1,200 where commas may be decimal": (
        text(changed(count_0="1,200", miles_per_day_0=40, cost_usd_2=9), delimiter=";"),
        "--decimal",
    ),
    "1.200 where points may group": (
        text(changed(miles_per_day_0="1.200", cost_usd_2=9), delimiter=";"),
        "--decimal",
    ),
    "both marks": (text(changed(miles_per_day_1="60,5"), delimiter=";"), "--decimal comma"),
    "a fraction for a percentage": (text(changed(alt_fuel_pct_1=0.75)), "--percent fraction"),
    "1 for a percentage": (text(changed(alt_fuel_pct_1=1)), "1% or 100%"),
    "a percentage for a number": (text(changed(miles_per_day_1="60%")), "cell F3"),
    "two columns for one field": (
        text(header=renamed(cost_usd="Quantity")),
        "--column count=HEADER",
    ),
    "one header twice": (text(header=renamed(cost_usd="count")), "both fit"),
    "another period": (
        text(header=renamed(miles_per_day="Miles per day (per month)")),
        "cannot be read as mi/day",
    ),
    "an unknown unit": (text(header=renamed(miles_per_day="Miles per day (leagues)")), "leagues"),
    "thousands": (text(header=renamed(cost_usd="Cost ($ thousands)")), "thousands"),
    "another currency": (text(changed(cost_usd_0="€63000")), "cell I2"),
    "an unquoted comma": (text().replace("1200", "1,200"), "more cells than the header"),
    "an unquoted comma before a blank": (text().replace("60,7", "1,060,7"), "more cells than"),
    "another unit in a row of its own": (
        text([[*[None] * 5, "km", *[None] * 3], *ROWS]),
        "Move the unit",
    ),
    "a unit after a blank row": (
        text([[], [*[None] * 5, "(in km)", *[None] * 3], *ROWS]),
        "Move the unit",
    ),
    "a unit in a column of its own": (
        text([[*row, "km"] for row in ROWS], [*HEADER, "Distance unit"]),
        "says km",
    ),
    "row numbers for a count": (
        text(header=renamed(count="#")),
        "column count: the column is missing",
    ),
    "1.200 with tabs": (
        text(changed(miles_per_day_0="1.200", cost_usd_2=9), delimiter="\t"),
        "--decimal",
    ),
    "cyrillic": (text(changed(name_0="Автобусы")).encode("cp1251"), "--encoding"),
    "utf-8 with a stray byte": (text().encode().replace(b"Pool", b"P\x96ool"), "--encoding"),
    "an open quote": (text(changed(name_1='"Pool')), "never closes"),
    "an error value": (text(changed(cost_usd_1="#N/A")), "the error #N/A"),
    "infinity": (text(changed(miles_per_day_1="inf")), "cell F3"),
    "python's digit groups": (text(changed(count_1="2_0")), "cell E3"),
    "part of a vehicle": (text(changed(count_1=2.5)), "whole number"),
    "a total filled in like a line": (text(changed(name_2="Total")), "called a total"),
    "an unlabelled total": (text([*ROWS, [*[None] * 4, 1223]]), "cell C5"),
    "an ambiguous fuel": (text(changed(fuel_0="gas")), "expected one of"),
    "no rows": (text([]), "no rows"),
    "no header": (text(ROWS[1:], ROWS[0]), "No fleet table"),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_reads_as_the_clean_file(tmp_path, content):
    assert rows_of(saved(tmp_path, content)) == ROWS


@pytest.mark.parametrize(("content", "words"), REFUSED.values(), ids=REFUSED)
def test_what_is_unclear_is_refused_with_its_cause(tmp_path, content, words):
    with pytest.raises((InputError, FileError)) as caught:
        rows_of(saved(tmp_path, content))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("case", "options"),
    [
        ("a fraction for a percentage", {"percent": "fraction"}),
        ("two columns for one field", {"columns": {"count": "count", "cost_usd": "Quantity"}}),
        ("an ambiguous fuel", {"aliases": {"fuel": {"Gas": "cng"}}}),
        ("an unknown unit", {"columns": {"miles_per_day": "Miles per day (leagues)"}}),
    ],
)
def test_the_named_option_settles_it(tmp_path, case, options):
    assert rows_of(saved(tmp_path, REFUSED[case][0]), **options) == ROWS


def test_decimal_and_encoding_options(tmp_path):
    path = saved(
        tmp_path,
        REFUSED["1,200 where commas may be decimal"][0]
        .replace(";40;", ";1,200;")
        .replace("2016;1,200", "2016;5"),
    )
    assert [rows_of(path, decimal=mark)[0][5] for mark in ("point", "comma")] == [1200, 1.2]
    assert rows_of(saved(tmp_path, text().encode("mac-roman")), encoding="mac-roman") == ROWS


@pytest.mark.parametrize(
    ("unit", "header", "typed", "ours"),
    [
        ("mi/day", "x (km)", 160.9344, 100),
        ("mi/day", "x km/day", 160.9344, 100),
        ("mi", "X in kilometres", 160.9344, 100),
        ("g/mi", "x (g/km)", 1, 1.609344),
        ("g/mi", "x [mg/mi]", 30, 0.03),
        ("g/mi", "x (g/mi)", 30, 30),
        ("g/mi", "x_mgpm", 30, 0.03),
        ("psi", "x_kPa", 68.94757, 10),
        ("°F", "x (°C)", 100, 212),
        ("°F", "x, degrees C", 100, 212),
        ("g/bhp-hr", "x (g/kWh)", 1, 0.7457),
    ],
)
def test_a_header_s_unit_is_converted(unit, header, typed, ours):
    table = as_table(pd.DataFrame({header: [typed]}), Schema("test", (Field("x", "X", unit=unit),)))
    assert table["x"][0] == pytest.approx(ours, rel=1e-5)
    assert bool(table.notes) == (typed != ours)


@pytest.mark.parametrize("header", ["km per day", "Daily km", "Kilometers/Day"])
def test_kilometres_are_never_read_as_miles(tmp_path, header):
    path = saved(tmp_path, text(header=renamed(miles_per_day=header)))
    for options in ({}, {"columns": {"miles_per_day": header}}):
        assert rows_of(path, **options)[1][5] == pytest.approx(60 / 1.609344)


@pytest.mark.parametrize(
    ("unit", "header", "scale"),
    [
        ("g/mi", "NOx mg/mi weighted", 0.001),
        ("g/mi", "NOxMgPerMile", 0.001),
        ("g/mi", "NOxGPerKm", 1.609344),
        ("mi", "OdometerKm", 1 / 1.609344),
        ("psi", "RVP kPa dry", 1 / 6.894757),
        ("g/gal", "CO g/kg fuel", None),
        ("g/gal", "COgPerKg", None),
    ],
)
def test_a_unit_buried_in_a_chosen_header_is_not_read_as_ours(unit, header, scale):
    schema, options = Schema("test", (Field("x", "X", unit=unit),)), ReadOptions({"x": header})
    if scale is None:
        with pytest.raises(InputError, match="cannot be read as g/gal"):
            as_table(pd.DataFrame({header: [1]}), schema, options)
    else:
        assert as_table(pd.DataFrame({header: [1]}), schema, options)["x"][0] == pytest.approx(
            scale
        )


def test_a_column_of_yearly_miles_cannot_be_passed_off_as_daily(tmp_path):
    path = saved(tmp_path, text(header=renamed(miles_per_day="Miles per year")))
    with pytest.raises(InputError, match="cannot be read as mi/day"):
        rows_of(path, columns={"miles_per_day": "Miles per year"})


def test_what_was_skipped_or_not_used_is_said(tmp_path):
    content = SAME["total and notes"].replace("alt_fuel_pct", "alt_fule_pct")
    notes = " ".join(read_table(saved(tmp_path, content), FLEET).notes)
    for words in ("a total: row 5", "a note: row 7, 8", '"alt_fule_pct" was not used'):
        assert words in notes


def test_a_name_that_begins_with_total_is_a_vehicle(tmp_path):
    rows = changed(name_2="Total Transit Inc")
    assert rows_of(saved(tmp_path, text(rows))) == rows


def test_a_total_is_no_vehicle_where_set_gives_the_labels(tmp_path):
    options = ReadOptions(values={"vehicle_type": "car", "fuel": "cng", "model_year": 2020})
    content = "name,count,miles_per_year\nA,12,12000\nB,3,15000\nDistrict total,{},9\n"
    assert read_table(saved(tmp_path, content.format(15)), FLEET, options)["count"].tolist() == [
        12,
        3,
    ]
    with pytest.raises(InputError, match="called a total"):
        read_table(saved(tmp_path, content.format(16)), FLEET, options)


@pytest.mark.parametrize("kind", KINDS)
def test_every_label_and_synonym_names_its_own_field(kind):
    template = find_template(kind)
    for sheet in template.input_sheets(template.example().settings):
        optional = replace(
            sheet.schema,
            fields=tuple(replace(spec, required=False) for spec in sheet.schema.fields),
        )
        for spec in optional.fields:
            for header in (spec.name, spec.label, *spec.synonyms):
                matches, _ = match_columns([header], optional, ReadOptions(), header)
                assert spec.name in matches, header


def test_set_fills_only_blanks(tmp_path):
    assert [row[7] for row in rows_of(saved(tmp_path, text()), values={"alt_fuel_pct": "50"})] == [
        50,
        75,
        50,
    ]


def test_a_dataframe_follows_the_same_rules():
    frame = pd.DataFrame(changed(count_1=-1), columns=HEADER).convert_dtypes()
    with pytest.raises(InputError, match="fleet, row 2, column count"):
        as_table(frame, FLEET)
    with pytest.raises(InputError, match="row 1, column count"):
        as_table(frame.assign(count=[True, 1, 2]), FLEET)


@pytest.mark.parametrize(
    "dates",
    [
        ["1970-01-13", "1970/02/01"],
        ["1/13/1970", "2/1/1970 0:00"],
        ["13.01.1970", "01.02.1970"],
        ["13 Jan 1970", "February 1, 1970"],
    ],
)
def test_dates_whose_order_the_column_shows(dates):
    schema = Schema("test", (Field("day", "Day", "date"),))
    assert as_table(pd.DataFrame({"day": dates}), schema)["day"].tolist() == [12, 31]
    with pytest.raises(InputError, match="reads two ways"):
        as_table(pd.DataFrame({"day": ["1/2/1970", "3/4/1970"]}), schema)


def outcome(path):
    try:
        return rows_of(path), read_table(path, FLEET).notes
    except (InputError, FileError) as error:
        return str(error)


@pytest.mark.parametrize(
    "content", [*SAME.values(), *(case for case, _ in REFUSED.values())], ids=[*SAME, *REFUSED]
)
def test_the_quick_way_for_long_files_gives_the_same(monkeypatch, tmp_path, content):
    path = saved(tmp_path, content)
    careful = outcome(path)
    monkeypatch.setattr("xlemis.readers.text.LONG_TEXT_LINES", 0)
    assert outcome(path) == careful
