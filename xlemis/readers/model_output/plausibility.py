"""Rates so far from any road vehicle's that a unit is probably wrong."""

import pandas as pd

from xlemis.errors import counted
from xlemis.readers.model_output.job import Job, add_note
from xlemis.vocabulary import LIGHT_DUTY

# Our own loose limits in g/mi, not published figures: (least, most for light duty, most).
_LIMITS = {
    "CO2": (100, 1200, 8000),
    "NOx": (0.0005, 10, 80),
    "CO": (0.002, 150, 400),
    "VOC": (0.0001, 40, 80),
    "NMHC": (0.0001, 40, 80),
    "PM2.5": (0.00001, 1, 5),
    "CH4": (0, 3, 100),
    "N2O": (0, 0.5, 3),
}
_LEAST_HEAVY_CO2 = 300


def flag_implausible(factors: pd.DataFrame, job: Job) -> None:
    limits = pd.DataFrame(factors["pollutant"].map(_LIMITS).tolist(), index=factors.index)
    light = factors["vehicle_type"].isin(LIGHT_DUTY)
    least = limits[0].mask(~light & (factors["pollutant"] == "CO2"), _LEAST_HEAVY_CO2)
    most = limits[1].where(light, limits[2])
    odd = (factors["g_per_mi"] < least) | (factors["g_per_mi"] > most)
    if not odd.any():
        return
    add_note(factors, odd, "The rate is implausible for such a vehicle; check the run's units.")
    telling = odd & (factors["pollutant"] == "CO2")
    at = (telling if telling.any() else odd).to_numpy().argmax()
    row = factors.iloc[at]
    job.warnings.insert(
        0,
        f"{odd.sum():,} of {counted(len(factors), 'rate')} look implausible, such as "
        f"{row['g_per_mi']:.4g} g/mi of {row['pollutant']} for a {row['fuel']} "
        f"{row['vehicle_type']} (expected {least.iloc[at]:g} to {most.iloc[at]:g}). Check the "
        "mass and distance units of the run.",
    )
