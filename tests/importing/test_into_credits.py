"""What the two commands write is what `xlemis credit` reads."""

import pytest
from pytest import approx

from tests.importing.made_up import MOBILE6, distance, emfac, mass, moves_inventory

GRAMS_PER_POUND = 453.59237
HEADER = "name,vehicle_type,fuel,model_year,count,miles_per_day,days_per_week\n"


@pytest.fixture
def credit(cli, tmp_path):
    def run(lines, *options):
        (tmp_path / "fleet.csv").write_text(HEADER + lines)
        result = cli("credit", tmp_path / "fleet.csv", *options, "--json").json
        rows = result["tables"]["credits"]
        grams = {(r["name"], r["pollutant"]): r["lb_per_day"] * GRAMS_PER_POUND for r in rows}
        return grams, " ".join(result["warnings"])

    return run


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_emfac_credits_a_california_fleet(cli, credit, tmp_path, suffix):
    bus = {"Vehicle Category": "UBUS", "Model Year": 2024, "NOx_STREX": 0}
    rows = [
        bus | {"NOx_RUNEX": 0.4, "NOx_IDLEX": 10},
        bus | {"Fuel": "NG", "NOx_RUNEX": 0.1, "NOx_IDLEX": 0},
    ]
    factors = tmp_path / f"factors{suffix}"
    assert cli("import-factors", emfac(tmp_path / "emfac.csv", rows), "-o", factors).code == 0
    grams, _ = credit(
        "Battery,transit_bus,electric,2024,10,100,7\nGas,transit_bus,cng,2024,5,100,7\n",
        *("--factors", factors, "--area", "Kern", "--year", 2025),
    )
    diesel = 0.4 + 10 * 10 / 1000
    assert grams == approx(
        {("Battery", "NOx"): 1000 * diesel, ("Gas", "NOx"): 500 * (diesel - 0.1)}
    )


def test_carbs_own_file_credits_a_california_fleet(cli, credit, real, tmp_path):
    factors = tmp_path / "factors.csv"
    assert cli("import-factors", real / "emfac2021_rates_urban_bus.csv", "-o", factors).code == 0
    grams, _ = credit(
        "Gas,transit_bus,cng,2009,1,100,7\n",
        *("--factors", factors, "--area", "California", "--year", 2023),
    )
    assert grams["Gas", "NOx"] == approx(100 * (4.9959 - 0.73769), rel=1e-4)


def test_a_rates_caution_reaches_the_credit_report(cli, credit, tmp_path):
    gas, factors = {"fuelTypeID": 3}, tmp_path / "factors.csv"
    run = moves_inventory(tmp_path, [mass(20), mass(5, **gas)], [distance(10), distance(10, **gas)])
    assert cli("import-factors", *run, "--mass-unit", "g", "-o", factors).code == 0
    grams, warnings = credit(
        "Gas,school_bus,cng,2024,1,100,7\n", "--factors", factors, "--year", 2025
    )
    assert grams == approx({("Gas", "NOx"): 150})
    assert "mixes fuel with age" in warnings


def test_mobile6_factors_follow_aircred(cli, credit, tmp_path):
    listing, factors = tmp_path / "run.txt", tmp_path / "factors.csv"
    listing.write_text(MOBILE6)
    assert cli("import-factors", listing, "--area", "Boston, MA", "-o", factors).code == 0
    grams, _ = credit(
        "Trucks,light_truck,electric,2004,1,100,5\n",
        *("--factors", factors, "--area", "Boston", "--year", 2006),
    )
    assert grams == approx({("Trucks", "NMHC"): 120, ("Trucks", "CO"): 1200, ("Trucks", "NOx"): 90})


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_derived_multipliers_feed_a_credit(cli, credit, tmp_path, suffix):
    tests, multipliers = tmp_path / "tests.csv", tmp_path / f"multipliers{suffix}"
    tests.write_text(
        "Vehicle,Fuel,Type,CO (g/km),NOx (mg/mi)\n"
        "A,gasoline,sedan,1,10\nA,propane,sedan,0.5,12\nB,gasoline,sedan,3,10\nB,propane,sedan,1.5,13\n"
    )
    assert cli("multipliers", tests, "-o", multipliers).code == 0
    (tmp_path / "factors.csv").write_text(
        "season,vehicle_type,pollutant,g_per_mi\nannual,car,CO,2\nannual,car,NOx,0.1\n"
    )
    grams, _ = credit(
        "Cars,car,lpg,2024,1,100,7\n",
        *("--factors", tmp_path / "factors.csv", "--multipliers", multipliers, "--year", 2025),
    )
    assert grams == approx({("Cars", "CO"): 200 * 0.5, ("Cars", "NOx"): 10 * -0.25})
