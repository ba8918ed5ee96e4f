"""The credit template: its live formulas against Python, in LibreOffice."""

import hashlib

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.fleets import ATLANTA, GUIDE_CATEGORIES, LB, TODAY, fleet, line, random_fleet
from tests.support.office import named_value, stored_differences
from xlemis import InputError, batch_credits, fleet_credits, run_workbook, write_credit_workbook
from xlemis.vocabulary import VEHICLE_TYPES, label_key

FIRST_ROW = 6
MULTIPLIERS = pd.DataFrame(
    [
        {
            "fuel": fuel,
            "vehicle_type": kind,
            "model_year": year,
            "age": age,
            "pollutant": pollutant,
            "multiplier": value,
        }
        for pollutant, scale in (
            ("NMHC", 1),
            ("CO", -0.5),
            ("NOx", 0.7),
            ("CO2", 0.1),
            ("CH4", -3),
            ("N2O", 0.2),
        )
        for fuel, kind, year, age, share in (
            ("lpg", "light_truck", None, None, 0.3),
            ("cng", "car", 1999, None, 0.5),
            ("cng", "light_truck", 2001, None, 0.6),
            ("cng_dual", "car", None, 0, 0.8),
            ("cng_dual", "car", None, 9, 0.2),
        )
        for value in [share * scale]
    ]
)


def rows_under(sheet, header_row=FIRST_ROW - 1):
    headers = [cell.value for cell in sheet[header_row]]
    return headers, next(
        row
        for row in range(header_row + 1, 10**5)
        if not sheet.cell(row, 2).value and not sheet.cell(row, 4).value
    )


def append(sheet, rows):
    headers, first = rows_under(sheet)
    for number, row in enumerate(rows, first):
        for name, value in row.items():
            sheet.cell(number, headers.index(name) + 1).value = None if pd.isna(value) else value


def edited(path, change):
    """A copy of the workbook, changed as a user would change it."""
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path.with_name("edited.xlsx"))
    return path.with_name("edited.xlsx")


def assert_live_equals(book, report):
    for row in report["totals"].to_dict("records"):
        live = named_value(book, f"total_{label_key(row['pollutant'])}_lb_per_day")
        assert live == (
            "no figure"
            if np.isnan(row["lb_per_day"])
            else pytest.approx(row["lb_per_day"], rel=1e-9)
        )
    header, *rows = (
        row for row in book["Credits"].iter_rows(min_row=16, values_only=True) if row[0]
    )
    live = {
        (row[0], heading.split()[0]): value
        for row in rows
        for heading, value in zip(header[2:-1], row[2:-1], strict=True)
        if isinstance(value, int | float)
    }
    credits = report["credits"]
    assert live == pytest.approx(
        credits.set_index(["name", "pollutant"])["lb_per_day"].to_dict(), rel=1e-9, abs=1e-15
    )


def modern_fleet(seed, size):
    kinds = [
        *GUIDE_CATEGORIES,
        *((kind, "electric") for kind in VEHICLE_TYPES.labels),
        ("car", "phev"),
        ("car", "diesel"),
        ("transit_bus", "lng"),
    ]
    rng = np.random.default_rng(seed)
    lines = random_fleet(seed, size, kinds, (2003, 2029))

    def sometimes(values, chance):
        return pd.Series(values).where(rng.random(size) < chance)

    yearly = sometimes(rng.uniform(4000, 9000, size), 0.4)
    return lines.assign(
        miles_per_year=yearly,
        miles_per_day=lines["miles_per_day"].where(yearly.isna() | (rng.random(size) < 0.5)),
        days_per_year=sometimes(rng.integers(150, 300, size), 0.5),
        in_service=sometimes(rng.choice(["yes", "no"], size), 0.2),
        baseline_fuel=sometimes(rng.choice(["gasoline", "diesel"], size), 0.3),
        baseline_model_year=sometimes(lines["model_year"] - rng.integers(0, 15, size), 0.4),
        baseline_remaining_years=sometimes(rng.integers(0, 3, size), 0.4),
    )


