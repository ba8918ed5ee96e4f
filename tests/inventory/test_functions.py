from pytest import approx

from tests.inventory.cases import CARBON_MOL_PER_GAL, PRINTED_FUEL_PCT, south_coast
from xlemis import udfs

PAPER = south_coast()
CARS = PAPER[PAPER["vehicle_class"] == "car"]


def ranges(frame, *names):
    return [frame[[name]].to_numpy().tolist() for name in names]


def test_fuel_factor_over_a_range_keeps_negative_readings():
    found = udfs.EMIS_FUEL_FACTOR("CO", [[0.05], [-0.001]], [[0.05], [-0.001]], 0)
    expected = [28 * ratio / (1 + ratio) * CARBON_MOL_PER_GAL for ratio in (0.05, -0.001)]
    assert [row[0] for row in found] == approx(expected)


def test_fuel_factor_in_the_feat_convention():
    found = udfs.EMIS_FUEL_FACTOR("HC", 0.002, 0.05, 0.002, "g/kg", "feat")
    assert found == approx(860 / 12 * 88 * 0.002 / 1.062)


def test_tables_3_to_5_in_cells():
    shares = udfs.EMIS_FUEL_SHARES(*ranges(PAPER, "travel_pct", "fuel_economy_mpg"))
    assert [100 * row[0] for row in shares] == approx(PRINTED_FUEL_PCT, abs=0.02)
    cars = ranges(CARS, "factor", "travel_pct", "fuel_economy_mpg")
    assert udfs.EMIS_FLEET_FACTOR(*cars) == approx(364, abs=1)
    assert udfs.EMIS_INVENTORY(*cars, 10.1e6, 1.09) == approx(4400, abs=100)
    assert udfs.EMIS_BASIN_FUEL(13.2e9, "2.7%", 0.44, 0.4, 0.11) == approx(13.2e6, abs=0.05e6)


def test_faults_are_error_values_with_reasons():
    no_mpg = udfs.EMIS_FLEET_FACTOR([400, 100], [50, 50], [10, None])
    assert no_mpg.code == "#VALUE!" and "mpg, cell 2" in no_mpg.reason
    assert udfs.EMIS_FLEET_FACTOR([400, 100], [50, 50], [10, 20, 30]).code == "#VALUE!"
    assert udfs.EMIS_FLEET_FACTOR([400, 100], [0, 0], [10, 20]).code == "#VALUE!"
    assert udfs.EMIS_FUEL_FACTOR("SO2", 0.1, 0.1, 0).code == "#VALUE!"
    assert udfs.EMIS_FUEL_FACTOR("CO", -0.9, -0.9, -0.1).code == "#NUM!"
