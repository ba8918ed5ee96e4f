import pandas as pd
import pytest

from xlemis import fuel_effects
from xlemis.examples import example_path

EXAMPLE = example_path("fuels.csv")
HEADER = "fuel,t50_f,t90_f,ethanol_vol_pct,rvp_psi,aromatics_vol_pct\n"


@pytest.fixture
def predict(cli, tmp_path):
    def run(text, *options):
        (tmp_path / "fuels.csv").write_text(text, encoding="utf-8")
        return cli("fuel-effects", "predict", tmp_path / "fuels.csv", "--json", *options)

    return run


def test_predictions_lead_with_the_public_columns(predict):
    rows = predict(HEADER + "E10,202,325,10,9,25\nE85,202,325,85,9,25\n").tables["predictions"]
    assert len(rows) == 2 * 36
    assert list(rows[0]) == ["fuel", "bag", "response", "value", "unit", "in_domain"]
    found = {(row["fuel"], row["bag"], row["response"]): row for row in rows}
    assert found["E10", "bag1", "PM"]["value"] == pytest.approx(1.34359, rel=5e-6)
    assert [found["E85", "bag1", "PM"][key] for key in ("value", "in_domain")] == [None, False]


def test_the_moves5_fuel_table_runs_unedited(cli, real):
    path = real / "moves5_fuelformulation.csv"
    tables = cli("fuel-effects", "predict", path, "--json", "--bag", "bag1").tables
    inside = {int(row["fuel"]) for row in tables["predictions"] if row["in_domain"]}
    subtypes = pd.read_csv(path, index_col="fuelFormulationID")["fuelSubtypeID"]
    assert (len(inside), subtypes[list(inside)].between(10, 15).sum()) == (959, 958)
    assert all((row["value"] is None) != row["in_domain"] for row in tables["predictions"])
    assert all(bool(row["reason"]) != row["in_domain"] for row in tables["domain"])


def test_metric_headers_are_converted_and_mass_percent_is_refused(predict):
    metric = "Name;T50 (°C);T90 (°C);Ethanol %;RVP (kPa);Aromatics (vol %)\n"
    row = "A;94,444444;162,777778;10;62,052816;25\n"
    (found,) = predict(metric + row, "--bag", "composite", "--response", "CO2").tables[
        "predictions"
    ]
    assert found["value"] == pytest.approx(421.080, abs=5e-4)
    refused = predict(metric.replace("vol %", "wt %") + row)
    assert (refused.code, "cannot be read as vol %" in refused.err) == (2, True)


def test_extrapolation_is_marked_and_never_reaches_a_blank(predict):
    text = HEADER + "winter,202,325,10,13,25\nblank,202,,10,9,25\ndiesel,0,0,0,0,0\n"
    outcome = predict(text, "--extrapolate", "--bag", "2", "--response", "CO")
    rows = outcome.tables["predictions"]
    assert [row["value"] is None for row in rows] == [False, True, True]
    assert not any(row["in_domain"] for row in rows)
    assert "Extrapolated" in outcome.err
    assert "T90 is blank" in outcome.err


def test_changes_are_from_the_named_base(predict):
    text = HEADER + "E15,202,325,15,9,25\nE10,202,325,10,9,25\nE85,202,325,85,9,25\n"
    narrow = ("--bag", "composite", "--response", "NOx")
    first, outside = predict(text, "--base", "e10", *narrow).tables["changes"]
    assert (first["change_pct"], outside["change_pct"]) == (pytest.approx(5.0136108), None)  # R
    assert "the base fuel has no number" in predict(text, "--base", "E85").err
    assert 'No fuel is called "E12"' in predict(text, "--base", "E12").err


def test_no_fuel_in_the_domain_is_still_a_result(cli, tmp_path):
    (tmp_path / "fuels.csv").write_text(HEADER + "a,202,325,85,9,25\nb,0,0,0,0,0\n")
    outcome = cli("fuel-effects", "predict", tmp_path / "fuels.csv", "-o", tmp_path / "out.xlsx")
    assert (outcome.code, "of which 0 in" in outcome.out) == (0, True)


def test_fit_leads_with_the_public_columns(cli, runs_path):
    tables = cli("fuel-effects", "fit", runs_path, "--response", "THC", "--json").tables
    for name, columns in {
        "coefficients": ["response", "model", "term", "estimate", "std_error", "p_value"],
        "subsets": ["response", "rank", "cp", "terms"],
        "outliers": ["response", "data_row", "studentized"],
    }.items():
        assert list(tables[name][0])[: len(columns)] == columns
    assert [row["data_row"] for row in tables["outliers"]] == [56, 617]
    assert all(row["lower"] < row["change_pct"] < row["upper"] for row in tables["changes"])


@pytest.mark.parametrize("option", ["--save", "--save-reduced", "-o"])
def test_a_saved_model_predicts_as_the_fit_did(cli, runs_path, fitted, tmp_path, option):
    path = tmp_path / ("model.csv" if option == "--save" else "model.xlsx")
    assert cli("fuel-effects", "fit", runs_path, "--response", "NOx", option, path).code == 0
    row = cli("fuel-effects", "predict", EXAMPLE, "--model", path, "--json").tables["predictions"][
        0
    ]
    model = fitted.reduced if option == "--save-reduced" else fitted.benchmark
    expected = fuel_effects.predict("NOx", "composite", 202, 325, 10, 9, 25, model)
    assert [row["value"], row["upper"]] == pytest.approx([expected.value, expected.upper])


def test_own_properties_pass_through_both_commands(cli, predict, sulfur_runs, tmp_path):
    sulfur_runs.to_csv(tmp_path / "runs.csv", index=False)
    options = ("--terms", "EtOH", "--property", "Sulfur", "--save", tmp_path / "m.csv")
    assert cli("fuel-effects", "fit", tmp_path / "runs.csv", "--response", "CO", *options).code == 0
    rows = predict("fuel,ethanol,sulfur\na,20,10\n", "--model", tmp_path / "m.csv").tables
    assert rows["predictions"][0]["value"] == pytest.approx(1, rel=1e-3)  # exp(0.2 - 0.2)
    other_unit = predict("fuel,ethanol,sulfur (g/gal)\na,20,10\n", "--model", tmp_path / "m.csv")
    assert "cannot be read as ppm" in other_unit.err


def test_no_input_is_written_over(cli, runs, saved_path, tmp_path):
    path, model = tmp_path / "runs.csv", tmp_path / "model.csv"
    runs.to_csv(path, index=False)
    model.write_bytes(saved_path.read_bytes())
    for arguments in (
        ("fit", path, "--response", "FE", "--save", path),
        ("predict", EXAMPLE, "--model", model, "-o", model),
    ):
        outcome = cli("fuel-effects", *arguments)
        assert (outcome.code, "is an input of this run" in outcome.err) == (2, True)
    both = ("--save", tmp_path / "new.csv", "-o", tmp_path / "new.csv")
    assert "different file names" in cli("fuel-effects", "fit", path, "--response", "FE", *both).err


def test_a_failed_fit_prints_and_saves_nothing(cli, runs, tmp_path):
    runs.assign(PM=0).to_csv(tmp_path / "runs.csv", index=False)
    asked = ("--response", "THC", "--response", "PM", "--save", tmp_path / "m.csv")
    outcome = cli("fuel-effects", "fit", tmp_path / "runs.csv", *asked)
    assert (outcome.code, outcome.out, (tmp_path / "m.csv").exists()) == (2, "", False)
