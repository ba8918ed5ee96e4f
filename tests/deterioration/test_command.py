"""Screening, warnings and bad input, as a user of the command meets them."""

import numpy as np
import pandas as pd
import pytest

from tests.deterioration.conftest import DATA
from xlemis.units import KM_PER_MILE


def with_vehicles(vans, **mileages):
    rows = [[name, "CNG", miles, 0.7] for name, own in mileages.items() for miles in own]
    return pd.concat([pd.DataFrame(rows, columns=vans.columns), vans], ignore_index=True)


def figures(outcome):
    return [row[key] for row in outcome.tables["profile"] for key in ("estimate", "lower", "upper")]


def test_screening_lists_each_dropped_test_with_its_reason(run, vans):
    more = with_vehicles(
        vans, once=[9_000, 9_000], short=[2_999, 5_000, 8_999], edge=[3_000, 7_000], gap=[4e3, 9e3]
    )
    more.loc[8, "nox"] = None
    tables = run(more, "--json").tables
    assert [(row["row"], row["vehicle"], row["reason"]) for row in tables["dropped"][:7]] == [
        (2, "once", "the vehicle has usable tests at only one mileage"),
        (3, "once", "the vehicle has usable tests at only one mileage"),
        (4, "short", "under 3,000 miles"),
        (5, "short", "the vehicle's usable tests span under 4,000 miles"),
        (6, "short", "the vehicle's usable tests span under 4,000 miles"),
        (9, "gap", "the vehicle has usable tests at only one mileage"),
        (10, "gap", "no result"),
    ]
    (fit,) = tables["fit"]
    assert (fit["tests_used"], fit["vehicles_used"]) == (212 + 2, 58 + 1)
    assert fit["tests_used"] + len(tables["dropped"]) == len(more)


def test_the_screening_limits_can_be_changed(run, vans):
    more = with_vehicles(vans, short=[0, 5_000, 5_001])
    tables = run(more, "--min-odometer", 0, "--min-span", 0, "--json").tables
    assert [row["reason"] for row in tables["dropped"] if row["vehicle"] == "short"] == [
        "an odometer of zero has no logarithm"
    ]
    assert not any("under" in row["reason"] for row in tables["dropped"])


def test_pollutants_are_screened_and_fitted_each_on_its_own(run, example):
    example.loc[example["vehicle"] == "CNG-01", "CO"] = None
    both = run(example, "--pollutant", "CO", "--pollutant", "NOx", "--json")
    assert [row["vehicles_used"] for row in both.tables["fit"]] == [57, 58]
    assert both.tables["fit"][1:] == run(example, "--pollutant", "NOx", "--json").tables["fit"]
    assert "CO: There is no result in" in both.err


def test_replicates_count_separately_or_as_their_geometric_mean(run, vans):
    twice = pd.concat([vans.assign(nox=vans["nox"] * 1.1), vans.assign(nox=vans["nox"] / 1.1)])
    separate = run(twice, "--json")
    assert separate.tables["fit"][0]["tests_used"] == 2 * 212
    assert "212 replicates" in separate.err
    averaged = run(twice, "--average-replicates", "--json")
    assert averaged.tables["fit"][0]["reml_log_likelihood"] == pytest.approx(-75.269658)


def test_the_offset_test_is_not_applicable_where_slopes_differ(run, vans):
    outcome = run(vans, "--json").json
    assert [row["result"] for row in outcome["tables"]["tests"]] == [
        "significant",
        "not applicable",
    ]
    assert "different rates" in outcome["facts"]["nox"]
    assert any("slopes is estimated at zero" in text for text in outcome["warnings"])
    assert "Satterthwaite" in run(vans).out


def test_a_crossing_within_the_data_is_put_in_words(run, vans):
    # Raising CNG by the inverse of R's ratio at 10,000 miles makes the curves meet there.
    vans.loc[vans["fuel"] == "CNG", "nox"] *= 0.85939773 / 0.649042
    assert "cross near 10,000 miles" in run(vans, "--json").json["facts"]["nox"]


def test_a_constant_offset_is_put_in_words(cli):
    outcome = cli("deterioration", DATA / "vans_parallel.csv", "--pollutant", "nox", "--json").json
    assert [row["result"] for row in outcome["tables"]["tests"]] == [
        "not significant",
        "significant",
    ]
    # R's ratio is 0.69499622.
    assert (
        "constant offset between them (p = 0.0111). CNG emits 31% less" in outcome["facts"]["nox"]
    )


def test_mileages_beyond_the_data_are_flagged_and_the_defaults_are_not(run, vans):
    outcome = run(vans, "--at", "1000,20000,200000", "--lifetime", "0,120000", "--json")
    for name in ("profile", "ratios"):
        assert [row["beyond_data"] for row in outcome.tables[name][:3]] == [True, False, True]
    assert all(row["beyond_data"] for row in outcome.tables["lifetime"] + outcome.tables["avoided"])
    assert "beyond the data" in outcome.err
    assert "beyond the data" not in run(vans).err


def test_a_placeholder_is_pointed_out_and_kept(run, vans):
    assert "standard deviations from" not in run(vans).err
    vans.loc[3, "nox"] = 999
    outcome = run(vans, "--json")
    assert "from the fuel's curve (row 5)" in outcome.err
    assert outcome.tables["fit"][0]["tests_used"] == 212


