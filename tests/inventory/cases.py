"""Singer and Harley's printed results, and simulated records."""

import numpy as np
import pandas as pd

from xlemis.examples import example_path

SOUTH_COAST = example_path("south_coast_1991.csv")
OFFICIAL = example_path("south_coast_1991_official.csv")
CLASS_FUEL = ("--fuel-gal-per-day", "car=10.1e6", "--fuel-gal-per-day", "truck=3.1e6")

# Tables 3 and 4: cars, then trucks, from 1974 to 1991.
PRINTED_FUEL_PCT = [
    *(6.31, 1.00, 1.61, 2.41, 3.32, 3.58, 3.41, 3.12, 3.14),
    *(3.27, 4.55, 5.05, 5.38, 6.27, 6.20, 7.28, 6.50, 4.10),
    *(2.23, 0.36, 0.53, 0.61, 0.87, 1.12, 0.61, 0.59, 0.57),
    *(0.78, 1.19, 1.83, 2.13, 2.08, 2.23, 2.58, 2.16, 1.04),
]
# Tables 3 to 5: cars, trucks and their total, and the allowance for the paper's rounding.
PRINTED_BY_CLASS = {
    "travel_pct": ((80.7, 19.3, 100), 0.05),
    "fuel_pct": ((76.5, 23.5, 100), 0.05),
    "measured_factor": ((364, 415), 1),
    "factor": ((397, 452, 410), 1),
    "factor_band": ((80, 134, 93), 1),
    "lower_bound_factor": ((342, 394, 354), 1),
    "fuel_gal_per_day": ((10.1e6, 3.1e6, 13.2e6), 0.05e6),
    "lower_bound_tons_per_day": ((3800, 1300, 5100), 100),
    "short_tons_per_day": ((4400, 1500, 5900), 100),
    "band_tons_per_day": ((900, 450, 1350), 100),
    "uncertainty_pct": ((20, 30), 0.5),
    "old_vehicles_pct": ((59, 55, 58), 0.5),
    "official_tons_per_day": ((1963, 595, 2558), 0),
    "ratio_to_official": ((2.2, 2.6, 2.3), 0.1),
    "ratio_band": ((0.5, 0.8, 0.5), 0.1),
    "lower_bound_ratio": ((1.9, 2.3, 2.0), 0.1),
}
# Table 6: cars, trucks, heavy gasoline and motorcycles, diesel, and their total.
PRINTED_ALL_VEHICLES = {
    "official_total_tons_per_day": ((2939, 884, 520, 147, 4490), 0),
    "stabilized_tons_per_day": ((4400, 1500, 500, 150, 6600), 100),
    "total_tons_per_day": ((5400, 1800, 500, 150, 7900), 100),
}

# Equation 2 without its ratios: w_c x rho / 12, in moles of carbon a gallon.
CARBON_MOL_PER_GAL = 0.87 * 750 * 3.785411784 / 12


def south_coast():
    return pd.read_csv(SOUTH_COAST, skiprows=1)


def simulated_records(size, seed=1, sites=("Ash", "Birch", "Cedar", "Élm")):
    """Skewed, noisy readings, with other fuels, invalid flags, blanks and unmatched plates."""
    rng = np.random.default_rng(seed)
    site, year = rng.integers(len(sites), size=size), rng.integers(2015, 2023, size)
    level = (1 + 0.3 * site) * (2024 - year)
    frame = pd.DataFrame(
        {
            "site": np.array(sites)[site],
            "vehicle_class": rng.choice(["car", "truck"], size, p=[0.7, 0.3]),
            "model_year": pd.array(year, "Int64"),
            **{
                name: (usual * (level * rng.lognormal(0, 1, size) + rng.normal(0, 2, size))).round(
                    6
                )
                for name, usual in (("co_ratio", 1e-3), ("hc_ratio", 5e-5), ("no_ratio", 1e-4))
            },
            "fuel": rng.choice(["Petrol", "diesel"], size, p=[0.9, 0.1]),
            "valid": rng.choice(["yes", "no"], size, p=[0.95, 0.05]),
        }
    )
    for name in ("co_ratio", "hc_ratio", "no_ratio", "model_year"):
        frame.loc[rng.random(size) < 0.02, name] = None
    return frame
