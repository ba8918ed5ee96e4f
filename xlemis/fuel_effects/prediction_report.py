"""A table of fuels, to a Report of predictions and of changes from a base fuel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xlemis.errors import InputError, counted, some_of
from xlemis.fuel_effects.domain import Domain
from xlemis.fuel_effects.model import Equation, Estimates, FuelModel
from xlemis.fuel_effects.properties import (
    ETHANOL,
    FUEL,
    T50,
    Floats,
    Mask,
    Property,
    property_fields,
)
from xlemis.fuel_effects.published import DEFAULT_MODEL, ModelLike, as_model
from xlemis.report import Chart, Column, Report, Series, Table, frame_of
from xlemis.stats.least_squares import Codes
from xlemis.tables import InputTable, ReadOptions, Schema, TableLike, as_table
from xlemis.vocabulary import did_you_mean

MOST_PREDICTIONS = 10_000_000
MOST_CHARTED_CANDIDATES = 6
_MOST_CHARTED_FUELS = 3000
_FUELS_NAMED = 3
_USUAL_T50_F = (145, 245)  # The chart shows at least this span.

_KEYS = (Column("fuel", "Fuel"), Column("bag", "Bag"), Column("response", "Response"))
_IN_DOMAIN = Column("in_domain", "In domain")


def fuels_schema(properties: Sequence[Property]) -> Schema:
    return Schema("fuels", (FUEL, *property_fields(properties)))


@dataclass(frozen=True, eq=False)
class FuelList:
    """Named fuels, placed against a model's domain."""

    names: list[str]
    values: Floats  # a row for each of the model's properties
    inside: Mask
    usable: Mask

    @classmethod
    def of(cls, table: InputTable, model: FuelModel, extrapolate: bool) -> "FuelList":
        values = np.array([table[each.field.name] for each in model.properties])
        names = [name or f"fuel {at}" for at, name in enumerate(table["fuel"].tolist(), 1)]
        return cls(names, values, model.domain.contains(values), model.usable(values, extrapolate))

    def find_base(self, name: str | None) -> int | None:
        """The position of the fuel called `name`; without one, of the first that gets numbers."""
        if name is None:
            return int(self.usable.argmax()) if self.usable.any() else None
        wanted = str(name).strip().casefold()
        found = [at for at, each in enumerate(self.names) if each.casefold() == wanted]
        if not found:
            raise InputError(
                f'No fuel is called "{name}", so it cannot be the base.'
                f"{did_you_mean(str(name), self.names[:5000])} The fuels are {some_of(self.names)}."
            )
        if len(found) > 1:
            raise InputError(f'{len(found)} fuels are called "{name}". Rename all but the base.')
        return found[0]


def predict_fuels(
    fuels: TableLike,
    model: ModelLike = DEFAULT_MODEL,
    *,
    extrapolate: bool = False,
    base: str | None = None,
    responses: Sequence[str] = (),
    bag: str | int | None = None,
    summary_bag: str | None = None,
    reading: ReadOptions = ReadOptions(),
) -> Report:
    """Predict each response and bag for each fuel, and the percent change from the `base` fuel.

    The base is by default the first fuel that gets numbers. `responses` and `bag` narrow the
    tables predictions and changes; the summaries show `summary_bag`, by default the first.
    """
    chosen = as_model(model)
    table = as_table(fuels, fuels_schema(chosen.properties), reading)
    equations = chosen.select([responses] if isinstance(responses, str) else responses, bag)
    if len(table) * len(equations) > MOST_PREDICTIONS:
        raise InputError(
            f"{len(table):,} fuels would give over {MOST_PREDICTIONS:,} predictions. Ask for fewer "
            "with --bag and --response, or split the file."
        )
    listed = FuelList.of(table, chosen, extrapolate)
    reasons = chosen.domain.reasons(listed.values)
    at = listed.find_base(base)
    values = chosen.predictions(equations, listed.values, listed.usable)
    lead = (chosen.select(bag=summary_bag) if summary_bag and bag is None else equations)[0].bag
    shown = [row for row, each in enumerate(equations) if each.bag == lead]
    tables = [
        predictions_table(equations, listed, values),
        _domain_table(chosen, listed, reasons),
        _overview(equations, shown, listed, values.value, np.flatnonzero(listed.usable)),
    ]
    facts = [
        ("Model", chosen.name),
        ("Scope", chosen.scope),
        ("Values", meaning(equations)),
        ("Fuels", f"{len(table):,}, of which {listed.inside.sum():,} in the model's domain"),
    ]
    warnings = [*table.notes, *_domain_warnings(listed, reasons, extrapolate)]
    changes, charts = changes_from(chosen, equations, listed, at), []
    tables.append(changes_table(equations, listed, changes, at))
    if at is not None and len(table) > 1:
        facts.append(("Base fuel", listed.names[at]))
        if not listed.usable[at]:
            warnings.append(
                f"No change is given, since the base fuel has no number: {reasons[at]}."
            )
        elif len(rows := np.setdiff1d(np.flatnonzero(listed.usable), [at])):
            tables.append(_overview(equations, shown, listed, changes.value, rows, changes=True))
            charts.append(_changes_chart(equations, shown, listed, changes.value, rows))
    if chosen.domain.corners:
        charts.append(_domain_chart(chosen.domain, listed))
    warnings += chosen.cautions_for(equations)
    return Report("Fuel effects", tables, facts, charts, warnings, chosen.sources)