def test_the_two_conditions_on_labs(run, example):
    def warnings(tests):
        return run(tests, "--pollutant", "NOx").err

    assert "lab" not in warnings(example)
    moved = example.copy()
    moved.loc[2, "lab"] = "Lab B"
    assert "1 vehicle went to more than one lab (CNG-01)" in warnings(moved)
    example.loc[example["vehicle"] == "RFG-01", "lab"] = "Denver"
    assert "Denver tested no CNG" in warnings(example)
    example.loc[2, "lab"] = None
    assert "lab is blank in 1 test" in warnings(example)


def test_zero_and_negative_results_are_named_and_a_substitute_is_offered(run, vans):
    vans.loc[[0, 5], "nox"] = [0, -0.01]
    refused = run(vans)
    assert refused.code == 2
    assert all(text in refused.err for text in ("(row 2,", "(row 7,", "--substitute"))


@pytest.mark.parametrize(("choice", "share"), [("least", 1), ("Half least", 0.5), ("0.05", None)])
def test_a_substitute_is_stated_and_is_as_if_it_had_been_typed(run, vans, choice, share):
    vans.loc[2, "nox"] = 0
    value = share * vans["nox"][vans["nox"] > 0].min() if share else 0.05
    outcome = run(vans, "--substitute", choice, "--json")
    assert f"Substituted {value:g} g/mi for 1 result of zero or less (row 4)" in outcome.err
    vans.loc[2, "nox"] = value
    assert figures(outcome) == pytest.approx(figures(run(vans, "--json")))


@pytest.mark.parametrize("header", ["NOx (g/km)", "NOx"])
def test_kilometres_are_converted(run, vans, header):
    metric = pd.DataFrame(
        {
            "Vehicle ID": vans["vehicle"],
            "Fuel Type": vans["fuel"],
            "Odometer (km)": vans["odometer_mi"] * KM_PER_MILE,
            "NOx (g/km)": vans["nox"] / KM_PER_MILE,
        }
    )
    outcome = run(metric, "--pollutant", header, "--json")
    assert outcome.tables["fit"][0]["pollutant"] == "NOx"
    assert figures(outcome) == pytest.approx(figures(run(vans, "--json")))


def test_two_spellings_are_one_fuel_or_vehicle_but_two_gasolines_stay_apart(run, vans):
    clean = figures(run(vans, "--json"))
    vans.loc[1:2, "fuel"] = ["cng", "Compressed natural gas"]
    vans.loc[2, "vehicle"] = "cng-001"
    outcome = run(vans, "--json")
    assert figures(outcome) == pytest.approx(clean)
    assert '"cng-001" as "CNG-001"' in outcome.err
    gasolines = run(vans.assign(fuel=np.where(vans["fuel"] == "RFG", "RFG", "E10")), "--json")
    assert [row["fuel"] for row in gasolines.tables["curves"]] == ["E10", "RFG"]
    assert "compared with E10" in gasolines.err


def test_the_baseline_turns_ratios_over_and_leaves_the_tests_alone(run, vans):
    usual, turned = run(vans, "--json").tables, run(vans, "--baseline", "cng", "--json").tables
    assert turned["ratios"][0]["lower"] == pytest.approx(1 / usual["ratios"][0]["upper"])
    assert turned["tests"] == usual["tests"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda v: v[v["fuel"] == "CNG"], "Every test is on one fuel, CNG"),
        (
            lambda v: v.assign(fuel=v["fuel"].mask(v.index == 2, "RFG")),
            "vehicle CNG-001 is on RFG here, and on CNG in row 2",
        ),
        (lambda v: v[v["odometer_mi"] < 5_000], "after screening: 0 on CNG, 0 on RFG"),
        (lambda v: v[(v["fuel"] == "RFG") | (v["vehicle"] < "CNG-003")], "2 on CNG, 31 on RFG"),
        (lambda v: v.assign(nox=None), "no result above zero"),
        (lambda v: v.assign(nox=0.5), "nox cannot be fitted"),
        (lambda v: v.assign(fuel=v["vehicle"]), "limit is 20 fuels"),
        (lambda v: v.rename(columns={"nox": "nox (ppm)"}), "cannot be read as g/mi"),
        (lambda v: v.rename(columns={"nox": "co"}), 'no column is headed "nox"'),
    ],
)
def test_bad_tables_get_a_plain_message(run, vans, change, message):
    outcome = run(change(vans))
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at 12,500", "thousands"),
        ("--at 0", "above 0"),
        ("--at nan", "--at"),
        ("--at ,", "expected mileages"),
        ("--lifetime 50000", "two mileages"),
        ("--lifetime 50000,10000", "end after it begins"),
        ("--min-span -1", "0 or more"),
        ("--substitute 0", "least, half-least or a number above 0"),
        ("--baseline LPG", "Their fuels are CNG, RFG"),
        ("--pollutant nox --pollutant NOX", "named twice"),
        ("--pollutant odometer_mi", "not a column of emissions"),
        ("--table multipliers", "--miles-per-year"),
        ("--miles-per-year 12000", "--vehicle-type"),
        ("--miles-per-year 12000 --vehicle-type car --baseline CNG", "against gasoline or diesel"),
    ],
)
def test_bad_options_get_a_plain_message(run, vans, options, message):
    outcome = run(vans, *options.split())
    assert outcome.code == 2
    assert message in outcome.err


def test_epa_flex_fuel_tests_are_refused_because_each_vehicle_has_two_fuels(run, real):
    tests = pd.read_csv(real / "epa_ftp_e85_and_gasoline.csv")
    columns = ["--column", "vehicle=vehicle_code", "--column", "fuel=Test Fuel Type Description"]
    outcome = run(tests, "--pollutant", "NOx", "--set", "odometer_mi=4000", *columns)
    assert outcome.code == 2
    assert "under two fuels" in outcome.err
