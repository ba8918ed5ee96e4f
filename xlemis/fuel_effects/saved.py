"""A fitted model as one flat table, which a file, a sheet and a cell range can all hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pandas as pd

from xlemis.errors import InputError, XlemisError, some_of
from xlemis.fuel_effects.domain import Domain
from xlemis.fuel_effects.model import Equation, FuelModel, Uncertainty
from xlemis.fuel_effects.properties import (
    BAGS,
    ETHANOL,
    STANDARD,
    T50,
    own_property,
    standard_property,
)
from xlemis.fuel_effects.terms import INTERCEPT, Basis, parse_terms
from xlemis.report import Column, Table
from xlemis.tables import Field, Schema, TableLike, as_table

# Raise this when an older release would misread the table, and keep reading the older versions.
FORMAT_VERSION = 1

MODEL_SCHEMA = Schema(
    "model",
    (
        Field("entry", "Entry", "text", required=True, help="Paste a whole saved model."),
        *(
            Field(name, name.capitalize(), "text", required=True, blank_ok=True)
            for name in ("response", "term", "other")
        ),
        Field("value", "Value", required=True, blank_ok=True),
        Field("text", "Text", "text", required=True, blank_ok=True),
    ),
)


class Entry(NamedTuple):
    entry: str
    response: str | None = None
    term: str | None = None
    other: str | None = None
    value: float | None = None
    text: str | None = None


def model_table(model: FuelModel, name: str = "model", title: str = "Model") -> Table:
    """The table to save. `load_model` gives the model back."""
    responses = [each.response for each in model.equations]
    if len(set(responses)) < len(responses):
        raise InputError("A published model needs no saving: ask for it by name.")
    entries = list(_entries(model))
    head = [Entry("format_version", value=FORMAT_VERSION), Entry("entries", value=len(entries) + 2)]
    frame = pd.DataFrame([*head, *entries], columns=Entry._fields)
    columns = [
        Column(each, each, decimals=8 if each == "value" else None) for each in Entry._fields
    ]
    return Table(name, title, columns, frame, "audit")


def _entries(model: FuelModel) -> Iterator[Entry]:
    yield Entry("name", text=model.name)
    yield Entry("scope", text=model.scope)
    for at, text in enumerate(model.sources, 1):
        yield Entry("source", other=f"source {at}", text=text)
    for at, (response, text) in enumerate(model.cautions, 1):
        yield Entry("caution", response or None, other=f"caution {at}", text=text)
    domain, names = model.domain, model.basis.terms.names
    for each, low, high in zip(domain.properties, domain.lows, domain.highs, strict=True):
        yield Entry("minimum", term=each.symbol, value=low, text=each.field.unit or None)
        yield Entry("maximum", term=each.symbol, value=high, text=each.field.unit or None)
    for at, corner in enumerate(domain.corners, 1):
        for each, value in zip((ETHANOL, T50), corner, strict=True):
            yield Entry("corner", term=each.symbol, other=f"corner {at}", value=value)
    for name, mean, sd in zip(names, model.basis.means, model.basis.sds, strict=True):
        yield Entry("mean", term=name, value=mean)
        yield Entry("sd", term=name, value=sd)
    names = (INTERCEPT, *names)
    for at, equation in enumerate(model.equations):
        response = equation.response
        # "bag1 2" is the second response of bag 1, by which a formula finds it.
        place = (
            f"{equation.bag} {sum(each.bag == equation.bag for each in model.equations[: at + 1])}"
        )
        yield Entry("response", response, other=place, text=equation.unit or None)
        yield Entry("logged", response, value=float(equation.logged))
        for name, value in zip(names, equation.coefficients, strict=True):
            yield Entry("coefficient", response, name, value=value)
    for equation in model.equations:
        if (spread := equation.uncertainty) is not None:
            for entry, df in (
                ("intercept_df", spread.intercept_df),
                ("slope_df", spread.slope_df),
            ):
                yield Entry(entry, equation.response, value=df if np.isfinite(df) else None)
            for row, column in combinations_with_replacement(range(len(names)), 2):
                value = spread.covariance[row, column]
                yield Entry("covariance", equation.response, names[row], names[column], value)


def load_model(table: TableLike) -> FuelModel:
    """The model in a saved table. Its rows may be in any order, but none may be lost."""
    parsed = as_table(table, MODEL_SCHEMA)
    place = parsed.origin.place
    entries = [Entry(*row) for row in zip(*(parsed[name] for name in Entry._fields), strict=True)]
    found = _Entries({each[:4]: each for each in entries})
    try:
        version = found.number("format_version")
        if version > FORMAT_VERSION:
            raise _NewerFormatError(
                f"The model in {place} has format version {version:g}, and this xlemis reads up "
                f"to {FORMAT_VERSION}. Upgrade xlemis."
            )
        if not found.number("entries") == len(entries) == len(found.by_key):
            raise InputError(
                f"it has {len(found.by_key):,} distinct rows of {len(entries):,}, where "
                f"{found.number('entries'):,.0f} were saved"
            )
        return _model(found)
    except _NewerFormatError:
        raise
    except XlemisError as error:
        raise InputError(
            f"The saved model in {place} is incomplete or was edited: {str(error).rstrip('.')}. "
            "Give the whole table, or save the model again."
        ) from None


class _NewerFormatError(InputError):
    pass


class _Entries(NamedTuple):
    by_key: Mapping[tuple[object, ...], Entry]

    def all(self, entry: str) -> list[Entry]:
        return [each for each in self.by_key.values() if each.entry == entry]

    def one(self, *key: str | None) -> Entry:
        if (whole := (*key, None, None, None)[:4]) not in self.by_key:
            raise InputError(f'it has no row "{some_of(filter(None, key))}"')
        return self.by_key[whole]

    def number(self, *key: str | None) -> float:
        value = self.one(*key).value
        if value is None or np.isnan(value):
            raise InputError(f'the row "{some_of(filter(None, key))}" has no value')
        return float(value)


def _model(found: _Entries) -> FuelModel:
    own = [
        own_property(each.term, each.text or "")
        for each in found.all("minimum")
        if each.term and standard_property(each.term) not in STANDARD
    ]
    terms = parse_terms([each.term or "" for each in found.all("mean")], own)
    # A sorted table lists properties in another order, and so spells their products otherwise.
    saved = {frozenset((each.term or "").split("*")): each.term for each in found.all("mean")}
    names = [saved.get(frozenset(name.split("*")), name) for name in terms.names]

    def numbers(entry: str, count: int) -> list[float]:
        return [found.number(entry, None, name) for name in names[:count]]

    basis = Basis(terms, *(np.array(numbers(entry, len(terms))) for entry in ("mean", "sd")))
    lows, highs = (
        np.array(numbers(each, len(terms.properties))) for each in ("minimum", "maximum")
    )
    if (basis.sds <= 0).any() or (lows > highs).any():
        raise InputError("a standard deviation is not positive, or a range is backwards")
    domain = Domain(terms.properties, lows, highs, ())
    if ETHANOL in terms.properties and T50 in terms.properties:
        labels = [f"corner {at + 1}" for at in range(max(2, len(found.all("corner")) // 2))]
        ethanol, t50 = (
            [found.number("corner", None, each.symbol, label) for label in labels]
            for each in (ETHANOL, T50)
        )
        domain = replace(domain, corners=tuple(zip(ethanol, t50, strict=True)))
    equations = [_equation(found, each, [INTERCEPT, *names]) for each in found.all("response")]
    if not equations:
        raise InputError("it has no response")
    if len(found.all("coefficient")) != len(equations) * (len(terms) + 1):
        raise InputError("a coefficient belongs to no term or no response")
    return FuelModel(
        found.one("name").text or "saved",
        basis,
        domain,
        tuple(equations),
        found.one("scope").text or "",
        tuple(each.text or "" for each in found.all("source")),
        tuple((each.response or "", each.text or "") for each in found.all("caution")),
    )


def _equation(found: _Entries, head: Entry, names: list[str | None]) -> Equation:
    response, bag = head.response or "", BAGS.find((head.other or "").partition(" ")[0])
    if bag is None:
        raise InputError(f'the response "{response}" has no bag')
    coefficients = np.array([found.number("coefficient", response, name) for name in names])
    logged = bool(found.number("logged", response))
    equation = Equation(bag, response, head.text or "", logged, coefficients)
    if not found.all("covariance"):
        return equation
    covariance = np.zeros((len(names), len(names)))
    for row, column in combinations_with_replacement(range(len(names)), 2):
        pair = (names[row], names[column])
        pair = pair if ("covariance", response, *pair) in found.by_key else pair[::-1]
        covariance[row, column] = covariance[column, row] = found.number(
            "covariance", response, *pair
        )
    degrees = [found.one(entry, response).value for entry in ("intercept_df", "slope_df")]
    spread = Uncertainty(covariance, *(df if df and df > 0 else np.inf for df in degrees))
    return replace(equation, uncertainty=spread)
