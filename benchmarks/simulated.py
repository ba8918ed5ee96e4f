"""Simulated fleet lists for the benchmarks."""

import numpy as np
import pandas as pd


def simulated_fleet(lines: int, model_years: tuple[int, int], seed: int = 1) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    types = ["car", "light_truck", "medium_truck", "school_bus", "transit_bus"]
    fuels = rng.choice(["cng", "cng_dual", "lpg", "e85", "electric", "fuel_cell"], lines)
    return pd.DataFrame(
        {
            "name": [f"Line {at}" for at in range(lines)],
            "vehicle_type": rng.choice(types, lines),
            "fuel": fuels,
            "model_year": rng.integers(*model_years, lines),
            "count": rng.integers(1, 200, lines),
            "miles_per_day": rng.uniform(10, 200, lines).round(1),
            "days_per_week": rng.integers(1, 8, lines),
            "alt_fuel_pct": np.where(
                np.isin(fuels, ["cng_dual", "e85"]), rng.integers(1, 21, lines) * 5, np.nan
            ),
            "baseline_nox_g_per_bhp_hr": rng.uniform(2, 4, lines).round(2),
            "alt_nox_g_per_bhp_hr": rng.uniform(0.2, 2, lines).round(2),
        }
    )
