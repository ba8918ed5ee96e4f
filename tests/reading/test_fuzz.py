"""Whatever a file holds, the answer is the right result or a plain error."""

import io
import json
import zipfile
from contextlib import suppress
from unittest.mock import patch

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.reading.samples import HEADER, ROWS, changed, rows_of, saved, text
from tests.reading.test_text_files import outcome
from tests.reading.test_workbook_files import workbook
from xlemis import FLEET, XlemisError, fleet_credits, read_table

TOKENS = [
    *',;\t"\n\r\0%$-.()=e',
    "",
    "NA",
    "1e999",
    "1e308",
    "Total",
    "#N/A",
    "sep=;\n",
    "\ufeff",
    "\xa0",
    "٣",
    "9" * 400,
    *HEADER,
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**6), st.integers(0, 6), st.sampled_from(TOKENS) | st.text(max_size=3)
    ),
    min_size=1,
    max_size=4,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz")


def mutated(content, edits):
    for place, cut, token in edits:
        at = place % (len(content) + 1)
        content = content[:at] + token.encode() + content[at + cut :]
    return content


def survives(path):
    with suppress(XlemisError):
        report = fleet_credits(read_table(path, FLEET), year=2026)
        assert json.loads(json.dumps(report.to_dict(), allow_nan=False))["tables"]["totals"]


@given(EDITS)
def test_edited_text(folder, edits):
    survives(saved(folder, mutated(text().encode(), edits)))


@given(EDITS)
def test_long_and_short_files_are_read_alike(folder, edits):
    path = saved(folder, mutated(text(ROWS * 2).encode(), edits))
    careful = outcome(path)
    with patch("xlemis.readers.text.LONG_TEXT_LINES", 0):
        quick = outcome(path)
    # A refusal may quote a number as it was read, not as it was typed.
    assert quick == careful or (isinstance(quick, str) and isinstance(careful, str))


@given(st.binary(max_size=200))
@example(b"\xff\xfe\x00")
@example(b"PK\x03\x04")
@example(b"\xd0\xcf\x11\xe0")
def test_any_bytes(folder, content):
    survives(saved(folder, content))


@given(EDITS, st.sampled_from(["xl/worksheets/sheet2.xml", "xl/workbook.xml", "xl/styles.xml"]))
def test_edited_workbook_parts(folder, edits, part):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(workbook(folder / "whole.xlsx")) as whole,
        zipfile.ZipFile(packed, "w") as out,
    ):
        for name in whole.namelist():
            out.writestr(
                name, mutated(whole.read(name), edits) if name == part else whole.read(name)
            )
    survives(saved(folder, packed.getvalue(), "fleet.xlsx"))


@given(
    st.decimals(0, 10**7, places=3),
    st.integers(0, 3),
    st.sampled_from([",.", ".,", " ,", " .", "'."]),
    st.booleans(),
    st.sampled_from(",;\t"),
)
def test_a_number_in_any_locale_is_read_right_or_refused(
    folder, value, places, marks, grouped, delimiter
):
    def spelled(number, digits):
        plain = f"{number:{',' if grouped else ''}.{digits}f}"
        return plain.translate(str.maketrans(",.", marks))

    rows = changed(cost_usd_2=spelled(value, places), miles_per_day_0=spelled(40.5, 1))
    try:
        found = rows_of(saved(folder, text(rows, delimiter=delimiter)))
    except XlemisError as error:
        assert "--decimal" in str(error)
    else:
        assert found == [*ROWS[:2], [*ROWS[2][:-1], float(round(value, places))]]
