"""Every released format has a store in tests/fixtures. Never rewrite one: add the next."""

import shutil

import numpy as np
import pandas as pd
import pytest
from studies import ROOT

import moarray

STORE = ROOT / "tests/fixtures/store-1"


def test_format_1_opens_whole():
    results = moarray.load_results(STORE)
    frame, expected = results.to_frame(), pd.read_csv(STORE / "expected.csv")
    assert frame["status"].tolist() == expected["status"].tolist()
    assert set(frame["status"]) == {"ok", "failed"}
    for name in expected.select_dtypes("number"):
        assert frame[name].astype(float).tolist() == pytest.approx(
            expected[name].tolist(), nan_ok=True
        )
    result = results.result("zdt1", "nsga2", 2)
    assert np.allclose(moarray.get_problem("zdt1", n_var=3).evaluate(result.X).F, result.F)
    assert [spent for spent, _ in result.trace] == [10, 20, 30, 40, 50]
    assert next(results.runs("zdt1", "nsga2")).meta["versions"]["moarray"] == "0.1.0"


def test_format_1_still_gives_a_report(cli):
    shutil.copytree(STORE, "out")
    code, printed = cli("report", "out", "--indicators", "hv,gd", "--summary", "median")
    assert code == 1  # It holds failed runs.
    assert "Median (interquartile range)" in printed
    assert "gd" in pd.read_csv("out/results.csv")
