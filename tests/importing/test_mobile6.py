"""MOBILE6.2 descriptive output."""

import re

import pytest
from pytest import approx

from tests.importing.made_up import MOBILE6, notes_of, rates_of
from xlemis.errors import InputError
from xlemis.readers.model_output import import_factors

PM = """\
* Springfield "base
* File 1, Run 1, Scenario 1.
      Calendar Year:  2006
              Month:  July
      Particle Size Cutoff:  2.50 Microns
          Veh. Type:    GasBUS     URBAN    SCHOOL
 Composite Emission Factors (g/mi):
              GASPM:    0.0900    ------    ------
   Total Exhaust PM:    0.1000    0.3000    0.5000
              Brake:    0.0053    0.0053    0.0053
           Total PM:    0.1083    0.3083    0.5083
"""


@pytest.fixture
def listing(tmp_path):
    def imported(text=MOBILE6, encoding="utf-8", **choices):
        (tmp_path / "run.txt").write_bytes(text.encode(encoding))
        return import_factors(tmp_path / "run.txt", **choices)

    return imported


def nox(report):
    rates = rates_of(report, "pollutant", "vehicle_type", "fuel")
    return {key[1:]: rate for key, rate in rates.items() if key[0] == "NOx"}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (MOBILE6, "utf-8"),
        (re.sub(r"  +", "\t", MOBILE6), "utf-8-sig"),
        (MOBILE6.replace("\n", "\r\n"), "utf-16"),
        (MOBILE6.replace("\n", "\r").replace("  ", " \xa0"), "cp1252"),
        (re.sub(r"(?<=\S)  +", ",", MOBILE6.replace("CO  :", "CO :")), "utf-8"),
        (re.sub(r"(?<=\d)\.(?=\d)", ",", MOBILE6), "utf-8"),
    ],
)
def test_columns_map_however_the_listing_was_saved(listing, text, encoding):
    assert nox(listing(text, encoding)) == approx(
        {
            ("car", "gasoline"): 0.8,
            ("light_truck", "gasoline"): 1.0,
            ("light_truck", "gasoline_ldgt12"): 0.9,
            ("light_truck", "diesel"): 1.2,
            ("heavy_pickup_van", "diesel"): (9 * 3 + 3 * 4) / 12,
            ("medium_truck", "diesel"): (2 * 5 + 2 * 5 + 6 * 6 + 10 * 8) / 20,
            ("combination_truck", "diesel"): (10 * 10 + 40 * 12) / 50,
            ("transit_bus", "diesel"): 15,
            ("school_bus", "diesel"): 11,
        }
    )


def test_voc_is_also_nmhc_and_mixed_columns_are_listed(listing):
    report = listing()
    cars = report["factors"].query("vehicle_type == 'car'").set_index("pollutant")["g_per_mi"]
    assert cars.to_dict() == {"NMHC": 1.1, "VOC": 1.1, "CO": 11, "NOx": 0.8}
    assert "includes evaporation" in notes_of(report)
    listed = {"HDGV", "HDDV", "MC", "All Veh", "LDGT34", "GASBUS", "LDDV"}
    assert set(report["not_imported"]["category"]) == listed


def test_other_hydrocarbons_are_not_taken_for_voc(listing):
    report = listing(MOBILE6.replace("Composite VOC", "Composite THC"))
    assert set(report["factors"]["pollutant"]) == {"CO", "NOx"}
    assert any("THC was not imported" in warning for warning in report.warnings)


def test_exhaust_pm_is_taken_only_at_its_size(listing):
    rates = rates_of(listing(MOBILE6 + PM), "pollutant", "vehicle_type", "fuel")
    assert rates["PM2.5", "school_bus", "diesel"] == 0.5
    assert "PM2.5" not in set(
        listing(MOBILE6 + PM.replace("2.50", "10.00"))["factors"]["pollutant"]
    )


def test_scenarios_have_their_own_area_season_and_year(listing):
    second = MOBILE6.replace('Springfield "base', "Shelby winter").replace("July", "Jan.")
    both = MOBILE6 + "\f" + second.replace("2006", "2007")

    def scenarios(**choices):
        factors = listing(both, **choices)["factors"]
        return factors[["area", "season", "calendar_year"]].drop_duplicates().to_numpy().tolist()

    assert scenarios() == [
        ["Shelby winter", "winter-co", 2007],
        ['Springfield "base', "ozone", 2006],
    ]
    assert scenarios(area="Springfield, IL") == [["Springfield, IL", "ozone", 2006]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (MOBILE6.replace("0.800", ""), "line 22: found 9 rates for NOX under 10"),
        (MOBILE6.replace("0.800", "*****"), r'line 22: found "\*\*\*\*\*"'),
        (MOBILE6.replace("Calendar Year", "Year"), "Calendar Year"),
        (MOBILE6.replace("July", "April"), "--season"),
        (MOBILE6 + MOBILE6.replace("0.800", "0.700"), "more than one NOx rate"),
        ("Dear colleague,\nthe run is attached.\n", "not model output"),
    ],
)
def test_refusals(listing, text, said):
    with pytest.raises(InputError, match=said):
        listing(text)
