"""Delimited text, in whatever encoding and dialect it was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice

from xlemis import limits
from xlemis.errors import FileError, InputError
from xlemis.readers.long_text import LongText
from xlemis.tables import Grid

LONG_TEXT_LINES = 2000
_HEAD_ROWS, _TITLE_ROWS = 200, 40
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Accented letters in a long run, East Asian lead bytes, or UTF-8 with a stray byte in it.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|(?:[\x81-\x84\x88-\x90][\x40-\xfc]){2}|\xc3[\x80-\xbf]")
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]', re.IGNORECASE)
# Our CSV files put an apostrophe before text that a spreadsheet would take for a formula.
_GUARDED = re.compile(r"'(?='*[=+\-@\t\r])")


def detect_encoding(content: bytes) -> str:
    """The encoding of a file, or of its first part: marked, UTF-16, UTF-8, else Windows-1252."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.utf_8_decode(content)  # Lets a sample end in the middle of a character.
    except UnicodeDecodeError:
        if _NOT_WESTERN.search(content):
            raise FileError(
                "The file's text is not all UTF-8, and does not look like Windows-1252. Save it "
                "as CSV UTF-8, or name its encoding with --encoding."
            ) from None
        return "cp1252"
    return "utf-8"


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    chosen = encoding or detect_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(
            f'--encoding: "{chosen}" is unknown; try utf-8, utf-16 or cp1252.'
        ) from None
    except UnicodeError:
        raise FileError(
            f"{name} is not {chosen} text. Save it as CSV UTF-8, or name its encoding with "
            "--encoding."
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise FileError(f"{name} is not a text table or a workbook. Save it as .csv or .xlsx.")
    return text


def detect_delimiter(text: str) -> str:
    """The delimiter that a `sep=` line names, else the one that cuts the most even rows.

    >>> detect_delimiter("a;b;c\\n1,5;2,5;3,5\\n")
    ';'
    """
    if stated := _SEPARATOR_LINE.match(text):
        return stated[1]

    def evenness(delimiter: str) -> tuple[int, int]:
        rows = _sample_rows(text, delimiter)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        rows = [row for row in rows if len(row) > 1]
        # A header is mostly words, so decimal commas cannot pass for the delimiter.
        words = max(
            (sum(bool(re.search(r"[^\W\d]", cell)) for cell in row) for row in rows[:_TITLE_ROWS]),
            default=0,
        )
        return max(
            ((min(width, words) * count, width) for width, count in widths.items()), default=(0, 0)
        )

    return max((",", ";", "\t", "|"), key=evenness)


def text_grid(content: bytes, name: str, encoding: str | None = None) -> Grid:
    text = decode(content, name, encoding)
    if text[:1000].lstrip()[:5].lower() in ("<html", "<!doc", "<?xml", "<tabl"):
        raise FileError(f"{name} is a web page or XML. Open it in Excel and save it as .xlsx.")
    lines = text.count("\n") or text.count("\r")
    if lines > limits.MAX_ROWS + _HEAD_ROWS:
        raise FileError(f"{name} has more than {limits.MAX_ROWS:,} rows. Split it.")
    delimiter = detect_delimiter(text)
    guarded = "'" in text and _GUARDED.search(text) is not None

    def all_rows() -> list[tuple[str, ...]]:
        rows = _split(text, delimiter, name)
        if max(map(len, rows), default=0) > limits.MAX_COLUMNS:
            rows = [_trimmed(row, name) for row in rows]
        if guarded:
            return [
                tuple(cell[1:] if _GUARDED.match(cell) else cell for cell in row) for row in rows
            ]
        return rows

    if lines > LONG_TEXT_LINES and not guarded:
        # The sample's last row may be cut short, so it is left out.
        head = _sample_rows(text, delimiter)[:-1]
        if head and max(map(len, head)) <= limits.MAX_COLUMNS:
            return Grid(LongText(text, lines, delimiter, head, all_rows), name, delimiter=delimiter)
    return Grid(all_rows(), name, delimiter=delimiter)


def _sample_rows(text: str, delimiter: str) -> list[tuple[str, ...]]:
    sample = io.StringIO(text[:100_000], newline="")
    reader = csv.reader(sample, delimiter=delimiter, skipinitialspace=True)
    try:
        return [tuple(row) for row in islice(reader, _HEAD_ROWS)]
    except csv.Error:
        return []


def _split(text: str, delimiter: str, name: str) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    for strict in (True, False):
        stream = io.StringIO(text, newline="")
        reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
        rows = []
        try:
            rows.extend(map(tuple, reader))  # Tuples of text cost the garbage collector nothing.
            return rows
        except csv.Error as error:
            # Text after a closing quote is harmless, unless the quote swallowed line ends.
            if "expected after" not in str(error) or _swallows_rows(text, delimiter, len(rows)):
                break
    raise FileError(
        f"{name}, row {len(rows) + 1}: a quotation mark opens and never closes, or the file is "
        "cut short. Close or delete the mark."
    )


def _swallows_rows(text: str, delimiter: str, position: int) -> bool:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rest = islice(reader, position, None)
    return any(delimiter in cell and re.search(r"[\r\n]", cell) for row in rest for cell in row)


def _trimmed(row: tuple[str, ...], name: str) -> tuple[str, ...]:
    if any(row[limits.MAX_COLUMNS :]):
        raise FileError(
            f"{name} has more than {limits.MAX_COLUMNS:,} columns. Delete the spare ones."
        )
    return row[: limits.MAX_COLUMNS]
