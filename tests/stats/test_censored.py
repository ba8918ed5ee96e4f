import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.tools.numdiff import approx_hess

from xlemis.errors import ModelError
from xlemis.stats.censored import CensoredModel


def simulated(seed, share_censored=0.3, rows=120):
    random = np.random.default_rng(seed)
    design, groups = random.normal(size=(rows, 3)), np.arange(rows) % 4
    latent = 5 + 0.3 * groups + design @ [1.0, -0.5, 0.0] + random.normal(0, 0.8, rows)
    limit = np.quantile(latent, share_censored)
    return design, np.maximum(latent, limit), latent <= limit, groups


def test_sas_lifereg_example(real):
    data = pd.read_csv(real / "sas_lifereg_example.csv")
    fit = CensoredModel(data["ARM"] == "B", data["Y"], data["CENS"] == 1).fit()
    assert fit.coefficients == pytest.approx([8.8323, 1.8225], abs=5e-5)
    assert np.sqrt(fit.covariance[1, 1]) == pytest.approx(0.8061, abs=5e-5)
    assert fit.scale == pytest.approx(1.7316, abs=5e-5)
    assert -2 * fit.log_likelihood == pytest.approx(68.631, abs=5e-4)


@pytest.mark.parametrize("share", [0.05, 0.4, 0.8])
def test_agrees_with_a_general_optimizer_on_the_plain_likelihood(share):
    design, y, censored, groups = simulated(1, share)
    full = np.column_stack([np.eye(4)[groups], design])

    def cost(point):
        normal = stats.norm(full @ point[:-1], np.exp(point[-1]))
        return -np.where(censored, normal.logcdf(y), normal.logpdf(y)).sum()

    best = optimize.minimize(cost, [5, 5, 5, 5, 0, 0, 0, 0])
    mean_and_slopes = np.vstack([[0.25] * 4 + [0] * 4, np.eye(8)[4:7]])
    covariance = mean_and_slopes @ np.linalg.inv(approx_hess(best.x, cost)) @ mean_and_slopes.T

    fit = CensoredModel(design, y, censored, groups).fit()
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    assert [*fit.intercepts, *fit.slopes, np.log(fit.scale)] == pytest.approx(best.x, abs=1e-4)
    assert fit.covariance == pytest.approx(covariance, rel=1e-3, abs=1e-6)


def test_dropping_a_column_is_fitting_without_it():
    model = CensoredModel(*simulated(2))
    full = model.fit()
    for column in range(3):
        quick, plain = model.without(full, column), model.fit({0, 1, 2} - {column})
        assert quick.coefficients == pytest.approx(plain.coefficients, abs=1e-9)
        statistic = 2 * (full.log_likelihood - plain.log_likelihood)
        assert full.ratio_p_value(quick) == pytest.approx(stats.chi2.sf(statistic, 1))


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_response_may_be_in_any_unit(unit):
    design, y, censored, groups = simulated(3)
    plain = CensoredModel(design, y, censored, groups).fit()
    scaled = CensoredModel(design, (y + 1000) * unit, censored, groups).fit()
    assert scaled.slopes == pytest.approx(plain.slopes * unit, rel=1e-6)


def test_a_coefficient_that_runs_away_gives_no_numbers():
    design, y, censored, groups = simulated(4)
    design[:, 2] = censored & (np.arange(len(y)) % 2 == 0)  # Nothing is seen where it is 1.
    with pytest.raises(ModelError, match="did not converge"):
        CensoredModel(design, y, censored, groups).fit()


def test_an_exact_fit_or_collinear_columns_give_no_numbers():
    design, y, censored, _ = simulated(5)
    with pytest.raises(ModelError, match="did not converge"):
        CensoredModel(design, np.maximum(design[:, 0], 0), design[:, 0] < 0).fit()
    with pytest.raises(ModelError, match="did not converge"):
        CensoredModel(design[:, [0, 1, 0]], y, censored).fit()


def test_a_wholly_censored_group_is_refused():
    design, y, censored, groups = simulated(6)
    with pytest.raises(ModelError, match="Every value of a group"):
        CensoredModel(design, y, censored | (groups == 2), groups)
