"""Streaming a long text file: whole if it is tidy, else in blocks, and cell by cell at need."""

import io
import os
import re
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import duckdb

from xlemis.errors import FileError
from xlemis.inventory import Tally
from xlemis.readers.records import blocks, query, sums
from xlemis.readers.records.layout import Row, find_layout
from xlemis.readers.records.scratch import PassCollector
from xlemis.readers.text import detect_delimiter, text_grid
from xlemis.tables import InputTable, ReadOptions

BLOCK_BYTES = 16_000_000
SMALL_BLOCK_BYTES = 1_000_000  # the most that is read cell by cell because of one odd row
END_BYTES = 32_000  # at each end, always read cell by cell
SAMPLE_BYTES = 8_000_000
_SLICE_BYTES, _LEAST_SAMPLED = 8_000, 0.02
_GLANCE_CHARACTERS = 2000
_USUAL_PACKING = 4  # how much gzip shrinks records
_MOST_THREADS, _MEGABYTES_A_THREAD = 4, 48


@dataclass(frozen=True)
class _Summed:
    sums: query.Columns
    sample: query.Columns
    rows: int


def stream_text(
    path: Path, tally: Tally, options: ReadOptions, folder: Path, progress: Callable[[float], None]
) -> None:
    stream = _TextStream(blocks.TextSource(path), tally, options, folder, progress)
    if not stream.sum_whole():
        stream.read_blocks()


