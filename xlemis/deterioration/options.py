"""The choices of an analysis, checked alike for Python, the command line and the workbook."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise
from typing import Any

from xlemis.errors import InputError
from xlemis.tables import Field, parse_option
from xlemis.vocabulary import VEHICLE_TYPES, label_key

MOST_MILES = 5_000_000
# With random slopes the variance is unbounded near zero miles, so a life "from 0" starts here.
FIRST_MILE = 1.0
# Substitutions that have a name, each as a share of the least positive result.
NAMED_SUBSTITUTES = {"least": 1.0, "half-least": 0.5}

MILES = Field("miles", "Odometer", unit="mi", above=0, maximum=MOST_MILES)

SCREENING_FIELDS = (
    Field(
        "min_odometer_mi",
        "Least odometer",
        unit="mi",
        minimum=0,
        help="Tests at lower mileages are dropped, since a new catalyst is not typical. The paper "
        "uses 3,000.",
    ),
    Field(
        "min_span_mi",
        "Least span of tests",
        unit="mi",
        minimum=0,
        help="A vehicle is dropped if its first and last remaining tests are closer than this. "
        "The paper uses 4,000.",
    ),
    Field(
        "substitute",
        "Substitute for zeros",
        "text",
        help="What stands in for a result of zero or less: least (the least positive result), "
        "half-least, or a number in g/mi. If blank, such results stop the calculation.",
    ),
    Field(
        "average_replicates",
        "Average replicates",
        "flag",
        help="Yes counts a vehicle's tests at one mileage as one result, their geometric mean.",
    ),
)
CORRELATED = Field(
    "correlated",
    "Correlated effects",
    "flag",
    help="Yes lets a vehicle's level and its rate of deterioration be correlated. The paper "
    "has them independent.",
)
LIFETIME_FIELDS = (
    Field(
        "from_miles",
        "Lifetime from",
        unit="mi",
        minimum=0,
        maximum=MOST_MILES,
        help="The mileage at which the lifetime mass begins.",
    ),
    Field(
        "to_miles",
        "Lifetime to",
        unit="mi",
        above=0,
        maximum=MOST_MILES,
        help="The mileage at which the lifetime mass ends.",
    ),
)
SERVICE_FIELDS = (
    Field(
        "miles_per_year",
        "Miles a year",
        unit="mi/year",
        minimum=100,
        maximum=250_000,
        help="How far the vehicles to be credited drive. Give it, with the vehicle type, to get "
        "credit multipliers by age.",
    ),
    Field(
        "vehicle_type",
        "Vehicle type",
        "label",
        vocabulary=VEHICLE_TYPES,
        help="The type of vehicle that the multipliers are for.",
    ),
    Field(
        "model_year",
        "Model year",
        "integer",
        minimum=1950,
        maximum=2100,
        help="The one model year that the multipliers are for. If blank, any.",
    ),
    Field(
        "years",
        "Years of service",
        "integer",
        minimum=1,
        maximum=50,
        help="How many ages get a multiplier. If blank, they stop where the tested mileages do.",
    ),
)


def _check(options: Any, specs: Sequence[Field]) -> None:
    """Put each attribute of a frozen dataclass through its field; a blank takes the default."""
    for attribute, spec in zip(fields(options), specs, strict=True):
        value = parse_option(spec, getattr(options, spec.name))
        if value is not None:
            object.__setattr__(options, spec.name, value)
        elif isinstance(attribute.default, float | None):
            object.__setattr__(options, spec.name, attribute.default)


@dataclass(frozen=True)
class Screening:
    """Which results are fitted. The default limits are Deaton and Winebrake's."""

    min_odometer_mi: float = 3000.0
    min_span_mi: float = 4000.0
    substitute: str | float | None = None
    average_replicates: bool = False

    def __post_init__(self) -> None:
        _check(self, SCREENING_FIELDS)
        object.__setattr__(self, "average_replicates", bool(self.average_replicates))
        if self.substitute is not None:
            object.__setattr__(self, "substitute", _substitute(str(self.substitute)))


def _substitute(text: str) -> str | float | None:
    for name in NAMED_SUBSTITUTES:
        if label_key(text) == label_key(name):
            return name
    try:
        return parse_option(Field("substitute", "Substitute", unit="g/mi", above=0), text)
    except InputError:
        raise InputError(
            f'substitute: found "{text}"; expected least, half-least or a number above 0.'
        ) from None


@dataclass(frozen=True)
class Service:
    """The vehicles that credit multipliers are for. Without `years`, ages stop with the data."""

    miles_per_year: float
    vehicle_type: str
    model_year: float | None = None
    years: float | None = None

    def __post_init__(self) -> None:
        _check(self, SERVICE_FIELDS)
        for spec in SERVICE_FIELDS[:2]:
            if parse_option(spec, getattr(self, spec.name)) is None:
                raise InputError(
                    f"Multipliers need {spec.name} (--{spec.name.replace('_', '-')}): "
                    f"{spec.expected}."
                )


def mileages(text: str, name: str) -> list[float]:
    """Read a list of mileages.

    >>> mileages("10000,40000; 60000", "--at")
    [10000.0, 40000.0, 60000.0]
    """
    for before, after in pairwise(part.strip() for part in re.findall(r"[^,;]+", text)):
        grouped = re.search(r"\b\d{1,3}$", before) and re.match(r"\d{3}\b", after)
        if grouped:
            raise InputError(
                f'{name}: in "{text}" a comma may part two mileages or mark thousands. Write '
                "them without thousands separators, as in 10000,40000."
            )
    parts = [part for part in re.split(r"[,;]", text) if part.strip()]
    if not parts:
        raise InputError(f"{name}: expected mileages, as in 10000,40000.")
    return [checked_miles(LIFETIME_FIELDS[0], part, name) for part in parts]


def checked_miles(spec: Field, value: object, name: str | None = None) -> float:
    miles = parse_option(spec, value, name)
    if miles is None:
        raise InputError(f"{name or spec.name}: expected {spec.expected}.")
    return float(miles)


def checked_span(miles: Sequence[object]) -> tuple[float, float]:
    """A lifetime's first and last mile."""
    if len(miles) != len(LIFETIME_FIELDS):
        raise InputError("A lifetime needs two mileages, from and to, as in 0,120000.")
    start, end = map(checked_miles, LIFETIME_FIELDS, miles)
    if end <= max(start, FIRST_MILE):
        raise InputError(
            f"A lifetime must end after it begins: found {start:,.0f} to {end:,.0f} miles."
        )
    return start, end
