"""Dates as people type them. 01/02/2024 is read only if its column shows the order."""

import datetime
import re
from collections.abc import Iterable
from contextlib import suppress

EPOCH = datetime.datetime(1970, 1, 1)
_YEAR_LAST = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4}|\d\d)\b(.*)", re.ASCII)
_DAY_FORMATS = (
    "%Y-%m-%d",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
)
_TIME_FORMATS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_MONTHS = 12


def is_month_first(cells: Iterable[object]) -> bool | None:
    """
    >>> is_month_first(["1/2/2024", "1/13/2024"]), is_month_first(["1/2/2024"])
    (True, None)
    """
    parts = [
        found
        for cell in cells
        if isinstance(cell, str) and (found := _YEAR_LAST.match(cell.strip()))
    ]
    day_first, month_first = (any(int(found[at]) > _MONTHS for found in parts) for at in (1, 2))
    return None if day_first == month_first else month_first


def days_since_1970(text: str, month_first: bool | None) -> float | None:
    formats = [day + time for day in _DAY_FORMATS for time in _TIME_FORMATS]
    if found := _YEAR_LAST.fullmatch(text):
        if month_first is None:
            return None
        month, day = found.group(1, 2) if month_first else found.group(2, 1)
        text = f"{found[3]}-{month}-{day}{found[4]}"
        formats += [f"%y-%m-%d{time}" for time in _TIME_FORMATS]
    text = text.replace("/", "-")
    with suppress(ValueError):
        return _days(datetime.datetime.fromisoformat(text))
    for pattern in formats:
        with suppress(ValueError):
            return _days(datetime.datetime.strptime(text, pattern))
    return None


def _days(moment: datetime.datetime) -> float:
    return (moment.replace(tzinfo=None) - EPOCH) / datetime.timedelta(days=1)
