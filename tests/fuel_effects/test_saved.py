import numpy as np
import pandas as pd
import pytest

from xlemis.errors import InputError, MissingFigureError
from xlemis.fuel_effects import (
    fit_runs,
    load_model,
    model_table,
    predict,
    predict_fuels,
    programme_fuels,
)
from xlemis.fuel_effects.properties import STANDARD
from xlemis.readers.saved_model import read_model

FUELS = programme_fuels()[[each.field.name for each in STANDARD]].to_numpy().T


def test_format_version_1_still_opens_and_gives_rs_answers(saved_path, answers):
    model = read_model(saved_path)
    for response, scale in (("THC", np.log), ("PM", np.log), ("FE", np.asarray)):
        theirs = pd.DataFrame(answers[response]["benchmark"])
        # Each term averages zero over the programme's fuels, which leaves the intercept.
        values = scale(predict(response, "composite", *FUELS, model).value)
        assert values.mean() == pytest.approx(theirs["estimate"][0], abs=1e-6)
        equation = model.equation(response, "composite")
        np.testing.assert_allclose(equation.coefficients, theirs["estimate"], atol=1e-6)
        errors = np.sqrt(equation.uncertainty.covariance.diagonal())
        np.testing.assert_allclose(errors, theirs["std_error"], rtol=1e-4)
    assert not predict("THC", "composite", 220, 325, 20, 9, 25, model).in_domain


@pytest.mark.parametrize("name", ["benchmark", "reduced"])
def test_a_model_survives_saving_in_any_row_order(fitted, name):
    model = getattr(fitted, name)
    again = load_model(model_table(model).frame.sample(frac=1, random_state=0))
    before, after = (
        predict_fuels(programme_fuels(), each, responses=["THC", "PM", "FE"])
        for each in (model, again)
    )
    for table in ("predictions", "changes"):
        pd.testing.assert_frame_equal(before[table], after[table])
    assert (before.facts, before.warnings) == (after.facts, after.warnings)


def test_products_of_own_properties_survive_sorting(runs):
    runs = runs.rename(columns={"t90_f": "zeta", "rvp_psi": "alpha"})
    model = fit_runs(runs, "THC", terms="zeta alpha zeta*alpha").benchmark
    again = load_model(model_table(model).frame.sort_values("term"))
    before, after = (
        predict("THC", "composite", model=m, zeta=310, alpha=8) for m in (model, again)
    )
    assert (after.value, after.upper) == pytest.approx((before.value, before.upper))


def test_a_header_names_its_bag(runs):
    table = fit_runs(runs.rename(columns={"THC": "THC bag 1"}), "THC bag 1").report["model"]
    assert predict("thc bag1", 1, *FUELS[:, 0], load_model(table)).value > 0
    with pytest.raises(MissingFigureError, match="no composite fit of THC bag 1, only bag1"):
        predict("THC bag 1", "composite", *FUELS[:, 0], load_model(table))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda table: table[:-1], "were saved"),
        (lambda table: table[table["entry"] != "corner"], "were saved"),
        (lambda table: table[2:], 'no row "format_version"'),
        (lambda table: table.replace({"term": {"T50^2": None}}), "incomplete or was edited"),
        (lambda table: table.assign(value=table["value"].mask(table["entry"] == "sd")), "no value"),
        (lambda table: table.assign(value=table["value"].mask(table.index == 0, 2)), "Upgrade"),
    ],
)
def test_a_damaged_or_newer_model_is_refused(fitted, damage, message):
    with pytest.raises(InputError, match=message):
        load_model(damage(fitted.report["model"]))


def test_another_file_is_not_taken_for_a_model(runs_path):
    with pytest.raises(InputError, match="is not a saved model"):
        read_model(runs_path)
