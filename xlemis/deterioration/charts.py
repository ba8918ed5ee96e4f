"""Charts after the paper's: mileages tested (Figure 1) and each pollutant's curves (2 to 5)."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from xlemis.deterioration.model import Band, DeteriorationFit, Spread
from xlemis.report import Chart, Series
from xlemis.stats.mixed_likelihood import Floats

Mark = Literal["line", "dashed", "dotted"]

_CURVE_POINTS = 25
_MOST_TESTS_DRAWN = 400  # of each fuel
_GREY = 7


def round_step(span: float, most_steps: int) -> float:
    """The smallest of 1, 2, 5, 10... that covers `span` in so many steps.

    >>> round_step(57_099, 6), round_step(57_099, 12)
    (10000.0, 5000.0)
    """
    power = 10.0 ** np.floor(np.log10(span / most_steps))
    return float(next(size * power for size in (1, 2, 5, 10) if size * power * most_steps >= span))


def charts(fits: Sequence[DeteriorationFit], baseline: str) -> list[Chart]:
    """The first few head the report, so the fleet curves come first."""
    return [
        *map(_fleet, fits),
        *(_ratios(fit, baseline) for fit in fits),
        *(chart for fit in fits for chart in (_beside_regression(fit), _single_vehicle(fit))),
        _mileages(fits),
    ]


def _tested_miles(fit: DeteriorationFit, *fuels: str) -> Floats:
    return np.asarray(np.geomspace(*fit.tested_range(*fuels), _CURVE_POINTS), dtype=float)


def _lines(name: str, miles: Floats, band: Band, colour: int, mark: Mark) -> list[Series]:
    """A band's estimate as a solid line, or else its two limits, which the title explains."""
    if mark == "line":
        return [Series(name, miles.tolist(), band.estimate.tolist(), mark, colour)]
    return [
        Series(f"{name}, {side}", miles.tolist(), limit.tolist(), mark, colour, in_legend=False)
        for side, limit in (("lower", band.lower), ("upper", band.upper))
    ]


def _curves(fit: DeteriorationFit, *parts: tuple[Spread, Mark]) -> list[Series]:
    series = []
    for colour, fuel in enumerate(fit.fuels):
        miles = _tested_miles(fit, fuel)
        for spread, mark in parts:
            name = fuel if mark == "line" else f"{fuel} {spread} band"
            series += _lines(name, miles, fit.profile(fuel, miles, spread), colour, mark)
    return series


def _against_miles(title: str, y_title: str, series: Sequence[Series]) -> Chart:
    values = np.concatenate([each.y for each in series])
    low, high, y_range = values.min(), values.max(), None
    if high > low > high / 2:  # An axis from zero would hide bands as narrow as CO2's.
        step = round_step(high - low, 5)
        y_range = (float(np.floor(low / step) * step), float(np.ceil(high / step) * step))
    return Chart(
        "scatter", title, "Odometer (mi)", y_title, series, y_range=y_range, x_format="#,##0"
    )


def _fleet(fit: DeteriorationFit) -> Chart:
    series = _curves(fit, ("fleet", "line"), ("fleet", "dashed"))
    return _against_miles(f"{fit.pollutant}: fleet curves with 95% bands", "g/mi", series)


def _beside_regression(fit: DeteriorationFit) -> Chart:
    series = _curves(fit, ("fleet", "line"), ("fleet", "dashed"), ("regression", "dotted"))
    return _against_miles(
        f"{fit.pollutant}: band (dashed), plain regression (dotted)", "g/mi", series
    )


def _single_vehicle(fit: DeteriorationFit) -> Chart:
    sample, points = fit.sample, []
    counts = np.bincount(sample.fuels)
    stride = int(np.ceil(counts.max() / _MOST_TESTS_DRAWN))
    for colour, fuel in enumerate(fit.fuels):
        rows = np.flatnonzero(sample.fuels == colour)
        rows = rows[np.argsort(sample.odometer_mi[rows], kind="stable")][::stride]
        miles, results = sample.odometer_mi[rows], np.exp(sample.log_g_per_mi[rows])
        name = f"{fuel} tests" + (f" (1 in {stride:,})" if stride > 1 else "")
        points.append(Series(name, miles.tolist(), results.tolist(), "points", colour))
    series = [*points, *_curves(fit, ("vehicle", "dashed"), ("test", "dotted"))]
    return _against_miles(
        f"{fit.pollutant}: one vehicle (dashed), one test (dotted)", "g/mi", series
    )


def _ratios(fit: DeteriorationFit, baseline: str) -> Chart:
    series = [Series("Equal", fit.tested_range(baseline), [1, 1], "line", _GREY, False)]
    for colour, fuel in enumerate(fit.fuels):
        if fuel != baseline:
            miles = _tested_miles(fit, fuel, baseline)
            ratio = fit.ratio(fuel, baseline, miles)
            series += _lines(fuel, miles, ratio, colour, "line")
            series += _lines(f"{fuel} band", miles, ratio, colour, "dashed")
    others = [fuel for fuel in fit.fuels if fuel != baseline]
    subject = others[0] if len(others) == 1 else "each fuel"
    return _against_miles(
        f"{fit.pollutant}: {subject} over {baseline}, with 95% band", "Ratio", series
    )


def _mileages(fits: Sequence[DeteriorationFit]) -> Chart:
    study = fits[0].sample.study
    used = np.any([fit.sample.kept for fit in fits], axis=0)
    miles, fuels = study.table["odometer_mi"][used], study.fuels.codes[used]
    step = round_step(miles.max(), 12)
    bins = (miles // step).astype(int)
    count = bins.max() + 1
    labels = [f"{at * step / 1000:g}-{(at + 1) * step / 1000:g}" for at in range(count)]
    series = [
        Series(fuel, labels, np.bincount(bins[fuels == at], minlength=count).tolist(), colour=at)
        for at, fuel in enumerate(study.fuels.names)
    ]
    return Chart("column", "Mileages of the tests used", "Odometer (1,000 mi)", "Tests", series)
