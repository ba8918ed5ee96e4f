"""The report's 144 fits: four models, each of nine responses in four bags."""

from functools import cache

import numpy as np
import pandas as pd

from xlemis import data
from xlemis.errors import InputError
from xlemis.fuel_effects.domain import Domain
from xlemis.fuel_effects.model import Equation, FuelModel
from xlemis.fuel_effects.properties import STANDARD
from xlemis.fuel_effects.terms import BENCHMARK_TERMS, INTERCEPT, Basis, parse_terms
from xlemis.vocabulary import Vocabulary, did_you_mean

MODELS = Vocabulary(
    dict.fromkeys(("benchmark", "benchmark_no_t90sq", "reduced", "reduced_no_t90sq"), "")
)
DEFAULT_MODEL = "benchmark"
SCOPE = (
    "Fifteen new, low-mileage 2008 Tier 2 vehicles on the LA-92 cycle at 75 °F. The results do "
    "not extend to the in-use fleet, high emitters, other technologies, cycles or temperatures."
)
PM_CAUTION = (
    "Treat PM results with caution, as the report advises: many PM measurements were low or "
    "undetectable against the background, and their accuracy was in question."
)
REDUCED_CAUTION = (
    "The report recommends the benchmark model for prediction. The text of its reduced-model "
    "tables had lost its blank cells, so each value's column was recovered by projecting the "
    "benchmark fit onto every hierarchical subset (largest residual 0.011)."
)
_UNITS = {"PM": "mg/mi", "FE": "mpg"}

ModelLike = str | FuelModel


def programme_fuels() -> pd.DataFrame:
    """The 27 fuels of the report's Table I.C.1."""
    return data.load("epact_fuels")


def as_model(model: ModelLike) -> FuelModel:
    return model if isinstance(model, FuelModel) else published_model(model)


def published_model(name: str = DEFAULT_MODEL) -> FuelModel:
    """One of benchmark, benchmark_no_t90sq, reduced and reduced_no_t90sq.

    >>> len(published_model("reduced").equations)
    36
    """
    label = MODELS.find(str(name))
    if label is None:
        raise InputError(
            f'There is no published model "{name}".{did_you_mean(str(name), MODELS.labels)} '
            f"The models are {', '.join(MODELS.labels)}."
        )
    return _models()[label]


@cache
def _models() -> dict[str, FuelModel]:
    fuels = programme_fuels()[[each.field.name for each in STANDARD]].to_numpy(float).T
    basis = Basis.over(parse_terms(BENCHMARK_TERMS), fuels)
    domain = Domain.around(STANDARD, fuels)
    names = (INTERCEPT, *basis.terms.names)
    found: dict[tuple[str, str, str], list[float]] = {}
    for model, bag, response, term, value in data.load("epact_coefficients").to_numpy():
        found.setdefault((model, bag, response), [0.0] * len(names))[names.index(term)] = value
    sources = (data.citation("epact_coefficients"), data.citation("epact_fuels"))
    return {
        name: FuelModel(
            name,
            basis,
            domain,
            tuple(
                Equation(
                    bag, response, _UNITS.get(response, "g/mi"), response != "FE", np.array(row)
                )
                for (model, bag, response), row in found.items()
                if model == name
            ),
            SCOPE,
            sources,
            (("PM", PM_CAUTION), *[("", REDUCED_CAUTION)] * name.startswith("reduced")),
        )
        for name in MODELS.labels
    }
