import pandas as pd
import pytest
from pytest import approx

from tests.inventory.cases import SOUTH_COAST
from xlemis.errors import InputError
from xlemis.inventory import measured_factors

WHERE = {"area": "Basin", "season": "summer", "calendar_year": 2025}


def table(*rows):
    columns = ["vehicle_class", "model_year", "pollutant", "mass_as", "factor", "travel_pct"]
    return pd.DataFrame(rows, columns=columns).assign(fuel_economy_mpg=25)


def test_rates_are_factors_over_on_road_mpg():
    measured = table(
        ("car", 2020, "CO", "CO", 40, 50),
        ("car", 2020, "HC", "propane", 4, 50),
        ("car", 2020, "NO", "NO", 3, 50),
        ("car", 2024, "NO", "NO", -0.1, 50),
    )
    report = measured_factors(measured, **WHERE, mpg_shortfall_pct=20, correction=1.1)
    rates = dict(report["factors"][["pollutant", "g_per_mi"]].to_numpy())
    assert rates == approx({"CO": 44 / 20, "VOC": 4.4 / 20, "NOx": 1.1 * 4.6 / 20})
    assert report["factors"]["note"].str.contains("running exhaust only").all()
    assert "so the rates are gasoline's" in report.warnings[0]
    assert "Left out NOx of car 2024" in report.warnings[1]


def test_classes_of_one_type_are_averaged_by_travel():
    measured = table(("SUV", 2020, "CO", "CO", 50, 75), ("pickup", 2020, "CO", "CO", 150, 25))
    (row,) = measured_factors(measured, **WHERE, mpg_shortfall_pct=0)["factors"].to_dict("records")
    assert (row["vehicle_type"], row["season"], row["g_per_mi"]) == ("light_truck", "ozone", 3)


@pytest.mark.parametrize(
    ("measured", "message"),
    [
        (table(("LCV", 2020, "CO", "CO", 1, 50)), "--vehicle-type"),
        (table(("car", 2020, "NO", None, 1, 50)), "mass_as"),
        (table(("car", 2020, "CO", "CO", 1, 50)).assign(fuel="mixed"), "--fuel"),
    ],
)
def test_what_is_unclear_is_asked_for(measured, message):
    with pytest.raises(InputError, match=message):
        measured_factors(measured, **WHERE, mpg_shortfall_pct=0)


def test_a_fleet_credit_runs_on_the_export(cli, tmp_path):
    rates, fleet = tmp_path / "rates.csv", tmp_path / "fleet.csv"
    place = ("--area", "South Coast", "--season", "ozone", "--year", 1991)
    options = ("--mpg-shortfall", 20, "--vehicle-type", "truck=light_truck", "-o", rates)
    assert cli("measured-factors", SOUTH_COAST, *place, *options).code == 0
    fleet.write_text(
        "name,vehicle_type,fuel,model_year,count,miles_per_day,days_per_week\n"
        "Vans,light_truck,electric,1991,10,40,5\n"
    )
    credit = cli("credit", fleet, "--factors", rates, *place, "--json")
    (row,) = (row for row in credit.tables["credits"] if row["pollutant"] == "CO")
    assert row["lb_per_day"] == approx(89 / (21.3 * 0.8) * 10 * 40 / 453.59237)
    assert "running exhaust only" in credit.err
