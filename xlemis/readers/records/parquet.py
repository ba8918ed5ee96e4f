"""Streaming a Parquet file."""

import os
import re
from collections.abc import Callable
from pathlib import Path

import duckdb

from xlemis.errors import FileError, InputError
from xlemis.inventory import Tally
from xlemis.readers.records import query, sums
from xlemis.readers.records.layout import find_layout
from xlemis.readers.records.scratch import PassCollector
from xlemis.tables import Grid, ReadOptions

SAMPLE_RECORDS = 300_000
ROWS_AT_ONCE = 100_000
_HEAD_ROWS, _MOST_THREADS = 1000, 8
_NUMBER_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?|FLOAT|DOUBLE|DECIMAL\(.*\)")


def stream_parquet(
    path: Path, tally: Tally, options: ReadOptions, folder: Path, progress: Callable[[float], None]
) -> None:
    with query.connect(min(os.cpu_count() or 1, _MOST_THREADS), folder) as connection:
        try:
            _Parquet(connection, path, options).add_to(tally, folder, progress)
        except duckdb.Error as error:
            raise FileError(
                f"{path} is damaged, cut short or not Parquet that can be read "
                f"({str(error).splitlines()[0]}). Get a fresh copy."
            ) from error


class _Parquet:
    def __init__(
        self, connection: duckdb.DuckDBPyConnection, path: Path, options: ReadOptions
    ) -> None:
        self.connection = connection
        self.file = f"read_parquet({query.file_literal(path)}, hive_partitioning = false"
        described = connection.execute(f"DESCRIBE FROM {self.file})").fetchall()
        self.names = [row[0] for row in described]
        self.kinds = [row[1] for row in described]
        self.numeric = [bool(_NUMBER_TYPE.fullmatch(kind)) for kind in self.kinds]
        ((self.size,),) = connection.execute(f"SELECT count(*) FROM {self.file})").fetchall()
        cells = self._cells(set(range(len(self.names))))
        head = connection.execute(f"SELECT {cells} FROM {self.file}) LIMIT {_HEAD_ROWS}").fetchall()
        grid = Grid([self.names, *head], path.name, row_numbers=range(len(head) + 1))
        self.layout = find_layout(grid, options)
        if not self.size:
            raise InputError(f"The records table in {path.name} has no rows.")

    def _cells(self, wanted: set[int]) -> str:
        """The columns as c0, c1...: numbers or text, and NULL where NaN or not wanted."""
        columns = []
        for at, (name, kind) in enumerate(zip(self.names, self.kinds, strict=True)):
            cell = '"' + name.replace('"', '""') + '"' if at in wanted else "NULL"
            if at not in wanted or not self.numeric[at]:
                cell += "::VARCHAR"
            elif "INT" not in kind:  # As doubles, pass numbers of over 15 digits would merge.
                cell = f"nullif({cell}::DOUBLE, 'nan'::DOUBLE)"
            columns.append(f"{cell} AS c{at}")
        return ", ".join(columns)

    def add_to(self, tally: Tally, folder: Path, progress: Callable[[float], None]) -> None:
        layout = self.layout
        numbers = all(self.numeric[layout.matches[name].position] for name in layout.readings)
        plain = numbers and query.can_sum(layout) and not query.blank_aliases(layout)
        if not (plain and self._sum(tally, progress)):
            self._read_rows(PassCollector(tally, folder, self.size), progress)

    def _sum(self, tally: Tally, progress: Callable[[float], None]) -> bool:
        layout, balance = self.layout, tally.survey.balance
        wanted = {match.position for match in layout.matches.values()}
        cells = self._cells(wanted if self.numeric[0] else wanted | {0})
        every = max(1, self.size // SAMPLE_RECORDS)
        whole = f"(SELECT {cells} FROM {self.file}))"
        some = (
            f"(SELECT {cells} FROM {self.file}, file_row_number = true) "
            f"WHERE hash(file_row_number) % {every} = 0)"
        )
        found, sample = query.fetch_with_progress(
            self.connection,
            query.sums_query(whole, layout, balance),
            lambda: query.fetch(
                query.second_cursor(self.connection), query.sample_query(some, layout, balance)
            ),
            progress,
        )
        return sums.accept(tally, layout, found, sample)

    def _read_rows(self, collector: PassCollector, progress: Callable[[float], None]) -> None:
        layout = self.layout
        wanted = {0, *(match.position for match in layout.matches.values())}
        rows = self.connection.execute(f"SELECT {self._cells(wanted)} FROM {self.file})")
        done = 0
        while batch := rows.fetchmany(ROWS_AT_ONCE):
            collector.add(layout.parse(batch, done + 1, last=False))
            done += len(batch)
            progress(min(done / self.size, 0.99))
        collector.finish()
