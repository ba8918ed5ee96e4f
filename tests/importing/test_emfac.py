"""EMFAC rates and inventories."""

import pytest
from pytest import approx

from tests.importing.made_up import INVENTORY_UNITS, RATE_UNITS, emfac, notes_of, rates_of
from xlemis.errors import InputError
from xlemis.readers.model_output import import_factors
from xlemis.tables import ReadOptions

NOX = {"NOx_RUNEX": 2, "NOx_STREX": 4, "NOx_IDLEX": 30}  # 2 + (4 x 50 + 30 x 10) / 1000 = 2.5
INVENTORY = {"kind": "Emissions Inventory", "units": INVENTORY_UNITS}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "emfac.csv"


def test_starts_and_idling_are_spread_over_the_miles(path):
    report = import_factors(emfac(path, [NOX]))
    assert rates_of(report, "area", "season", "vehicle_type", "fuel") == approx(
        {("Kern, CA", "annual", "school_bus", "diesel"): 2.5}
    )
    assert report["factors"]["source"][0].startswith("EMFAC2017 (v1.0.2) rates for Kern, CA, 2025")
    assert notes_of(report) == ""


def test_the_units_line_decides_what_a_rate_is_for(path):
    units = "miles/day for VMT, g/mile for RUNEX, g/vehicle/day for IDLEX and STREX"
    assert rates_of(import_factors(emfac(path, [NOX], units=units))) == approx({"NOx": 2.34})


def test_evaporation_is_in_voc_and_wear_is_not_in_pm(path):
    exhaust = {"ROG_RUNEX": 0.1, "PM2_5_RUNEX": 0.01, "PM2_5_PMBW": 0.3, "PM10_RUNEX": 0.2}
    report = import_factors(emfac(path, [exhaust]))
    assert rates_of(report) == approx({"VOC": 0.1, "PM2.5": 0.01})
    assert "leaves out evaporation" in notes_of(report)
    assert "leaves out starts and idling" in notes_of(report)
    vapour = {"ROG_HTSK": 1, "ROG_RUNLS": 2, "ROG_DIURN": 3, "ROG_RESTL": 4}
    report = import_factors(emfac(path, [exhaust | vapour]))
    assert rates_of(report)["VOC"] == approx(0.1 + (3 * 50 + 7 * 10) / 1000)
    assert "includes evaporation" in notes_of(report)


def test_an_inventory_is_short_tons_over_miles_and_totals_do_not_count_twice(path):
    row = {"NOx_RUNEX": 0.001, "NOx_STREX": 0.002, "NOx_TOTEX": 0.003}
    row |= {"PM2.5_TOTEX": 1e-5, "PM2.5_TOTAL": 9e-5}
    row |= {"ROG_TOTEX": 1e-4, "ROG_DIURN": 2e-4, "ROG_TOTAL": 3e-4}
    report = import_factors(emfac(path, [row], **INVENTORY))
    assert rates_of(report) == approx(
        {"NOx": 2.72155422, "PM2.5": 0.0090718474, "VOC": 0.272155422}
    )


def test_categories_are_weighted_by_miles_or_listed(path):
    rows = [
        {"Vehicle Category": name, "Fuel": fuel, "VMT": miles, "NOx_RUNEX": rate}
        for name, fuel, miles, rate in [
            ("LDT1", "Gasoline", 100, 0.5),
            ("MDV", "Gasoline", 300, 0.1),
            ("LDT2", "Gasoline", 0, 0),
            ("LDT2", "Plug-in Hybrid", 50, 0.01),
            ("T6 Instate Tractor Class 7", "Diesel", 10, 3),
            ("T6 instate small", "DSL", 10, 2),
            ("T7 SWCV Class 8", "NG", 10, 1),
            ("T7 Single Dump Class 8", "Diesel", 10, 4),
            ("UBUS", "Coal", 10, 4),
            ("Hovercraft", "Diesel", 10, 4),
        ]
    ]
    report = import_factors(emfac(path, rows))
    assert rates_of(report, "vehicle_type", "fuel") == approx(
        {
            ("light_truck", "gasoline"): 0.2,
            ("medium_truck", "diesel"): 2,
            ("combination_truck", "diesel"): 3,
            ("refuse_truck", "cng"): 1,
        }
    )
    listed = set(report["not_imported"]["category"])
    assert listed == {"LDT2", "T7 Single Dump Class 8", "UBUS", "Hovercraft"}
    assert "mixes fuel with age" in notes_of(report)


