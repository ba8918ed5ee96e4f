"""Native charts in an open workbook, as `sheets.xlsx_charts` draws them in a file."""

from typing import Any

from xlwings.utils import hex_to_rgb

from xlemis.hosts.excel import native
from xlemis.report import Series
from xlemis.sheets import styles
from xlemis.sheets.layout import PlacedChart
from xlemis.sheets.xlsx_charts import series_colour

_TYPES = {
    "column": "column_clustered",
    "bar": "bar_clustered",
    "line": "line_markers",
    "scatter": "xy_scatter_lines",
}
_DASHES = {"dashed": "line_dash_style_dash", "dotted": "line_dash_style_round_dot"}
_MARKERS = ("circle", "square", "diamond", "triangle")
_POINTS_A_PIXEL = 0.75


def add_chart(sheet: Any, placed: PlacedChart) -> None:
    spec, corner = placed.chart, sheet.range((placed.row + 1, placed.column + 1))
    chart = sheet.charts.add(
        left=corner.left + placed.offset_px * _POINTS_A_PIXEL,
        top=corner.top,
        width=placed.width_px * _POINTS_A_PIXEL,
        height=placed.height_px * _POINTS_A_PIXEL,
    )
    for x, y in placed.areas:
        native.add_series(chart, x.on(placed.data_sheet), y.on(placed.data_sheet))
    chart.chart_type = _TYPES[spec.kind]
    for position, (series, drawn) in enumerate(zip(spec.series, chart.series, strict=True)):
        drawn.name = _literal(series.name)
        colour = series_colour(series, position)
        if spec.kind in ("column", "bar"):
            drawn.fill_color = hex_to_rgb(colour)
        else:
            _style_line(drawn, series, colour)
    chart.title = _literal(spec.title)
    native.put(chart.api[1], "title_size", 10.5)
    _label_axis(chart.category_axis, spec.x_title, spec.x_format)
    _label_axis(chart.value_axis, spec.y_title, spec.y_format)
    x_range = spec.x_range if spec.kind == "scatter" else None  # Categories have no scale.
    for axis, bounds in ((chart.category_axis, x_range), (chart.value_axis, spec.y_range)):
        if bounds:
            axis.set(minimum_scale=bounds[0], maximum_scale=bounds[1])
    if spec.kind == "bar":
        chart.category_axis.reverse_order = True
        chart.category_axis.crosses = "maximum"
    hidden = [number for number, each in enumerate(spec.series, start=1) if not each.in_legend]
    if len(spec.series) - len(hidden) > 1:
        chart.legend.position = "bottom"
        for number in reversed(hidden):
            native.hide_from_legend(chart, number)
    else:
        chart.legend.visible = False


def _literal(text: str) -> str:
    return f" {text}" if text.startswith("=") else text  # Excel would take it for a reference.


def _style_line(drawn: Any, series: Series, colour: str) -> None:
    if series.mark == "points":
        native.put(drawn.api, "has_line", False)
    else:
        drawn.line_color = hex_to_rgb(colour)
    if series.mark in _DASHES:
        native.put(drawn.api, "dashes", native.constant(_DASHES[series.mark]))
    if "points" in series.mark:
        drawn.set(
            marker_style=_MARKERS[styles.PALETTE.index(colour) % len(_MARKERS)],
            marker_size=3 if len(series.y) > 60 else 5,
            marker_foreground_color=hex_to_rgb(colour),
            marker_background_color=hex_to_rgb(colour),
        )
    else:
        drawn.marker_style = "none"


def _label_axis(axis: Any, title: str, number_format: str) -> None:
    axis.title = _literal(title) or None
    if number_format != "General":
        axis.number_format = number_format
    native.put(axis.api, "label_position", native.constant("tick_label_position_low"))
