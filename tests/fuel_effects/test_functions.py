import numpy as np
import pytest

from xlemis.fuel_effects import predict
from xlemis.udfs.fuel_effects import (
    EMIS_EPACT,
    EMIS_EPACT_CHANGE,
    EMIS_EPACT_DOMAIN,
    EMIS_EPACT_FIT,
)

E10 = (202, 325, 10, 9, 25)


def cells(frame):
    return [list(frame.columns), *frame.to_numpy().tolist()]


def test_known_answers():
    assert EMIS_EPACT("PM", 1, *E10) == pytest.approx(1.34359, rel=5e-6)
    assert EMIS_EPACT("FE", "composite", 202, 325, 0.1, 9, "25%") == pytest.approx(
        20.6295, abs=5e-5
    )
    assert EMIS_EPACT_CHANGE("NOx", "composite", *E10, 202, 325, 15, 9, 25) == pytest.approx(
        5.01361
    )
    assert EMIS_EPACT_DOMAIN(202, 325, 3, 9, 25) == "OK"
    assert EMIS_EPACT_DOMAIN(202, 350, 10, 9, 25).startswith("T90 350 is outside")


def test_a_fuel_outside_the_domain_spoils_only_its_own_cell():
    (inside,), (outside,) = EMIS_EPACT("CO2", "composite", 202, 325, [10, 85], 9, 25)
    assert inside == pytest.approx(421.080, abs=5e-4)
    assert (outside.code, "Ethanol 85" in outside.reason) == ("#NUM!", True)
    assert EMIS_EPACT("CO2", "composite", 202, 325, 25, 9, 25, "reduced", True) > 0
    assert EMIS_EPACT_CHANGE("CO", 1, 202, 325, 85, 9, 25, *E10).code == "#NUM!"


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("SOx", 1, *E10), "#VALUE!"),
        (("CO", 1, None, *E10[1:]), "#VALUE!"),
        (("CO", 1, *E10, "best"), "#VALUE!"),
        (("CO", 1, *E10, None, None, "lower"), "#N/A"),
    ],
)
def test_errors(arguments, code):
    assert EMIS_EPACT(*arguments).code == code


def test_a_fit_in_cells_serves_as_a_model(runs, fitted, answers):
    table = EMIS_EPACT_FIT(cells(runs), "PM")
    assert table[1][:3] == ["PM", "benchmark", "Intercept"]
    assert table[1][3] == pytest.approx(answers["PM"]["benchmark"][0]["estimate"])
    model = EMIS_EPACT_FIT(cells(runs), "PM", "reduced_model")
    expected = predict("PM", "composite", *E10, fitted.reduced)
    assert EMIS_EPACT("PM", "composite", *E10, model) == pytest.approx(expected.value)
    assert EMIS_EPACT("PM", "composite", *E10, model, band="upper") == pytest.approx(expected.upper)
    assert "were saved" in EMIS_EPACT("PM", "composite", *E10, model[:100]).reason
    assert len(EMIS_EPACT_FIT(cells(runs), "FE", "vif", "benchmark_no_t90sq")) == 1 + 16
    assert EMIS_EPACT_FIT(cells(runs[:60]), "PM").code == "#NUM!"


def test_a_model_with_a_property_of_its_own(sulfur_runs):
    model = EMIS_EPACT_FIT(cells(sulfur_runs), "CO", "model", "EtOH sulfur")
    change = EMIS_EPACT_CHANGE("CO", "composite", *E10, *E10, model, base_others=10, others=20)
    assert change == pytest.approx(100 * np.expm1(0.02 * 10), rel=1e-2)
    assert EMIS_EPACT_DOMAIN(*E10, model, 40).startswith("sulfur 40")
    assert "own properties are sulfur" in EMIS_EPACT("CO", "composite", *E10, model).reason
