"""Every failure that a user can mend. Any other exception is a bug in xlemis."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, and how to mend it."""

    where: str
    message: str
    position: int | None = None  # among the table's rows, from 0

    def __str__(self) -> str:
        return f"{self.where}: {self.message}"


class XlemisError(Exception):
    """Base of the errors below. The command line prints it and exits 2."""


class InputError(XlemisError, ValueError):
    """A value, column or option is wrong. In a cell: #VALUE!."""

    def __init__(self, summary: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(summary, tuple(problems))
        self.summary = summary
        self.problems = tuple(problems)

    def __str__(self) -> str:
        return "\n".join([self.summary, *(f"  {problem}" for problem in self.problems)])


class MissingFigureError(XlemisError, LookupError):
    """No source gives the figure, and xlemis will not make one up. In a cell: #N/A."""


class ModelError(XlemisError, ArithmeticError):
    """The input is outside a model's domain, or a fit failed. In a cell: #NUM!."""


class FileError(XlemisError):
    """A file cannot be opened, understood or written."""


def some_of(items: Iterable[object], most: int = 5) -> str:
    """List the first few items for a message.

    >>> some_of(range(1, 9), most=3)
    '1, 2, 3 and 5 more'
    """
    listed = list(items)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(map(str, listed[:most])) + rest


def counted(number: float, noun: str) -> str:
    """Put a count before a regular noun.

    >>> counted(1, "line"), counted(1200, "line")
    ('1 line', '1,200 lines')
    """
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
