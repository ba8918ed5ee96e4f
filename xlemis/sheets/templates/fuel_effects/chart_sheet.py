"""The live charts of the sheet Comparison, and the sheet Plotted that feeds them."""

from dataclasses import replace

import numpy as np

from xlemis.fuel_effects.prediction_report import MOST_CHARTED_CANDIDATES, domain_chart, outline
from xlemis.fuel_effects.properties import ETHANOL, T50
from xlemis.report import Chart, Column, Series, Value, plain_integer, plain_values
from xlemis.sheets import styles
from xlemis.sheets.layout import Area, Formula, PlacedChart, Sheet
from xlemis.sheets.parts import LiveColumn, LiveTable, put_heading, put_live_table
from xlemis.sheets.templates.fuel_effects.result_sheets import CHART_ROWS, Parts
from xlemis.sheets.templates.fuel_effects.workings_sheet import UNREAL, value_key

_ROW_PX, _CHANGES_PX, _DOMAIN_PX = 20, 740, 470


def add_charts(parts: Parts, comparison: Sheet, changes: LiveTable) -> Sheet:
    """Put both charts on `comparison`, and return the sheet of their points."""
    sheet = Sheet("Plotted", "live")
    row = put_heading(sheet, "Plotted", "The points behind the charts on Comparison.")
    bars = _changes_chart(parts, sheet, row, changes)
    points = _domain_chart(parts, sheet, row + MOST_CHARTED_CANDIDATES + 3)
    top, height = changes.header_row - CHART_ROWS - 1, CHART_ROWS * _ROW_PX - 6
    comparison.heights |= dict.fromkeys(range(top, top + CHART_ROWS), _ROW_PX * 0.75)
    comparison.charts += [
        replace(bars, row=top, width_px=_CHANGES_PX, height_px=height),
        replace(points, row=top, width_px=_DOMAIN_PX, height_px=height, offset_px=_CHANGES_PX + 8),
    ]
    return sheet


def _changes_chart(parts: Parts, sheet: Sheet, row: int, changes: LiveTable) -> PlacedChart:
    fuels, count = parts.workings.fuels, MOST_CHARTED_CANDIDATES
    shown = [at for at in np.flatnonzero(fuels.usable).tolist() if at != parts.workings.base][
        :count
    ]
    stored = [plain_values(each[shown].tolist()) for each in parts.changes()]
    responses = [each.response for each in parts.equations.chosen]

    def picked(name: str, label: str, values: list[Value]) -> LiveColumn:
        formula = f'=IF({{position}}="","",INDEX({changes.range(name)},{{position}}))'
        return LiveColumn(
            Column(name, label, decimals=None if name == "fuel" else 1), formula, values
        )

    columns = [
        LiveColumn(plain_integer("candidate", "Candidate"), None, range(1, count + 1)),
        LiveColumn(
            plain_integer("position", "Fuel number"),
            f'=IFERROR(MATCH({{candidate}},{parts.workings.table.range("candidates")},0),"")',
            [at + 1 for at in shown],
        ),
        picked("fuel", "Fuel", [fuels.names[at] for at in shown]),
    ]
    first = len(columns)
    columns += [
        picked(f"slot{at}", "Response", stored[at] if at < len(stored) else [])
        for at in parts.slots
    ]
    put_live_table(sheet, row, columns, count)
    for slot in parts.slots:
        name = Formula(f"={parts.equation('response', slot)}", "".join(responses[slot : slot + 1]))
        sheet.put(row, first + slot, name, styles.HEADER._replace(align="right"))
    rows = [Area(at, first, at, len(columns) - 1) for at in range(row, row + count + 1)]
    series = [Series(f"Candidate {at + 1}", [], []) for at in range(count)]
    title = f"Change from the base fuel (first {count} candidates)"
    return PlacedChart(
        Chart("column", title, "", "Change (%)", series, y_format="0"),
        0,
        0,
        sheet.name,
        [(rows[0], each) for each in rows[1:]],
        name_cells=[(each.first_row, first - 1) for each in rows[1:]],
    )


def _domain_chart(parts: Parts, sheet: Sheet, row: int) -> PlacedChart:
    """A row with nothing to show repeats the base fuel's point, since a chart draws "" as 0."""
    setup, workings, table = parts.setup, parts.workings, parts.inputs.tables["Fuels"]
    room, base, corners = workings.table.row_count, workings.base, setup.corners.row_count
    count = max(room, corners)
    ethanol, t50 = (table[each.field.name] for each in (ETHANOL, T50))
    real = ~np.isnan(ethanol + t50) & np.array(
        [UNREAL not in each for each in workings.statuses], bool
    )
    inside = real & np.array([each.startswith("OK") for each in workings.statuses], bool)
    based = base is not None and bool(workings.fuels.usable[base] & real[base])

    def of_fuel(name: str, position: str = "{position}") -> str:
        return f"INDEX({workings.table.range(name)},{position})"

    pair = ",".join(of_fuel(value_key(each, setup)) for each in (ETHANOL, T50))
    faults = of_fuel("faults")
    kind = (
        f'IF(OR(COUNT({pair})<2,ISNUMBER(FIND("{UNREAL}",{faults}))),"",IF({faults}="","in","out"))'
    )
    kinds = np.select([inside, real], ["in", "out"], "").tolist()
    columns = [
        LiveColumn(plain_integer("position", "Number"), None, range(1, count + 1)),
        LiveColumn(Column("kind", "Place"), f'=IFERROR({kind},"")', kinds),
    ]
    kind_range = Area(row + 1, 1, row + count, 1).on(sheet.name)
    for key, each, values, edge in zip(
        ("ethanol", "t50"), (ETHANOL, T50), (ethanol, t50), outline(parts.model.domain), strict=True
    ):
        edge = [*edge, *[edge[0] if edge else 0.0] * (count - len(edge))]
        resting = float(values[base]) if based and base is not None else edge[0]
        name, hull = value_key(each, setup), setup.corners.range(key)
        drawn = f'AND(INDEX({kind_range},base_position)<>"",{of_fuel("usable", "base_position")})'
        start, of_base = setup.corners.cell(key, 0), of_fuel(name, "base_position")
        lines: dict[str, tuple[str, list[float]]] = {
            "edge": (f"=INDEX({hull},MIN({{position}},ROWS({hull})))", edge),
            "base": (
                f"=IF(base_position=0,{start},IF({drawn},{of_base},{start}))",
                [resting] * count,
            ),
        }
        for place, mask in (("in", inside), ("out", real & ~inside)):
            lines[place] = (
                f'=IF({{kind}}="{place}",{of_fuel(name)},{{base_{key}}})',
                [*np.where(mask, values, resting).tolist(), *[resting] * (count - len(values))],
            )
        columns += [
            LiveColumn(
                Column(f"{line}_{key}", f"{line.title()}: {each.symbol}", each.field.unit, 1),
                *cells,
            )
            for line, cells in lines.items()
        ]
    points = put_live_table(sheet, row, columns, count)
    series = {
        "edge": Series("Tested edge", [], outline(parts.model.domain)[1], colour=7),
        "in": Series("In the domain", [], [], "points", 0),
        "out": Series("Outside it", [], t50[real].tolist(), "points", 3),
        "base": Series("Base", [], [], "points", 1),
    }
    areas = [(points.area(f"{line}_ethanol"), points.area(f"{line}_t50")) for line in series]
    chart = replace(domain_chart(list(series.values())), x_format="0", y_format="0", y_range=None)
    return PlacedChart(chart, 0, 0, sheet.name, areas)
