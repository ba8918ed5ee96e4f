"""Opening a fuel-effects model that `fuel-effects fit --save` wrote."""

from pathlib import Path

from xlemis.errors import InputError
from xlemis.fuel_effects.model import FuelModel
from xlemis.fuel_effects.published import MODELS, published_model
from xlemis.fuel_effects.saved import MODEL_SCHEMA, load_model
from xlemis.readers.table_file import find_grid
from xlemis.tables import ReadOptions, parse_grid
from xlemis.tables.headers import find_header


def read_model(path: Path | str, options: ReadOptions = ReadOptions()) -> FuelModel:
    """The model in a saved .csv file, or on the sheet Model of a workbook."""
    grid = find_grid(path, MODEL_SCHEMA, options)
    if find_header(grid, MODEL_SCHEMA, options)[1] < len(MODEL_SCHEMA.fields):
        raise InputError(
            f'{path} is not a saved model. Make one with "xlemis fuel-effects fit --save FILE.csv".'
        )
    return load_model(parse_grid(grid, MODEL_SCHEMA, options))


def find_model(name_or_path: str, options: ReadOptions = ReadOptions()) -> FuelModel:
    """A published model by its name, or a saved one by its file's."""
    path = Path(name_or_path)
    if MODELS.find(name_or_path) is None and (path.suffix or len(path.parts) > 1 or path.is_file()):
        return read_model(path, options)
    return published_model(name_or_path)