class _TextStream:
    def __init__(
        self,
        source: blocks.TextSource,
        tally: Tally,
        options: ReadOptions,
        folder: Path,
        progress: Callable[[float], None],
    ) -> None:
        self.source, self.tally, self.folder, self.progress = source, tally, folder, progress
        self.encoding = source.encoding(options.encoding)
        start = next(source.chunks(2 * END_BYTES, self.encoding))
        self.delimiter = detect_delimiter(start.decode().lstrip("\ufeff")[:_GLANCE_CHARACTERS])
        head = start[: blocks.row_end(start, len(start), self.delimiter)]
        if not head:
            raise FileError(f"{source.path} is not a text table or a workbook. Save it as .csv.")
        grid = text_grid(head, source.path.name, "utf-8")
        self.delimiter = grid.delimiter or self.delimiter
        self.layout = find_layout(grid, options)
        self.can_sum = query.can_sum(self.layout) and self.delimiter.isascii()
        self.blanks = query.blank_aliases(self.layout) or {}
        self.head = self._parse(grid.rows[self.layout.header_row :], self.layout.header_row + 1)
        self.next_row, self.width = len(grid.rows) + 1, len(self.layout.header)
        self.even = head.count(self.delimiter.encode()) == len(grid.rows) * (self.width - 1)
        text_bytes = source.size * (_USUAL_PACKING if source.compressed else 1)
        self.sampled = min(1.0, max(_LEAST_SAMPLED, SAMPLE_BYTES / text_bytes))
        self.collector = PassCollector(tally, folder, text_bytes * len(grid.rows) / len(head))
        self._local = threading.local()

    def sum_whole(self) -> bool:
        """Let DuckDB read the file where it lies. The sample finds notes at its end early."""
        plain = self.encoding in (None, "utf-8", "utf-8-sig") and not self.source.compressed
        if not (self.can_sum and plain and self.even and self.layout.header_row == 1):
            return False
        if self.head.problems or len(self.head.notes) > len(self.layout.notes):
            return False
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        with query.connect(threads, self.folder) as connection, suppress(duckdb.Error):
            # Left to itself, DuckDB holds on to more buffers the longer the file is.
            connection.execute(f"SET memory_limit = '{_MEGABYTES_A_THREAD * (threads + 2)}MB'")

            def look_over() -> tuple[query.Columns, int]:
                with (
                    self.source.path.open("rb") as stream,
                    query.second_cursor(connection) as second,
                ):
                    sample = self._sample(second, stream, self.source.size, SAMPLE_BYTES)
                    stream.seek(0)
                    return sample, blocks.count_byte(stream, self.delimiter)

            whole = query.csv_source(self.source.path, self.layout, self.blanks, header=True)
            sql = query.sums_query(whole, self.layout, self.tally.survey.balance)
            found, (sample, delimiters) = query.fetch_with_progress(
                connection, sql, look_over, self.progress
            )
            even = delimiters == (found["records"].sum() + 1) * (self.width - 1)
            return bool(even) and sums.accept(self.tally, self.layout, found, sample)
        return False

    def read_blocks(self) -> None:
        self.collector.add(self.head)
        workers = min(os.cpu_count() or 1, _MOST_THREADS)
        waiting: deque[tuple[bytes, float, Future[_Summed | None]]] = deque()
        with ThreadPoolExecutor(workers) as pool:
            for block, last in self._blocks():
                if not last:
                    waiting.append((block, self.source.done, pool.submit(self._sum, block)))
                while len(waiting) > (0 if last else workers):
                    oldest, done, summed = waiting.popleft()
                    self._add(oldest, summed.result())
                    self.progress(min(done, 0.99))
        self._read_cells(block, last=True)
        self.collector.finish()

    def _blocks(self) -> Iterator[tuple[bytes, bool]]:
        """The blocks after the rows that `__init__` read."""
        chunks = self.source.chunks(BLOCK_BYTES, self.encoding)
        text = next(chunks)
        reader = blocks.rows_of(text[: 8 * END_BYTES], self.delimiter)
        for _ in range(self.next_row - 1):
            next(reader)
        lines = text[: 8 * END_BYTES].splitlines(keepends=True)[: reader.line_num]
        return blocks.cut_rows(text[sum(map(len, lines)) :], chunks, self.delimiter, END_BYTES)

    def _add(self, block: bytes, summed: _Summed | None) -> None:
        if summed and sums.accept(self.tally, self.layout, summed.sums, summed.sample):
            self.next_row += summed.rows
        elif len(block) <= SMALL_BLOCK_BYTES:
            self._read_cells(block)
        else:
            for part in blocks.split_rows(block, SMALL_BLOCK_BYTES, self.delimiter):
                if len(part) < len(block):
                    self._add(part, self._sum(part))
                else:
                    self._read_cells(part)

    def _sum(self, block: bytes) -> _Summed | None:
        if not self.can_sum:
            return None
        if not hasattr(self._local, "connection"):
            self._local.connection = query.connect(1, self.folder)
        connection = self._local.connection
        with suppress(duckdb.Error):
            sql = query.sums_query(self._saved(block), self.layout, self.tally.survey.balance)
            found = query.fetch(connection, sql)
            rows = blocks.count_rows(block, self.delimiter, int(found["records"].sum()), self.width)
            if rows is not None:
                size = int(len(block) * self.sampled)
                return _Summed(
                    found, self._sample(connection, io.BytesIO(block), len(block), size), rows
                )
        return None

    def _sample(
        self, connection: duckdb.DuckDBPyConnection, stream: BinaryIO, length: int, size: int
    ) -> query.Columns:
        slices = max(2, size // _SLICE_BYTES)
        if slices * _SLICE_BYTES * 2 > length and isinstance(stream, io.BytesIO):
            lines = stream.getvalue()
        else:
            lines = blocks.even_sample(stream, length, slices, _SLICE_BYTES)
        balance = self.tally.survey.balance
        return query.fetch(connection, query.sample_query(self._saved(lines), self.layout, balance))

    def _saved(self, block: bytes) -> str:
        path = self.folder / f"{threading.get_ident()}.csv"
        path.unlink(missing_ok=True)  # Some file systems flush a file that is written over.
        path.write_bytes(block)
        return query.csv_source(path, self.layout, self.blanks)

    def _read_cells(self, block: bytes, last: bool = False) -> None:
        marked = f"sep={self.delimiter}\n".encode() + block
        try:
            rows = text_grid(marked, self.layout.name, "utf-8").rows[1:]
        except FileError as error:
            before = self.next_row - 2
            renumbered = re.sub(
                r"(?<=, row )\d+(?=:)", lambda row: str(int(row[0]) + before), str(error)
            )
            raise FileError(renumbered) from None
        self.collector.add(self._parse(rows, self.next_row, last))
        self.next_row += len(rows)

    def _parse(self, rows: Sequence[Row], first_row: int, last: bool = False) -> InputTable:
        """Read rows, and learn from them how this file spells a blank reading."""
        table = self.layout.parse(rows, first_row, last)
        if self.can_sum and not table.problems:
            blanks = dict(self.blanks)  # Replaced whole, since other threads are reading it.
            for name in self.layout.readings:
                seen = {
                    cell.strip(" ") for cell in set(table.cells[name][table.blank(name)]) if cell
                }
                blanks[name] = blanks.get(name, frozenset()) | seen
            self.blanks = blanks
        return table
