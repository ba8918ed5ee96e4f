"""Worksheet functions of the deterioration model. Cells that share a range share one fit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from xlemis.deterioration import (
    DeteriorationFit,
    Screening,
    analyze_deterioration,
    fit_deterioration,
    study_schema,
)
from xlemis.deterioration.findings import cautions, extrapolations, study_cautions
from xlemis.deterioration.model import Spread
from xlemis.deterioration.options import CORRELATED, LIFETIME_FIELDS, MILES, SCREENING_FIELDS
from xlemis.report import Report
from xlemis.tables import Field, InputTable
from xlemis.udfs.engine import (
    Example,
    Noted,
    Numbers,
    Scalar,
    TableRange,
    remembered,
    worksheet_function,
)
from xlemis.vocabulary import Vocabulary

_LIMITS = {"estimate": "fleet|central", "lower": "low", "upper": "high"}
_BANDS = {
    **_LIMITS,
    **{
        f"{spread}_{side}": ""
        for spread in ("vehicle", "test", "regression")
        for side in ("lower", "upper")
    },
    "mean": "arithmetic mean",
}
_TABLES = (
    "tests",
    "fit",
    "profile",
    "ratios",
    "crossings",
    "lifetime",
    "avoided",
    "curves",
    "dropped",
    "findings",
)
_DEFAULTS = Screening()

_DATA = (
    TableRange(
        "tests",
        "The tests with their header row: vehicle, fuel, odometer_mi and the pollutant in g/mi.",
        study_schema,
        uses=("pollutant",),
    ),
    Scalar(Field("pollutant", "Pollutant", "text", help="The header of the pollutant's column.")),
)
_FUEL = Scalar(Field("fuel", "Fuel", "text", help="A fuel, as the tests name it."))
_BASELINE = Scalar(Field("baseline", "Baseline", "text", help="The fuel to compare with."))
_MILES = Scalar(replace(MILES, help="The odometer reading."), vectorized=True)
_CHOICES = tuple(map(Scalar, (*SCREENING_FIELDS[:3], CORRELATED)))


def _band(labels: dict[str, str], more: str = "") -> Scalar:
    text = f"The estimate or a 95% limit{more}. beyond_data is TRUE outside the tested mileages."
    vocabulary = Vocabulary({**labels, "beyond_data": ""})
    return Scalar(Field("band", "Band", "label", vocabulary=vocabulary, help=text))


def _example(expected: float, at: tuple[int, int] | None = None, **arguments: Any) -> Example:
    results = {
        ("A", "CNG"): (0.31, 0.52, 0.74),
        ("B", "CNG"): (0.42, 0.61, 0.98),
        ("C", "CNG"): (0.36, 0.66, 0.79),
        ("D", "RFG"): (0.71, 0.92, 0.88),
        ("E", "RFG"): (0.95, 1.02, 1.21),
        ("F", "RFG"): (0.82, 0.85, 1.04),
    }
    rows = [
        [*vehicle, *test]
        for vehicle, own in results.items()
        for test in zip((5_000, 20_000, 40_000), own, strict=True)
    ]
    data = {"tests": [["vehicle", "fuel", "odometer_mi", "NOx"], *rows], "pollutant": "NOx"}
    return Example(data | arguments, expected, "Made-up tests, fitted in R 4.2 with lmerTest", at)


@remembered
def _fit(
    tests: InputTable, pollutant: str, screening: Screening, correlated: bool
) -> tuple[DeteriorationFit, list[str]]:
    fit = fit_deterioration(tests, pollutant, screening, correlated=correlated)
    dropped = f"Screening dropped {fit.sample.dropped_in_words}."
    return fit, [*study_cautions(fit.sample.study), dropped, *cautions(fit)]


@remembered
def _report(
    tests: InputTable, pollutant: str, screening: Screening, correlated: bool, baseline: str | None
) -> Report:
    return analyze_deterioration(
        tests, pollutant, screening, correlated=correlated, baseline=baseline
    )


def _noted(
    value: Any, fitted: tuple[DeteriorationFit, list[str]], miles: Any, fuels: Sequence[str]
) -> Noted:
    fit, notes = fitted
    return Noted(np.asarray(value)[()], [*extrapolations(fit, miles, fuels), *notes])


@worksheet_function(
    *_DATA,
    Scalar(
        Field(
            "table",
            "Table",
            "label",
            vocabulary=Vocabulary(dict.fromkeys(_TABLES, "")),
            help="The table to give.",
        )
    ),
    _BASELINE,
    *_CHOICES,
    topic="Deterioration",
    unit="table",
    spills=True,
    example=_example(50.364904, at=(1, 2)),
)
def EMIS_DETERIORATION(
    tests: InputTable,
    pollutant: str,
    table: str = "tests",
    baseline: str | None = None,
    min_odometer_mi: float = _DEFAULTS.min_odometer_mi,
    min_span_mi: float = _DEFAULTS.min_span_mi,
    substitute: str | None = None,
    correlated: bool = False,
) -> Noted:
    """Compare how fuels' emissions change with mileage, and give one table of the results.

    The default table holds the F tests for slope and offset, and "findings" says in words what
    they mean. Without a baseline, fuels are compared with the gasoline or diesel.
    """
    screening = Screening(min_odometer_mi, min_span_mi, substitute)
    report = _report(tests, pollutant, screening, bool(correlated), baseline)
    return Noted(report.table(table), report.warnings)


@worksheet_function(
    *_DATA,
    _FUEL,
    _MILES,
    _band(_BANDS, " for the fleet, one vehicle, one test or a plain regression"),
    *_CHOICES,
    topic="Deterioration",
    unit="g/mi",
    example=_example(0.72323188, fuel="CNG", miles=30_000),
)
def EMIS_PREDICT(
    tests: InputTable,
    pollutant: str,
    fuel: str,
    miles: Numbers,
    band: str = "estimate",
    min_odometer_mi: float = _DEFAULTS.min_odometer_mi,
    min_span_mi: float = _DEFAULTS.min_span_mi,
    substitute: str | None = None,
    correlated: bool = False,
) -> Noted:
    """A fuel's emissions at a mileage, from the curve fitted to the tests.

    The curve is a geometric mean. The band "mean" gives the arithmetic mean, which is the one to
    multiply by miles. Beyond the tested mileages the curve is extrapolated, and EMIS_WHY says so.
    """
    screening = Screening(min_odometer_mi, min_span_mi, substitute)
    fitted = _fit(tests, pollutant, screening, bool(correlated))
    fit = fitted[0]
    value: Any
    if band == "beyond_data":
        value = fit.beyond_data(miles, fuel)
    elif band == "mean":
        value = fit.mean(fuel, miles)
    else:
        spread, _, side = band.rpartition("_")
        value = getattr(fit.profile(fuel, miles, cast(Spread, spread or "fleet")), side)
    return _noted(value, fitted, miles, [fuel])


@worksheet_function(
    *_DATA,
    _FUEL,
    _BASELINE,
    _MILES,
    _band(_LIMITS),
    *_CHOICES,
    topic="Deterioration",
    unit="ratio",
    example=_example(0.73113644, fuel="CNG", baseline="RFG", miles=30_000),
)
def EMIS_RATIO(
    tests: InputTable,
    pollutant: str,
    fuel: str,
    baseline: str,
    miles: Numbers,
    band: str = "estimate",
    min_odometer_mi: float = _DEFAULTS.min_odometer_mi,
    min_span_mi: float = _DEFAULTS.min_span_mi,
    substitute: str | None = None,
    correlated: bool = False,
) -> Noted:
    """One fuel's emissions over another's at a mileage. Under 1, the fuel emits less."""
    screening = Screening(min_odometer_mi, min_span_mi, substitute)
    fitted = _fit(tests, pollutant, screening, bool(correlated))
    if band == "beyond_data":
        return Noted(fitted[0].beyond_data(miles, fuel, baseline)[()], fitted[1])
    ratio = getattr(fitted[0].ratio(fuel, baseline, miles), band)
    return _noted(ratio, fitted, miles, [fuel, baseline])


@worksheet_function(
    *_DATA,
    _FUEL,
    *map(Scalar, LIFETIME_FIELDS),
    _band(_LIMITS),
    *_CHOICES,
    topic="Deterioration",
    unit="kg",
    example=_example(22.161436, fuel="CNG", from_miles=5_000, to_miles=40_000),
)
def EMIS_LIFETIME(
    tests: InputTable,
    pollutant: str,
    fuel: str,
    from_miles: float,
    to_miles: float,
    band: str = "estimate",
    min_odometer_mi: float = _DEFAULTS.min_odometer_mi,
    min_span_mi: float = _DEFAULTS.min_span_mi,
    substitute: str | None = None,
    correlated: bool = False,
) -> Noted:
    """The kilograms that an average vehicle emits between two mileages.

    It integrates the arithmetic mean, since the fitted curve would understate the mass.
    """
    screening = Screening(min_odometer_mi, min_span_mi, substitute)
    fitted = _fit(tests, pollutant, screening, bool(correlated))
    span = [from_miles, to_miles]
    if band == "beyond_data":
        return Noted(bool(fitted[0].beyond_data(span, fuel).any()), fitted[1])
    return _noted(getattr(fitted[0].lifetime_kg(fuel, *span), band), fitted, span, [fuel])
