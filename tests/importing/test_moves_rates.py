"""MOVES' rateperdistance table."""

import pytest
from pytest import approx

from tests.importing.made_up import moves_rates, notes_of, rate, rates_of
from xlemis.errors import InputError
from xlemis.readers.model_output import import_factors


@pytest.fixture
def run(tmp_path):
    def imported(rows, **choices):
        choices = {"mass_unit": "g", "speed_mph": 25} | choices
        return import_factors(moves_rates(tmp_path, rows), **choices)

    return imported


def test_processes_are_summed_in_the_bin_of_the_speed(run):
    rows = [rate(2), rate(0.5, processID=15), rate(9, avgSpeedBinID=7)]
    report = run(rows, speed_mph=27.4)
    assert rates_of(report, "area", "season") == {("County 39049, OH", "ozone"): 2.5}
    assert "22.5-27.5 mph" in notes_of(report) and "Starts" in notes_of(report)
    assert rates_of(run(rows, speed_mph=27.5)) == {"NOx": 9}


def test_hours_days_and_roads_are_averaged_and_it_says_so(run):
    rows = [rate(1), rate(2, hourID=9), rate(6, roadTypeID=4), rate(50, roadTypeID=1)]
    assert rates_of(run(rows)) == approx({"NOx": 3})
    assert "averages hours 8, 9; road types 4, 5, not weighted by traffic" in notes_of(run(rows))
    assert rates_of(run(rows, road_types=[5])) == approx({"NOx": 1.5})
    assert rates_of(run(rows, hours=[9])) == {"NOx": 2}
    assert rates_of(run([rate(1), rate(8, dayID=2)])) == approx({"NOx": (5 * 1 + 2 * 8) / 7})


def test_classes_are_neither_summed_nor_averaged_without_distance(run):
    report = run([rate(5, regClassID=42), rate(2), rate(7, regClassID=47)])
    assert rates_of(report) == {"NOx": 2}
    assert "43 School Bus, class 46 stands for" in notes_of(report)
    assert len(report["not_imported"]) == 2


def test_units_convert(run):
    report = run([rate(0.002)], mass_unit="kg", distance_unit="km")
    assert rates_of(report) == approx({"NOx": 2 * 1.609344})


@pytest.mark.parametrize(
    ("choices", "said"),
    [
        ({"speed_mph": None}, "--speed MPH"),
        ({"speed_mph": 60}, "no avgSpeedBinID 13, only 6"),
        ({"speed_mph": float("nan")}, "--speed"),
        ({"speed_mph": -5}, "--speed"),
        ({"hours": [3]}, "no hourID 3"),
        ({"mass_unit": None}, "--mass-unit"),
        ({"mass_unit": "tonne"}, "one of g, kg, lb, short-ton"),
    ],
)
def test_refusals(run, choices, said):
    with pytest.raises(InputError, match=said):
        run([rate(1)], **choices)


def test_hours_are_not_summed_when_their_column_is_lost(tmp_path):
    path = moves_rates(tmp_path, [rate(1), rate(2, hourID=9)])
    path.write_text(path.read_text().replace("hourID", "Hour Id"))
    assert rates_of(import_factors(path, mass_unit="g", speed_mph=25)) == {"NOx": 1.5}
    path.write_text(path.read_text().replace("Hour Id", "time of day"))
    with pytest.raises(InputError, match="rates do not add"):
        import_factors(path, mass_unit="g", speed_mph=25)


def test_a_model_year_of_two_digits_is_refused(run):
    with pytest.raises(InputError, match=r"row 2, column modelYearID.*four digits"):
        run([rate(1, modelYearID=25)])


def test_rates_for_each_start_are_refused_with_the_reason(tmp_path):
    path = tmp_path / "starts.csv"
    path.write_text("yearID,pollutantID,ratePerStart\n2025,3,0.1\n")
    with pytest.raises(InputError, match="need activity"):
        import_factors(path)
