"""MOBILE6.2 descriptive output, aligned with spaces as the model writes it or with tabs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from xlemis.errors import InputError, Problem, counted
from xlemis.readers.model_output.job import NO_DISTANCE, NO_VEHICLE_TYPE, Job
from xlemis.tables import Grid
from xlemis.tables.cells import is_filled
from xlemis.tables.values import clean_text

_COLUMNS = {
    "LDGV": ("car", "gasoline"),
    "LDDV": ("car", "diesel"),
    "LDGT": ("light_truck", "gasoline"),
    "LDGT12": ("light_truck", "gasoline_ldgt12"),  # AirCRED's baseline for electric trucks
    "LDDT": ("light_truck", "diesel"),
    "URBAN": ("transit_bus", "diesel"),
    "SCHOOL": ("school_bus", "diesel"),
} | {
    f"HD{letter}V{weight_class}": (vehicle_type, fuel)
    for letter, fuel in (("G", "gasoline"), ("D", "diesel"))
    for vehicle_type, weight_classes in (
        ("heavy_pickup_van", ("2B", "3")),
        ("medium_truck", ("4", "5", "6", "7")),
        ("combination_truck", ("8A", "8B")),
    )
    for weight_class in weight_classes
}
_REASONS = {
    "LD[GD]T[1-4]+": "it is part of the LDGT or LDDT column",
    "HD[GD]V": "it mixes classes 2b to 8 with buses; the model's expanded tables part them",
    "GASBUS": "it mixes school, transit and intercity buses",
    "ALL": "it averages all vehicles",
    "MC": "motorcycles are not credited",
}
_POLLUTANTS = {
    "VOC": ("VOC", "NMHC"),
    "NMHC": ("NMHC",),
    "CO": ("CO",),
    "NOX": ("NOx",),
    "CO2": ("CO2",),
}
_SEASONS = {"jan": "winter-co", "jul": "ozone"}  # The model has no other months.
_LEAST_SHARE = 0.000025  # A travel share printed as 0.0000 is under 0.00005.

_SCENARIO = re.compile(r"\W*File \d+, Run \d+, Scenario \d+", re.IGNORECASE)
_TITLE = re.compile(r"\W*Scenario Title Text\W*(.*)", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]{1,6}(\.[0-9]*)?|\.[0-9]+")


@dataclass
class _Scenario:
    """What the lines so far have said. A listing may state the year alone and carry on."""

    title: str = ""
    year: int | None = None
    season: str | None = None
    microns: float | None = None
    columns: list[str] = field(default_factory=list)
    shares: dict[str, float] = field(default_factory=dict)


class _LineError(Exception):
    """Why a line cannot be read; the caller knows where it is."""


def read_mobile6(grid: Grid, job: Job) -> pd.DataFrame:
    scenario, previous = _Scenario(), ""
    parts: list[dict[str, Any]] = []
    problems: dict[str, Problem] = {}
    for position, row in enumerate(grid.rows):
        line = " ".join(" ".join(clean_text(cell) for cell in row if is_filled(cell)).split())
        if title := _TITLE.match(line):
            scenario = _Scenario(title[1].strip(' *",;'))
        elif _SCENARIO.match(line) and not _TITLE.match(previous):
            scenario = _Scenario(previous.strip(' *#",;'))
        else:
            try:
                parts += _read_line(line, scenario, job)
            except _LineError as error:
                where = f"{grid.place}, line {grid.row_number(position)}"
                problems.setdefault(str(error), Problem(where, str(error)))
        previous = line or previous
    if problems:
        found = counted(len(problems), "problem")
        raise InputError(f"The MOBILE6.2 listing has {found}.", list(problems.values()))
    if not parts:
        raise InputError(
            f"{grid.place} has no composite VOC, NMHC, CO, NOx or CO2 rates and no exhaust PM2.5."
        )
    frame = pd.DataFrame(parts).assign(model_year=0, run="MOBILE6.2", file=grid.name)
    return frame.assign(area=frame["area"].replace("", grid.name.rsplit(".", 1)[0]))


def _read_line(line: str, scenario: _Scenario, job: Job) -> Iterator[dict[str, Any]]:
    label, _, rest = line.partition(":")
    label, rest = label.strip('" ').upper(), rest.strip('",; ')
    if label == "CALENDAR YEAR":
        if not re.fullmatch(r"(19|20)[0-9]{2}", rest):
            raise _LineError(f'found "{rest[:40]}"; expected a calendar year.')
        scenario.year = int(rest)
    elif label == "MONTH":
        scenario.season = _SEASONS.get(rest[:3].lower())
    elif label == "PARTICLE SIZE CUTOFF":
        scenario.microns = _numbers(rest.split()[:1] or [""])[0]
    elif label in ("VEHICLE TYPE", "VEH. TYPE"):
        scenario.columns = _cells(rest.upper().replace("ALL VEH", "ALL"))
        scenario.shares = {}
    elif label in ("VMT DISTRIBUTION", "VMT MIX"):
        shares = _numbers(_cells(rest))
        # The sum of the gasoline trucks is left blank.
        short = len(shares) < len(scenario.columns)
        names = [name for name in scenario.columns if not (short and name == "LDGT")]
        scenario.shares = dict(zip(names, shares, strict=True)) if len(names) == len(shares) else {}
    elif label == "TOTAL EXHAUST PM":
        if scenario.microns == 2.5:
            yield from _parts(rest, "PM", ("PM2.5",), scenario, job)
        else:
            job.warnings.append("MOBILE6.2 PM was not imported: its size cutoff is not 2.5.")
    elif (name := label.removeprefix("COMPOSITE ")) in _POLLUTANTS and name != label:
        yield from _parts(rest, name, _POLLUTANTS[name], scenario, job)
    elif label in ("COMPOSITE THC", "COMPOSITE TOG", "COMPOSITE NMOG"):
        job.warnings.append(f"MOBILE6.2 {name} was not imported: run the model for VOC or NMHC.")


def _cells(text: str) -> list[str]:
    """A line's cells, also where a spreadsheet has saved it with commas or semicolons."""
    if ";" in text or "." not in text:
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)  # Decimal commas.
    return [cell for cell in re.split(r'[\s,;"]+', text) if cell]


