"""From cell values to a function's body, and back to cell values."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from xlemis.errors import InputError, ModelError, XlemisError
from xlemis.udfs.engine.arguments import Argument, Scalar, TableRange, Vector
from xlemis.udfs.engine.broadcast import broadcast
from xlemis.udfs.engine.percent import PERCENT_KINDS, on_one_scale
from xlemis.udfs.engine.ranges import KeyedRange, Rows, as_rows
from xlemis.udfs.engine.results import NO_NUMBER, Cells, Noted, error_value, one_cell, spilled

_MOST_LABELS_KEPT = 1000


class _NotPlainError(Exception):
    """The argument is more than one plain cell, so the quick way does not serve."""


def _quick_reader(spec: Argument, default: Any) -> Callable[[Any], Any]:
    """Reads a single cell with as little work as can be: most calls are of this kind."""
    low, high = spec.plain_range if isinstance(spec, Scalar) else (1.0, 0.0)
    whole = isinstance(spec, Scalar) and spec.field.kind == "integer"
    labels: dict[str | None, Any] = {}

    def read(cell: Any) -> Any:
        kind = type(cell)
        if kind is float:
            if low <= cell <= high and (not whole or cell.is_integer()):
                return cell
        elif kind is str or cell is None:
            if cell not in labels:
                if len(labels) >= _MOST_LABELS_KEPT:
                    labels.clear()
                labels[cell] = slowly(cell)
            return labels[cell]
        elif kind is not int:
            raise _NotPlainError
        elif low <= cell <= high:
            return float(cell)
        return slowly(cell)

    def slowly(cell: Any) -> Any:
        if isinstance(spec, Vector) and cell is not None:
            raise _NotPlainError
        return spec.read(cell if isinstance(spec, Scalar) else [[cell]], default)

    return read


class Caller:
    """Calls one body. `cells` holds a value for every argument, None where it was left out."""

    def __init__(
        self,
        body: Callable[..., Any],
        arguments: Sequence[Argument],
        defaults: Sequence[Any],
        spills: bool,
    ) -> None:
        self.body, self.arguments, self.defaults, self.spills = body, arguments, defaults, spills
        self.shaped: Callable[[Any], Cells] = spilled if spills else one_cell
        self.readers = list(map(_quick_reader, arguments, defaults))
        percents = {
            at: spec.field
            for at, spec in enumerate(arguments)
            if isinstance(spec, Scalar) and spec.field.kind in PERCENT_KINDS
        }
        self.percents = percents if len(percents) > 1 else {}  # One alone has none to clash with.

    def _on_one_scale(self, cells: Sequence[Any]) -> Sequence[Any]:
        given = [(spec, as_rows(spec.name, cells[at])) for at, spec in self.percents.items()]
        read = zip(self.percents, given, on_one_scale(given), strict=True)
        changed = {at: rows for at, (_, before), rows in read if rows is not before}
        return [changed.get(at, cell) for at, cell in enumerate(cells)]

    def call(self, cells: Sequence[Any]) -> Cells:
        try:
            cells = self._on_one_scale(cells) if self.percents else cells
            result = self.body(*map(operator.call, self.readers, cells))
        except _NotPlainError:
            return self.call_noting(cells, [])
        except XlemisError as error:
            return error_value(error)
        except (OverflowError, ZeroDivisionError):
            return NO_NUMBER
        if type(result) is Noted:
            result = result.result
        return self.shaped(result)

    def call_noting(self, cells: Sequence[Any], notes: list[str]) -> Cells:
        """The general way, which also adds the result's warnings to `notes`."""
        try:
            values, ranges = self._read(self._on_one_scale(cells) if self.percents else cells)
            tables = [at for at, value in enumerate(values) if isinstance(value, KeyedRange)]

            def run(given: list[Any]) -> Any:
                try:
                    result = self.body(*(self._parsed(given, tables, notes) if tables else given))
                except (OverflowError, ZeroDivisionError):
                    raise ModelError(NO_NUMBER.reason) from None
                if type(result) is not Noted:
                    return result
                notes.extend(result.notes)
                return result.result

            with np.errstate(all="ignore"):  # What overflows becomes #NUM!.
                if ranges:
                    return broadcast(run, values, ranges)
                return self.shaped(run(values))
        except XlemisError as error:
            return error_value(error)

    def _read(self, cells: Sequence[Any]) -> tuple[list[Any], dict[int, tuple[Scalar, Any, Rows]]]:
        values: list[Any] = []
        ranges = {}
        for spec, default, read, given in zip(
            self.arguments, self.defaults, self.readers, cells, strict=True
        ):
            rows = as_rows(spec.name, given)
            if not isinstance(spec, Scalar):
                values.append(spec.read(rows, default))
            elif len(rows) == 1 == len(rows[0]):
                cell = rows[0][0]
                values.append(read(cell) if type(cell) is str else spec.read(cell, default))
            elif self.spills:
                raise InputError(f"{spec.name} must be one value here, since the result spills.")
            else:
                ranges[len(values)] = (spec, default, rows)
                values.append(None)
        return values, ranges

    def _parsed(self, given: list[Any], tables: Sequence[int], notes: list[str]) -> list[Any]:
        named = {spec.name: value for spec, value in zip(self.arguments, given, strict=True)}
        for at in tables:
            spec = self.arguments[at]
            assert isinstance(spec, TableRange)
            named[spec.name] = spec.table(given[at], named)
            notes.extend(named[spec.name].notes)
        return list(named.values())
