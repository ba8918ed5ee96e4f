"""Emissions over a vehicle's life: the generalized ANCOVA of Deaton and Winebrake.

`analyze_deterioration` gives the whole Report; `fit_deterioration` gives one pollutant's model.
"""

from xlemis.deterioration.analysis import analyze_deterioration
from xlemis.deterioration.model import Band, Crossing, DeteriorationFit, Interval, fit_deterioration
from xlemis.deterioration.options import Screening, Service
from xlemis.deterioration.simulate import Truth, simulate_study
from xlemis.deterioration.study import study_schema

__all__ = [
    "Band",
    "Crossing",
    "DeteriorationFit",
    "Interval",
    "Screening",
    "Service",
    "Truth",
    "analyze_deterioration",
    "fit_deterioration",
    "simulate_study",
    "study_schema",
]
