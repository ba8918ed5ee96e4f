"""The four simulated studies, against lme4 and lmerTest."""

import json

import pandas as pd
import pytest

from tests.deterioration.conftest import DATA
from xlemis.deterioration import fit_deterioration

FURTHER = json.loads((DATA / "vans_further.json").read_text())
pytestmark = pytest.mark.parametrize("name", FURTHER)


def fitted(name, **options):
    return fit_deterioration(pd.read_csv(DATA / f"vans_{name}.csv", skiprows=1), "nox", **options)


def test_the_command_gives_the_fit_tests_and_profiles_of_r(cli, name):
    expected = json.loads((DATA / f"vans_{name}.json").read_text())
    path = DATA / f"vans_{name}.csv"
    tables = cli(
        "deterioration", path, "--pollutant", "nox", "--at", "10000,40000", "--json"
    ).tables
    (fit,) = tables["fit"]
    for key in ("tests_used", "vehicles_used", "singular", "reml_log_likelihood"):
        assert fit[key] == pytest.approx(expected[key], abs=1e-6)
    for key in ("sd_intercept", "sd_slope", "sd_error"):
        assert fit[key] == pytest.approx(expected[key], abs=1e-5)
    assert [row["test"] for row in tables["tests"]] == ["slope", "offset"]
    for row in tables["tests"]:
        theirs = expected[row["test"]]
        assert {key: row[key] for key in theirs} == pytest.approx(theirs, rel=1e-4)
    ours = {(row["fuel"], row["odometer_mi"]): row for row in tables["profile"]}
    assert len(ours) == len(expected["profile"])
    for theirs in expected["profile"]:
        row = ours[theirs.pop("fuel"), theirs["odometer_mi"]]
        assert {key: row[key] for key in theirs} == pytest.approx(theirs, rel=1e-6)


def test_ratio_plain_regression_and_lifetime_mass(name):
    fit, expected = fitted(name), FURTHER[name]
    assert list(fit.ratio("CNG", "RFG", 20_000)) == pytest.approx(
        expected["ratio_cng_to_rfg_at_20000"]
    )
    assert list(fit.offset_ratio("CNG", "RFG")) == pytest.approx(
        expected["constant_ratio_cng_to_rfg"]
    )
    assert list(fit.profile("CNG", 20_000, "regression")) == pytest.approx(
        expected["regression_cng_at_20000"]
    )
    assert fit.lifetime_kg("CNG", 5_000, 40_000).estimate == pytest.approx(
        expected["cng_kg_5000_to_40000"]
    )


def test_correlated_intercepts_and_slopes(name):
    fit, expected = fitted(name, correlated=True), FURTHER[name]["correlated"]
    assert fit.mixed.reml_log_likelihood == pytest.approx(expected["reml_log_likelihood"], abs=1e-6)
    assert fit.mixed.correlation == pytest.approx(expected["correlation"], abs=1e-5)
    assert fit.slope_test.f == pytest.approx(expected["f"], rel=1e-4)
    assert fit.slope_test.df_den == pytest.approx(expected["df_den"], rel=1e-4)
    assert list(fit.profile("CNG", 20_000)) == pytest.approx(expected["cng_at_20000"], rel=1e-5)
