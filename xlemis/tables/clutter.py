"""Telling data rows from blank rows, notes, totals and repeated headers."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from xlemis.errors import InputError, some_of
from xlemis.tables.columns import Mask, RawColumn, ReadColumn
from xlemis.tables.header_units import UnitRefusedError, conversion_for, is_unit
from xlemis.tables.headers import ColumnMatch
from xlemis.tables.schema import NUMERIC_KINDS, Schema

TOTAL_LABEL = re.compile(r"\s*((grand|sub|fleet)[\s-]?)?(totals?|sum)\W*", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(
    r"\s*((grand|sub)[\s-]?)?totals?\b.*|.*\s(sub)?totals?\W*", re.I | re.S
)


def _labelled(raw: RawColumn, pattern: re.Pattern[str]) -> Mask:
    lowered = raw.joined_text.lower()
    if "total" not in lowered and "sum" not in lowered:
        return np.zeros(len(raw.codes), bool)
    hits = [type(text) is str and bool(pattern.fullmatch(text)) for text in raw.texts()]
    return np.array(hits, bool)[raw.codes]


def _is_units_row(
    schema: Schema, raws: Sequence[RawColumn], matches: Mapping[str, ColumnMatch]
) -> bool:
    """Whether the first row holds units. One that is not ours must not pass as a note."""
    found = False
    for raw, (name, match) in zip(raws, matches.items(), strict=False):
        cell, unit = raw.cells[0], schema[name].own_unit
        if schema[name].kind in NUMERIC_KINDS and isinstance(cell, str) and is_unit(cell):
            found = True
            with suppress(UnitRefusedError):
                if conversion_for(f"({cell.strip('()[] ')})", unit) == match.conversion:
                    continue
            raise InputError(
                f'The row under the headers gives "{match.header}" in {cell}. Move the unit into '
                f'the header, as "{match.header} ({cell.strip("()[] ")})", and delete that row.'
            )
    return found


def data_rows(
    schema: Schema,
    raws: Sequence[RawColumn],
    columns: Mapping[str, ReadColumn],
    matches: Mapping[str, ColumnMatch],
    row_numbers: NDArray[np.int64],
) -> tuple[Mask, Mask, dict[str, str]]:
    """Which rows are data, which of those are named like a total, and the rows skipped by kind.

    `raws` holds the matched columns and the first column, where a Total label may stand.
    """
    size = len(row_numbers)
    filled, understood = np.zeros(size, int), np.zeros(size, bool)
    lacking, labelled = np.zeros(size, bool), False
    repeated = np.full(size, len(columns) > 1)
    for name, column in columns.items():
        spec = schema[name]
        filled += column.good | column.bad
        if spec.kind != "text":
            understood |= column.good
        if spec.required and not spec.blank_ok:
            lacking |= ~column.good
            labelled |= spec.kind == "label"
    for raw, match in zip(raws, matches.values(), strict=False):
        repeated &= match.header in raw.joined_text and repeated.any() and raw.cells == match.header

    called_total = np.logical_or.reduce([_labelled(raw, TOTAL_LABEL) for raw in raws])
    total = called_total & (lacking | (not labelled))
    if lacking.any():
        total |= lacking & np.logical_or.reduce([_labelled(raw, _MENTIONS_TOTAL) for raw in raws])
        total &= filled > 0

    wordy = (filled > 0) & ~understood & ~total & ~repeated
    note = wordy & (filled == 1) & (len(columns) > 1)
    if size and wordy[0] and _is_units_row(schema, raws, matches):
        note[0] = True
    last = np.flatnonzero(understood & ~total)[-1:]
    if len(last):
        # Below the table, a note's own commas may spread it over a few cells.
        below = np.arange(size) > last[0]
        gap = (filled == 0) | (np.diff(row_numbers, prepend=row_numbers[0]) > 1)
        note |= wordy & below & ((2 * filled <= len(columns)) | (np.cumsum(gap & below) > 0))

    keep = (filled > 0) & ~(total | note | repeated)
    kinds = {"a total": total, "a note": note, "a repeated header": repeated}
    skipped = {kind: some_of(row_numbers[mask]) for kind, mask in kinds.items() if mask.any()}
    return keep, keep & called_total, skipped
