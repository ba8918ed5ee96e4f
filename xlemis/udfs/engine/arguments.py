"""The shapes that an argument can have, and how each is read from cells."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xlemis.errors import InputError, Problem, counted
from xlemis.tables import ErrorCell, Field, InputTable, ReadOptions, Schema
from xlemis.tables.cells import is_filled
from xlemis.tables.values import CellError, CellRules, parse_cell
from xlemis.udfs.engine.cache import PARSED
from xlemis.udfs.engine.percent import PERCENT_KINDS, least_points, settled, settled_column
from xlemis.udfs.engine.ranges import KeyedRange, Rows, parse_range
from xlemis.udfs.engine.results import PassedOnError
from xlemis.vocabulary import Vocabulary

Numbers = float | NDArray[np.float64]
REQUIRED: Any = object()  # the default of an argument that has none

_RULES = CellRules(percent="points")


def _described(spec: Field, plural: bool = False) -> str:
    unit = f" ({spec.unit})" if spec.unit else ""
    text = spec.help.rstrip(".") if spec.help else spec.label
    expected = "" if spec.kind == "text" or spec.expected == "a number" else spec.expected
    each = f"Each is {expected}." if plural else f"{expected[:1].upper()}{expected[1:]}."
    return f"{text}{unit}. {each}" if expected else f"{text}{unit}."


@dataclass(frozen=True, eq=False)
class Scalar:
    """One value. A range of them broadcasts, unless the function's result spills."""

    field: Field
    vectorized: bool = False

    @property
    def name(self) -> str:
        return self.field.name

    @property
    def help(self) -> str:
        return _described(self.field)

    @property
    def plain_range(self) -> tuple[float, float]:
        """The least and greatest float that needs no reading; whole numbers are checked apart."""
        spec, largest = self.field, float(np.finfo(float).max)
        if spec.kind not in ("number", "integer", *PERCENT_KINDS) or spec.aliases:
            return (math.inf, -math.inf)
        low, high = spec.bounds
        floors = [-largest if low is None else low]
        floors += [] if spec.above is None else [math.nextafter(spec.above, math.inf)]
        floors += [least_points(spec)] if spec.kind in PERCENT_KINDS else []
        return float(max(floors)), float(largest if high is None else high)

    def read(self, cell: object, default: Any) -> Any:
        spec = self.field
        if isinstance(cell, ErrorCell):
            raise PassedOnError(spec.name, cell)
        try:
            value = parse_cell(
                spec, settled(spec, cell) if spec.kind in PERCENT_KINDS else cell, _RULES
            )
        except CellError as error:
            raise InputError(f"{spec.name}: {error}") from None
        if value is None and default is REQUIRED:
            raise InputError(f"{spec.name}: the cell is blank; expected {spec.expected}.")
        return default if value is None else value


@dataclass(frozen=True, eq=False)
class Vector:
    """One whole row or column, without a header."""

    field: Field

    @property
    def name(self) -> str:
        return self.field.name

    @property
    def help(self) -> str:
        return f"A row or column: {_described(self.field, plural=True)}"

    def read(self, rows: Rows, default: Any) -> Any:
        spec = self.field
        if len(rows) > 1 and len(rows[0]) > 1:
            raise InputError(
                f"{spec.name} has {len(rows):,} rows and {len(rows[0]):,} columns; "
                "select one row or one column."
            )
        cells = [cell for row in rows for cell in row]
        if not any(map(is_filled, cells)):
            if default is REQUIRED:
                raise InputError(f"{spec.name} is blank; expected {spec.expected} in each cell.")
            return default
        if spec.kind in PERCENT_KINDS:
            cells = settled_column(spec, cells)
        values, problems = [], []
        for number, cell in enumerate(cells, start=1):
            try:
                values.append(self._value(cell, number))
            except CellError as error:
                problems.append(Problem(f"{spec.name}, cell {number}", str(error)))
        if problems:
            raise InputError(f"{spec.name} has {counted(len(problems), 'problem')}.", problems)
        return np.array(values, dtype=object if spec.is_text else float)

    def _value(self, cell: object, number: int) -> str | float | None:
        if isinstance(cell, CellError):
            raise cell
        if isinstance(cell, ErrorCell):
            raise PassedOnError(f"{self.name}, cell {number}", cell)
        value = parse_cell(self.field, cell, _RULES)
        if value is None and not self.field.blank_ok:
            raise CellError(f"the cell is blank; expected {self.field.expected}.")
        return value


def same_length(**vectors: Sequence[Any] | NDArray[Any] | None) -> None:
    """Refuse vectors that do not pair up cell by cell. One that was left out is passed over."""
    lengths = {name: len(vector) for name, vector in vectors.items() if vector is not None}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {counted(size, 'cell')}" for name, size in lengths.items())
        raise InputError(f"The ranges must be equally long, but {found}.")


@dataclass(frozen=True, eq=False)
class TableRange:
    """A range with a header row or, if there are `names`, one of those instead."""

    name: str
    help: str
    schema: Schema | Callable[..., Schema | tuple[Schema, ReadOptions]]
    uses: tuple[str, ...] = ()  # the Scalar arguments that `schema` is a function of
    names: Vocabulary | None = None

    def read(self, rows: Rows, default: Any) -> Any:
        if len(rows) > 1 or len(rows[0]) > 1:
            if default is REQUIRED or any(is_filled(cell) for row in rows for cell in row):
                return KeyedRange.of(self.name, rows)
            raise InputError(f"{self.name}: the range is empty. Fill it in, or leave it out.")
        cell = rows[0][0]
        if isinstance(cell, ErrorCell):
            raise PassedOnError(self.name, cell)
        if not is_filled(cell) and default is not REQUIRED:
            return default
        if self.names is not None and (found := self.names.find(str(cell))):
            return found
        choices = f"{', '.join(self.names.labels)} or " if self.names else ""
        found = f'found "{cell}"' if is_filled(cell) else "the cell is blank"
        raise InputError(f"{self.name}: {found}; expected {choices}a range with a header row.")

    def table(self, given: KeyedRange, others: Mapping[str, Any]) -> InputTable:
        used = tuple(others[name] for name in self.uses)

        def parse() -> InputTable:
            made = self.schema if isinstance(self.schema, Schema) else self.schema(*used)
            schema, options = (made, ReadOptions()) if isinstance(made, Schema) else made
            return parse_range(given, schema, options)

        return PARSED.get((given.key, self.name, self.schema, used), parse, given.size)


@dataclass(frozen=True, eq=False)
class Unread:
    """Cells that the body gets as rows, just as they came."""

    name: str
    help: str

    def read(self, rows: Rows, default: Any) -> Rows:
        return rows


Argument = Scalar | Vector | TableRange | Unread
