"""Fleets for the credit tests."""

import numpy as np
import pandas as pd

LB = 453.59237
TON = 907_184.74
ATLANTA = {"area": "Atlanta, GA", "season": "ozone", "year": 2004, "factors": "aircred"}
TODAY = {"area": "Madison, WI", "year": 2026, "factors": "us-screening"}

# The guide's Screen 2, with its two electric-or-fuel-cell categories as one fuel each.
GUIDE_CATEGORIES = [
    ("light_truck", "cng"),
    ("car", "cng"),
    ("light_truck", "cng_dual"),
    ("car", "cng_dual"),
    ("light_truck", "lpg"),
    ("medium_truck", "lpg"),
    ("transit_bus", "cng"),
    ("school_bus", "cng"),
    ("transit_bus", "lpg"),
    ("school_bus", "lpg"),
    ("light_truck", "electric"),
    ("car", "fuel_cell"),
    ("light_truck", "e85"),
    ("car", "e85"),
]


def line(vehicle_type="car", fuel="cng", model_year=2004, **more):
    usual = {"name": "line", "count": 10, "miles_per_day": 50, "days_per_week": 5}
    return {**usual, "vehicle_type": vehicle_type, "fuel": fuel, "model_year": model_year, **more}


def fleet(*lines):
    return pd.DataFrame(lines)


def figure(report, column="lb_per_day", table="credits", **where):
    """The one value of `column` in the rows that match `where`."""
    frame = report[table]
    for name, value in where.items():
        frame = frame[frame[name] == value]
    (value,) = frame[column]
    return value


def random_fleet(seed, size, kinds=GUIDE_CATEGORIES, years=(1998, 2006)):
    """Lines of every kind in turn, with random activity and some figures left blank."""
    rng = np.random.default_rng(seed)

    def sometimes(value, chance=0.8):
        return value if rng.random() < chance else None

    lines = []
    for at in range(size):
        vehicle_type, fuel = kinds[at % len(kinds)]
        lines.append(
            line(
                vehicle_type,
                fuel,
                int(rng.integers(*years)),
                name=f"Line {seed}-{at}",
                count=int(rng.integers(0, 60)),
                miles_per_day=float(rng.uniform(5, 200)),
                days_per_week=int(rng.integers(1, 8)),
                alt_fuel_pct=sometimes(float(rng.uniform(5, 100)), 0.9),
                baseline_nox_g_per_bhp_hr=sometimes(float(rng.uniform(2, 4)), 0.9),
                alt_nox_g_per_bhp_hr=float(rng.uniform(0.2, 2.5)),
                compressor_nox_g_per_mi=sometimes(float(rng.uniform(0, 0.1)), 0.4),
            )
        )
    return fleet(*lines)
