"""A batch of workbooks beside one openpyxl process that writes the same cells.

    python -m benchmarks.batch [APTA_2020_FLEET.csv]

Without the APTA file it uses a simulated list of the same size. The peer is given every cell
ready made and writes no styles, charts or stored values.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.simulated import simulated_fleet
from benchmarks.timing import report, run_measured

BATCH = [sys.executable, "-m", "xlemis", "batch"]
APTA_OPTIONS = [
    "--by=Transit Agency Name",
    "--year=2020",
    "--column=name=fleetid",
    "--column=vehicle_type=Vehicle Type Name",
    "--column=fuel=Power Type Name",
    "--column=count=Active Vehicles,  Number of",
    "--set=miles_per_day=110",
    "--set=days_per_week=6",
    "--alias=vehicle_type:Bus*=transit_bus",
    "--alias=vehicle_type:*=other",
    "--alias=fuel:*=other",
]
SIMULATED_OPTIONS = ["--by=agency", "--year=2026"]


def _simulated(path: Path, groups: int, lines_each: int) -> Path:
    fleet = simulated_fleet(groups * lines_each, (2010, 2027)).assign(vehicle_type="transit_bus")
    fleet.assign(
        agency=pd.Series(np.arange(len(fleet)) // lines_each).map("Agency {}".format)
    ).to_csv(path, index=False)
    return path


def _openpyxl_seconds(folder: Path) -> tuple[float, int]:
    seconds, cells = 0.0, 0
    for path in sorted(folder.glob("*.xlsx")):
        source = openpyxl.load_workbook(path, read_only=True)
        sheets = {
            sheet.title: [
                {at: value for at, value in enumerate(row, 1) if value is not None}
                for row in sheet.values
            ]
            for sheet in source
        }
        source.close()
        cells += sum(len(row) for rows in sheets.values() for row in rows)
        start = time.perf_counter()
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(folder.with_name("peer.xlsx"))
        seconds += time.perf_counter() - start
    return seconds, cells


def main(apta: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        fleet = (
            [apta, *APTA_OPTIONS]
            if apta
            else [_simulated(scratch / "list.csv", 150, 46), *SIMULATED_OPTIONS]
        )
        ours, _ = run_measured([*BATCH, *fleet, "-o", scratch / "out"])
        peer, cells = _openpyxl_seconds(scratch / "out")
        books = len(list((scratch / "out").iterdir()))
        what = (
            f"Batch of {'the APTA list' if apta else 'a simulated list'}: {books} workbooks, "
            f"{cells / 1e6:.1f} million cells, against openpyxl"
        )
        report(
            what,
            f"{peer / ours:.1f} x faster ({ours:.0f} s, {peer:.0f} s)",
            "at least 2 x",
            peer >= 2 * ours,
        )

        peaks = []
        for groups in (20, 200):
            path = _simulated(scratch / "list.csv", groups, 10)
            peaks.append(
                run_measured([*BATCH, path, *SIMULATED_OPTIONS, "-o", scratch / f"out{groups}"])[1]
            )
        measured = f"{peaks[1] / peaks[0]:.2f} x ({peaks[1]:.0f} MB, {peaks[0]:.0f} MB)"
        report(
            "Batch's peak memory, 200 workbooks against 20",
            measured,
            "flat (under 1.5 x)",
            peaks[1] < 1.5 * peaks[0],
        )


if __name__ == "__main__":
    main(*sys.argv[1:2])
