"""MOVES inventories: mass over distance, and the ways in which that can go wrong."""

import pandas as pd
import pytest
from pytest import approx

from tests.importing.made_up import distance, mass, moves_inventory, notes_of, rates_of
from xlemis.errors import InputError
from xlemis.readers.model_output import import_factors
from xlemis.tables import ReadOptions

CAR = {"sourceTypeID": 21, "regClassID": 20, "fuelTypeID": 1}


@pytest.fixture
def run(tmp_path):
    def imported(emissions, activity, mass_unit="g", **choices):
        files = moves_inventory(tmp_path, emissions, activity)
        return import_factors(files, mass_unit=mass_unit, **choices)

    return imported


def test_starts_off_the_network_count_and_other_activity_does_not(run):
    report = run(
        [mass(100), mass(300, roadTypeID=4), mass(40, roadTypeID=1)],
        [distance(100), distance(100, roadTypeID=4), distance(7, roadTypeID=1, activityTypeID=6)],
    )
    row = report["factors"].iloc[0]
    assert row["g_per_mi"] == approx(440 / 200)
    assert list(row[:5]) == ["County 39049, OH", "annual", 2025, "school_bus", "diesel"]
    assert row["source"].startswith("MOVES inventory run 1 for County 39049, OH, 2025 (out.csv)")
    assert pd.isna(row["note"]) and pd.isna(row["model_year"])


def test_categories_are_weighted_by_distance_and_split_by_regulatory_class(run):
    kinds = [(31, 30, 90, 900), (32, 30, 50, 100), (31, 41, 60, 100), (54, 46, 9, 1)]
    ids = [{"sourceTypeID": kind[0], "regClassID": kind[1], "fuelTypeID": 1} for kind in kinds]
    report = run(
        [mass(kind[2], **each) for kind, each in zip(kinds, ids, strict=True)],
        [distance(kind[3], **each) for kind, each in zip(kinds, ids, strict=True)],
    )
    assert rates_of(report, "vehicle_type") == approx(
        {"light_truck": 0.14, "heavy_pickup_van": 0.6}
    )
    assert report["not_imported"]["category"].tolist() == ["54 Motor Home, class 46"]
    assert any("Motor Home" in warning for warning in report.warnings)


@pytest.mark.parametrize(
    ("unit", "grams"), [("g", 1), ("kg", 1000), ("lb", 453.59237), ("short-ton", 907184.74)]
)
def test_units(run, unit, grams):
    report = run([mass(3)], [distance(1.609344)], unit, distance_unit="km")
    assert rates_of(report) == approx({"NOx": 3 * grams})
    assert ("implausible" in report.warnings[0]) == (unit != "g")
    assert ("implausible" in notes_of(report)) == (unit != "g")


def test_the_mass_unit_is_never_guessed(cli, tmp_path):
    result = cli("import-factors", *moves_inventory(tmp_path, [mass(1)], [distance(1)]))
    assert result.code == 2 and "--mass-unit" in result.err


def test_the_movesrun_table_gives_the_units_and_may_not_be_contradicted(tmp_path):
    moves_inventory(tmp_path, [mass(0.002)], [distance(1.609344)])
    (tmp_path / "run.csv").write_text("MOVESRunID,distanceUnits,massUnits\n1,km,kg\n2,mi,ton\n")
    report = import_factors(tmp_path)
    assert rates_of(report) == approx({"NOx": 2})
    assert not any("assumed" in warning for warning in report.warnings)
    with pytest.raises(InputError, match="movesrun table says kg"):
        import_factors(tmp_path, mass_unit="g")


def test_a_run_without_distance_is_refused(run, tmp_path):
    with pytest.raises(InputError, match="Distance Traveled"):
        run([mass(1)], [distance(5, activityTypeID=6)])
    with pytest.raises(InputError, match="movesactivityoutput"):
        import_factors(tmp_path / "out.csv", mass_unit="g")


