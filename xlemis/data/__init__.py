"""Published figures: one CSV a table, with its citation and units in the lines that start "#"."""

import io
from functools import cache
from importlib.resources import files

import pandas as pd


@cache
def _text(name: str) -> str:
    return (files(__name__) / f"{name}.csv").read_text(encoding="utf-8")


def load(name: str) -> pd.DataFrame:
    """A fresh copy of the shipped table `name`."""
    rows = "\n".join(line for line in _text(name).splitlines() if not line.startswith("#"))
    return pd.read_csv(io.StringIO(rows), keep_default_na=False, na_values=[""])


def citation(name: str) -> str:
    """The "# Source:" line of the shipped table `name`."""
    marker = "# Source: "
    lines = _text(name).splitlines()
    return next(line.removeprefix(marker) for line in lines if line.startswith(marker))
