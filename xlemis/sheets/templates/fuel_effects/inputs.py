"""The comparison workbook's settings and input sheets, and what they choose."""

from dataclasses import replace

from xlemis.errors import InputError
from xlemis.fuel_effects import FuelModel, load_model, published_model
from xlemis.fuel_effects.prediction_report import fuels_schema
from xlemis.fuel_effects.properties import BAGS, STANDARD, Property, own_properties
from xlemis.fuel_effects.published import DEFAULT_MODEL, MODELS
from xlemis.fuel_effects.saved import MODEL_SCHEMA
from xlemis.sheets.template import Inputs, InputSheet, Settings
from xlemis.sheets.templates.fuel_fit import (
    BASE_FUEL,
    OTHER_PROPERTIES,
    listed,
    other_properties_text,
)
from xlemis.tables import Field
from xlemis.vocabulary import Vocabulary

SAVED = "saved"
DEFAULT_BAG = "composite"
FUELS_SHEET = "Fuels"

SETTINGS = (
    Field(
        "model",
        "Model",
        "label",
        vocabulary=Vocabulary(dict.fromkeys((*MODELS.labels, SAVED), "")),
        help='The report recommends benchmark. "saved" uses your own fit, on the sheet Model.',
    ),
    Field(
        "bag",
        "Bag",
        "label",
        vocabulary=BAGS,
        help="The whole LA-92 test (composite), or one phase of it; bag1 is the cold start.",
    ),
    replace(BASE_FUEL, help="The name of a fuel on Fuels. Blank: the first that gets numbers."),
    Field(
        "extrapolate",
        "Extrapolate",
        "flag",
        help="Yes gives numbers outside the tested fuels too, with no test behind them.",
    ),
    replace(
        OTHER_PROPERTIES,
        help='A saved model\'s own properties, as in "sulfur (ppm)". Give each a column on Fuels, '
        'then use "xlemis run" to rebuild the formulas.',
    ),
)

MODEL_SHEET = InputSheet(
    "Model",
    replace(MODEL_SCHEMA, may_be_empty=True),
    'Optional: paste a whole saved model here, and choose "saved" on Settings.',
)


def sheet_properties(settings: Settings) -> tuple[Property, ...]:
    """The properties that have a column on the sheet Fuels."""
    return (*STANDARD, *own_properties(listed(settings.get("other_properties"))))


def fuels_sheet(settings: Settings) -> InputSheet:
    intro = "A row for each fuel: the base and its candidates. Type 10 for 10 vol %."
    return InputSheet(FUELS_SHEET, fuels_schema(sheet_properties(settings)), intro, 25, 10)


def chosen_model(inputs: Inputs) -> FuelModel:
    name = inputs.settings.get("model") or DEFAULT_MODEL
    if name != SAVED:
        return published_model(name)
    if not len(inputs.tables[MODEL_SHEET.name]):
        raise InputError('Settings choose the model "saved", but the sheet Model is empty.')
    model = load_model(inputs.tables[MODEL_SHEET.name])
    columns = {(each.symbol, each.field.unit) for each in sheet_properties(inputs.settings)}
    if any((each.symbol, each.field.unit) not in columns for each in model.properties):
        raise InputError(
            "The saved model has properties of its own. Set Other properties on Settings to "
            f'"{other_properties_text(model.properties)}", and give each a column on Fuels.'
        )
    return model