def _numbers(cells: list[str]) -> list[float]:
    for cell in cells:
        if not _NUMBER.fullmatch(cell):
            raise _LineError(f'found "{cell[:40]}"; expected a number of 0 or more.')
    return [float(cell) for cell in cells]


def _parts(
    text: str, printed: str, pollutants: tuple[str, ...], scenario: _Scenario, job: Job
) -> Iterator[dict[str, Any]]:
    rates, season = _numbers(_cells(text)), scenario.season or job.choices.season
    if scenario.year is None or not scenario.columns:
        raise _LineError('the rates need a "Calendar Year:" and a "Vehicle Type:" line above them.')
    if season is None:
        raise _LineError('no line above says "Month: July" or "Month: Jan.". Pass --season.')
    if len(rates) != len(scenario.columns):
        raise _LineError(
            f"found {counted(len(rates), 'rate')} for {printed} under "
            f"{len(scenario.columns)} vehicle types. Restore the line as the model wrote it."
        )
    for column, rate in zip(scenario.columns, rates, strict=True):
        vehicle_type, fuel = _COLUMNS.get(column, ("", ""))
        share = scenario.shares.get(column, float("nan"))
        if not vehicle_type:
            fitting = (why for pattern, why in _REASONS.items() if re.fullmatch(pattern, column))
            reason = next(fitting, NO_VEHICLE_TYPE)
        else:
            reason = NO_DISTANCE if rate == 0 and not share > 0 else ""
        for pollutant in pollutants:
            yield {
                "area": scenario.title,
                "season": season,
                "calendar_year": scenario.year,
                "vehicle_type": vehicle_type,
                "fuel": fuel,
                "pollutant": pollutant,
                "g_per_mi": rate,
                "category": "All Veh" if column == "ALL" else column,
                "miles": share or _LEAST_SHARE,
                "reason": reason,
                "note": _note(printed, pollutant, vehicle_type),
            }


def _note(printed: str, pollutant: str, vehicle_type: str) -> str:
    sentences = []
    if printed in ("VOC", "NMHC"):
        sentences.append(f"MOBILE6.2's composite {printed} includes evaporation.")
    if (printed, pollutant) == ("VOC", "NMHC"):
        sentences.append("Composite VOC stands for NMHC, as in AirCRED.")
    if vehicle_type == "combination_truck":
        sentences.append("MOBILE6.2's class 8 also holds single-unit trucks.")
    return " ".join(sentences)
