import numpy as np
import pandas as pd
import pytest

from tests.inventory.cases import CARBON_MOL_PER_GAL
from xlemis.errors import InputError, ModelError
from xlemis.inventory import carbon_balance, emission_factor

UK = "remote_sensing_uk_two_sites.csv"


@pytest.mark.parametrize(
    ("pollutant", "grams_a_mole"),
    [("CO", 28), ("HC", 44), ("NO", 30), ("NO as NO2", 46), ("NOx", 46)],
)
def test_equation_2(pollutant, grams_a_mole):
    expected = grams_a_mole * 0.01 / (1 + 0.05 + 3 * 0.002) * CARBON_MOL_PER_GAL
    assert emission_factor(pollutant, 0.01, 0.05, 0.002) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("pollutant", "grams_a_mole"), [("CO", 28), ("HC", 88), ("NO", 46), ("NO as NO", 30)]
)
def test_feat_convention(pollutant, grams_a_mole):
    expected = 860 / 12 * grams_a_mole * 0.01 / (1 + 0.05 + 6 * 0.002)
    assert emission_factor(pollutant, 0.01, 0.05, 0.002, "g/kg", "feat") == pytest.approx(expected)


def test_fuel_properties_and_hc_scale_are_adjustable():
    balance = carbon_balance(carbon_fraction=0.85, density_g_per_l=840, hc_scale=2.2)
    expected = 44 * 2.2 * 0.002 / (1.05 + 6.6 * 0.002) * 0.85 * 840 * 3.785411784 / 12
    assert emission_factor("HC", 0.002, 0.05, 0.002, convention=balance) == pytest.approx(expected)
    assert balance.label == "singer-harley, adjusted"


@pytest.mark.parametrize(
    "wrong",
    [{"carbon_fraction": 87}, {"density_g_per_l": 0.75}, {"hc_scale": np.nan}, {"no_as": "N2O"}],
)
def test_a_property_in_the_wrong_unit_is_refused(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        carbon_balance(**wrong)


def test_a_placeholder_is_no_reading():
    with pytest.raises(ModelError, match="no carbon"):
        emission_factor("CO", -999, -999, 0)


@pytest.mark.parametrize("gas", ["CO", "HC", "NO"])
def test_uk_records_match_their_publishers_g_per_kg(real, gas):
    uk = pd.read_csv(real / UK).dropna(subset=["Ratio_HC_CO2", f"{gas}_gpkg"])
    ratios = (uk[f"Ratio_{each}_CO2"] for each in (gas, "CO", "HC"))
    assert len(uk) > 14_390
    ours = emission_factor(gas, *ratios, "g/kg", "feat")
    np.testing.assert_allclose(ours, uk[f"{gas}_gpkg"], rtol=0.002, atol=0.011)


def test_uk_file_runs_unedited_to_its_publishers_means(real, cli):
    found = cli("remote-sensing", real / UK, "--unit", "g/kg", "--convention", "feat", "--json")
    factors = pd.DataFrame(found.tables["factors"]).set_index(
        ["pollutant", "vehicle_class", "model_year"]
    )
    uk, group = pd.read_csv(real / UK), ["VehicleCategory", "MODEL_YEAR"]
    for gas in ("CO", "HC", "NO"):
        published = uk.groupby([*group, "Site"])[f"{gas}_gpkg"].mean().groupby(group).mean()
        ours = factors.loc[gas, "factor"].sort_index()
        np.testing.assert_allclose(ours, published.sort_index(), rtol=0.003, atol=0.02)
    assert found.tables["records"] == [{"outcome": "used", "records": 14_457, "share_pct": 100}]
    assert found.json["facts"]["Convention"].startswith("feat")
