"""The worksheet functions, importable under their cell names: `from xlemis.udfs import EMIS_X`.

They take cell values, by position or keyword: scalars, flat lists (one column), lists of rows,
and None for a blank. They return a scalar or a list of rows. A failure is returned, not raised,
as an `ErrorValue` with a `code` (#VALUE!, #N/A or #NUM!) and a `reason`.

Declaring a function
--------------------
Any module in this folder is found by itself. The Excel and LibreOffice wrappers, the function
help, docs/functions.md, the gallery, the self-test and the host tests all follow from it::

    from xlemis.udfs.engine import Example, Scalar, TableRange, remembered, worksheet_function

    @worksheet_function(
        TableRange("tests", "The test results.", tests_schema, uses=("pollutant",)),
        Scalar(Field("pollutant", "Pollutant", "text", help="The header of its column.")),
        Scalar(Field("miles", "Odometer", unit="mi", above=0), vectorized=True),
        Scalar(Field("band", "Band", "label", vocabulary=BANDS)),
        topic="Deterioration",
        unit="g/mi",
        example=Example(
            {"tests": [["vehicle", "nox"], ["A", 0.1]], "pollutant": "nox", "miles": 50_000},
            expected=0.1234,
            source="R 4.2, lme4",
        ),
    )
    def EMIS_PREDICT(tests: InputTable, pollutant: str, miles: Numbers, band: str = "estimate"):
        '''One sentence for the function wizard. Further paragraphs go to the reference.'''
        return _fit(tests, pollutant).predict(miles, band)

    @remembered
    def _fit(tests: InputTable, pollutant: str) -> Fit: ...

Give one argument for each parameter, under the same name (`dataclasses.replace(FIELD, name=...)`
reuses a model's Field). A parameter with a default is optional, and a blank gives the default.
The body gets checked values, and raises InputError (#VALUE!), MissingFigureError (#N/A) or
ModelError (#NUM!). Import statsmodels only inside a function.

==================================  ===========================================================
argument                            what the body gets
==================================  ===========================================================
Scalar(field)                       A str or a float (flags are 1.0 or 0.0). Ranges broadcast:
                                    the body runs once for each distinct combination, and a
                                    failure spoils only its own cells.
Scalar(field, vectorized=True)      A float, or a 1-D array to be answered with an array. Use it
                                    for amounts that differ in every row. If the body raises,
                                    the array is split until the rows at fault are found.
Vector(field)                       A 1-D array of one whole row or column. Blanks are refused,
                                    or NaN (None for text) if `field.blank_ok`. `same_length()`
                                    checks that several match.
TableRange(name, help, schema)      A checked InputTable from a range with a header row. With
                                    `uses=("pollutant",)`, `schema` is a function of those
                                    arguments that returns a Schema, or (Schema, ReadOptions).
TableRange(..., names=Vocabulary)   "A built-in name or a range": the name as a str, or the table.
==================================  ===========================================================

Percentages (kinds "share" and "percent") reach the body in points; see `engine.percent`.

The body returns one value. With `spills=True` it returns a report `Table` (shown under its
column names), a 1-D sequence (a column) or a list of rows, and each Scalar must be one cell.
Wrap either in `Noted(result, report.warnings)` to let EMIS_WHY show the warnings.

Ranges with the same content give the same InputTable object, so `@remembered` (a bounded cache
that also keeps failures) makes a thousand cells share one fit. Never change that table.

An `Example` needs an expected value that is known independently, and its `source`. For a result
that spills, `at=(row, column)` says which cell it is, counting from 0, header included. A long
range may be a function that returns the rows, so that it costs nothing at import.
"""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from xlemis.udfs.engine import ErrorValue as ErrorValue
from xlemis.udfs.engine.declaration import DECLARED, TOPICS, Function


@cache
def functions() -> Mapping[str, Function]:
    """Every worksheet function by name, in the order of the reference."""
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return dict(sorted(DECLARED.items(), key=lambda item: TOPICS.index(item[1].topic)))


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return ["ErrorValue", "functions", *functions()]
    if name.startswith("EMIS_") and name in functions():
        globals()[name] = functions()[name].call
        return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *functions()})
