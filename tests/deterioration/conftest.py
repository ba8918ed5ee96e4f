from pathlib import Path

import pandas as pd
import pytest

from xlemis.examples import example_path

DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def vans():
    """A simulated study whose slopes differ, and whose first test is under 3,000 miles."""
    return pd.read_csv(DATA / "vans_different_slopes.csv", skiprows=1)


@pytest.fixture
def example():
    return pd.read_csv(example_path("van_tests.csv"), skiprows=1)


@pytest.fixture
def run(cli, tmp_path):
    """Run the command on a DataFrame, saved with its header in row 1."""

    def run(frame, *options):
        frame.to_csv(tmp_path / "tests.csv", index=False)
        named = [] if "--pollutant" in options else ["--pollutant", "nox"]
        return cli("deterioration", tmp_path / "tests.csv", *named, *options)

    return run
