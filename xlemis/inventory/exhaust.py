"""Emission factors from exhaust ratios: Singer and Harley (1996), Equations 1 and 2."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlemis import data, units
from xlemis.errors import InputError, ModelError
from xlemis.tables import Field, parse_option
from xlemis.vocabulary import Vocabulary

Floats = NDArray[np.float64]

PAPER = (
    "Singer and Harley, A Fuel-Based Motor Vehicle Emission Inventory, "
    "J. Air & Waste Manage. Assoc. 46, 1996."
)
HC_CAUTION = (
    "Infrared sensors undercount HC: they see alkanes, but only part of the olefins and aromatics."
)

# Whole numbers, as in the paper and in instrument operators' formulas.
CARBON_G_PER_MOL = 12
MOLAR_MASS_G = {"CO": 28, "propane": 44, "NO": 30, "NO2": 46}
CARBONS_IN_PROPANE = 3

MEASURED = Vocabulary(
    {"CO": "carbon monoxide", "HC": "hydrocarbons|THC|propane", "NO": "nitric oxide"}
)
_NO_STATED_AS = Vocabulary({"NO": "NO as NO", "NO2": "NO as NO2|NOx"})
UNITS = Vocabulary({"g/gal": "g/gallon|grams per gallon", "g/kg": "gpkg|grams per kg"})

UNIT = Field("unit", "Unit", "label", vocabulary=UNITS, help="g/gal or g/kg of fuel.")
CONVENTION = Field(
    "convention",
    "Convention",
    "label",
    vocabulary=Vocabulary({"singer-harley": "paper|Singer and Harley", "feat": ""}),
    help="singer-harley: 870 g C/kg, HC as read. feat: 860 g C/kg, HC doubled, NO as NO2.",
)
_BY_CONVENTION = "Blank takes the convention's."
ADJUSTMENTS = (
    Field(
        "carbon_fraction",
        "Carbon in the fuel",
        unit="fraction",
        minimum=0.3,
        maximum=1,
        help=f"By weight, such as 0.87. {_BY_CONVENTION}",
    ),
    Field(
        "density_g_per_l",
        "Fuel density",
        unit="g/L",
        minimum=300,
        maximum=1200,
        help="Needed for g/gal only. Blank takes gasoline's 750.",
    ),
    Field(
        "hc_scale",
        "HC scaling factor",
        above=0,
        maximum=10,
        help=f"Multiplies each HC reading, for what infrared misses. {_BY_CONVENTION}",
    ),
    Field(
        "no_as",
        "Mass of NO given as",
        "label",
        vocabulary=_NO_STATED_AS,
        help=f"NO or NO2. {_BY_CONVENTION}",
    ),
)


@dataclass(frozen=True)
class CarbonBalance:
    """A named convention, with any adjustments. Make one with `carbon_balance`."""

    name: str
    carbon_fraction: float
    density_g_per_l: float
    hc_scale: float
    no_as: str

    @property
    def carbons_per_hc(self) -> float:
        return CARBONS_IN_PROPANE * self.hc_scale

    @property
    def label(self) -> str:
        return self.name if self == _published(self.name) else f"{self.name}, adjusted"

    def carbon_sum(self, co_ratio: Any, hc_ratio: Any) -> Any:
        """Moles of carbon in the exhaust for each mole of CO2."""
        return 1 + co_ratio + self.carbons_per_hc * hc_ratio

    def mass_as(self, pollutant: str) -> str:
        return {"CO": "CO", "HC": "propane", "NO": self.no_as}[pollutant]

    def scale(self, pollutant: str, unit: str) -> float:
        """The factor, in `unit`, of one mole read for each mole of carbon."""
        litre_g = self.density_g_per_l
        fuel_g = litre_g * units.LITRES_PER_GALLON if unit == "g/gal" else units.GRAMS_PER_KG
        mass_g = MOLAR_MASS_G[self.mass_as(pollutant)] * (self.hc_scale if pollutant == "HC" else 1)
        return mass_g * self.carbon_fraction * fuel_g / CARBON_G_PER_MOL

    def describe(self, unit: str) -> str:
        density = f", {self.density_g_per_l:g} g/L" if unit == "g/gal" else ""
        return (
            f"{self.label}: {self.carbon_fraction * units.GRAMS_PER_KG:g} g of carbon per kg of "
            f"fuel{density}; HC as propane, times {self.hc_scale:g}; NO as {self.no_as}"
        )


@cache
def _published(name: str) -> CarbonBalance:
    table = data.load("carbon_balance_conventions")
    (row,) = table[table["name"] == name].to_numpy().tolist()
    return CarbonBalance(name, float(row[1]), float(row[2]), float(row[3]), row[4])


def carbon_balance(
    convention: str | None = "singer-harley",
    *,
    carbon_fraction: float | None = None,
    density_g_per_l: float | None = None,
    hc_scale: float | None = None,
    no_as: str | None = None,
) -> CarbonBalance:
    """The convention "singer-harley" or "feat", with the properties given in place of its own.

    >>> carbon_balance("feat", hc_scale=2.2).describe("g/kg")
    'feat, adjusted: 860 g of carbon per kg of fuel; HC as propane, times 2.2; NO as NO2'
    """
    given = (carbon_fraction, density_g_per_l, hc_scale, no_as)
    changes: dict[str, Any] = {
        spec.name: stated(spec, value)
        for spec, value in zip(ADJUSTMENTS, given, strict=True)
        if value is not None
    }
    name = str(parse_option(CONVENTION, convention) or "singer-harley")
    return replace(_published(name), **changes)


def stated(spec: Field, value: object, name: str | None = None) -> Any:
    """The value of an option that may not be blank or NaN."""
    parsed = parse_option(spec, value, name)
    if parsed is None:
        raise InputError(f'{name or spec.name}: found "{value}"; expected {spec.expected}.')
    return parsed


def emission_factor(
    pollutant: str,
    ratio: ArrayLike,
    co_ratio: ArrayLike,
    hc_ratio: ArrayLike,
    unit: str = "g/gal",
    convention: str | CarbonBalance = "singer-harley",
) -> Any:
    """Grams of `pollutant` for each gallon or kilogram of fuel [g/gal or g/kg].

    E = M Q / (1 + Q_CO + 3 s Q_HC) x w_c x rho / 12, where each Q is a molar ratio to CO2, HC is
    read as propane and s is the HC scaling factor, which also multiplies the factor of HC.
    "NO" follows the convention; "NO as NO" and "NO as NO2" do not. Numbers or arrays.

    >>> round(emission_factor("CO", 0.05, 0.05, 0.002), 1)
    272.9
    """
    balance = convention if isinstance(convention, CarbonBalance) else carbon_balance(convention)
    name = MEASURED.find(pollutant)
    if name is None and (no_as := _NO_STATED_AS.find(pollutant)):
        name, balance = "NO", replace(balance, no_as=no_as)
    if name is None:
        raise InputError(
            f'pollutant: found "{pollutant}"; expected CO, HC, NO, "NO as NO" or "NO as NO2".'
        )
    carbon = balance.carbon_sum(np.asarray(co_ratio, float), np.asarray(hc_ratio, float))
    if np.any(carbon <= 0):
        raise ModelError(
            "The CO and HC ratios leave no carbon in the exhaust. Check for a placeholder such "
            "as -999."
        )
    factor = np.asarray(ratio, float) / carbon * balance.scale(name, stated(UNIT, unit))
    return factor if factor.ndim else float(factor)
