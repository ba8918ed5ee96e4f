"""A long text table, cut into columns by pandas' C parser when nothing in it needs more care."""

import io
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import pandas as pd
from pandas.api.types import infer_dtype

from xlemis.tables.cells import BulkRows

Row = tuple[str, ...]


class LongText(BulkRows):
    """The first rows are at hand; the rest are split only if `columns_below` will not do."""

    def __init__(
        self,
        text: str,
        line_ends: int,
        delimiter: str,
        head: Sequence[Row],
        split: Callable[[], Sequence[Row]],
    ) -> None:
        self._text, self._delimiter, self._head, self._split = text, delimiter, head, split
        self._lines = line_ends + (not text.endswith(("\n", "\r")))

    @cached_property
    def _rows(self) -> Sequence[Row]:
        return self._split()

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        yield from self._head
        yield from self._rows[len(self._head) :]

    @overload
    def __getitem__(self, at: int) -> Row: ...
    @overload
    def __getitem__(self, at: slice) -> Sequence[Row]: ...
    def __getitem__(self, at: int | slice) -> Row | Sequence[Row]:
        return (self._head if isinstance(at, int) and 0 <= at < len(self._head) else self._rows)[at]

    def columns_below(
        self, header: int, numbers: Collection[int], texts: Collection[int]
    ) -> pd.DataFrame | None:
        frame = self._read(header, numbers, {})  # Asking for a type doubles the time.
        if frame is None or frame.shape[1] != len(self[header]):
            return None
        # A name such as 007 must stay as it was typed.
        if mistyped := {at: object for at in texts if infer_dtype(frame[at]) != "string"}:
            frame = self._read(header, numbers, mistyped)
        # With one row to a line, no quotation mark has swallowed its neighbours.
        return frame if frame is not None and len(frame) == self._lines - header - 1 else None

    def _read(
        self, header: int, numbers: Collection[int], kinds: dict[Any, Any]
    ) -> pd.DataFrame | None:
        blanks: dict[Any, list[str]] = {at: [""] for at in numbers}
        try:
            return pd.read_csv(
                io.BytesIO(self._text.encode()),
                sep=self._delimiter,
                header=None,
                skiprows=header + 1,
                dtype=kinds or None,
                keep_default_na=False,
                na_values=blanks,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except (ValueError, OverflowError):  # Ragged rows and open quotes: the slow way names them.
            return None
