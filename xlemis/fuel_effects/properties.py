"""The fuel properties, bags and responses, and how people head or spell them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xlemis.errors import InputError
from xlemis.tables import Field
from xlemis.tables.header_units import split_unit, words
from xlemis.vocabulary import Vocabulary, label_key

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

PLACEHOLDER = 999.0  # MOVES writes this, or 0, for a property that does not apply


@dataclass(frozen=True, eq=False)
class Property:
    """A fuel property: its symbol in terms, and its input column."""

    symbol: str
    field: Field
    never_zero: bool = False
    ceiling: float = np.inf  # what no real fuel reaches

    def shown(self, value: float) -> str:
        return f"{value:.6g} {self.field.unit}".strip()

    def impossible(self, values: Floats) -> Mask:
        """Which values are placeholders, or otherwise beyond any fuel."""
        if self not in STANDARD:
            return np.isinf(values)
        low = values <= 0 if self.never_zero else values < 0
        return np.asarray(low | (values > self.ceiling))


def _distillation(percent: int) -> Property:
    field = Field(
        f"t{percent}_f",
        f"T{percent}",
        unit="°F",
        help=f"The temperature at which {percent}% of the fuel has evaporated, in °F.",
        minimum=0,
        synonyms=(f"distillation T{percent}", f"T{percent} temperature"),
    )
    return Property(field.label, field, never_zero=True, ceiling=PLACEHOLDER - 1)


def _content(symbol: str, name: str, *synonyms: str) -> Property:
    field = Field(
        f"{name}_vol_pct",
        name.capitalize(),
        "percent",
        "vol %",
        help=f"Percent {name} by volume: type 10 for 10%.",
        minimum=0,
        synonyms=(symbol, f"{name} content", f"{name} volume", *synonyms),
    )
    return Property(symbol, field, ceiling=100)


T50, T90 = _distillation(50), _distillation(90)
ETHANOL = _content("EtOH", "ethanol", "ETOHVolume")
RVP = Property(
    "RVP",
    Field(
        "rvp_psi",
        "RVP",
        unit="psi",
        help="Reid vapor pressure, in psi.",
        minimum=0,
        synonyms=("Reid vapor pressure", "Reid vapour pressure", "vapor pressure", "DVPE"),
    ),
    never_zero=True,
    ceiling=PLACEHOLDER - 1,
)
AROMATICS = _content("ARO", "aromatics", "aromaticContent", "aromatic", "total aromatics")
STANDARD = (T50, T90, ETHANOL, RVP, AROMATICS)
_SPELLINGS = {
    label_key(spelling): each
    for each in STANDARD
    for spelling in (each.symbol, each.field.name, each.field.label, *each.field.synonyms)
}

FUEL = Field(
    "fuel",
    "Fuel",
    "text",
    help="Any name for the fuel.",
    synonyms=("fuel name", "fuel id", "fuel number", "fuelFormulationID"),
    fallbacks=("name", "id", "blend", "formulation", "sample"),
)

BAGS = Vocabulary(
    {
        "composite": "weighted|LA-92|whole test",
        "bag1": "1|phase 1|cold start",
        "bag2": "2|phase 2",
        "bag3": "3|phase 3|hot start",
    }
)
RESPONSES = Vocabulary(
    {
        "CH4": "methane",
        "CO2": "carbon dioxide",
        "CO": "carbon monoxide",
        "FE": "fuel economy|mpg",
        "NMHC": "non-methane hydrocarbons",
        "NMOG": "non-methane organic gases",
        "NOx": "nitrogen oxides|oxides of nitrogen",
        "PM": "particulate matter|particulates",
        "THC": "total hydrocarbons",
    }
)


def name_and_unit(header: str) -> tuple[str, str]:
    """Split a header from the unit that it states.

    >>> [name_and_unit(text) for text in ("NOx (g/mi)", "NOx (bag 1)", "pm_mg_per_km")]
    [('NOx', 'g/mi'), ('NOx (bag 1)', ''), ('pm', 'mg/km')]
    """
    header = " ".join(header.split())
    if found := re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]", header):
        is_unit = "/" in found[2] or split_unit(f"x {found[2]}")[0] == ["x"]
        return (found[1], found[2].strip()) if is_unit else (header, "")
    name, unit = split_unit(header)
    for cut in re.finditer(r"[ _,]+", header):
        if unit and words(header[: cut.start()]) == name:
            return header[: cut.start()], unit.replace(" per ", "/")
    return header, ""


def standard_property(name: str) -> Property | None:
    """The one of the report's five properties that `name` means, if any."""
    return _SPELLINGS.get(label_key(name))


def own_property(name: str, unit: str = "") -> Property:
    """A lab's own property. Its symbol is its name, with "_" for anything but letters and digits.

    >>> own_property("PM index").symbol
    'PM_index'
    """
    symbol = re.sub(r"\W+", "_", name).strip("_")
    if not symbol or symbol[0].isdigit() or label_key(symbol) in ("intercept", "fuel", "vehicle"):
        raise InputError(f'"{name}" cannot name a fuel property. Use a name such as sulfur.')
    return Property(symbol, Field(symbol, symbol, unit=unit))


def own_properties(headers: Iterable[str]) -> list[Property]:
    """The properties that headers such as "Sulfur (ppm)" name, beyond the report's five."""
    named = [name_and_unit(header) for header in headers]
    found = [own_property(name, unit) for name, unit in named if not standard_property(name)]
    return list({label_key(each.symbol): each for each in found}.values())


def property_fields(needed: Sequence[Property]) -> tuple[Field, ...]:
    """Columns for the five properties and any others. Only those `needed` must be there."""
    shown = [*STANDARD, *(each for each in needed if each not in STANDARD)]
    return tuple(replace(each.field, required=each in needed, blank_ok=True) for each in shown)
