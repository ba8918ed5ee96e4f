"""EPA's E85 and gasoline tests, unedited, and the shipped multipliers that come from them."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from xlemis import data

KEY = ["fuel", "vehicle_type", "pollutant"]


@pytest.fixture(scope="module")
def epa(real):
    return real / "epa_ftp_e85_and_gasoline.csv"


def vehicle_means(path, pollutant, types=("Car", "Truck", "Both")):
    """The pairing done another way. No vehicle here has both fuels under two procedures."""
    tests = pd.read_csv(path)
    tests = tests[tests["Vehicle Type"].isin(types)]
    return tests.pivot_table(
        index=["vehicle_code", "Test Procedure Description"],
        columns=tests["Test Fuel Type Description"].str.startswith("E85"),
        values=f"{pollutant} (g/mi)",
    ).dropna()


def test_shipped_multipliers_are_rederived(cli, epa):
    derived = pd.DataFrame(cli("multipliers", epa, "--pool", "--json").tables["multipliers"])
    shipped = data.load("us_screening_multipliers")
    both = shipped.merge(derived, on=KEY, suffixes=("", "_derived"))
    assert len(both) == len(shipped) == 4
    np.testing.assert_allclose(both["multiplier"], both["multiplier_derived"], atol=5e-5)
    for end in ("lower", "upper"):  # Another NumPy may draw other resamples.
        np.testing.assert_allclose(both[end], both[f"{end}_derived"], atol=5e-3)
    assert set(both["tested_model_years"]) == set(both["tested_model_years_derived"])
    assert all(f"over {row.vehicles} " in row.source for row in both.itertuples())


@pytest.mark.parametrize("pollutant", ["CO", "NOx"])
def test_shipped_multipliers_agree_with_scipy(epa, pollutant):
    means = vehicle_means(epa, pollutant)
    interval = stats.bootstrap(
        (means[True], means[False]),
        lambda alt, baseline, axis: 1 - alt.mean(axis) / baseline.mean(axis),
        paired=True,
        method="percentile",
        random_state=1,
    ).confidence_interval
    row = data.load("us_screening_multipliers").set_index("pollutant").loc[pollutant].iloc[0]
    assert row["multiplier"] == pytest.approx(
        1 - means[True].mean() / means[False].mean(), abs=5e-5
    )
    assert (row["lower"], row["upper"]) == pytest.approx(tuple(interval), abs=0.008)


def test_by_type_with_cold_tests_left_out_and_no_hydrocarbons(cli, epa):
    result = cli("multipliers", epa, "--json").json
    found = pd.DataFrame(result["tables"]["multipliers"]).set_index(["vehicle_type", "pollutant"])
    for ours, theirs in (("car", "Car"), ("light_truck", "Truck")):
        means = vehicle_means(epa, "NOx", (theirs, "Both"))
        expected = 1 - means[True].mean() / means[False].mean()
        assert found.loc[(ours, "NOx"), "multiplier"] == pytest.approx(expected)
    assert set(found.index.get_level_values("pollutant")) == {"CO", "NOx", "CO2", "CH4", "N2O"}
    assert [row["procedure"] for row in result["tables"]["unpaired"]].count("Cold CO") == 2
    assert any("ethanol and aldehydes" in warning for warning in result["warnings"])
    assert any("PM (g/mi), THC (g/mi)" in warning for warning in result["warnings"])
    assert any("N2O" in warning and "default" in warning for warning in result["warnings"])