def meaning(equations: Sequence[Equation]) -> str:
    """What kind of average the predictions are."""
    plain = dict.fromkeys(each.response for each in equations if not each.logged)
    if not any(each.logged for each in equations):
        return "Arithmetic means, since nothing was logged."
    return (
        "Geometric means, which lie below arithmetic means: use them to compare fuels, not as "
        "inventory rates." + (f" Not logged, so arithmetic: {', '.join(plain)}." if plain else "")
    )


def changes_from(
    model: FuelModel, equations: Sequence[Equation], fuels: FuelList, base: int | None
) -> Estimates:
    at = base or 0
    return model.changes(
        equations, fuels.values[:, [at]], fuels.values, fuels.usable & fuels.usable[at]
    )


def predictions_table(equations: Sequence[Equation], fuels: FuelList, found: Estimates) -> Table:
    rows = np.arange(len(fuels.names))
    frame = frame_of(
        **_long(equations, fuels, rows),
        **_numbers(rows, value=found.value),
        unit=np.tile(np.array([each.unit or None for each in equations], object), len(rows)),
        in_domain=np.repeat(fuels.inside, len(equations)),
        **_numbers(rows, lower=found.lower, upper=found.upper),
    )
    columns = [*_KEYS, Column("value", "Value"), Column("unit", "Unit"), _IN_DOMAIN]
    columns += _limit_columns(found)
    return Table("predictions", "Predictions", columns, frame, "audit", meaning(equations))


def changes_table(
    equations: Sequence[Equation], fuels: FuelList, found: Estimates, base: int | None
) -> Table:
    at = base or 0
    rows = np.delete(np.arange(len(fuels.names)), at)
    frame = frame_of(
        **_long(equations, fuels, rows),
        **_numbers(rows, change_pct=found.value),
        base=np.repeat(np.array([fuels.names[at]], object), len(rows) * len(equations)),
        in_domain=np.repeat(fuels.inside[rows] & fuels.inside[at], len(equations)),
        **_numbers(rows, lower=found.lower, upper=found.upper),
    )
    columns = [*_KEYS, Column("change_pct", "Change", "%", 2), Column("base", "Base"), _IN_DOMAIN]
    return Table("changes", "Changes", [*columns, *_limit_columns(found, "%", 2)], frame, "audit")


def _limit_columns(found: Estimates, unit: str = "", decimals: int | None = None) -> list[Column]:
    sides = () if found.lower is None else ("lower", "upper")
    return [Column(side, f"{side.capitalize()} 95% limit", unit, decimals) for side in sides]


def _long(equations: Sequence[Equation], fuels: FuelList, rows: Codes) -> dict[str, Any]:
    """The keys of a table with a row for each fuel and equation."""
    return {
        "fuel": np.repeat(np.array(fuels.names, object)[rows], len(equations)),
        "bag": np.tile(np.array([each.bag for each in equations], object), len(rows)),
        "response": np.tile(np.array([each.response for each in equations], object), len(rows)),
    }


def _numbers(rows: Codes, **given: Floats | None) -> dict[str, Any]:
    return {name: each[:, rows].T.ravel() for name, each in given.items() if each is not None}


