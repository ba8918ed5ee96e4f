"""Forms of the command line that several commands share."""

import pytest

from xlemis.examples import example_path


@pytest.mark.parametrize(
    ("command", "flag", "table", "column", "names"),
    [
        (
            ["deterioration", example_path("van_tests.csv")],
            "--pollutant",
            "fit",
            "pollutant",
            ["NOx", "CO"],
        ),
        (
            ["fuel-effects", "fit", example_path("fuel_runs.csv")],
            "--response",
            "coefficients",
            "response",
            ["THC", "FE"],
        ),
    ],
)
def test_one_option_takes_a_list_of_headers(cli, command, flag, table, column, names):
    rows = cli(*command, flag, *names, "--json").tables[table]
    assert list(dict.fromkeys(row[column] for row in rows)) == names
