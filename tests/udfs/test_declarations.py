"""What must hold for every declared function."""

import subprocess
import sys

import pytest

from xlemis import udfs
from xlemis.udfs.why import MOST_ARGUMENTS


@pytest.mark.parametrize("name", udfs.functions())
def test_the_example_gives_its_known_answer(name):
    function = udfs.functions()[name]
    example = function.example
    found = getattr(udfs, name)(*function.example_cells())
    named = dict(zip((spec.name for spec in function.arguments), function.example_cells()))  # noqa: B905
    assert getattr(udfs, name)(**named) == found
    if example.at is not None:
        found = found[example.at[0]][example.at[1]]
    is_text = isinstance(example.expected, str)
    assert found == (
        example.expected if is_text else pytest.approx(example.expected, example.tolerance)
    )
    assert example.source
    assert 0 < len(function.summary) <= 255  # the function wizard's limit
    assert len(function.arguments) <= MOST_ARGUMENTS + (name == "EMIS_WHY")


def test_importing_loads_neither_statsmodels_nor_a_plotting_library():
    script = "import sys; from xlemis.udfs import *; EMIS_CREDIT; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout
    assert not {b"statsmodels", b"matplotlib", b"plotly", b"xlwings"} & set(loaded.split())
