"""Every released format has a store in tests/fixtures. Never rewrite one: add the next."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from study_helpers import ROOT

import moarray
from moarray.records.manifest import FORMAT

STORES = {version: ROOT / f"tests/fixtures/store-{version}" for version in range(1, FORMAT + 1)}


@pytest.mark.parametrize("store", STORES.values(), ids=STORES)
def test_each_format_gives_the_scores_that_it_gave(store):
    frame, expected = moarray.load_results(store).to_frame(), pd.read_csv(store / "expected.csv")
    assert frame["status"].tolist() == expected["status"].tolist()
    for name in expected.select_dtypes("number"):
        assert frame[name].astype(float).tolist() == pytest.approx(
            expected[name].tolist(), nan_ok=True
        )


def test_format_1_opens_with_all_its_data():
    results = moarray.load_results(STORES[1])
    assert set(results.to_frame()["status"]) == {"ok", "failed"}
    result = results.result("zdt1", "nsga2", 2)
    assert np.allclose(moarray.get_problem("zdt1", n_var=3).evaluate(result.X).F, result.F)
    assert [spent for spent, _ in result.trace] == [10, 20, 30, 40, 50]
    assert next(results.runs("zdt1", "nsga2")).meta["versions"]["moarray"] == "0.1.0"


def test_format_1_still_gives_a_report(cli):
    shutil.copytree(STORES[1], "out")
    code, printed = cli("report", "out", "--indicators", "hv,gd", "--summary", "median")
    assert code == 1  # It holds failed runs.
    assert "Median (interquartile range)" in printed
    assert "gd" in pd.read_csv("out/results.csv")


def test_format_2_opens_with_all_its_data():
    results = moarray.load_results(STORES[2])
    zdt1 = results.result("zdt1", "nsga2 (pop_size=10)", 4)
    assert np.allclose(moarray.get_problem("zdt1", n_var=3, instance=4).evaluate(zdt1.X).F, zdt1.F)
    assert results.result("zdt1", "theirs", 2).F.tolist() == [[0.1, 0.9], [0.5, 0.5]]
    crate = results.result("Crate", "Logging", 3)
    whole, real = crate.X.T
    assert np.allclose(crate.F, np.column_stack([2 * whole + real, -np.sqrt(whole) - real]))
    assert np.asarray(crate.log["kept"])[-1].tolist() == [50, len(crate.X)]
    journal = moarray.read_journal(next(STORES[2].glob("journals/*/seed-3.journal")))
    assert len(journal) == 50
    assert set(-crate.F[:, 1]) <= set(journal["gain"])


def test_format_2_gives_a_report_with_its_custom_indicator_and_no_plugin(cli):
    shutil.copytree(STORES[2], "out")
    assert cli("report", "out")[0] == 0
    expected = pd.read_csv(STORES[2] / "expected.csv")["width"]
    assert pd.read_csv("out/results.csv")["width"].tolist() == expected.tolist()
    assert r"$\theta$" in Path("out/tables/paper_width.tex").read_text("utf-8")


def test_format_3_opens_with_all_its_data():
    results = moarray.load_results(STORES[3])
    mw3 = results.result("mw3", "random", 2)
    true = moarray.get_problem("mw3", n_var=3).evaluate(mw3.X)
    assert len(mw3.X) == 5  # The study's archive size
    assert np.allclose(true.F, mw3.F) and np.allclose(true.G, mw3.G)
    journal = moarray.read_journal(next(STORES[3].glob("journals/*/seed-1.journal")))
    assert journal.loc[0, ["x0", "x1"]].tolist() == [3, 0.5]  # The starting design
    assert set(-results.result("Crate", "nsga2", 1).F[:, 1]) <= set(journal["gain"])


def test_format_4_opens_with_the_scores_and_the_progress_of_a_rival():
    results = moarray.load_results(STORES[4])
    rival = results.scored["zdt1", "nsga2"]
    assert results.settings.ranking == "van-elteren"
    assert results.cells["zdt1", "nsga2"].shipped_with == "0.4.0"
    assert rival.progress[0][:, 0].tolist() == [10, 20, 30, 40, 50]
    last = [curve[-1, 1] for curve in rival.progress]
    assert last == pytest.approx(rival.values("igd+-normalized"), rel=5e-3)
    assert len(results.result("zdt1", "mode", 1).X) <= 5
