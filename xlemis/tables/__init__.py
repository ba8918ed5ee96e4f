"""Turning cells, as people type them, into checked and typed tables. Opens no file."""

from xlemis.tables.cells import ErrorCell, Grid, Percent, Uncalculated
from xlemis.tables.input_table import InputTable
from xlemis.tables.parse import TableLike, as_table, empty_table, parse_grid
from xlemis.tables.schema import Field, ReadOptions, Schema
from xlemis.tables.values import parse_option

__all__ = [
    "ErrorCell",
    "Field",
    "Grid",
    "InputTable",
    "Percent",
    "ReadOptions",
    "Schema",
    "TableLike",
    "Uncalculated",
    "as_table",
    "empty_table",
    "parse_grid",
    "parse_option",
]
