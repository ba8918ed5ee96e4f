"""Charts after Singer and Harley's Figures 1 to 3."""

from collections.abc import Sequence
from typing import Literal

import pandas as pd

from xlemis.report import Chart, Series

_MOST_SITES, _MOST_CLASSES = 7, 6
_MEAN_COLOUR = 6


def _by_model_year(title: str, y_title: str, series: Sequence[Series]) -> Chart:
    years = [year for each in series for year in each.x]
    span = (min(years) - 1, max(years) + 1)
    return Chart("scatter", title, "Model year", y_title, series, x_range=span, x_format="0")


def _series(
    name: str,
    rows: pd.DataFrame,
    column: str,
    mark: Literal["line", "dashed", "points", "line+points"],
    colour: int | None = None,
) -> Series:
    rows = rows.sort_values("model_year")
    return Series(name, rows["model_year"].tolist(), rows[column].tolist(), mark, colour)


def busiest(rows: pd.DataFrame, column: str, size: str, most: int) -> list[str]:
    sizes = rows.groupby(column, sort=False)[size].sum()
    return [str(name) for name in sizes.sort_values(ascending=False, kind="stable").index[:most]]


def site_charts(means: pd.DataFrame, sites: pd.DataFrame, quantity: str, unit: str) -> list[Chart]:
    """Figures 1 and 2 for one class and pollutant: each site as points, their mean as a line."""
    name = means["vehicle_class"].iloc[0]
    shown = sorted(busiest(sites, "site", "travel_pct", _MOST_SITES))
    count = sites["site"].nunique()
    some = f" ({len(shown)} of {count} shown)" if count > len(shown) else ""
    colours = [colour for colour in range(_MOST_SITES + 1) if colour != _MEAN_COLOUR]
    means = means.assign(age_pct=100 * means["travel_pct"] / means["travel_pct"].sum())
    within_site = sites.groupby("site")["travel_pct"].transform("sum")
    sites = sites.assign(age_pct=100 * sites["travel_pct"] / within_site)
    return [
        _by_model_year(
            f"{title} by site{some}: {name}",
            y_title,
            [
                *(
                    _series(site, sites[sites["site"] == site], column, "points", colour)
                    for site, colour in zip(shown, colours, strict=False)
                ),
                _series("All sites", means, column, "line", _MEAN_COLOUR),
            ],
        )
        for column, title, y_title in (
            ("factor", f"{quantity} factor", unit),
            ("age_pct", "Age distribution", "% of the class's travel"),
        )
    ]


def class_chart(rows: pd.DataFrame, column: str, title: str, y_title: str) -> Chart:
    """One line for each of the classes that travel most."""
    series = [
        _series(name, rows[rows["vehicle_class"] == name], column, "line+points")
        for name in busiest(rows, "vehicle_class", "travel_pct", _MOST_CLASSES)
    ]
    return _by_model_year(title, y_title, series)


def contribution_charts(rows: pd.DataFrame, pollutant: str, name: str) -> list[Chart]:
    """Figure 3, as two charts: tons by model year, and their running share."""
    rows = rows.sort_values("model_year")
    years = rows["model_year"].tolist()
    tons = Series(name, years, rows["short_tons_per_day"].tolist())
    running = [
        Series("Fuel-weighted", years, rows["cumulative_pct"].tolist(), "line+points"),
        Series("Travel-weighted", years, rows["cumulative_travel_pct"].tolist(), "dashed"),
    ]
    titles = (f"{pollutant} by model year: {name}", f"Share from this year and older: {name}")
    return [
        Chart("column", titles[0], "Model year", "short tons/day", [tons], x_format="0"),
        Chart("line", titles[1], "Model year", f"% of {pollutant}", running, None, (0, 100), "0"),
    ]
