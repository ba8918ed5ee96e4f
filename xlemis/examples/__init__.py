"""Example inputs. Each file's first line says whether it is published, simulated or made up."""

from pathlib import Path


def example_path(name: str) -> Path:
    """Where the shipped example file `name` is."""
    return Path(__file__).with_name(name)
