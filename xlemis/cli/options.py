"""Shorthand for declaring and splitting options."""

from typing import Annotated, Any

import typer

from xlemis.errors import InputError


def option(
    metavar: str | None, text: str, panel: str | None = None, flag: str | None = None
) -> Any:
    """An option named after its parameter, unless `flag` spells it."""
    flags = [flag] if flag else []
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


def pair(text: str, flag: str, form: str) -> tuple[str, str]:
    """Split NAME=VALUE at its first sign."""
    name, sign, value = text.partition("=")
    if not sign or not name.strip():
        raise InputError(f'{flag} "{text}": expected {form}.')
    return name.strip(), value.strip()


# So that "--pollutant nox co" means the same as repeating the option.
MoreValues = Annotated[list[str] | None, typer.Argument(metavar="MORE", hidden=True)]
