"""Known answers from Gunst (2011), and from EPA's MOVES5 where it prints the same constants."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from xlemis import data
from xlemis.errors import InputError
from xlemis.fuel_effects import (
    domain_reason,
    percent_change,
    predict,
    predict_fuels,
    programme_fuels,
    published_model,
)
from xlemis.fuel_effects.properties import STANDARD
from xlemis.fuel_effects.terms import BENCHMARK_TERMS, Basis, parse_terms
from xlemis.stats.least_squares import influence

E10 = (202, 325, 10, 9, 25)
COLUMNS = [each.field.name for each in STANDARD]
FUELS = programme_fuels()[COLUMNS].to_numpy().T


@pytest.mark.parametrize(
    ("response", "bag", "value", "unit"),
    [
        ("NOx", "composite", 0.0128999, "g/mi"),
        ("CO2", "composite", 421.080, "g/mi"),
        ("fuel economy", "Composite", 20.6295, "mpg"),
        ("pm", 1, 1.34359, "mg/mi"),
    ],
)
def test_appendix_iii_at_a_typical_e10(response, bag, value, unit):
    found = predict(response, bag, *E10)
    assert (found.value, found.unit) == (pytest.approx(value, rel=5e-6), unit)
    assert (found.in_domain, found.reason, found.lower) == (True, None, None)


def test_standardizing_constants_are_those_that_moves5_prints():
    basis = published_model().basis
    assert basis.means[[2, 4, 1]] == pytest.approx([10.313704, 25.629630, 320.533333], abs=1e-6)
    assert basis.sds[[2, 4, 1]] == pytest.approx([7.879557, 10.015366, 19.480128], abs=1e-6)


def test_all_144_fits_follow_the_five_steps_of_section_iii_b():
    def scaled(frame):
        return (frame - frame.mean()) / frame.std()

    z = scaled(pd.DataFrame(FUELS.T, columns=["T50", "T90", "EtOH", "RVP", "ARO"]))
    terms = scaled(
        pd.DataFrame({name: z.eval(name.replace("^", "**")) for name in BENCHMARK_TERMS})
    )
    terms["Intercept"] = 1.0
    fits = data.load("epact_coefficients").groupby(["model", "bag", "response"])
    assert len(fits) == 144
    for (model, bag, response), rows in fits:
        linear = terms[rows["term"]].to_numpy() @ rows["coefficient"].to_numpy()
        expected = linear if response == "FE" else np.exp(linear)
        np.testing.assert_allclose(predict(response, bag, *FUELS, model).value, expected, 1e-12)


def test_variance_inflation_of_section_iii_b():
    def inflation(names):
        design = Basis.over(parse_terms(names), FUELS).design(FUELS)[:, 1:]
        found = influence(design, np.arange(27.0), np.zeros(27, int)).inflation
        return dict(zip(names, found, strict=True))

    expanded = inflation([*BENCHMARK_TERMS, "T50*RVP"])
    assert [expanded["T50*RVP"], expanded["T50*EtOH"]] == pytest.approx([12.9, 11.2], abs=0.05)
    assert max(inflation(BENCHMARK_TERMS).values()) < 6


def test_appendix_iii_projects_onto_appendix_iv():
    full, smaller = published_model(), published_model("benchmark_no_t90sq")
    design, kept = full.basis.design(FUELS), np.arange(18) != 1 + BENCHMARK_TERMS.index("T90^2")
    for one, other in zip(full.equations, smaller.equations, strict=True):
        projected = np.linalg.lstsq(design[:, kept], design @ one.coefficients, rcond=None)[0]
        assert projected == pytest.approx(other.coefficients[kept], abs=0.005)


def test_the_hull_has_the_corners_of_figure_i_d_1_and_holds_all_27_fuels():
    fuels, domain = programme_fuels().set_index("fuel"), published_model().domain
    corners = fuels.loc[[15, 1, 23, 22, 24, 27, 5], ["ethanol_vol_pct", "t50_f"]]
    assert list(domain.corners) == list(corners.itertuples(index=False, name=None))
    assert domain.contains(FUELS).all()


def test_the_hull_agrees_with_qhull():
    ethanol, t50 = np.random.default_rng(0).uniform((-2, 140), (23, 245), (5000, 2)).T
    inside = Delaunay(FUELS[[2, 0]].T).find_simplex(np.column_stack([ethanol, t50])) >= 0
    found = predict("CO", "bag2", t50, 325, ethanol, 9, 25)
    assert (found.in_domain == inside).all()
    assert (np.isnan(found.value) == ~inside).all()
    assert (pd.isna(found.reason) == inside).all()


@pytest.mark.parametrize(
    ("fuel", "reason"),
    [
        ((240, 325, 10, 9, 25), "T50 240 is outside the tested 148.9 to 237 °F"),
        ((202, 295.8, 10, 9, 25), "T90 295.8 is outside"),
        ((202, 325, 21, 9, 25), "Ethanol 21 is outside"),
        ((202, 325, 10, 10.31, 25), "RVP 10.31 is outside"),
        ((202, 325, 10, 9, 14), "Aromatics 14 is outside"),
        ((200, 325, 20.51, 9, 25), "163.2 to 165.1 °F tested with ethanol at 20.51 vol %"),
    ],
)
def test_outside_the_domain_there_is_a_number_only_on_request(fuel, reason):
    held, asked = (predict("NOx", "bag1", *fuel, extrapolate=each) for each in (False, True))
    assert np.isnan(held.value)
    assert reason in held.reason
    assert held.reason == asked.reason == domain_reason(fuel)
    assert asked.value > 0
    assert not asked.in_domain


@pytest.mark.parametrize("t50", [0, 999, -5, np.nan, np.inf])
def test_a_placeholder_is_never_extrapolated(t50):
    found = predict("FE", "bag1", t50, *E10[1:], extrapolate=True)
    assert np.isnan(found.value)
    assert found.reason.startswith("T50")


def test_percent_change_matches_r():
    assert percent_change("NOx", "composite", E10, (202, 325, 15, 9, 25)).value == pytest.approx(
        5.0136108
    )
    outside = percent_change("NOx", "composite", (202, 325, 85, 9, 25), E10)
    assert np.isnan(outside.value)
    assert outside.reason.startswith("Base fuel: Ethanol 85")


@given(st.integers(0, 26), st.integers(0, 26), st.floats(0, 1), st.sampled_from(["PM", "FE"]))
def test_a_blend_is_in_the_domain_and_changes_reverse(first, second, share, response):
    blend = FUELS[:, first] * share + FUELS[:, second] * (1 - share)
    there, back = (
        percent_change(response, 3, *pair).value for pair in ((E10, blend), (blend, E10))
    )
    assert (1 + there / 100) * (1 + back / 100) == pytest.approx(1)


def test_arrays_keep_their_shape_across_blocks():
    rvp = np.linspace(7, 10, 20_000).reshape(100, 200)
    found = predict("THC", "bag1", 202, 325, 10, rvp, 25).value
    assert found[-1, -1] == pytest.approx(predict("THC", "bag1", 202, 325, 10, 10, 25).value)
    assert predict("THC", "bag1", [], 325, 10, 9, 25).value.shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: predict("NOy", 1, *E10), 'Did you mean "NOx"'),
        (lambda: predict("NOx", 4, *E10), "no bag"),
        (lambda: predict("NOx", None, *E10), "no bag"),
        (lambda: predict("NOx", 1, *E10, "benchmrk"), 'Did you mean "benchmark"'),
        (lambda: predict("NOx", 1, *E10[:4]), "needs aromatics_vol_pct"),
        (lambda: predict("NOx", 1, *E10, sulfur=10), "no property of its own called sulfur"),
        (lambda: predict("NOx", 1, "hot", *E10[1:]), "must be numbers"),
        (lambda: domain_reason(E10[:3]), "takes 5 values"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_report_states_its_scope_and_cautions():
    report = predict_fuels(programme_fuels(), "reduced")
    facts, warnings = dict(report.facts), " ".join(report.warnings)
    assert all(text in facts["Scope"] for text in ("Fifteen", "2008 Tier 2", "LA-92", "75 °F"))
    assert "Geometric means" in facts["Values"]
    assert "PM results with caution" in warnings
    assert "recovered" in warnings
    assert not predict_fuels(programme_fuels(), responses=["NOx"]).warnings


def test_predicting_does_not_load_statsmodels():
    code = (
        "import sys, xlemis.udfs.fuel_effects as u; u.EMIS_EPACT('CO', 1, 202, 325, 10, 9, 25);"
        "sys.exit('statsmodels' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
