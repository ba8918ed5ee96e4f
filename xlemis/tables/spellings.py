"""Free-text names that differ only in case or spacing: vehicles, sites, classes, labs."""

import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xlemis.errors import some_of


def spelling_key(name: str) -> str:
    # Signs stay, since "<3.5 t" and ">3.5 t" are two classes.
    plain = unicodedata.normalize("NFKC", name).casefold()
    return "".join(plain.replace("_", " ").split()).rstrip(".")


def one_spelling(names: NDArray[Any], key: Callable[[str], str] = spelling_key) -> NDArray[Any]:
    """`names`, with those that share a key spelled as most of them are. Blanks stay blank.

    >>> one_spelling(np.array(["V01", "v01", None, "V01"], object)).tolist()
    ['V01', 'V01', None, 'V01']
    """
    codes, distinct = pd.factorize(names)
    spellings, counts = distinct.tolist(), np.bincount(codes + 1)[1:]
    keys = [key(name) for name in spellings]
    if len(set(keys)) == len(keys):
        return names
    usual: dict[str, str] = {}
    for at in sorted(range(len(keys)), key=lambda at: (-counts[at], spellings[at])):
        usual.setdefault(keys[at], spellings[at])
    return np.array([*(usual[each] for each in keys), None], object)[codes]


def respelling_notes(field: str, typed: NDArray[Any], merged: NDArray[Any]) -> list[str]:
    """Tell the user which names `one_spelling` changed."""
    changed = typed != merged
    readings = dict.fromkeys(
        f'"{a}" as "{b}"' for a, b in zip(typed[changed], merged[changed], strict=True)
    )
    return [f"In the {field} column, read {some_of(readings)}."] if readings else []
