"""Reading a whole column. Each distinct cell is read once, and plain numbers in bulk."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlemis.tables.header_units import SAME
from xlemis.tables.schema import NUMERIC_KINDS, Field
from xlemis.tables.values import (
    BLANK_TEXTS,
    CellError,
    CellRules,
    ambiguous_percent,
    parse_cell,
)

Mask = NDArray[np.bool_]


class RawColumn:
    """A column's cells, as its distinct values and a code for each row."""

    def __init__(self, cells: NDArray[Any]) -> None:
        self.cells = cells
        if cells.dtype.kind in "iuf":
            self.codes, self.distinct = np.arange(len(cells)), cells.astype(float)
        else:
            codes, distinct = pd.factorize(cells.astype(object, copy=False))
            self.codes, self.distinct = codes, np.append(distinct, np.array([None]))  # code -1

    def texts(self) -> list[Any]:
        return self.distinct.tolist() if self.distinct.dtype == object else []


@dataclass(frozen=True, eq=False)
class ReadColumn:
    values: NDArray[Any]  # NaN or None where blank or bad
    good: Mask
    bad: Mask
    messages: NDArray[Any]


def read_column(spec: Field, raw: RawColumn, rules: CellRules) -> ReadColumn:
    size = len(raw.distinct)
    values: NDArray[Any] = np.full(size, None if spec.is_text else np.nan)
    messages = np.full(size, None)
    good, bad = np.zeros(size, bool), np.zeros(size, bool)
    if not rules.aliases:
        good = _fill_plain(spec, raw.distinct, rules, values)
    rest = np.flatnonzero(~good & pd.notna(raw.distinct))
    for at, cell in zip(rest.tolist(), raw.distinct[rest].tolist(), strict=True):
        try:
            if (value := parse_cell(spec, cell, rules)) is not None:
                values[at], good[at] = value, True
        except CellError as error:
            messages[at], bad[at] = str(error), True
    codes = raw.codes
    return ReadColumn(values[codes], good[codes], bad[codes], messages[codes])


def refuse_fractions(
    spec: Field, raw: RawColumn, column: ReadColumn, rules: CellRules, rows: Mask
) -> None:
    """Mark a percent column bad if every one of its bare numbers could be a fraction."""
    if spec.kind != "percent" or rules.percent is not None or rules.conversion != SAME:
        return
    positive = rows & column.good & (column.values > 0)
    if not positive.any() or column.values[positive].max() > 1:
        return
    for at in np.flatnonzero(positive):
        if "%" not in str(raw.cells[at]):
            column.messages[at] = ambiguous_percent(column.values[at])
            column.values[at], column.good[at], column.bad[at] = np.nan, False, True


def _fill_plain(spec: Field, cells: NDArray[Any], rules: CellRules, values: NDArray[Any]) -> Mask:
    """Fill in the cells that need no thought, and say which they are."""
    if spec.kind == "text" and not spec.aliases:
        plain = np.array([_is_tidy_text(cell) for cell in cells.tolist()], bool)
        values[plain] = cells[plain]
        return plain
    numbers = _bare_numbers(cells, rules) if spec.kind in NUMERIC_KINDS else None
    if numbers is None or rules.percent == "fraction":
        return np.zeros(len(cells), bool)
    with np.errstate(over="ignore"):
        numbers = numbers * rules.conversion.scale + rules.conversion.offset
    low, high = spec.bounds
    plain = np.isfinite(numbers)
    for limit, allows in ((low, np.greater_equal), (high, np.less_equal), (spec.above, np.greater)):
        if limit is not None:
            plain &= allows(numbers, limit)
    if spec.kind == "integer":
        plain &= numbers == np.rint(numbers)
    if spec.kind == "share":
        plain &= numbers > 1
    values[plain] = numbers[plain]
    return plain


def _is_tidy_text(cell: object) -> bool:
    return (
        type(cell) is str
        and cell.isascii()
        and cell[:1].isalnum()
        and not cell[-1].isspace()
        and "\r" not in cell
        and not cell.startswith("Err:")
        and (len(cell) > 4 or cell.lower() not in BLANK_TEXTS)
    )


def _bare_numbers(cells: NDArray[Any], rules: CellRules) -> NDArray[np.float64] | None:
    if cells.dtype != object:
        return cells
    listed = cells.tolist()
    # float() also takes True, "1_000" and other scripts' digits, which a cell must not.
    texts = "".join(cell for cell in listed if type(cell) is str)
    if "_" in texts or not texts.isascii() or (texts and rules.decimal != "point"):
        return None
    with suppress(ValueError, OverflowError):
        return np.array(
            [float(cell) if cell and type(cell) in (str, float, int) else np.nan for cell in listed]
        )
    return None