@pytest.mark.parametrize(
    ("emissions", "activity"),
    [
        ([mass(10), mass(10, roadTypeID=4)], [distance(10)]),
        ([mass(10)], [distance(10), distance(10, roadTypeID=4)]),
        ([mass(10), mass(10, regClassID=47)], [distance(10)]),
        ([mass(10), mass(10, roadTypeID=4)], [distance(10), distance(0, roadTypeID=4)]),
    ],
)
def test_a_rate_is_left_out_where_the_tables_cover_different_travel(run, emissions, activity):
    report = run([*emissions, mass(1, **CAR)], [*activity, distance(10, **CAR)])
    assert rates_of(report, "vehicle_type") == approx({"car": 0.1})
    assert any("diesel school_bus were left out" in warning for warning in report.warnings)


def test_a_vanishing_category_missing_from_one_table_costs_no_rate(run):
    report = run([mass(2e6)], [distance(1e6), distance(1e-3, regClassID=47)])
    assert rates_of(report) == approx({"NOx": 2})


def test_only_exhaust_pm_is_taken(run):
    report = run([mass(n / 1e4, pollutantID=n) for n in (100, 110, 112, 116, 117)], [distance(1)])
    assert rates_of(report) == approx({"PM2.5": 0.011})


@pytest.mark.parametrize(
    ("processes", "said"),
    [
        ([1, 2, 12], "VOC includes evaporation"),
        ([1, 2], "VOC leaves out evaporation"),
        ([1], "Starts are left out"),
        ([None], "not split by process"),
    ],
)
def test_what_voc_holds_is_recorded(run, processes, said):
    emissions = [mass(1, pollutantID=87, processID=each, roadTypeID=0) for each in processes]
    report = run(emissions, [distance(10, roadTypeID=0)])
    assert rates_of(report) == approx({"VOC": len(processes) / 10})
    assert said in notes_of(report)


def test_total_hydrocarbons_give_nmhc_but_never_voc(run):
    report = run([mass(5, pollutantID=1), mass(2, pollutantID=5)], [distance(10)])
    assert rates_of(report) == approx({"NMHC": 0.3, "CH4": 0.2})


def test_e85_keeps_its_voc_but_not_its_nmhc(run):
    e85 = CAR | {"fuelTypeID": 5}
    report = run([mass(1, pollutantID=each, **e85) for each in (79, 87)], [distance(10, **e85)])
    assert rates_of(report) == approx({"VOC": 0.1})
    assert "ethanol and aldehydes" in report["not_imported"]["reason"][0]


def test_an_all_ages_alternative_fuel_is_flagged_and_electric_is_listed(run):
    kinds = [{"fuelTypeID": fuel} for fuel in (2, 3, 9)]
    report = run([mass(1, **k) for k in kinds], [distance(1, **k) for k in kinds])
    notes = report["factors"].set_index("fuel")["note"].fillna("")
    assert list(notes.str.contains("mixes fuel with age").items()) == [("diesel", 0), ("cng", 1)]
    assert report["not_imported"]["fuel"].tolist() == ["electric"]
    dated = {"fuelTypeID": 3, "modelYearID": 2020}
    assert "with age" not in notes_of(run([mass(1, **dated)], [distance(1, **dated)]))


def test_typical_days_count_as_often_as_they_come(run):
    times = [{"monthID": month, "dayID": day, "hourID": 8} for month in (6, 7) for day in (5, 2)]
    report = run(
        [mass(grams, **time) for grams, time in zip([1, 2, 3, 4], times, strict=True)],
        [distance(1, **time) for time in times],
    )
    assert rates_of(report, "season") == approx({"ozone": (30 * 9 + 31 * 23) / (61 * 7)})
    assert "only hour 8" in notes_of(report)


def test_seasons_come_from_months(run):
    def by_month(months, **choices):
        report = run(
            [mass(month, monthID=month) for month in months],
            [distance(1, monthID=month) for month in months],
            **choices,
        )
        return rates_of(report, "season")

    assert by_month([1, 7]) == approx({"winter-co": 1, "ozone": 7})
    assert by_month(range(1, 13)) == approx({"annual": 6.5})
    assert by_month(range(1, 13), season="winter-co") == approx({"winter-co": 5})
    assert by_month([1, 4, 7, 10], season="annual") == approx({"annual": 5.5})
    with pytest.raises(InputError, match="--season"):
        by_month([4])


