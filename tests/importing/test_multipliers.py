"""Multipliers from small made-up sets of certification tests."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from xlemis.credits.certification import certification_multiplier, derive_multipliers
from xlemis.errors import InputError, ModelError
from xlemis.examples import example_path


def table(pairs, fuel="cng", pollutant="NOx", **columns):
    """Two rows for each pair of (alternative, gasoline) results."""
    rows = [
        {"vehicle": f"V{at}", "fuel": name, "vehicle_type": "car", pollutant: result}
        for at, pair in enumerate(pairs)
        for name, result in zip((fuel, "gasoline"), pair, strict=True)
    ]
    return pd.DataFrame(rows).assign(**columns)


def figures(tests, **choices):
    return derive_multipliers(tests, **choices)["multipliers"]


def only(tests, **choices):
    (row,) = figures(tests, **choices).to_dict("records")
    return row


def test_aircreds_rule():
    assert certification_multiplier([0.3], [1.0]) == approx(0.7)  # The guide's own example.
    assert certification_multiplier([1, 3], [2, 4]) == approx(1 - (0.5 + 0.75) / 2)
    assert certification_multiplier([1, 3], [2, 4], [80, 20]) == approx(1 - 0.4 - 0.15)
    assert certification_multiplier([1] * 3, [2] * 3, [0.33] * 3) == approx(0.5)
    assert certification_multiplier([5, 3], [2, 4]) == 0


@pytest.mark.parametrize(
    ("arguments", "error", "said"),
    [
        (([1, 2], [1]), InputError, "baseline_results has 1 value"),
        (([], []), InputError, "no values"),
        (([1, None], [1, 1]), InputError, "value 2 is blank"),
        (([-1], [1]), InputError, "negative"),
        ((["a"], [1]), InputError, "expected numbers"),
        (([1], [1], [0]), InputError, "all are zero"),
        (([1, 1], [1, 0]), ModelError, "value 2 is zero"),
    ],
)
def test_aircreds_rule_refuses(arguments, error, said):
    with pytest.raises(error, match=said):
        certification_multiplier(*arguments)


def test_the_two_methods_and_shares():
    tests = table([(1, 2), (3, 4)])
    assert only(tests)["multiplier"] == approx(1 - 4 / 6)
    assert only(tests, method="aircred")["multiplier"] == approx(0.375)
    shared = tests.assign(share=[0.8, None, 0.2, None])
    assert only(shared)["multiplier"] == approx(1 - (0.8 + 0.6) / (1.6 + 0.8))
    assert only(shared, method="aircred")["multiplier"] == approx(0.45)


def test_only_aircreds_method_is_floored_and_it_says_so():
    tests = table([(3, 2), (5, 4)])
    assert only(tests)["multiplier"] == approx(-1 / 3)
    floored = only(tests, method="aircred")
    assert (floored["multiplier"], floored["lower"], floored["upper"]) == (0, 0, 0)
    assert "-0.375" in floored["note"]


def test_tests_pair_within_a_procedure_and_each_vehicle_counts_once():
    tests = pd.DataFrame(
        [
            *[("A", "gasoline", "FTP", result) for result in (1, 2, 3)],
            ("a ", "cng", "ftp", 1),
            ("A", "gasoline", "US06", 10),
            ("A", "cng", "US06", 7),
            ("A", "cng", "Cold CO", 99),
            ("B", "gasoline", "FTP", 4),
            ("B", "cng", "FTP", 3),
            ("C", "cng", "FTP", 50),
        ],
        columns=["vehicle", "fuel", "procedure", "CO"],
    ).assign(vehicle_type="car")
    report = derive_multipliers(tests)
    # A: (1 + 7) / 2 against (2 + 10) / 2; B: 3 against 4.
    assert report["multipliers"].loc[0, ["multiplier", "vehicles", "tests"]].tolist() == approx(
        [1 - 7 / 10, 2, 8]
    )
    assert report["unpaired"]["row"].tolist() == [7, 10]


def test_a_blank_drops_its_pair_and_a_zero_stays():
    tests = table([(None, 100), (0, 2), (1, 0), (1, 2)])
    assert only(tests)["multiplier"] == approx(0.5)
    report = derive_multipliers(tests, method="aircred")
    assert report["multipliers"]["multiplier"][0] == approx(0.75)
    assert any("leaves out V2" in warning for warning in report.warnings)


def test_groups():
    tests = table(
        [(1, 2), (1, 4), (3, 4)],
        vehicle_type=np.repeat(["Car", "Truck", "Both"], 2),
        model_year=np.repeat([2020, 2020, 2021], 2),
    )
    assert figures(tests)["multiplier"].tolist() == approx([1 - 4 / 6, 1 - 4 / 8])
    assert figures(tests)["tested_model_years"].tolist() == ["2020-2021"] * 2
    assert figures(tests, pool=True)["multiplier"].tolist() == approx([0.5, 0.5])
    by_year = figures(tests, by_model_year=True)
    assert by_year["model_year"].tolist() == [2020, 2021] * 2
    assert by_year["multiplier"].tolist() == approx([0.5, 0.25, 0.75, 0.25])
    assert by_year[["lower", "upper"]].isna().all(axis=None)


def test_heavy_vehicles_compare_with_diesel_where_they_can():
    tests = table([(1, 2)], vehicle_type="school_bus")
    assert "against gasoline" in derive_multipliers(tests).warnings[0]
    diesel = tests[1:].assign(fuel="diesel", NOx=5)
    assert only(pd.concat([tests, diesel]))["multiplier"] == approx(0.8)


def test_e85_gets_no_voc():
    report = derive_multipliers(table([(1, 2)], "e85", VOC=[1, 3]))
    assert report["multipliers"]["pollutant"].tolist() == ["NOx"]
    assert any("ethanol and aldehydes" in warning for warning in report.warnings)
    assert only(table([(1, 2)], "cng", "VOC"))["pollutant"] == "VOC"


def test_the_interval_is_seeded_and_ignores_row_order():
    tests = pd.read_csv(example_path("certification_tests.csv"), skiprows=1)
    first = figures(tests)
    pd.testing.assert_frame_equal(first, figures(tests.sample(frac=1, random_state=1)))
    assert not first["lower"].equals(figures(tests, seed=1)["lower"])


def test_the_interval_agrees_with_the_delta_method():
    generator = np.random.default_rng(3)
    baseline = generator.lognormal(0, 0.3, 300)
    alt = 0.7 * baseline * generator.lognormal(0, 0.3, 300)
    row = only(table(zip(alt, baseline, strict=True)))
    ratio = alt.mean() / baseline.mean()
    reach = 1.96 * np.std(alt - ratio * baseline) / baseline.mean() / np.sqrt(300)
    assert (row["lower"], row["upper"]) == approx((1 - ratio - reach, 1 - ratio + reach), abs=0.002)


@pytest.mark.parametrize(
    ("tests", "choices", "said"),
    [
        (table([(1, 2)], vehicle=["A", "B"]), {}, "the same name"),
        (table([(1, 2)], pollutant="THC"), {}, "no column holds results"),
        (table([(-1, 2)]), {}, "row 1, column NOx"),
        (table([(1, 2), (1, 2)], share=[1, 1, None, None]), {}, "row 3, column share"),
        (table([(1, 2), (1, 2)], share=["50%", "50%", 0.5, 0.5]), {}, "may be a fraction"),
        (table([(1, 2)], procedure=["FTP", None]), {}, "name the procedure"),
        (table([(1, 2)]), {"by_model_year": True}, "model year"),
        (table([(1, 2)]), {"method": "median"}, "ratio-of-means or aircred"),
        (table([(1, 2)]), {"seed": -1}, "seed"),
    ],
)
def test_refusals(tests, choices, said):
    with pytest.raises(InputError, match=said):
        derive_multipliers(tests, **choices)
