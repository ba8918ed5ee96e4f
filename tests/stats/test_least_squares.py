import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.outliers_influence import variance_inflation_factor

from xlemis.stats.least_squares import collinear_columns, influence, residuals

RANDOM = np.random.default_rng(0)
GROUPS = np.repeat([0, 1, 2], [10, 20, 15])
DESIGN = RANDOM.normal(size=(45, 3)) @ [[1, 0.8, 0], [0, 0.5, 0], [0, 0, 1]] + GROUPS[:, None]
Y = DESIGN.sum(axis=1) + RANDOM.normal(size=45)
WHOLE = np.column_stack([DESIGN, np.ones(45), GROUPS == 1, GROUPS == 2])


def test_influence_is_that_of_the_regression_with_indicator_columns():
    found = influence(DESIGN, Y, GROUPS)
    refitted = OLS(Y, WHOLE).fit().get_influence().resid_studentized_external
    assert found.studentized == pytest.approx(refitted)
    assert found.inflation == pytest.approx([variance_inflation_factor(WHOLE, k) for k in range(3)])


def test_the_only_row_of_a_group_has_no_residual():
    groups = np.append(GROUPS[:-1], 3)
    assert np.flatnonzero(np.isnan(influence(DESIGN, Y, groups).studentized)).tolist() == [44]


def test_residuals_survive_a_repeated_column():
    found, degrees = residuals(DESIGN[:, [0, 1, 2, 1]], Y, GROUPS)
    assert found == pytest.approx(OLS(Y, WHOLE).fit().resid)
    assert degrees == 45 - 6


def test_only_the_columns_in_a_collinearity_are_named():
    assert collinear_columns(DESIGN, 7) == []
    assert collinear_columns(np.column_stack([DESIGN, DESIGN @ [1, 0, -2]]), 7) == [0, 2, 3]
    assert collinear_columns(np.column_stack([np.zeros(45), DESIGN]), 7) == [0]
