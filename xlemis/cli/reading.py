"""The options that say how to read a table."""

from typing import Annotated, Literal

import typer

from xlemis.errors import InputError
from xlemis.tables import ReadOptions


def _option(name: str, metavar: str | None, text: str) -> object:
    return typer.Option(
        name, metavar=metavar, help=text, rich_help_panel="Reading the table", show_default=False
    )


def pair(text: str, option: str, form: str) -> tuple[str, str]:
    """Split NAME=VALUE at its first sign."""
    name, sign, value = text.partition("=")
    if not sign or not name.strip():
        raise InputError(f'{option} "{text}": expected {form}.')
    return name.strip(), value.strip()


def reading_options(
    column: Annotated[
        list[str] | None,
        _option(
            "--column",
            "FIELD=HEADER",
            "Name the column that holds a field; FIELD= alone means none does.",
        ),
    ] = None,
    preset: Annotated[
        list[str] | None,
        _option("--set", "FIELD=VALUE", "Fill an absent column or its blank cells."),
    ] = None,
    alias: Annotated[
        list[str] | None,
        _option(
            "--alias",
            "FIELD:LABEL=VALUE",
            "Say what a label means. A star in it stands for any text.",
        ),
    ] = None,
    sheet: Annotated[
        str | None, _option("--sheet", "NAME", "The sheet that holds the table.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _option("--decimal", None, "The decimal mark, where 1,200 is unclear."),
    ] = None,
    percent: Annotated[
        Literal["points", "fraction"] | None,
        _option("--percent", None, "Whether a bare 0.75 is 0.75% (points) or 75% (fraction)."),
    ] = None,
    encoding: Annotated[
        str | None,
        _option("--encoding", "NAME", "For text that is not UTF-8, UTF-16 or Windows-1252."),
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
