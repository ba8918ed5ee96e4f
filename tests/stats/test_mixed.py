"""The mixed model against R's answers, textbook formulas, dense algebra and statsmodels."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from xlemis.errors import ModelError
from xlemis.stats import mixed_search
from xlemis.stats.mixed import fit_mixed
from xlemis.stats.mixed_likelihood import Likelihood

DATA = Path(__file__).parents[1] / "data"


def small_study(seed, groups=8):
    """Unbalanced, with single rows and repeated covariates, where optima are often several."""
    random = np.random.default_rng(seed)
    codes = np.repeat(np.arange(groups), [5, 4, *random.integers(1, 6, groups - 2)])
    x = random.choice([8.0, 8.5, 9.3, 10.0, 11.0], len(codes))
    spreads = random.choice([0, 0.1, 1], 2) * [1, 0.2]
    own = random.normal(size=(groups, 2)) * spreads
    y = 0.3 * x + own[codes, 0] + own[codes, 1] * x + random.normal(0, 0.3, len(x))
    return y, np.column_stack([np.ones(len(x)), x, codes % 2]), codes, x


def dense_log_likelihood(relative, y, design, codes, x):
    z = np.column_stack([np.ones(len(x)), x])
    v = np.eye(len(y)) + (codes[:, None] == codes) * (z @ relative @ z.T)
    weighted = np.linalg.solve(v, design)
    residuals = y - design @ np.linalg.solve(design.T @ weighted, weighted.T @ y)
    df = len(y) - design.shape[1]
    squares = residuals @ np.linalg.solve(v, residuals)
    logs = np.linalg.slogdet(v)[1] + np.linalg.slogdet(design.T @ weighted)[1]
    return -(logs + df * (1 + np.log(2 * np.pi * squares / df))) / 2


def test_random_intercepts_match_lmertest_on_the_simulated_fuel_runs():
    lines = (DATA / "fuel_runs.csv").read_text().splitlines()
    title_rows = next(at for at, line in enumerate(lines) if line.startswith("vehicle,"))
    runs = pd.read_csv(DATA / "fuel_runs.csv", skiprows=title_rows)
    expected = pd.DataFrame(json.loads((DATA / "fuel_runs.json").read_text())["THC"]["benchmark"])
    fuels = runs.drop_duplicates("fuel").set_index("fuel")
    names = {"T50": "t50_f", "T90": "t90_f", "EtOH": "ethanol_vol_pct", "RVP": "rvp_psi"}
    names["ARO"] = "aromatics_vol_pct"

    def column(term):
        factors = [term[:-2]] * 2 if term.endswith("^2") else term.split("*")
        product = np.prod([stats.zscore(fuels[names[name]], ddof=1) for name in factors], axis=0)
        return stats.zscore(product, ddof=1)[fuels.index.get_indexer(runs["fuel"])]

    design = np.column_stack([np.ones(len(runs)), *map(column, expected["term"][1:])])
    found = fit_mixed(np.log(runs["THC"]), design, runs["vehicle"]).estimates()
    np.testing.assert_allclose(found.estimate, expected["estimate"], atol=1e-7)
    np.testing.assert_allclose(found.std_error, expected["std_error"], rtol=1e-6)
    np.testing.assert_allclose(found.p_value, expected["p_value"], rtol=1e-5)


def test_a_balanced_split_plot_has_the_exact_f_test():
    random = np.random.default_rng(1)
    y = random.normal(size=(12, 1)) + random.normal(0, 0.5, (12, 4))
    treatment = np.repeat(np.eye(3), 16, axis=0)
    found = fit_mixed(y.ravel(), treatment, np.repeat(range(12), 4)).f_test(
        [[1, -1, 0], [1, 0, -1]]
    )
    exact = stats.f_oneway(*y.mean(axis=1).reshape(3, 4))
    assert (found.f, found.p_value) == pytest.approx((exact.statistic, exact.pvalue))
    assert (found.df_num, found.df_den) == pytest.approx((2, 9))


def test_variance_errors_are_the_textbook_ones_in_a_balanced_design():
    random = np.random.default_rng(2)
    y = random.normal(size=(10, 1)) + random.normal(0, 0.5, (10, 4))
    between, within = 4 * y.mean(axis=1).var(ddof=1), y.var(axis=1, ddof=1).mean()
    errors = fit_mixed(y.ravel(), np.ones((40, 1)), np.repeat(range(10), 4)).variance_errors
    assert np.sum(errors.error_variance**2) == pytest.approx(2 * within**2 / 30)
    assert np.sum(errors.group_covariance**2) == pytest.approx(
        (2 * between**2 / 9 + 2 * within**2 / 30) / 16
    )


def test_a_variance_reaches_exactly_zero_and_gives_least_squares():
    y = [1, 3, 0, 4, 2.5, 1.5]  # Every group's mean is 2.
    fit = fit_mixed(y, np.ones((6, 1)), list("aabbcc"))
    assert (fit.sd_intercept, fit.singular) == (0, True)
    assert fit.estimates().std_error == pytest.approx([stats.sem(y)])
    assert fit.estimates().df == pytest.approx([5])


def test_statsmodels_agrees_where_the_optimum_is_inside():
    from statsmodels.regression.mixed_linear_model import MixedLM

    random = np.random.default_rng(3)
    codes, x = np.repeat(range(20), 6), random.normal(size=120)
    y = random.normal(size=20)[codes] + random.normal(size=20)[codes] * x + random.normal(size=120)
    design = np.column_stack([np.ones(120), x])
    theirs = MixedLM(y, design, codes, design).fit(gtol=1e-8)
    ours = fit_mixed(y, design, codes, slope=x, correlated=True)
    assert ours.reml_log_likelihood == pytest.approx(theirs.llf, abs=1e-6)
    np.testing.assert_allclose(ours.coefficients, theirs.fe_params, atol=1e-5)
    np.testing.assert_allclose(ours.group_covariance, theirs.cov_re, atol=1e-3)


@pytest.mark.parametrize("correlated", [False, True])
@pytest.mark.parametrize("seed", range(10))
def test_no_search_of_the_dense_likelihood_finds_a_higher_one(seed, correlated):
    study = y, design, codes, x = small_study(seed)
    fit = fit_mixed(y, design, codes, slope=x, correlated=correlated)
    relative = fit.group_covariance / fit.error_variance
    assert fit.reml_log_likelihood == pytest.approx(dense_log_likelihood(relative, *study))

    def deviance(root):
        factor = np.array([[root[0], 0], [root[2] * correlated, root[1]]])
        return -dense_log_likelihood(factor @ factor.T, *study)

    for start in ([3, 0.01, -0.3], [0.01, 0.3, 0], [0.2, 0.02, 0.02]):
        assert fit.reml_log_likelihood >= -optimize.minimize(deviance, start).fun - 1e-6


def test_the_derivatives_are_those_of_the_deviance():
    y, design, codes, x = small_study(4)
    likelihood = Likelihood(np.vstack([design.T, y]), codes, x - 9)
    basis, relative = mixed_search.Correlated().basis, np.array([[0.8, 0.1], [0.1, 0.3]])
    found = likelihood.expand(relative, basis)
    for at, change in enumerate(basis * 1e-5):
        up, down = (likelihood.expand(relative + sign * change, basis) for sign in (1, -1))
        assert found.gradient[at] == pytest.approx((up.deviance - down.deviance) / 2e-5, rel=1e-5)
        assert found.hessian[at] == pytest.approx((up.gradient - down.gradient) / 2e-5, rel=1e-5)


def test_units_and_row_order_do_not_matter():
    y, design, codes, x = small_study(5)
    order = np.random.default_rng(0).permutation(len(y))
    plain = fit_mixed(y, design, codes, slope=x).estimates()
    scaled = fit_mixed(1e6 * y[order], 1e-3 * design[order], codes[order], slope=1e4 * x[order])
    assert scaled.coefficients == pytest.approx(1e9 * plain.estimate)
    assert scaled.estimates().df == pytest.approx(plain.df)


def test_an_unfinished_search_gives_no_numbers(monkeypatch):
    monkeypatch.setattr(mixed_search, "_MOST_STEPS", 1)
    with pytest.raises(ModelError, match="did not converge"):
        fit_mixed([1, 3, 5, 7, 9, 11], np.ones((6, 1)), list("aabbcc"))


@pytest.mark.parametrize(
    ("y", "design", "groups", "message"),
    [
        ([1, 1, 5, 5, 9, 9], np.ones((6, 1)), "aabbcc", "did not converge"),
        ([2] * 6, np.ones((6, 1)), "aabbcc", "exactly"),
        (range(6), np.ones((6, 2)), "aabbcc", "collinear: term 2"),
        (range(6), np.ones((6, 1)), "aaaaaa", "two groups"),
        (range(6), np.ones((6, 1)), "abcdef", "too few"),
        (range(6), np.repeat(np.eye(3), 2, axis=0), "aabbcc", "tell every group apart"),
        ([1, 2, 3, 4, 5, np.nan], np.ones((6, 1)), "aabbcc", "missing"),
    ],
)
def test_data_that_cannot_be_fitted_says_why(y, design, groups, message):
    with pytest.raises(ModelError, match=message):
        fit_mixed(y, design, list(groups))


def test_working_in_blocks_of_groups_changes_nothing(monkeypatch):
    y, design, codes, x = small_study(6)
    whole = fit_mixed(y, design, codes, slope=x, correlated=True)
    monkeypatch.setattr("xlemis.stats.mixed_likelihood._BLOCK_GROUPS", 3)
    monkeypatch.setattr("xlemis.stats.mixed_likelihood._BATCH_VALUES", 100)
    in_blocks = fit_mixed(y, design, codes, slope=x, correlated=True)
    assert in_blocks.reml_log_likelihood == pytest.approx(whole.reml_log_likelihood)
    assert in_blocks.estimates().df == pytest.approx(whole.estimates().df)
