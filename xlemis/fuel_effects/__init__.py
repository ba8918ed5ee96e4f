"""How gasoline's properties change emissions: the EPAct models, and the analysis behind them."""

from xlemis.fuel_effects.fit_report import FittedProgramme, fit_runs
from xlemis.fuel_effects.model import FuelModel
from xlemis.fuel_effects.prediction import Prediction, domain_reason, percent_change, predict
from xlemis.fuel_effects.prediction_report import predict_fuels
from xlemis.fuel_effects.published import programme_fuels, published_model
from xlemis.fuel_effects.saved import load_model, model_table

__all__ = [
    "FittedProgramme",
    "FuelModel",
    "Prediction",
    "domain_reason",
    "fit_runs",
    "load_model",
    "model_table",
    "percent_change",
    "predict",
    "predict_fuels",
    "programme_fuels",
    "published_model",
]
