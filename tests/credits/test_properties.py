"""What must hold for any fleet."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.fleets import ATLANTA, GUIDE_CATEGORIES, TODAY, random_fleet
from xlemis import fleet_credits, make_scenario
from xlemis.credits import lookups
from xlemis.errors import MissingFigureError

MODERN_KINDS = [*GUIDE_CATEGORIES, ("refuse_truck", "electric"), ("car", "phev"), ("car", "diesel")]
CASES = st.sampled_from([(ATLANTA, (1998, 2006)), (TODAY, (2008, 2028))])
SEEDS = st.integers(0, 10**6)
few = settings(max_examples=10)


def pounds(fleet, options):
    return np.nan_to_num(fleet_credits(fleet, **options)["totals"]["lb_per_day"].to_numpy())


@few
@given(SEEDS, CASES, st.integers(1, 33))
def test_credits_add_over_lines(seed, case, cut):
    fleet = random_fleet(seed, 34, MODERN_KINDS, case[1])
    assert pounds(fleet[:cut], case[0]) + pounds(fleet[cut:], case[0]) == pytest.approx(
        pounds(fleet, case[0])
    )


@few
@given(SEEDS, CASES, st.floats(0, 4))
def test_credits_scale_with_miles(seed, case, scale):
    fleet = random_fleet(seed, 17, MODERN_KINDS, case[1])
    scaled = fleet.assign(miles_per_day=fleet["miles_per_day"] * scale)
    assert pounds(scaled, case[0]) == pytest.approx(scale * pounds(fleet, case[0]))


@few
@given(SEEDS, CASES)
def test_row_order_does_not_matter(seed, case):
    fleet = random_fleet(seed, 34, MODERN_KINDS, case[1])
    plain, shuffled = (
        fleet_credits(each, **case[0])["credits"].sort_values(
            ["name", "pollutant"], ignore_index=True
        )
        for each in (fleet, fleet.sample(frac=1, random_state=seed))
    )
    pd.testing.assert_frame_equal(plain, shuffled)


@few
@given(SEEDS)
def test_every_line_is_credited_or_listed_for_every_pollutant(seed):
    report = fleet_credits(random_fleet(seed, 34, MODERN_KINDS, (2008, 2028)), **TODAY)
    both = pd.concat([report[name][["name", "pollutant"]] for name in ("credits", "not_credited")])
    assert len(both) == len(both.drop_duplicates()) == 34 * 8


@few
@given(SEEDS, CASES)
def test_single_look_ups_agree_with_the_fleet_engine(seed, case):
    fleet = random_fleet(seed, 17, MODERN_KINDS, case[1]).iloc[:, :8].assign(alt_fuel_pct=80)
    scenario = make_scenario(**case[0])
    credited = (
        fleet_credits(fleet, **case[0])["credits"].query("pollutant == 'NOx'").set_index("name")
    )
    for row in fleet.to_dict("records"):
        try:
            rate = lookups.credit_g_per_mi(
                scenario, row["vehicle_type"], row["fuel"], row["model_year"], "NOx"
            )
        except MissingFigureError:
            assert row["name"] not in credited.index
        else:
            share = lookups.fuel_share(row["fuel"], 80)
            alone = lookups.lb_per_day(
                scenario, rate, row["count"], row["miles_per_day"], row["days_per_week"], share
            )
            assert alone == pytest.approx(credited["lb_per_day"].get(row["name"], 0))
