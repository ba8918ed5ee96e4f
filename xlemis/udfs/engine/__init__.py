"""What a module of worksheet functions needs. `xlemis.udfs` explains how to use it."""

from xlemis.udfs.engine.arguments import Numbers, Scalar, TableRange, Vector, same_length
from xlemis.udfs.engine.cache import remembered, remembered_figure
from xlemis.udfs.engine.declaration import Example, Function, worksheet_function
from xlemis.udfs.engine.results import ErrorValue, Noted

__all__ = [
    "ErrorValue",
    "Example",
    "Function",
    "Noted",
    "Numbers",
    "Scalar",
    "TableRange",
    "Vector",
    "remembered",
    "remembered_figure",
    "same_length",
    "worksheet_function",
]
