"""One small fleet, and what every way of saving it must read as."""

from xlemis import FLEET, ReadOptions, read_table

HEADER = [
    "name",
    "vehicle_type",
    "fuel",
    "model_year",
    "count",
    "miles_per_day",
    "days_per_week",
    "alt_fuel_pct",
    "cost_usd",
]
ROWS = [
    ["Café vans", "light_truck", "cng", 2016, 1200, 40.5, 5, None, 63000],
    ["Pool", "car", "e85", 2018, 20, 60, 7, 75, None],
    ["Shuttles", "transit_bus", "electric", 2020, 3, 100, 6, None, 950000.5],
]


def text(rows=ROWS, header=HEADER, delimiter=",", end="\n"):
    def cell(value):
        spelled = "" if value is None else str(value)
        return f'"{spelled}"' if delimiter in spelled or "\n" in spelled else spelled

    return "".join(delimiter.join(map(cell, row)) + end for row in [header, *rows])


def changed(**cells):
    """The rows, with cells such as count_0 (field, then row) replaced."""
    rows = [list(row) for row in ROWS]
    for key, value in cells.items():
        name, _, at = key.rpartition("_")
        rows[int(at)][HEADER.index(name)] = value
    return rows


def renamed(**headers):
    return [headers.get(name, name) for name in HEADER]


def saved(folder, content, name="fleet.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def rows_of(path, **options):
    frame = read_table(path, FLEET, ReadOptions(**options)).frame[HEADER]
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