@pytest.mark.parametrize(
    ("options", "make"),
    [
        ({**ATLANTA, "season_days": 153}, lambda seed, size: random_fleet(seed, size)),
        (
            {"area": "Denver", "season": "winter-co", "year": 2006, "day_basis": "calendar"},
            lambda seed, size: random_fleet(seed, size),
        ),
        (TODAY, modern_fleet),
    ],
    ids=["ozone", "winter", "present-day"],
)
def test_libreoffice_agrees_with_python_after_edits_and_added_lines(
    office, tmp_path, options, make
):
    path, start, added = tmp_path / "book.xlsx", make(1, 75), make(2, 75)
    write_credit_workbook(start, path, multipliers=MULTIPLIERS, **options)
    assert stored_differences(office, path) == []

    def change(book):
        book["Fleet"]["E7"], book["Fleet"]["G9"], book["Fleet"]["C10"] = 77, 2, "Electric"
        append(book["Fleet"], added.to_dict("records"))
        book["Settings"]["B8"] = options["year"] + 1
        book["Compressor"]["B6"] = 0.04

    start.loc[1, "count"], start.loc[3, "days_per_week"], start.loc[4, "fuel"] = 77, 2, "electric"
    expected = fleet_credits(
        pd.concat([start, added]),
        multipliers=MULTIPLIERS,
        compressor=pd.DataFrame({"vehicle_type": ["car"], "compressor_nox_g_per_mi": [0.04]}),
        **{**options, "year": options["year"] + 1},
    )
    (saved,) = office.convert([edited(path, change)])
    book = openpyxl.load_workbook(saved, data_only=True)
    assert book["Credits"]["A3"].value.startswith("OK")
    assert book["Report"]["A3"].value.startswith("OUT OF DATE")
    assert_live_equals(book, expected)
    # The file that LibreOffice saved runs, and gives the same again.
    pd.testing.assert_frame_equal(run_workbook(saved)["totals"], expected["totals"], rtol=1e-9)


@pytest.fixture
def small(tmp_path):
    """A batch's workbook: the same formulas with few spare rows, so quick to recalculate."""
    lines = fleet(line(), line(fuel="e85", alt_fuel_pct=3, name="rare")).assign(group="book")
    batch_credits(lines, "group", tmp_path, **ATLANTA)
    (tmp_path / "_summary.xlsx").unlink()
    return tmp_path / "book.xlsx"


def test_a_coordinator_pastes_their_own_city_s_factors(office, small):
    def change(book):
        book["Settings"]["B6"] = "Chicago"
        row = {
            "area": "Chicago, IL",
            "season": "ozone",
            "calendar_year": 2004,
            "vehicle_type": "car",
        }
        append(book["Factors"], [{**row, "pollutant": "VOC", "g_per_mi": 0.2}])
        book["Fleet"].delete_rows(7)

    path = edited(small, change)
    book = office.recalculated(path)
    assert named_value(book, "total_nmhc_lb_per_day") == pytest.approx(500 * 0.2 * 0.9 / LB)
    assert named_value(book, "total_co_lb_per_day") == "no figure"
    assert_live_equals(book, run_workbook(path))


@pytest.mark.parametrize(
    ("area", "year", "rate", "status"),
    [
        ("Madison", 2026, 0.5, "OK"),
        ("Madison, WI", 2025, None, "OK"),
        ("Dane County", 2026, 2.03, "NOTE"),
    ],
)
def test_pasted_rates_are_matched_alike_live_and_in_a_run(
    office, tmp_path, area, year, rate, status
):
    batch_credits(
        fleet(line("school_bus", "electric", 2026, group="book")), "group", tmp_path, **TODAY
    )
    row = {"area": area, "season": "annual", "calendar_year": year, "vehicle_type": "school_bus"}
    path = edited(
        tmp_path / "book.xlsx",
        lambda book: append(book["Factors"], [{**row, "pollutant": "NOx", "g_per_mi": 0.5}]),
    )
    book = office.recalculated(path)
    assert book["Credits"]["A3"].value.startswith(status)
    assert named_value(book, "total_nox_lb_per_day") == (
        pytest.approx(500 * 5 / 7 * rate / LB) if rate else "no figure"
    )
    assert_live_equals(book, run_workbook(path))


def test_bad_input_stops_the_live_totals_and_any_edit_marks_the_results_stale(
    office, small, tmp_path
):
    edits = {
        "text": ("Fleet", "F6", "forty"),
        "negative": ("Fleet", "E6", -1),
        "days": ("Fleet", "G6", 9),
        "share": ("Fleet", "H7", 1.5),
        "error": ("Fleet", "F6", "=1/0"),
        "label": ("Fleet", "C6", "cgn"),
        "blank": ("Fleet", "F6", None),
        "beyond": ("Fleet", "C900", "cng"),
        "rate": ("Factors", "H6", "high"),
        "repeat": ("Multipliers", "D6", "CO"),
        "method": ("Settings", "B12", "rates"),
        "california": ("Settings", "B6", "San Diego, CA"),
        "harmless": ("Fleet", "A6", "lime"),
    }
    book = openpyxl.load_workbook(small)
    for name, (sheet, cell, value) in edits.items():
        before, book[sheet][cell] = book[sheet][cell].value, value
        book.save(tmp_path / f"{name}.xlsx")
        book[sheet][cell] = before
    for name, path in zip(
        edits, office.convert([tmp_path / f"{name}.xlsx" for name in edits]), strict=True
    ):
        book = openpyxl.load_workbook(path, data_only=True, read_only=True)
        assert book["About"]["A3"].value.startswith("OUT OF DATE"), name
        assert (named_value(book, "total_co_lb_per_day") == "check inputs") == (
            name != "harmless"
        ), name


