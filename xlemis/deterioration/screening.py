"""Choosing the tests to fit, as the paper does, and accounting for every one left out."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlemis.deterioration.options import NAMED_SUBSTITUTES, Screening
from xlemis.deterioration.study import Codes, Study
from xlemis.errors import InputError, Problem, counted, some_of
from xlemis.stats.mixed_likelihood import Floats

LEAST_VEHICLES_A_FUEL = 3


@dataclass(frozen=True, eq=False)
class Sample:
    """The results of one pollutant that are fitted. Every array but `reasons` has one for each."""

    study: Study
    pollutant: str
    row_numbers: NDArray[np.int64]  # of averaged replicates, the first
    vehicles: Codes
    fuels: Codes
    odometer_mi: Floats
    log_g_per_mi: Floats
    reasons: NDArray[Any]  # for each row of the table: why it was dropped, or "" if it was kept
    notes: list[str]

    @property
    def kept(self) -> NDArray[np.bool_]:
        return np.asarray(self.reasons == "")

    @property
    def vehicles_by_fuel(self) -> Codes:
        firsts = np.unique(self.vehicles, return_index=True)[1]
        return np.bincount(self.fuels[firsts], minlength=len(self.study.fuels.names))

    @property
    def dropped_in_words(self) -> str:
        counts = sorted(Counter(self.reasons[~self.kept].tolist()).items())
        vehicles = len(self.study.vehicles.names) - int(self.vehicles_by_fuel.sum())
        tests = [f"{counted(count, 'test')} ({reason})" for reason, count in counts]
        whole = f", which removed {counted(vehicles, 'vehicle')}" if vehicles else ""
        return (" and ".join(tests) or "nothing") + whole

    def dropped(self) -> pd.DataFrame:
        """Each test that was left out, and why."""
        table, rows = self.study.table, ~self.kept
        columns = {name: table[name][rows] for name in ("vehicle", "fuel", "odometer_mi")}
        return pd.DataFrame(
            {"row": table.row_numbers[rows], **columns, "reason": self.reasons[rows]}
        )


def refuse_nonpositive(study: Study, screening: Screening) -> None:
    """Stop at results that have no logarithm, unless a substitute has been chosen."""
    table = study.table
    problems = [
        Problem(table.where(row, name), f"found {table[name][row]:g}.", row)
        for name in study.pollutants
        for row in np.flatnonzero(table[name] <= 0).tolist()
    ]
    if problems and screening.substitute is None:
        raise InputError(
            f"The tests have {counted(len(problems), 'result')} of zero or less, and the model "
            "takes logarithms. Mend them, blank those that were not measured, or set a "
            "substitute (--substitute): least for the pollutant's least positive result, "
            "half-least for half of it, or a number in g/mi.",
            problems,
        )


def screen(study: Study, pollutant: str, screening: Screening) -> Sample:
    notes: list[str] = []
    results = _substituted(study, pollutant, screening, notes)
    reasons = _reasons(study, results, screening)
    kept = reasons == ""
    if blanks := int(np.isnan(results).sum()):
        notes.append(f"There is no result in {counted(blanks, 'test')}.")
    columns = [study.vehicles.codes, study.fuels.codes, study.table["odometer_mi"], results]
    vehicles, fuels, miles, results = (column[kept] for column in columns)
    rows, logs = _replicates(vehicles, miles, np.log(results), screening, notes)
    sample = Sample(
        study,
        pollutant,
        study.table.row_numbers[kept][rows],
        vehicles[rows],
        fuels[rows],
        miles[rows],
        logs,
        reasons,
        notes,
    )
    _check_enough(sample)
    return sample


def _substituted(study: Study, pollutant: str, screening: Screening, notes: list[str]) -> Floats:
    results: Floats = study.table[pollutant]
    low, positive = results <= 0, results[results > 0]
    if not len(positive):
        raise InputError(f"{pollutant} has no result above zero, so there is nothing to fit.")
    if not low.any() or screening.substitute is None:
        return results
    if isinstance(screening.substitute, str):
        value = NAMED_SUBSTITUTES[screening.substitute] * float(positive.min())
    else:
        value = screening.substitute
    notes.append(
        f"Substituted {value:.6g} g/mi for {counted(low.sum(), 'result')} of zero or less (row "
        f"{some_of(study.table.row_numbers[low], 20)}). Try another value to see how much the "
        "findings depend on it."
    )
    return np.where(low, value, results)


def _reasons(study: Study, results: Floats, screening: Screening) -> NDArray[Any]:
    miles, vehicles = study.table["odometer_mi"], study.vehicles.codes
    early = miles < screening.min_odometer_mi
    usable = ~early & (miles > 0) & ~np.isnan(results)
    first, last = np.full((2, len(study.vehicles.names)), [[np.inf], [-np.inf]])
    np.minimum.at(first, vehicles[usable], miles[usable])
    np.maximum.at(last, vehicles[usable], miles[usable])
    span = (last - first)[vehicles]
    too_short = f"the vehicle's usable tests span under {screening.min_span_mi:,.0f} miles"
    rules = {
        "no result": np.isnan(results),
        f"under {screening.min_odometer_mi:,.0f} miles": early,
        "an odometer of zero has no logarithm": miles == 0,
        "the vehicle has usable tests at only one mileage": span == 0,
        too_short: span < screening.min_span_mi,
        "": np.ones(len(miles), dtype=bool),
    }
    return np.asarray(np.array(list(rules), dtype=object)[np.argmax(list(rules.values()), axis=0)])


def _replicates(
    vehicles: Codes, miles: Floats, logs: Floats, screening: Screening, notes: list[str]
) -> tuple[Codes, Floats]:
    """The rows to fit and their log results, one for each visit if replicates are averaged."""
    order = np.lexsort((miles, vehicles))
    starts = np.ones(len(order), dtype=bool)
    starts[1:] = (np.diff(vehicles[order]) != 0) | (np.diff(miles[order]) != 0)
    if starts.all():
        return order, logs[order]
    found = f"Found {counted((~starts).sum(), 'replicate')} (the same vehicle and mileage)"
    if screening.average_replicates:
        notes.append(f"{found}; each set counts as one result, its geometric mean.")
        visits = np.cumsum(starts) - 1
        return order[starts], np.bincount(visits, logs[order]) / np.bincount(visits)
    notes.append(
        f"{found}; each counts as a test of its own. If they are copies, or agree better than "
        "tests months apart would, the bands are too narrow: average the replicates "
        "(--average-replicates)."
    )
    return order, logs[order]


def _check_enough(sample: Sample) -> None:
    counts = sample.vehicles_by_fuel
    if counts.min() >= LEAST_VEHICLES_A_FUEL:
        return
    left = ", ".join(
        f"{count:,} on {fuel}" for fuel, count in zip(sample.study.fuels.names, counts, strict=True)
    )
    mend = "Add vehicles, or remove a fuel that has too few."
    if not sample.kept.all():
        mend = (
            f"Screening dropped {sample.dropped_in_words}. Lower its limits (--min-odometer, "
            "--min-span), add vehicles, or remove a fuel that has too few."
        )
    raise InputError(
        f"Too few vehicles have {sample.pollutant} results after screening: {left}. Each fuel "
        f"needs at least {LEAST_VEHICLES_A_FUEL}. {mend}"
    )
