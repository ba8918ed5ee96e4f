"""Damaged files give sound rates or a clear error, and harmless changes give the same rates."""

import os
import random
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from tests.importing.made_up import MOBILE6
from xlemis.credits.certification import TESTS, derive_multipliers
from xlemis.credits.factor_schemas import FACTORS, MULTIPLIERS
from xlemis.errors import XlemisError
from xlemis.examples import example_path
from xlemis.readers import read_table
from xlemis.readers.model_output import import_factors
from xlemis.tables import as_table

ROUNDS = int(os.environ.get("XLEMIS_FUZZ_ROUNDS", "12"))
TABLES = {
    "emfac_rates.csv": ([], {}),
    "moves_output.csv": (["moves_activity.csv"], {"mass_unit": "kg"}),
    "moves_activity.csv": (["moves_output.csv"], {"mass_unit": "kg"}),
    "moves_rateperdistance.csv": ([], {"mass_unit": "g", "speed_mph": 20}),
}
JUNK = ["", "0", "-1", "1", "2", "9", "1e308", "1e-320", "NULL", "nan", "#N/A", "Total", '"', ":"]
JUNK += ["=1+1", "99999999999", "1,5", "\u0663", "Aggregate", "\n", "2025", "other", "*", "a. b"]


def text_of(name):
    return MOBILE6 if name == "mobile6.txt" else example_path(name).read_text()


def damaged(text, chance):
    for _ in range(chance.randint(1, 3)):
        lines = text.splitlines() or [""]
        at, kind = chance.randrange(len(lines)), chance.randrange(6)
        if kind == 0:
            text = text[: chance.randrange(len(text) + 1)]
        elif kind == 1:
            text = "\n".join([*lines[:at], *[lines[at]] * chance.choice([0, 2]), *lines[at + 1 :]])
        elif kind == 2:  # A whole column goes, or gets one value.
            column, junk = chance.randrange(lines[-1].count(",") + 1), chance.choice([None, *JUNK])
            rows = [line.split(",") for line in lines]
            for row in rows:
                if junk is None or re.search(r",\d", ",".join(row)):
                    row[column : column + 1] = [] if junk is None else [junk]
            text = "\n".join(map(",".join, rows))
        elif words := list(re.finditer(r"[\w.]+", text)):
            word = chance.choice(words)
            text = text[: word.start()] + chance.choice(JUNK) + text[word.end() :]
    return text


def imported(path):
    others, choices = TABLES.get(path.name, ([], {}))
    return import_factors([path, *map(example_path, others)], **choices)


@pytest.mark.parametrize("name", [*TABLES, "mobile6.txt", "certification_tests.csv"])
def test_damage_gives_a_table_that_credits_can_read_or_a_clear_error(tmp_path, name):
    path = tmp_path / name
    for seed in range(ROUNDS):
        path.write_text(damaged(text_of(name), random.Random(seed)), encoding="utf-8")
        print("seed", seed)
        report = None
        with suppress(XlemisError):
            if name.startswith("certification"):
                report = derive_multipliers(read_table(path, TESTS))
            else:
                report = imported(path)
        if report is not None:
            first = report.tables[0]
            assert report.to_dict()["tables"][first.name]
            if not any("implausible" in warning for warning in report.warnings):
                as_table(first.frame, FACTORS if first.name == "factors" else MULTIPLIERS)


@pytest.mark.parametrize("name", TABLES)
def test_order_dialect_and_encoding_change_nothing(tmp_path, name):
    lines = text_of(name).splitlines()
    start = next(at for at, line in enumerate(lines) if line.startswith(("Region,", "MOVES")))
    frame = pd.read_csv(example_path(name), skiprows=start)
    frame = frame.sample(frac=1, random_state=1).sample(frac=1, axis=1, random_state=2)
    titles = [line.replace(";", ",") for line in lines[:start]]
    table = frame.rename(columns=str.upper).to_csv(index=False, sep=";", decimal=",")
    (tmp_path / name).write_text("\n".join([*titles, table, "", "Source: made up"]), "utf-16")
    ours, clean = imported(tmp_path / name)["factors"], imported(example_path(name))["factors"]
    np.testing.assert_allclose(ours.pop("g_per_mi"), clean.pop("g_per_mi"), rtol=1e-12)
    pd.testing.assert_frame_equal(ours, clean)
