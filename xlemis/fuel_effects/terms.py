"""Model terms, and their two-step standardization (the report's section III.B)."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from xlemis.errors import InputError, ModelError
from xlemis.fuel_effects.properties import (
    STANDARD,
    Floats,
    Property,
    own_property,
    standard_property,
)
from xlemis.vocabulary import label_key

INTERCEPT = "Intercept"
BENCHMARK_TERMS = (
    *("T50", "T90", "EtOH", "RVP", "ARO", "T50^2", "EtOH^2", "T90^2", "T50*T90", "T50*EtOH"),
    *("T50*ARO", "T90*EtOH", "T90*RVP", "T90*ARO", "EtOH*RVP", "EtOH*ARO", "RVP*ARO"),
)
_BLOCK = 8192  # fuels at a time, so that their terms stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Terms:
    """Each property, then the squares and products: pairs of positions among the properties."""

    properties: tuple[Property, ...]
    pairs: tuple[tuple[int, int], ...]

    def __len__(self) -> int:
        return len(self.properties) + len(self.pairs)

    @cached_property
    def names(self) -> tuple[str, ...]:
        symbols = [each.symbol for each in self.properties]
        products = [
            f"{symbols[first]}^2" if first == second else f"{symbols[first]}*{symbols[second]}"
            for first, second in self.pairs
        ]
        return (*symbols, *products)

    @property
    def parents(self) -> list[tuple[int, ...]]:
        """For each term, the linear terms that hierarchy requires beside it."""
        return [*[()] * len(self.properties), *self.pairs]


def parse_terms(terms: str | Iterable[str], own: Sequence[Property] = ()) -> Terms:
    """Read terms parted by spaces, commas or plus signs.

    A name that is none of the report's five properties is the lab's own. Each of `own` gets its
    linear term whether or not it is listed.

    >>> parse_terms("ethanol, T50, EtOH * t50, sulfur, sulfur^2").names
    ('T50', 'EtOH', 'sulfur', 'T50*EtOH', 'sulfur^2')
    """
    text = (terms if isinstance(terms, str) else " ".join(terms)).replace("²", "^2")
    tokens = re.findall(r"[^\s,;+]+", re.sub(r"\s*([*^:])\s*", r"\1", text.replace("**", "^")))
    others = {label_key(each.symbol): each for each in own}

    def find(name: str) -> Property:
        return standard_property(name) or others.setdefault(label_key(name), own_property(name))

    factors = [[find(name) for name in _factors(token)] for token in tokens]
    linear = {*own, *(each[0] for each in factors if len(each) == 1)}
    for token, term in zip(tokens, factors, strict=True):
        if lacking := [each.symbol for each in dict.fromkeys(term) if each not in linear]:
            raise InputError(
                f"The term {token} needs its linear terms beside it. Add {' and '.join(lacking)}."
            )
    properties = tuple(each for each in (*STANDARD, *others.values()) if each in linear)
    if not properties:
        raise InputError('No terms were given. List them, as in "EtOH ARO EtOH*ARO EtOH^2".')
    places = [sorted(map(properties.index, term)) for term in factors if len(term) == 2]
    return Terms(properties, tuple(dict.fromkeys((first, second) for first, second in places)))


def _factors(token: str) -> list[str]:
    found = re.fullmatch(r"([^*^:]+)(?:(\^2)|[*:]([^*^:]+))?", token)
    if found is None:
        raise InputError(
            f'"{token}" is not a term. A term is a property (EtOH), its square (EtOH^2) or the '
            "product of two (EtOH*ARO)."
        )
    return [found[1]] * 2 if found[2] else [name for name in (found[1], found[3]) if name]


@dataclass(frozen=True, eq=False)
class Basis:
    """Terms with the mean and sample standard deviation of each over a programme's fuels.

    A property x becomes z = (x - mean) / sd. Squares and products are formed from those z and
    standardized in their turn. `fuels` always has a row for each property and a column a fuel.
    """

    terms: Terms
    means: Floats
    sds: Floats

    @classmethod
    def over(cls, terms: Terms, fuels: Floats) -> Self:
        linear = len(terms.properties)
        _refuse_constant(terms.names[:linear], fuels)
        means, sds = fuels.mean(axis=1), fuels.std(axis=1, ddof=1)
        formed = cls(terms, means, sds)._formed(fuels)[linear:]
        _refuse_constant(terms.names[linear:], formed)
        return cls(
            terms, np.append(means, formed.mean(axis=1)), np.append(sds, formed.std(axis=1, ddof=1))
        )

    def design(self, fuels: Floats) -> Floats:
        """A row for each fuel: 1 for the intercept, then its standardized terms."""
        linear, formed = len(self.terms.properties), self._formed(fuels)
        formed[linear:] = (formed[linear:] - self.means[linear:, None]) / self.sds[linear:, None]
        return np.column_stack([np.ones(formed.shape[1]), formed.T])

    def evaluate(self, fuels: Floats, coefficients: Floats) -> Floats:
        """`coefficients @ design(fuels).T`, without ever holding the whole design."""
        linear = len(self.terms.properties)
        slopes = coefficients[:, 1:].copy()
        slopes[:, linear:] /= self.sds[linear:]
        offsets = coefficients[:, 0] - slopes[:, linear:] @ self.means[linear:]
        result = np.empty((len(coefficients), fuels.shape[1]))
        for start in range(0, fuels.shape[1], _BLOCK):
            block = slice(start, start + _BLOCK)
            result[:, block] = slopes @ self._formed(fuels[:, block]) + offsets[:, None]
        return result

    def _formed(self, fuels: Floats) -> Floats:
        linear = len(self.terms.properties)
        formed = np.empty((len(self.terms), fuels.shape[1]))
        np.divide(fuels - self.means[:linear, None], self.sds[:linear, None], out=formed[:linear])
        for at, (first, second) in enumerate(self.terms.pairs, linear):
            np.multiply(formed[first], formed[second], out=formed[at])
        return formed


def _refuse_constant(names: Sequence[str], rows: Floats) -> None:
    for name, row in zip(names, rows, strict=True):
        if np.ptp(row) <= 1e-9 * np.abs(row).max():
            raise ModelError(
                f"The term {name} has the same value for every fuel, so it is collinear with the "
                "intercept. Leave it out with --terms."
            )
