"""Agencies' and researchers' own files, unedited, against answers worked out apart from xlemis."""

import pandas as pd
import pytest
from pytest import approx

from tests.importing.made_up import rates_of
from xlemis import data
from xlemis.readers.model_output import import_factors

VEHICLES = ("vehicle_type", "fuel", "pollutant")


@pytest.fixture(scope="module")
def tompkins(real):
    return import_factors(real / "moves5_tompkins", mass_unit="short-ton")


def test_moves_inventory(tompkins):
    assert rates_of(tompkins, *VEHICLES)["school_bus", "diesel", "NOx"] == approx(2.0304, abs=5e-5)
    assert "VOC" not in set(tompkins["factors"]["pollutant"])
    assert not any("implausible" in text or "left out" in text for text in tompkins.warnings)


def test_moves_inventory_gives_the_screening_rates_that_were_compiled_from_it(tompkins):
    compiled = data.load("us_screening_rates").query("source == 'moves5_tompkins_2022'")
    names = {"nox": "NOx", "co": "CO", "voc": "NMHC", "pm25": "PM2.5", "co2": "CO2", "ch4": "CH4"}
    ours = rates_of(tompkins, *VEHICLES)
    expected = {
        (row["vehicle_type"], row["fuel"], pollutant): row[f"{name}_g_per_mi"]
        for row in compiled.to_dict("records")
        for name, pollutant in names.items()
        if pd.notna(row[f"{name}_g_per_mi"])
    }
    assert len(expected) == 30
    assert {key: ours[key] for key in expected} == approx(expected, rel=5e-4)


def test_the_wrong_mass_unit_draws_a_warning(real):
    for unit in ("g", "kg", "lb"):
        assert "implausible" in import_factors(real / "moves5_tompkins", mass_unit=unit).warnings[0]


def test_moves_rates(real):
    path = real / "moves6_rateperdistance_sample.csv"
    expected = pd.read_csv(path).set_index("avgSpeedBinID")["ratePerDistance"][6]
    report = import_factors(path, mass_unit="g", speed_mph=25)
    assert rates_of(report, "area", "model_year", *VEHICLES) == approx(
        {("County 26161, MI", 2000, "car", "gasoline", "CO"): expected}
    )


def test_emfac2021_rates(real):
    report = import_factors(real / "emfac2021_rates_urban_bus.csv")
    rates = rates_of(report, "pollutant", "model_year", "fuel")
    found = [rates["NOx", 2009, fuel] for fuel in ("diesel", "cng", "gasoline")]
    assert found == approx([4.9959, 0.73769, 0.54664], rel=1e-5)
    assert not any("implausible" in text for text in report.warnings)


def test_emfac2017_inventory(real):
    report = import_factors(real / "emfac2017_inventory_alameda.csv")
    assert rates_of(report, *VEHICLES)["car", "gasoline", "NOx"] == approx(0.085732, abs=5e-7)
    assert not any("implausible" in text for text in report.warnings)


def test_the_guides_mobile6_listings(real):
    folder = real.parent / "published"
    report = import_factors(
        folder / "mobile6_atlanta_denver_as_printed.txt", area=["Atlanta, GA", "Denver, CO"]
    )
    printed = pd.read_csv(folder / "aircred_mobile6_factors.csv").replace("winter_co", "winter-co")
    printed = printed.set_index(["season", "calendar_year", "vehicle_type", "pollutant"])
    read = report["categories"].query("pollutant != 'NMHC'").replace("All Veh", "All")
    read = read.set_index(["run_season", "calendar_year", "category", "pollutant"])
    assert read["g_per_mi"].to_dict() == printed["g_per_mi"].to_dict()
    ours = rates_of(report, "area", "calendar_year", *VEHICLES)
    for (_, year, column, pollutant), row in printed.iterrows():
        if vehicles := {
            "LDGV": ("car", "gasoline"),
            "LDGT": ("light_truck", "gasoline"),
            "LDGT12": ("light_truck", "gasoline_ldgt12"),
        }.get(column):
            assert ours[(row["city"], year, *vehicles, pollutant)] == row["g_per_mi"]
