"""EMIS_WHY: the reason behind an error, since an error value cannot carry text."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

from xlemis.errors import InputError
from xlemis.tables import Field
from xlemis.udfs.engine import ErrorValue, Example, Function, Scalar, worksheet_function
from xlemis.udfs.engine.arguments import Unread
from xlemis.udfs.engine.declaration import DECLARED
from xlemis.udfs.engine.ranges import Rows
from xlemis.udfs.engine.results import Cell, for_cells
from xlemis.vocabulary import did_you_mean

WHY = "EMIS_WHY"
FINE = "OK"
MOST_ARGUMENTS = 19
_MOST_NOTE_CHARACTERS = 2000

_PASSED = [
    Unread(f"arg{number}", "The arguments that you gave that function, in the same order.")
    for number in range(1, MOST_ARGUMENTS + 1)
]


def find_function(name: str) -> Function:
    """A function by its name in any case, with or without EMIS_."""
    full = "EMIS_" + name.strip().upper().removeprefix("=").removeprefix("EMIS_")
    if full not in DECLARED or full == WHY:
        others = [other for other in DECLARED if other != WHY]
        raise InputError(f'function_name: found "{name}".{did_you_mean(full, others)}')
    return DECLARED[full]


def _with_passed_arguments(body: Callable[..., Any]) -> Callable[..., Any]:
    kind = Parameter.POSITIONAL_OR_KEYWORD
    passed = [Parameter(spec.name, kind, default=None) for spec in _PASSED]
    body.__signature__ = Signature([Parameter("function_name", kind), *passed])  # type: ignore[attr-defined]
    return body


@worksheet_function(
    Scalar(Field("function_name", "Function", "text", help='Its name, such as "EMIS_CREDIT".')),
    *_PASSED,
    topic="Help",
    unit="text",
    spills=True,
    example=Example(
        {"function_name": "EMIS_ENGINE_CREDIT", "arg1": "transit_bus", "arg2": 2.4, "arg3": -1},
        'alt_g_per_bhp_hr: found "-1"; expected a number from 0 to 50.',
        "An engine cannot emit less than nothing",
    ),
)
@_with_passed_arguments
def EMIS_WHY(function_name: str, *passed: Rows) -> Any:
    """Why another function gives an error, in words; or "OK" and any warnings.

    Copy the formula, put its name in quotes as the first argument, and keep the rest. Where the
    function gives a range of results, this gives a range of reasons.
    """
    try:
        function = find_function(function_name)
    except InputError as error:
        return str(error)
    count = len(function.arguments)
    if any(cell not in (None, "") for rows in passed[count:] for row in rows for cell in row):
        return f"There are too many arguments for {function.signature}."
    notes: list[str] = []
    result = function.caller.call_noting(passed[:count], notes)
    if isinstance(result, list) and not function.spills:
        fine = _fine(notes, "OK. In this range:")
        return [[_reason(cell, fine) for cell in row] for row in result]
    return _reason(result if isinstance(result, ErrorValue) else None, _fine(notes, "OK."))


def _reason(cell: Cell, fine: str) -> str:
    return cell.reason if isinstance(cell, ErrorValue) else fine


def _fine(notes: list[str], opening: str) -> str:
    text = " ".join([opening, *map(for_cells, dict.fromkeys(notes))]) if notes else FINE
    return text if len(text) <= _MOST_NOTE_CHARACTERS else f"{text[:_MOST_NOTE_CHARACTERS]}..."
