"""Bounded caches, so that many cells share one parsed range and one fit."""

import functools
import hashlib
import io
import pickle
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, ParamSpec, TypeVar, cast

from xlemis import limits
from xlemis.errors import XlemisError

MOST_ENTRIES = 32
MOST_FIGURES = 16_384

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class BoundedCache:
    """Keeps the latest results, failures too, up to a count and a total of cells."""

    def __init__(
        self, most_entries: int = MOST_ENTRIES, most_cells: int = limits.MAX_RANGE_CELLS
    ) -> None:
        self.most_entries, self.most_cells = most_entries, most_cells
        self.entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self.cells = 0
        self.on_dropping: list[Callable[[], None]] = []

    def get(self, key: Hashable, make: Callable[[], Result], cells: int = 0) -> Result:
        if key in self.entries:
            self.entries.move_to_end(key)
        else:
            try:
                self.entries[key] = (make(), cells)
            except XlemisError as error:
                self.entries[key] = (error, cells)
            self.cells += cells
            while len(self.entries) > 1 and (
                len(self.entries) > self.most_entries or self.cells > self.most_cells
            ):
                self.cells -= self.entries.popitem(last=False)[1][1]
                for forget in self.on_dropping:
                    forget()
        found: Result = self.entries[key][0]
        if isinstance(found, XlemisError):
            raise found.with_traceback(None)
        return found


PARSED = BoundedCache()  # ranges, as tables


def remembered_figure(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a look-up that has many small answers, at the least cost a call."""
    recall = functools.lru_cache(MOST_FIGURES)(function)
    PARSED.on_dropping.append(recall.cache_clear)  # Its keys would keep dropped tables alive.
    return cast(Callable[Arguments, Result], recall)


def remembered(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Cache a costly step, such as a fit, by its hashable arguments."""
    cache = BoundedCache()

    @functools.wraps(function)
    def recall(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = (args, *kwargs.items())
        return cache.get(key, lambda: function(*args, **kwargs), sum(map(_cells_held, args)))

    return recall


def _cells_held(argument: object) -> int:
    return sum(map(len, getattr(argument, "cells", {}).values()))


def content_key(rows: object) -> bytes:
    """A digest of cell values. Unlike a hash of tuples, it tells TRUE from 1.

    >>> content_key([[1.0, "a"]]) == content_key([[1.0, "a"]]) != content_key([[True, "a"]])
    True
    """
    content = io.BytesIO()
    pickler = pickle.Pickler(content)
    pickler.fast = True  # Otherwise the bytes depend on which equal cells are one object.
    pickler.dump(rows)
    return hashlib.sha256(content.getbuffer()).digest()
