"""Writing source text for VBA and for LibreOffice Basic."""

import re
import textwrap
from importlib.resources import files
from string import Template

from xlemis.udfs.engine import Function

_LINE_CHARACTERS = 90
# Words that either language keeps for itself, and that make natural names for arguments.
_RESERVED = frozenset(
    """and any as base case close const date dim do each else empty end error false for function
    get global in input integer is len let like line lock long loop me mod name new next not
    nothing null on open option or print property put rem return scale select set shared single
    static step stop string sub text then to true type until with write""".split()  # noqa: SIM905
)


def source_template(package: str, name: str, **values: str) -> str:
    """A file of `package`, with its $placeholders filled in."""
    return Template(files(package).joinpath(name).read_text("utf-8")).substitute(values)


def literal(text: str) -> str:
    """Text as an expression in ASCII, since a VBA project is stored in the system's code page.

    >>> print(literal('75 °F, or "warm"'))
    "75 " & ChrW(176) & "F, or ""warm""\"
    """
    parts = []
    for plain, other in re.findall(rf"([ -~]{{1,{_LINE_CHARACTERS * 3}}})|(.)", text, re.S):
        units = other.encode("utf-16-le")
        parts += ['"' + plain.replace('"', '""') + '"'] if plain else []
        parts += [f"ChrW({units[at] + 256 * units[at + 1]})" for at in range(0, len(units), 2)]
    return " & ".join(parts) or '""'


def parameter_names(function: Function) -> list[str]:
    return [
        f"{spec.name}_" if spec.name.lower() in _RESERVED else spec.name
        for spec in function.arguments
    ]


def continued(statement: str) -> str:
    """A statement without literal spaces, broken over as many lines as it needs."""
    lines = textwrap.wrap(
        statement.replace("Optional ", "Optional\0"), _LINE_CHARACTERS, subsequent_indent=" " * 8
    )
    return " _\n".join(lines).replace("\0", " ")
