"""An agency's MOVES, EMFAC or MOBILE6.2 output as a factors table."""

from xlemis.readers.model_output.importer import import_factors

__all__ = ["import_factors"]
