"""Vehicle-emissions credits, inventories, fuel effects and deterioration."""

from xlemis.version import __version__

__all__ = ["__version__"]
