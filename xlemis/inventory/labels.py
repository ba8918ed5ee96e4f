"""Matching the names that users give to classes and sites."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from xlemis.errors import InputError, some_of
from xlemis.tables.spellings import spelling_key
from xlemis.vocabulary import VEHICLE_TYPES, did_you_mean, label_key

Item = TypeVar("Item")


def find_name(name: str, known: Sequence[str]) -> str | None:
    """The one of `known` that `name` means, if any.

    >>> find_name("Trucks", ["car", "truck"]), find_name("Sedan", ["car", "truck"])
    ('truck', 'car')
    """
    for key in (
        spelling_key,
        lambda text: spelling_key(text).removesuffix("s"),
        lambda text: (VEHICLE_TYPES.find(text) or "other").replace("other", ""),
    ):
        found = [each for each in known if key(name) and key(each) == key(name)]
        if len(found) == 1:
            return found[0]
    return None


def known_name(name: str, known: Sequence[str], option: str) -> str:
    if (found := find_name(name, known)) is None:
        raise InputError(
            f'{option}: the table has no "{name}".{did_you_mean(name, known)} '
            f"It has {some_of(known, 20)}."
        )
    return found


def by_known_name(given: Mapping[str, Item], known: Sequence[str], option: str) -> dict[str, Item]:
    """`given`, keyed by the table's own spellings."""
    matched = {known_name(name, known, option): value for name, value in given.items()}
    if len(matched) < len(given):
        raise InputError(f"{option}: two of {some_of(given, 20)} name the same thing. Keep one.")
    return matched


def for_each(given: Mapping[str, Item], known: Sequence[str], option: str) -> list[Item]:
    """A value for each of `known`, in its order."""
    matched = by_known_name(given, known, option)
    if lacking := [name for name in known if name not in matched]:
        raise InputError(
            f"{option}: there is no value for {some_of(lacking, 20)}. Give each one a value; "
            "0 leaves it out."
        )
    return [matched[name] for name in known]


def sorted_names(names: Iterable[str]) -> list[str]:
    return sorted(set(names), key=lambda name: (label_key(name), name))


def group_names(classes: Iterable[str], years: Iterable[float]) -> str:
    """Name a few groups for a message."""
    return some_of((f"{name} {year:.0f}" for name, year in zip(classes, years, strict=True)), 8)
