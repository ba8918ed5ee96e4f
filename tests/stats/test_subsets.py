from itertools import combinations

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from xlemis.errors import ModelError
from xlemis.stats.censored import CensoredModel
from xlemis.stats.least_squares import within_groups
from xlemis.stats.subsets import eliminate_backward, rank_subsets

PARENTS = [(), (), (), (0, 0), (0, 1), (1, 2)]


def quadratic(seed, weights, rows=200):
    random = np.random.default_rng(seed)
    a, b, c = random.normal(size=(3, rows))
    design = np.column_stack([a, b, c, a * a, a * b, b * c])
    return design, design @ weights + random.normal(size=rows)


def test_every_hierarchical_subset_has_the_cp_of_its_own_regression():
    design, y = quadratic(0, [1, 0, 0.2, 0, 0.3, 0])
    groups = np.arange(len(y)) % 5
    intercepts = np.eye(5)[groups]
    variance = OLS(y, np.column_stack([intercepts, design])).fit().scale
    expected = {
        terms: OLS(y, np.column_stack([intercepts, design[:, terms]])).fit().ssr / variance
        - len(y)
        + 2 * (size + 5)
        for size in range(7)
        for terms in combinations(range(6), size)
        if all(set(PARENTS[term]) <= set(terms) for term in terms)
    }
    ranked = rank_subsets(within_groups(design, groups), within_groups(y, groups), PARENTS, 5)
    assert [ranked.terms(at) for at in range(len(ranked))] == sorted(expected, key=expected.get)
    assert ranked.cp == pytest.approx(sorted(expected.values()))


def test_too_many_subsets_are_refused_at_once():
    random = np.random.default_rng(1)
    with pytest.raises(ModelError, match="too many subsets"):
        rank_subsets(random.normal(size=(99, 40)), random.normal(size=99), [()] * 40, 1)


@pytest.mark.parametrize(("weights", "kept"), [([0, 0, 0, 0, 2, 0], (0, 1, 4)), ([0] * 6, ())])
def test_elimination_keeps_an_effect_and_its_parents_only(weights, kept):
    design, y = quadratic(2, weights)
    model = CensoredModel(design, np.maximum(y, -1), y < -1)
    fit, dropped = eliminate_backward(model, model.fit(), PARENTS, level=0.001)
    assert fit.columns == kept
    assert sorted(term for term, _ in dropped) == sorted(set(range(6)) - set(kept))
