"""Calls of every declared function that each host must answer as Python does."""

import pytest

from xlemis.tables import ErrorCell
from xlemis.udfs import functions
from xlemis.udfs.engine import Scalar

NAMES = list(functions())


def as_range(cell):
    """A flat list is a column."""
    if isinstance(cell, list | tuple):
        return [list(row) if isinstance(row, list | tuple) else [row] for row in cell]
    return cell


def calls_of(name):
    """The example; the same with a bad argument; and a range of good, bad, blank and error."""
    function = functions()[name]
    cells = list(map(as_range, function.example_cells()))
    calls = [(name, cells)]
    if name == "EMIS_WHY":
        return calls
    calls.append((name, [*cells[: function.required - 1], [[None]], *cells[function.required :]]))
    numeric = [
        at
        for at, spec in enumerate(function.arguments[: function.required])
        if isinstance(spec, Scalar) and not spec.field.is_text
    ]
    for at in numeric[-1:]:
        column = [[cells[at]], ["much"], [None], [ErrorCell("#DIV/0!")], [cells[at]]]
        calls.append((name, [*cells[:at], column, *cells[at + 1 :]]))
        calls.append((name, [*cells[:at], [[cells[at], "much"]], *cells[at + 1 :]]))
    return [*calls, *(("EMIS_WHY", [name, *arguments]) for _, arguments in calls[1:3])]


def in_python(name, cells):
    """Python's answer as rows, with an error as its code."""
    result = functions()[name].call(*cells)
    rows = result if isinstance(result, list) else [[result]]
    return [[cell.code if isinstance(cell, ErrorCell) else cell for cell in row] for row in rows]


def near(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0) if isinstance(value, float) else value


def assert_same(found, expected):
    assert [list(row) for row in found] == [list(map(near, row)) for row in expected]
