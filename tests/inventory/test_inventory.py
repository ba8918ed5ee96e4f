import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.inventory import cases
from tests.inventory.cases import CLASS_FUEL, OFFICIAL, SOUTH_COAST, simulated_records, south_coast
from xlemis.errors import InputError
from xlemis.inventory import FuelSales, fleet_factor, fuel_inventory, fuel_shares, remote_sensing

TON = 907_184.74
SALES = (
    *("--state-gal-per-year", "13.2e9", "--off-road-pct", "2.7", "--population-pct", "44"),
    *("--registration-pct", "40", "--other-vehicles-pct", "11"),
)
TWO_YEARS = pd.DataFrame(
    {"model_year": [2000, 2020], "fuel_economy_mpg": [10, 30], "factor": [400, 100]}
).assign(vehicle_class="car", travel_pct=50)


@pytest.fixture(scope="module", params=[CLASS_FUEL, SALES], ids=["fuel by class", "state sales"])
def paper(request, cli):
    options = ("--correction", 1.09, "--official", OFFICIAL, "--json")
    return cli("inventory", SOUTH_COAST, *request.param, *options).tables


def test_tables_3_and_4_fuel_shares(paper):
    shares = [row["fuel_pct"] for row in paper["model_years"]]
    assert shares == approx(cases.PRINTED_FUEL_PCT, abs=0.02)


@pytest.mark.parametrize("column", cases.PRINTED_BY_CLASS)
def test_table_5(paper, column):
    printed, allowance = cases.PRINTED_BY_CLASS[column]
    ours = [row[column] for row in paper["inventory"] + paper["totals"]]
    assert ours[: len(printed)] == approx(printed, abs=allowance)


def test_table_6(paper):
    rows = pd.DataFrame(paper["all_vehicles"])
    for column, (printed, allowance) in cases.PRINTED_ALL_VEHICLES.items():
        assert rows[column].tolist() == approx(printed, abs=allowance)
    assert rows["start_pct"][[0, 1, 4]].tolist() == approx([18, 16, 16], abs=0.5)
    assert rows["official_start_pct"][[0, 1, 4]].tolist() == approx([33, 33, 29], abs=1)


def test_one_site_as_the_factor_gives_the_rosemead_inventory(cli):
    found = cli(
        "inventory", SOUTH_COAST, *CLASS_FUEL, "--column", "factor=one_site_factor", "--json"
    )
    assert [row["factor"] for row in found.tables["inventory"]] == approx([314, 362], abs=1)


def test_contribution_by_fuel_and_by_travel():
    years = fuel_inventory(TWO_YEARS, 1e6)["contribution"]
    assert years["short_tons_per_day"].tolist() == approx([0.75e6 * 400 / TON, 0.25e6 * 100 / TON])
    assert years["cumulative_pct"].tolist() == approx([100 * 300 / 325, 100])
    assert years["cumulative_travel_pct"].tolist() == approx([80, 100])


def test_other_pollutants_by_tunnel_ratio():
    scaled = fuel_inventory(TWO_YEARS, 1e6, tunnel_ratios={"NOx": 0.1})["other_pollutants"]
    assert scaled["short_tons_per_day"][0] == approx(0.1 * 325e6 / TON)


def test_one_share_of_the_basin_is_enough():
    assert FuelSales(365e6, registration_pct=0.5).gal_per_day == approx(5000)
    with pytest.raises(InputError, match="population_pct"):
        FuelSales(365e6, population_pct=140)


def simulated_sites():
    factors = {"A": [300, 60], "B": [400, 150], "C": [500, 90]}
    return pd.concat(
        TWO_YEARS.assign(site=site, factor=values, travel_pct=[old_pct, 100 - old_pct])
        for (site, values), old_pct in zip(factors.items(), (30, 50, 70), strict=True)
    )


def test_bounds_from_simulated_sites():
    (row,) = fuel_inventory(TWO_YEARS, TON, sites=simulated_sites(), lower_bound_site="a")[
        "inventory"
    ].to_dict("records")
    assert row["extreme_low_tons_per_day"] == approx(0.75 * 300 + 0.25 * 60)
    assert row["extreme_high_tons_per_day"] == approx(0.75 * 500 + 0.25 * 150)
    assert row["lower_bound_tons_per_day"] == approx(240)
    assert row["band_tons_per_day"] == approx(0.75 * 100 + 0.25 * np.std([60, 150, 90], ddof=1))


def test_bootstrap_of_three_sites_spans_every_possible_draw():
    # Each of the 27 ordered draws has a chance of 3.7%, so the 95% interval is their whole range.
    sites, possible = simulated_sites().set_index("site"), []
    for draw in itertools.product("ABC", repeat=3):
        mean = sites.loc[list(draw)].groupby("model_year").mean(numeric_only=True)
        fuel = mean["travel_pct"] / mean["fuel_economy_mpg"]
        possible.append((fuel * mean["factor"]).sum() / fuel.sum())
    total = fuel_inventory(TWO_YEARS, TON, sites=sites.reset_index())["totals"].iloc[0]
    found = total[["bootstrap_low_tons_per_day", "bootstrap_high_tons_per_day"]].tolist()
    assert found == approx([min(possible), max(possible)])


