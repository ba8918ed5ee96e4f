"""The options that say how to read a table."""

from typing import Annotated, Literal

from xlemis.cli.options import option, pair
from xlemis.errors import InputError
from xlemis.tables import ReadOptions

_PANEL = "Reading the table"


def reading_options(
    column: Annotated[
        list[str] | None,
        option(
            "FIELD=HEADER",
            "Name the column that holds a field; FIELD= alone means none does.",
            _PANEL,
        ),
    ] = None,
    preset: Annotated[
        list[str] | None,
        option("FIELD=VALUE", "Fill an absent column or its blank cells.", _PANEL, flag="--set"),
    ] = None,
    alias: Annotated[
        list[str] | None,
        option(
            "FIELD:LABEL=VALUE", "Say what a label means. A star in it stands for any text.", _PANEL
        ),
    ] = None,
    sheet: Annotated[str | None, option("NAME", "The sheet that holds the table.", _PANEL)] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        option(None, "The decimal mark, where 1,200 is unclear.", _PANEL),
    ] = None,
    percent: Annotated[
        Literal["points", "fraction"] | None,
        option(None, "Whether a bare 0.75 is 0.75% (points) or 75% (fraction).", _PANEL),
    ] = None,
    encoding: Annotated[
        str | None,
        option("NAME", "For text that is not UTF-8, UTF-16 or Windows-1252.", _PANEL),
    ] = None,
) -> ReadOptions:
    aliases: dict[str, dict[str, str]] = {}
    for text in alias or []:
        field, colon, rest = text.partition(":")
        label, sign, value = rest.rpartition("=")  # A label may hold ">=".
        if not (colon and sign):
            raise InputError(f'--alias "{text}": expected FIELD:LABEL=VALUE.')
        aliases.setdefault(field.strip(), {})[label.strip()] = value.strip()
    columns = dict(pair(text, "--column", "FIELD=HEADER") for text in column or [])
    values = dict(pair(text, "--set", "FIELD=VALUE") for text in preset or [])
    return ReadOptions(columns, values, aliases, sheet, decimal, percent, encoding)
