"""Arguments that could be read two ways, or that no instrument gives."""

import pytest

from xlemis.hosts.excel.server import _results
from xlemis.udfs import EMIS_BASIN_FUEL, EMIS_EPACT, EMIS_FUEL_FACTOR


def nox(ethanol, aromatics):
    return EMIS_EPACT("NOx", "composite", 202.0, 325.0, ethanol, 9.0, aromatics)


def test_a_trace_of_ethanol_in_a_column_of_points_is_a_trace():
    trace, tenth = (row[0] for row in nox([[0.1], [10.0]], 25.0))
    assert tenth == pytest.approx(0.0128999, rel=1e-5)
    assert trace == nox("0.1%", 25.0) == pytest.approx(nox(0.0, 25.0), rel=2e-3)


def test_fractions_and_points_may_not_be_mixed():
    assert nox(0.1, 0.25) == pytest.approx(0.0128999, rel=1e-5)
    assert nox(0.1, 25.0).code == EMIS_BASIN_FUEL(13.2e9, 0.9, 44.0, 40.0, 11.0).code == "#VALUE!"


@pytest.mark.parametrize("arguments", [("NO", 5.0, 0.05, 0.002), ("CO", 0.5, 0.05, 0.002)])
def test_an_impossible_or_inconsistent_ratio_is_refused(arguments):
    assert EMIS_FUEL_FACTOR(*arguments).code == "#VALUE!"


def test_long_text_is_cut_only_where_excel_could_not_spill_it():
    assert [len(cell) for cell in _results([["x" * 300, "y"]])[0]] == [255, 1]
    assert _results([["x" * 300]]) == [["x" * 300]]