def test_remote_sensing_output_is_inventory_input(cli, tmp_path):
    records, factors, sites = (tmp_path / f"{name}.csv" for name in ("in", "factors", "sites"))
    simulated_records(2000).to_csv(records, index=False)
    cli("remote-sensing", records, "-o", factors)
    cli("remote-sensing", records, "-o", sites, "--table", "sites")
    options = ("--fuel-gal-per-day", 1e6, "--set", "fuel_economy_mpg=25", "--sites", sites)
    found = cli("inventory", factors, *options, "--pollutant", "NO", "--json")
    measured = pd.read_csv(factors).query("pollutant == 'NO'")
    (total,) = found.tables["totals"]
    assert total["factor"] == approx(np.average(measured["factor"], weights=measured["travel_pct"]))
    assert (
        total["extreme_low_tons_per_day"]
        < total["bootstrap_low_tons_per_day"]
        < total["short_tons_per_day"]
        < total["bootstrap_high_tons_per_day"]
        < total["extreme_high_tons_per_day"]
    )
    assert found.json["facts"]["Factors"] == "singer-harley convention"
    assert "do not average" not in found.err


def test_factors_per_kg_are_refused():
    factors = remote_sensing(simulated_records(100))["factors"].assign(unit="g/kg")
    with pytest.raises(InputError, match="--unit g/gal"):
        fuel_inventory(factors.assign(fuel_economy_mpg=25), 1e6)


def changed(row, **cells):
    frame = south_coast().astype({"travel_pct": float, "factor": float, "site_sd": float})
    for name, value in cells.items():
        frame.loc[row, name] = value
    return frame


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (changed(3, fuel_economy_mpg=None), "row 4.*car 1977 has no fuel economy"),
        (changed(3, fuel_economy_mpg=0), "row 4.*above 0"),
        (changed(3, travel_pct=-1), "row 4.*from 0 to 100"),
        (changed(3, travel_pct=60), r"adds up to 158.*rows 1 to 36"),
        (changed(3, factor=None), "row 4.*no factor"),
        (changed(3, model_year=1976), "row 4.*also in row 3"),
        (south_coast().eval("travel_pct = travel_pct / 100"), "--percent fraction"),
        (changed(3, vehicle_class="bus"), "no value for bus"),
    ],
)
def test_bad_input_names_the_rows(frame, message):
    with pytest.raises(InputError, match=message):
        fuel_inventory(frame, {"car": 1e6, "truck": 1e6})


def test_a_model_year_missing_from_the_fuel_economy_table_is_named():
    frame = south_coast()
    with pytest.raises(InputError, match="truck 1991 has no fuel economy"):
        fuel_inventory(frame.drop(columns="fuel_economy_mpg"), 1e6, fuel_economy=frame[:-1])


def test_missing_travel_is_reported():
    report = fuel_inventory(south_coast().query("vehicle_class == 'car'"), {"Cars": 10.1e6})
    assert report["inventory"]["factor"][0] == approx(364, abs=1)
    assert "adds up to 80.71%" in report.warnings[0]


def test_a_missing_sd_gives_no_band_rather_than_a_narrow_one():
    report = fuel_inventory(changed(3, site_sd=None), 1e6)
    assert report["inventory"]["uncertainty_pct"].isna().tolist() == [True, False]
    assert "car 1977 (row 4)" in report.warnings[0]


def test_a_misspelled_official_class_is_not_counted_twice():
    official = pd.read_csv(OFFICIAL, skiprows=1).replace("truck", "trcuk")
    with pytest.raises(InputError, match="no row for truck"):
        fuel_inventory(south_coast(), 1e6, official=official)


@pytest.mark.parametrize(
    "options",
    [
        (),
        (*CLASS_FUEL, *SALES),
        (*CLASS_FUEL, "--correction", "nan"),
        (*CLASS_FUEL, "--fuel-gal-per-day", "car=5"),
        ("--fuel-gal-per-day", "car=-1", "--fuel-gal-per-day", "truck=1"),
        ("--state-gal-per-year", "1e9", "--population-pct", "0.44"),
        ("--state-gal-per-year", "1e9"),
        (*CLASS_FUEL, "--lower-bound-site", "Rosemead"),
    ],
)
def test_bad_options_exit_2(cli, options):
    assert cli("inventory", SOUTH_COAST, *options).code == 2


groups = st.lists(
    st.tuples(st.floats(-50, 2000), st.floats(0.01, 100), st.floats(3, 90)), min_size=1, max_size=9
)


@given(groups, st.floats(0.5, 2))
def test_only_the_proportions_of_fuel_economy_matter(rows, scale):
    factors, travel, mpg = np.array(rows).T
    assert fuel_shares(travel, mpg).sum() == approx(1)
    scaled = fleet_factor(factors[::-1], travel[::-1], scale * mpg[::-1])
    assert scaled == approx(fleet_factor(factors, travel, mpg), abs=1e-9)
