"""A table of emissions tests: its columns, and which vehicle and fuel each row belongs to."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlemis.deterioration.options import MOST_MILES
from xlemis.errors import InputError, Problem, counted, some_of
from xlemis.tables import Field, InputTable, ReadOptions, Schema, TableLike, as_table
from xlemis.tables.header_units import UnitRefusedError, conversion_for, split_unit, words
from xlemis.tables.spellings import one_spelling, respelling_notes, spelling_key
from xlemis.vocabulary import FUELS, did_you_mean, label_key

Codes = NDArray[np.intp]

MOST_FUELS = 20
# "RFG" and "E10" are both gasoline, yet may be two fuels of a study. These have only one kind.
_FUELS_OF_ONE_KIND = ("cng", "lng", "lpg")

_LEADING = (
    Field(
        "vehicle",
        "Vehicle",
        "text",
        required=True,
        help="A name or number that is the same in all of a vehicle's tests.",
        synonyms=("vehicle id", "vehicle number", "vehicle name", "veh id", "van", "van id"),
        fallbacks=("vin", "unit", "unit number", "unit id"),
    ),
    Field(
        "fuel",
        "Fuel",
        "text",
        required=True,
        help="The vehicle's fuel, such as CNG or RFG.",
        synonyms=("fuel type", "test fuel", "fuel name"),
    ),
    Field(
        "odometer_mi",
        "Odometer",
        unit="mi",
        required=True,
        minimum=0,
        maximum=MOST_MILES,
        help="The odometer reading at the test.",
        synonyms=("odometer reading", "odo", "mileage", "test mileage"),
        fallbacks=("miles",),
    ),
)
_TRAILING = (
    Field(
        "lab",
        "Laboratory",
        "text",
        help="Optional: where the test was run.",
        synonyms=("test lab", "lab id", "lab name"),
    ),
    Field(
        "source",
        "Source",
        "text",
        help="Optional: the report that the result is from, to be cited with the figures.",
        synonyms=("data source",),
    ),
)


def pollutant_name(header: str) -> str:
    """A header without its unit, since results are always given in g/mi.

    >>> [pollutant_name(header) for header in ("NOx (g/km)", "co_g_per_mi", "NOx (bag 1)")]
    ['NOx', 'co', 'NOx (bag 1)']
    """
    header = header.strip()
    name, stated = split_unit(header)
    try:
        conversion_for(header, "g/mi")
    except UnitRefusedError:
        return header
    if stated and name:
        starts = (header[: end.end()] for end in re.finditer(r"[^\W_]+", header))
        return next((start for start in starts if words(start) == name), header)
    return header


def study_schema(
    pollutants: str | Sequence[str], options: ReadOptions = ReadOptions()
) -> tuple[Schema, ReadOptions]:
    """The schema of a table with these pollutant headers, and `options` with them named."""
    headers = (pollutants,) if isinstance(pollutants, str) else tuple(pollutants)
    schema, names = _schema(headers)
    chosen = {schema[name].name: header for name, header in options.columns.items()}
    return schema, replace(options, columns=dict(zip(names, headers, strict=True)) | chosen)


@lru_cache(maxsize=64)
def _schema(headers: tuple[str, ...]) -> tuple[Schema, list[str]]:
    names = [pollutant_name(header) for header in headers]
    if not names or not all(map(label_key, names)):
        raise InputError("Name each pollutant by its column's header, as in --pollutant NOx.")
    keys = [label_key(spec.name) for spec in (*_LEADING, *_TRAILING)]
    for name in names:
        if label_key(name) in keys:
            raise InputError(f'"{name}" is named twice, or is not a column of emissions.')
        keys.append(label_key(name))
    help_text = "The test result. Leave it blank if it was not measured."
    results = [
        Field(name, name, unit="g/mi", required=True, blank_ok=True, help=help_text)
        for name in names
    ]
    return Schema("tests", (*_LEADING, *results, *_TRAILING)), names


@dataclass(frozen=True, eq=False)
class Labels:
    """A text column as numbers. `names[codes]` gives it back, and -1 is a blank."""

    codes: Codes
    names: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Study:
    """Checked tests. Fuels are numbered alphabetically."""

    table: InputTable
    pollutants: Sequence[str]
    vehicles: Labels
    fuels: Labels
    labs: Labels
    notes: Sequence[str]

    @cached_property
    def sources(self) -> list[str]:
        return sorted(set(self.table["source"].tolist()) - {None})

    @property
    def cited(self) -> str:
        return some_of(self.sources, 3)

    @property
    def is_simulated(self) -> bool:
        return any("simulated" in source.casefold() for source in self.sources)

    def fuel_number(self, fuel: str) -> int:
        """The number of the fuel that has this name, or alone is of this kind."""
        names = self.fuels.names.tolist()
        kind = FUELS.find(fuel)
        same = [name for name in names if _fuel_key(name) == _fuel_key(fuel)]
        alike = [name for name in names if label_key(fuel) == kind == FUELS.find(name)]
        if len(found := same or alike) != 1:
            raise InputError(
                f'The tests have no fuel "{fuel}".{did_you_mean(fuel, names)} '
                f"Their fuels are {', '.join(names)}."
            )
        return int(names.index(found[0]))


def load_study(tests: TableLike, pollutants: str | Sequence[str]) -> Study:
    schema, options = study_schema(pollutants)
    table = as_table(tests, schema, options)
    notes = list(table.notes)
    vehicles = _labels(table, "vehicle", spelling_key, notes)
    fuels = _labels(table, "fuel", _fuel_key, notes)
    order = np.argsort([name.casefold() for name in fuels.names])
    fuels = Labels(np.argsort(order)[fuels.codes], fuels.names[order])
    _check_fuels(table, vehicles, fuels)
    labs = _labels(table, "lab", spelling_key, notes)
    return Study(table, list(options.columns), vehicles, fuels, labs, notes)


def _fuel_key(label: str) -> str:
    kind = FUELS.find(label)
    return kind if kind in _FUELS_OF_ONE_KIND else spelling_key(label)


def _labels(table: InputTable, field: str, key: Callable[[str], str], notes: list[str]) -> Labels:
    """Number a column. Spellings with the same key are one label, under the commonest of them."""
    merged = one_spelling(table[field], key)
    notes += respelling_notes(field, table[field], merged)
    return Labels(*pd.factorize(merged))


def _check_fuels(table: InputTable, vehicles: Labels, fuels: Labels) -> None:
    if len(fuels.names) == 1:
        raise InputError(
            f"Every test is on one fuel, {fuels.names[0]}. The model compares two fuels or more: "
            "add the tests of the vehicles to compare with."
        )
    if len(fuels.names) > MOST_FUELS:
        raise InputError(
            f"The fuel column has {len(fuels.names):,} labels ({some_of(fuels.names)}), and the "
            f"limit is {MOST_FUELS} fuels. Name the right column with --column fuel=HEADER."
        )
    first_rows = np.unique(vehicles.codes, return_index=True)[1][vehicles.codes]
    strays = np.flatnonzero(fuels.codes != fuels.codes[first_rows])
    if not len(strays):
        return
    strays = np.sort(strays[np.unique(vehicles.codes[strays], return_index=True)[1]])
    problems = [
        Problem(
            table.where(row, "fuel"),
            f"vehicle {table['vehicle'][row]} is on {table['fuel'][row]} here, and on "
            f"{table['fuel'][first_rows[row]]} in row {table.row_numbers[first_rows[row]]}.",
            row,
        )
        for row in strays.tolist()
    ]
    raise InputError(
        f"The tests list {counted(len(strays), 'vehicle')} under two fuels, and the model needs "
        "each vehicle to keep to one. Mend the fuel, or give different vehicles different names.",
        problems,
    )