def test_two_runs_of_one_year_need_a_choice_and_iterations_do_not_add(run):
    tables = (
        [mass(1), mass(5, MOVESRunID=2), mass(9, MOVESRunID=2, iterationID=2)],
        [distance(1), distance(1, MOVESRunID=2), distance(1, MOVESRunID=2, iterationID=2)],
    )
    with pytest.raises(InputError, match="--run"):
        run(*tables)
    assert rates_of(run(*tables, run=2)) == approx({"NOx": 5})


def test_counties_stay_apart_or_are_picked_or_pooled(run):
    other = {"countyID": 39041}
    tables = ([mass(1), mass(9, **other)], [distance(1), distance(3, **other)])
    assert rates_of(run(*tables), "area") == {"County 39049, OH": 1, "County 39041, OH": 3}
    assert rates_of(run(*tables, area="39041"), "area") == {"County 39041, OH": 3}
    assert rates_of(run(*tables, area={"*": "Columbus, OH"}), "area") == {"Columbus, OH": 2.5}
    with pytest.raises(InputError, match="no area"):
        run(*tables, area="Columbus")


@pytest.mark.parametrize(
    ("emissions", "activity", "said"),
    [
        ([mass(1), mass(2)], [distance(1)], "count twice"),
        ([mass(1), mass(1, regClassID=None)], [distance(1)], "Totals beside their parts"),
        ([mass(1, modelYearID=2020)], [distance(1)], "split by modelYearID"),
        ([mass(1, MOVESRunID=2)], [distance(1)], "no distance for run 2"),
        ([mass(1, fuelTypeID=0)], [distance(1, fuelTypeID=0)], "Fuel Type ticked"),
        ([mass(None)], [distance(1)], "row 2, column emissionQuant.*blank"),
        ([mass(1)], [distance(-1)], "row 2, column activity"),
    ],
)
def test_refusals(run, emissions, activity, said):
    with pytest.raises(InputError, match=said):
        run(emissions, activity)


def test_the_same_run_from_two_folders_is_refused(tmp_path):
    for name in ("a", "b"):
        moves_inventory(tmp_path / name, [mass(1)], [distance(1)])
    with pytest.raises(InputError, match="count twice"):
        import_factors([tmp_path / "a", tmp_path / "b"], mass_unit="g")


def test_reading_options_reach_the_table_that_has_the_field(run):
    blank = {"fuelTypeID": None, "sourceTypeID": 41}
    options = ReadOptions(values={"fuelTypeID": 2}, aliases={"sourceTypeID": {"41": "42"}})
    report = run([mass(1, **blank)], [distance(1, **blank)], options=options)
    assert rates_of(report, "vehicle_type", "fuel") == {("transit_bus", "diesel"): 1}
    with pytest.raises(InputError, match='no field "fule"'):
        run([mass(1)], [distance(1)], options=ReadOptions(values={"fule": 2}))


def test_both_tables_may_be_sheets_of_one_workbook(tmp_path):
    with pd.ExcelWriter(tmp_path / "run.xlsx") as book:
        pd.DataFrame({"About": ["A made-up run"]}).to_excel(book, sheet_name="About", index=False)
        for path in moves_inventory(tmp_path, [mass(6)], [distance(4)]):
            pd.read_csv(path).to_excel(book, sheet_name=path.stem, index=False, startrow=2)
    assert rates_of(import_factors(tmp_path / "run.xlsx", mass_unit="g")) == {"NOx": 1.5}


def test_an_input_inside_a_named_folder_is_not_overwritten(cli, tmp_path):
    target = moves_inventory(tmp_path, [mass(1)], [distance(1)])[0]
    before = target.read_bytes()
    assert cli("import-factors", tmp_path, "--mass-unit", "g", "-o", target).code == 2
    assert target.read_bytes() == before