def _overview(
    equations: Sequence[Equation],
    shown: Sequence[int],
    fuels: FuelList,
    values: Floats,
    rows: Codes,
    changes: bool = False,
) -> Table:
    """One bag at a glance: a row for each fuel that gets numbers, a column for each response."""
    columns = [_KEYS[0]]
    names = [f"{fuels.names[at]}{'' if fuels.inside[at] else ' (extrapolated)'}" for at in rows]
    cells: dict[str, object] = {"fuel": names}
    for at in shown:
        label, unit = equations[at].response, equations[at].unit
        columns.append(Column(label, label, "%", 1) if changes else Column(label, label, unit))
        cells[label] = values[at, rows]
    name, title = ("change_summary", "Change from base") if changes else ("summary", "Predicted")
    return Table(
        name, f"{title}, {equations[shown[0]].bag}", columns, pd.DataFrame(cells), "summary"
    )


def _domain_table(model: FuelModel, fuels: FuelList, reasons: list[str | None]) -> Table:
    fields = [each.field for each in model.properties]
    frame = pd.DataFrame(
        {"fuel": fuels.names, "in_domain": fuels.inside, "reason": pd.Series(reasons, dtype=object)}
        | {field.name: values for field, values in zip(fields, fuels.values, strict=True)}
    )
    columns = [_KEYS[0], _IN_DOMAIN, Column("reason", "Why not")]
    columns += [Column(field.name, field.label, field.unit) for field in fields]
    return Table("domain", "Domain", columns, frame, "audit")


def _domain_warnings(fuels: FuelList, reasons: list[str | None], extrapolate: bool) -> list[str]:
    def listing(mask: Mask, outcome: str) -> list[str]:
        rows = np.flatnonzero(mask)
        named = " ".join(f'"{fuels.names[at]}": {reasons[at]}.' for at in rows[:_FUELS_NAMED])
        rest = " The domain table has the rest." if len(rows) > _FUELS_NAMED else ""
        return [f"{outcome.format(counted(len(rows), 'fuel'))} {named}{rest}"] if len(rows) else []

    if not extrapolate:
        return listing(
            ~fuels.inside, "No number for {} outside the domain, unless you ask to extrapolate."
        )
    return [
        *listing(fuels.usable & ~fuels.inside, "Extrapolated, with no test behind it, for {}."),
        *listing(~fuels.usable, "No number for {} with a blank or a placeholder."),
    ]


def _changes_chart(
    equations: Sequence[Equation],
    shown: Sequence[int],
    fuels: FuelList,
    values: Floats,
    rows: Codes,
) -> Chart:
    labels = [equations[at].response for at in shown]
    first = rows[:MOST_CHARTED_CANDIDATES]
    series = [Series(fuels.names[at], labels, values[shown, at].tolist()) for at in first]
    subject = fuels.names[rows[0]] if len(rows) == 1 else equations[shown[0]].bag
    part = f" (first {len(first)} fuels)" if len(rows) > len(first) else ""
    return Chart(
        "column",
        f"Change from the base fuel: {subject}{part}",
        "",
        "Change (%)",
        series,
        y_format="0",
    )


def _domain_chart(domain: Domain, fuels: FuelList) -> Chart:
    ethanol, t50 = (fuels.values[domain.properties.index(each)] for each in (ETHANOL, T50))
    real = ~domain.impossible(fuels.values)
    series = [Series("Edge of the tested fuels", *outline(domain), colour=7)]
    for name, mask, colour in (
        ("In the domain", fuels.inside, 0),
        ("Outside on some property", ~fuels.inside, 1),
    ):
        if len(rows := np.flatnonzero(mask & real)[:_MOST_CHARTED_FUELS]):
            series.append(
                Series(name, ethanol[rows].tolist(), t50[rows].tolist(), "points", colour)
            )
    return domain_chart(series)


def outline(domain: Domain) -> tuple[list[float], list[float]]:
    """The ethanol and the T50 of the hull's corners, with the first again at the end."""
    closed = (*domain.corners, *domain.corners[:1])
    return [ethanol for ethanol, _ in closed], [t50 for _, t50 in closed]


def domain_chart(series: Sequence[Series]) -> Chart:
    """Fuels in the plane of ethanol and T50, on axes that leave room round the points."""
    t50 = [*_USUAL_T50_F, *(value for each in series for value in each.y)]
    span = (20.0 * math.floor(min(t50) / 20 - 0.25), 20.0 * math.ceil(max(t50) / 20 + 0.25))
    title = "The fuels' place in the domain"
    return Chart("scatter", title, "Ethanol (vol %)", "T50 (°F)", series, None, span, "0", "0")