def test_an_alias_gives_a_category_a_vehicle_type(path):
    options = ReadOptions(aliases={"category": {"OBUS": "transit_bus"}})
    report = import_factors(emfac(path, [NOX | {"Vehicle Category": "OBUS"}]), options=options)
    assert rates_of(report, "vehicle_type") == approx({"transit_bus": 2.5})


def test_speeds(path):
    slow, fast = NOX | {"Speed": 15, "VMT": 100}, NOX | {"Speed": 45, "VMT": 300, "NOx_RUNEX": 1}
    assert rates_of(import_factors(emfac(path, [slow, fast]))) == approx({"NOx": 1.25})
    report = import_factors(path, speed_mph=45)
    assert rates_of(report) == {"NOx": 1} and "45 mph, without starts" in notes_of(report)
    with pytest.raises(InputError, match="Its speeds are 15, 45"):
        import_factors(path, speed_mph=30)
    assert rates_of(import_factors(emfac(path, [slow, fast, NOX]))) == approx({"NOx": 2.5})


def test_model_years_and_their_aggregate_stay_apart(path):
    report = import_factors(emfac(path, [NOX, NOX | {"Model Year": 2020, "NOx_RUNEX": 1}]))
    rows = report.to_dict()["tables"]["factors"]
    assert {row["model_year"]: row["g_per_mi"] for row in rows} == approx({None: 2.5, 2020: 1.5})


def test_seasons_are_read_picked_or_renamed(tmp_path):
    files = [emfac(tmp_path / f"{name}.csv", [NOX], season=name) for name in ("Summer", "Winter")]
    assert set(rates_of(import_factors(files), "season")) == {"ozone", "winter-co"}
    assert set(rates_of(import_factors(files, season="ozone"), "season")) == {"ozone"}
    assert "season ozone, not annual" in notes_of(import_factors(files[0], season="annual"))
    with pytest.raises(InputError, match="more than one NOx rate"):
        import_factors(files, season="annual")


def test_two_exports_of_one_category_must_agree(tmp_path):
    files = [emfac(tmp_path / name, [NOX]) for name in ("a.csv", "b.csv")]
    assert rates_of(import_factors(files)) == approx({"NOx": 2.5})
    emfac(files[1], [NOX | {"NOx_RUNEX": 3}])
    with pytest.raises(InputError, match=r"a\.csv.*b\.csv"):
        import_factors(files)


def test_a_file_without_its_region_is_not_taken_for_the_state(path):
    path.write_text(emfac(path, [NOX]).read_text().replace("Region,", "").replace("KERN,", ""))
    assert set(rates_of(import_factors(path), "area")) == {"Unnamed region, CA"}


def test_without_title_lines_nothing_is_guessed(path):
    emfac(path, [NOX], kind="")
    with pytest.raises(InputError, match="--mass-unit g for rates"):
        import_factors(path)
    with pytest.raises(InputError, match="--season"):
        import_factors(path, mass_unit="g")
    assert rates_of(import_factors(path, mass_unit="g", season="annual")) == approx({"NOx": 2.5})


@pytest.mark.parametrize(
    ("rows", "titles", "said"),
    [
        ([NOX, NOX], {}, "row 7.*an earlier row"),
        ([NOX | {"NOx_STREX": None}], {}, "row 6, column NOx_STREX.*blank"),
        ([NOX | {"Region": "Statewide Totals", "VMT": "lots"}], {}, "row 6, column VMT"),
        ([NOX], {"units": RATE_UNITS.replace("g/mile", "g/km")}, "g/km"),
        ([NOX], {"units": RATE_UNITS.replace("miles/day", "miles/year")}, "miles/year"),
        ([NOX], INVENTORY | {"units": "miles/day for VMT, tons/year for Emissions"}, "same period"),
        ([NOX | {"Vehicle Category": "MCY"}], {}, "Nothing can be imported(.|\n)*motorcycles"),
    ],
)
def test_refusals(path, rows, titles, said):
    with pytest.raises(InputError, match=said):
        import_factors(emfac(path, rows, **titles))