def test_the_template_s_parts(tmp_path):
    path = tmp_path / "book.xlsx"
    write_credit_workbook(fleet(line()), path, **ATLANTA)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames[:5] == ["About", "Settings", "Fleet", "Factors", "Multipliers"]
    assert {"Credits", "Report", "Projection", "Audit trail"} < set(book.sheetnames)
    assert book["Fleet"].tables["Fleet"].ref == "A5:U505"
    lists = [
        rule.formula1
        for rule in book["Fleet"].data_validations.dataValidation
        if rule.type == "list"
    ]
    assert any("school_bus" in labels for labels in lists)
    assert len(book["Report"]._charts) == 1
    assert "by xlemis" in book["Report"]["A2"].value
    for sheet in book:
        assert sheet.sheet_state == "visible"
        assert not sheet.merged_cells.ranges
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert pd.read_excel(path, "Credits", header=15, engine="openpyxl").loc[
        0, "CO (lb/day)"
    ] == pytest.approx(500 * 2.15 * 0.24 / LB)


def test_run_writes_a_new_file_and_never_changes_its_input(cli, small):
    before = hashlib.sha256(small.read_bytes()).digest()
    assert cli("run", small).code == cli("run", small).code == 0
    assert cli("run", small, "-o", small).code == cli("new", small).code == 2
    assert sorted(path.name for path in small.parent.iterdir()) == [
        "book results 2.xlsx",
        "book results.xlsx",
        "book.xlsx",
    ]
    assert hashlib.sha256(small.read_bytes()).digest() == before


def test_run_lists_bad_cells_across_sheets(small):
    def change(book):
        book["Settings"]["B8"], book["Fleet"]["G6"], book["Factors"]["H9"] = "soon", 9, -1

    with pytest.raises(InputError) as caught:
        run_workbook(edited(small, change))
    assert [problem.where.split()[0] for problem in caught.value.problems] == [
        "Settings!B8",
        "Fleet!G6",
        "Factors!H9",
    ]


def test_a_published_figure_typed_over_is_no_longer_cited_as_published(small):
    report = run_workbook(edited(small, lambda book: book["Factors"].__setitem__("H6", 0.5)))
    assert report["audit"]["source"][0].startswith("the user's change to a row from AirCRED")
    assert dict(report.facts)["Factors"] == "the Factors sheet"


def test_a_newer_format_or_a_plain_workbook_is_refused(cli, small, tmp_path):
    def change(book):
        next(row for row in book["About"] if row[0].value == "Format version")[1].value = 99

    assert "Upgrade xlemis" in cli("run", edited(small, change)).err
    fleet(line()).to_excel(tmp_path / "plain.xlsx")
    assert "not an xlemis template" in cli("run", tmp_path / "plain.xlsx").err


def test_a_blank_template_waits_for_lines_and_then_works(cli, office, tmp_path):
    path = tmp_path / "new.xlsx"
    assert cli("new", path, "--year", 2026).code == 0
    assert "no rows" in cli("run", path, "--json").err
    filled = edited(
        path, lambda book: append(book["Fleet"], [line("school_bus", "electric", 2026)])
    )
    book = office.recalculated(filled)
    assert book["About"]["A3"].value.startswith("NOT CALCULATED")
    assert named_value(book, "total_nox_lb_per_day") == pytest.approx(500 * 5 / 7 * 2.03 / LB)
    assert_live_equals(book, run_workbook(filled))


@settings(max_examples=4)
@given(
    st.integers(0, 10**6),
    st.text(st.characters(exclude_categories=["Cs", "Cc", "Cn"]), max_size=20),
)
def test_a_template_survives_writing_and_reading(tmp_path_factory, seed, name):
    path, lines = tmp_path_factory.mktemp("round") / "book.xlsx", random_fleet(seed, 14)
    lines.loc[0, "name"] = f"x{name}"
    written = write_credit_workbook(lines, path, multipliers=MULTIPLIERS, through=2006, **ATLANTA)
    read = run_workbook(path)
    for table in ("credits", "totals", "categories"):
        pd.testing.assert_frame_equal(read[table], written[table])
