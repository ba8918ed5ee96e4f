"""Telling by its content which model wrote a file, and which of the model's tables it is."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Literal

from xlemis.errors import InputError
from xlemis.readers.table_file import open_grids, opening, read_bytes
from xlemis.readers.text import decode
from xlemis.tables import Grid, ReadOptions
from xlemis.tables.cells import is_filled
from xlemis.tables.header_units import split_unit
from xlemis.tables.headers import HEADER_SEARCH_ROWS
from xlemis.vocabulary import did_you_mean, label_key

Kind = Literal["emissions", "activity", "rates", "run", "emfac", "mobile6"]

_TELLING_HEADERS: dict[str, Kind] = {
    "rateperdistance": "rates",
    "emissionquant": "emissions",
    "activitytypeid": "activity",
    "massunits": "run",
}
_OTHER_MOVES_RATES = ("ratepervehicle", "rateperstart", "rateperhour")
_MOBILE6_ROW = re.compile(r"Composite[ \xa0]+(Emission Factors|\w+[ \xa0]*:)", re.IGNORECASE)
_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".out", ".pm", ".xlsx", ".xlsm", ".xls", ".ods")
_EXPECTED = (
    "Expected MOVES' movesoutput with movesactivityoutput, or its rateperdistance; EMFAC "
    "emission rates or inventory (columns such as NOx_RUNEX); or MOBILE6.2 descriptive output."
)


@dataclass(frozen=True)
class Found:
    kind: Kind
    grid: Grid  # for MOBILE6.2 text, one cell a line


def files_of(paths: Sequence[Path]) -> dict[Path, bool]:
    """Each file once, and whether it was named itself and not just its folder."""
    files: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        with opening(path):
            inside = sorted(path.iterdir()) if path.is_dir() else None
            for file in [path] if inside is None else filter(_may_be_output, inside):
                files.setdefault(file.resolve(), (file, inside is None))
    return dict(files.values())


def _may_be_output(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~" and path.is_file()


def find_output(paths: Sequence[Path], options: ReadOptions, warnings: list[str]) -> list[Found]:
    found: list[Found] = []
    for path, named in files_of(paths).items():
        tables = list(_tables(path, options))
        if not tables and named:
            raise InputError(f"{path} is not model output that xlemis reads. {_EXPECTED}")
        if not tables:
            warnings.append(f"{path.name} was passed over: it is not model output.")
        found += tables
    if not found:
        raise InputError(f"No model output was found. {_EXPECTED}")
    return found


def _tables(path: Path, options: ReadOptions) -> Iterator[Found]:
    grids = open_grids(path, options.encoding)
    if "" in grids:
        # A listing's titles may hold stray quotes and commas, so it is not read as CSV.
        text = decode(read_bytes(path), path.name, options.encoding)
        if "omposite" in text.lower() and _MOBILE6_ROW.search(text):
            yield Found(
                "mobile6", Grid([(line,) for line in re.split(r"\r\n?|\n", text)], path.name)
            )
            return
    names = list(grids)
    if options.sheet is not None and "" not in grids:
        names = [name for name in grids if label_key(name) == label_key(options.sheet)]
        if not names:
            raise InputError(
                f'{path} has no sheet "{options.sheet}".{did_you_mean(options.sheet, list(grids))} '
                f"Its sheets are {', '.join(grids)}."
            )
    for name in names:
        if kind := _kind(grids[name], options):
            yield Found(kind, grids[name])


def _kind(grid: Grid, options: ReadOptions) -> Kind | None:
    renamed = {label_key(header): label_key(name) for name, header in options.columns.items()}
    filled = (row for row in grid.rows if any(map(is_filled, row)))
    for row in islice(filled, HEADER_SEARCH_ROWS):
        texts = [cell for cell in row if isinstance(cell, str) and len(cell) < 200]
        keys = {renamed.get(label_key(text)) or "".join(split_unit(text)[0]) for text in texts}
        if any(map(_MOBILE6_ROW.search, texts)):
            return "mobile6"
        if sum(map(bool, keys)) < 2:
            continue
        for header, kind in _TELLING_HEADERS.items():
            if header in keys:
                return kind
        if any(re.fullmatch(r"[a-z]{2,3}\d{0,2}(runex|totex)", key) for key in keys):
            return "emfac"
        if keys.intersection(_OTHER_MOVES_RATES):
            raise InputError(
                f"{grid.place} holds MOVES rates for each vehicle, start or hour, which need "
                "activity to become g/mi. Import rateperdistance alone, or an inventory run."
            )
    return None
