"""Predictions and changes as plain functions of numbers or arrays."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlemis.errors import InputError
from xlemis.fuel_effects.model import Estimates, FuelModel
from xlemis.fuel_effects.properties import STANDARD, Floats, Mask, standard_property
from xlemis.fuel_effects.published import DEFAULT_MODEL, ModelLike, as_model
from xlemis.vocabulary import label_key

# Properties by name, or in order: T50, T90, ethanol, RVP, aromatics, then a lab's own.
Fuel = Mapping[str, ArrayLike | None] | Sequence[ArrayLike | None]


@dataclass(frozen=True, eq=False)
class Prediction:
    """Numbers for one fuel, or arrays for many. Where `value` is NaN, `reason` says why.

    `lower` and `upper` are 95% confidence limits. Published models have none.
    """

    value: Any
    unit: str
    in_domain: Any
    lower: Any
    upper: Any
    _explain: Callable[[], Any] = field(repr=False)

    @property
    def reason(self) -> Any:
        """Why the fuel is outside the domain, or None; an array of these for many fuels."""
        return self._explain()


def predict(
    response: str,
    bag: str | int,
    t50_f: ArrayLike | None = None,
    t90_f: ArrayLike | None = None,
    ethanol_vol_pct: ArrayLike | None = None,
    rvp_psi: ArrayLike | None = None,
    aromatics_vol_pct: ArrayLike | None = None,
    model: ModelLike = DEFAULT_MODEL,
    extrapolate: bool = False,
    **others: ArrayLike,
) -> Prediction:
    """The geometric mean emission [g/mi; PM in mg/mi] or mean fuel economy [mpg] on a fuel.

    ln(emission), or fuel economy, = b0 + sum of b_k x standardized term k (Gunst 2011, sections
    II.B and III.B). `others` are a fitted model's own properties.

    >>> round(predict("NOx", "composite", 202, 325, 10, 9, 25).value, 7)
    0.0128999
    >>> predict("NOx", "composite", 202, 325, 85, 9, 25).reason
    'Ethanol 85 is outside the tested 0 to 20.51 vol %'
    """
    given = (t50_f, t90_f, ethanol_vol_pct, rvp_psi, aromatics_vol_pct)
    named = {each.symbol: value for each, value in zip(STANDARD, given, strict=True)}
    chosen = as_model(model)
    own = {_key(each.symbol) for each in chosen.properties if each not in STANDARD}
    if unknown := [name for name in others if _key(name) not in own]:
        raise InputError(f"The model has no property of its own called {unknown[0]}.")
    return predict_one(response, bag, {**named, **others}, chosen, extrapolate)


def predict_one(
    response: str, bag: str | int, fuel: Fuel, chosen: FuelModel, extrapolate: bool
) -> Prediction:
    """`predict`, for a fuel given as one object."""
    shape, (fuels,) = _stacked(chosen, fuel)
    equations = [chosen.equation(response, bag)]
    inside = chosen.domain.contains(fuels)
    usable = chosen.usable(fuels, True) if extrapolate else inside
    found = chosen.predictions(equations, fuels, usable)
    return _shaped(found, equations[0].unit, inside, shape, lambda: chosen.domain.reasons(fuels))


def percent_change(
    response: str,
    bag: str | int,
    base: Fuel,
    candidate: Fuel,
    model: ModelLike = DEFAULT_MODEL,
    extrapolate: bool = False,
) -> Prediction:
    """100 x (candidate / base - 1) [%]. Both fuels must be in the domain.

    >>> e10 = {"t50_f": 202, "t90_f": 325, "ethanol_vol_pct": 10, "rvp_psi": 9, "ARO": 25}
    >>> percent_change("FE", "composite", e10, (202, 325, 15, 9, 25)).value < 0
    True
    """
    chosen = as_model(model)
    shape, (before, after) = _stacked(chosen, base, candidate)
    equations = [chosen.equation(response, bag)]
    inside = chosen.domain.contains(before) & chosen.domain.contains(after)
    usable = chosen.usable(before, extrapolate) & chosen.usable(after, extrapolate)

    def explain() -> list[str | None]:
        return [
            ". ".join(
                f"{role}: {reason}"
                for role, reason in zip(("Base fuel", "Candidate"), pair, strict=True)
                if reason
            )
            or None
            for pair in zip(*map(chosen.domain.reasons, (before, after)), strict=True)
        ]

    return _shaped(chosen.changes(equations, before, after, usable), "%", inside, shape, explain)


def domain_reason(fuel: Fuel, model: ModelLike = DEFAULT_MODEL) -> Any:
    """Why a fuel is outside the model's domain, or None where it is inside.

    >>> domain_reason((160, 325, 0, 9, 25))
    'T50 160 is outside the 189.7 to 237 °F tested with ethanol at 0 vol %'
    """
    chosen = as_model(model)
    shape, (fuels,) = _stacked(chosen, fuel)
    return _as(shape, np.array(chosen.domain.reasons(fuels), object))


def _stacked(model: FuelModel, *fuels: Fuel) -> tuple[tuple[int, ...], list[Floats]]:
    """The shape that all the properties broadcast to, and each fuel's as rows."""
    try:
        given = [np.asarray(value, float) for fuel in fuels for value in _values(model, fuel)]
        arrays = np.broadcast_arrays(*given)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Fuel properties must be numbers, or arrays of one shape: {error}"
        ) from None
    stacked = np.array(arrays).reshape(len(fuels), len(model.properties), arrays[0].size)
    return arrays[0].shape, list(stacked)


@lru_cache(maxsize=1024)
def _key(name: str) -> str:
    known = standard_property(name)
    return label_key(known.symbol if known else name)


def _values(model: FuelModel, fuel: Fuel) -> list[Any]:
    if hasattr(fuel, "items"):
        named = {_key(str(name)): value for name, value in fuel.items()}
    else:
        order = [*STANDARD, *(each for each in model.properties if each not in STANDARD)]
        if len(fuel) != len(order):
            raise InputError(
                f"A fuel takes {len(order)} values, in the order "
                f"{', '.join(each.field.label for each in order)}; found {len(fuel)}."
            )
        named = {_key(each.symbol): value for each, value in zip(order, fuel, strict=True)}
    values = [named.get(_key(each.symbol)) for each in model.properties]
    for each, value in zip(model.properties, values, strict=True):
        if value is None:
            raise InputError(f"The model needs {each.field.name}: expected {each.field.expected}.")
    return values


def _as(shape: tuple[int, ...], values: Any) -> Any:
    if values is None:
        return None
    return values.reshape(shape) if shape else values.item()


def _shaped(
    found: Estimates,
    unit: str,
    inside: Mask,
    shape: tuple[int, ...],
    explain: Callable[[], list[str | None]],
) -> Prediction:
    value, lower, upper = (_as(shape, each) for each in found)
    return Prediction(
        value,
        unit,
        _as(shape, inside),
        lower,
        upper,
        lambda: _as(shape, np.array(explain(), object)),
    )
