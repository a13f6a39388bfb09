import shutil
from importlib.metadata import EntryPoint

import moocore
import numpy as np
import pytest
from results_folders import LINE, problem, shifted, write_folder
from study_helpers import ROOT

import moarray
from moarray import indicators
from moarray.analysis.caveats import notes
from moarray.analysis.comparison import Comparison
from moarray.analysis.runtime_ecdf import runtimes
from moarray.indicators import custom
from moarray.indicators.definition import indicator
from moarray.planning.indicator_entries import plan_indicators
from moarray.records.report_settings import ReportKeys
from moarray.report import draw_figures
from moarray.report.tables.paper_table import paper_tables
from moarray.report.tables.ranking import answers
from moarray.workflows.study_results import load_results
from moarray.workflows.write_report import finish_study

MINE = """
from pathlib import Path
from moarray.indicators.definition import indicator

Path("loaded").touch()

@indicator(higher_is_better=True)
def height(F, front):
    F -= front.min()
    return F.max() + 0
"""


def study(here, line, runs, items=("mine.py:height",)):
    settings, functions = plan_indicators(ReportKeys(indicators=list(items)), here, [line])
    write_folder(here / "out", [line], runs, **dict(settings))
    return finish_study(here / "out", {}, functions, report=False, quiet=True)


def test_values_are_stored_and_read_back_without_running_the_file(here):
    (here / "mine.py").write_text(MINE)
    runs = {("line", "a"): shifted(0), ("line", "b"): shifted(1)}
    frame = study(here, problem(), runs).to_frame()
    assert frame["height"].tolist() == pytest.approx([F.max() for F in shifted(0) + shifted(1)])
    (here / "loaded").unlink()
    (here / "mine.py").write_text(MINE.replace("+ 0", "+ 100"))
    shutil.rmtree(here / "out/.cache")
    reopened = load_results("out")
    assert reopened.to_frame().equals(frame)
    assert Comparison(reopened).summaries["line", "height"]["b"].verdict == "better"
    assert not (here / "loaded").exists()
    edited = load_results("out", indicators=["mine.py:height"]).to_frame()
    assert edited["height"].tolist() == pytest.approx(frame["height"] + 100)


def test_a_custom_indicator_alone_gives_the_ranking_and_the_curves(here):
    (here / "mine.py").write_text(MINE)
    study(here, problem(), {("line", "a"): shifted(0), ("line", "b"): shifted(1)})
    (here / "mine.py").unlink()
    results = load_results("out")
    [answer] = answers(Comparison(results))
    assert answer.table.title == "By height on line (higher is better)"
    assert [row[0] for row in answer.table.rows] == ["b", "a"]
    [axes] = results.plot("progress").axes
    assert axes.get_ylabel() == "height"
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[50, 2.0025], [100, 1.0025]]))
    reached = {a: curve[-1, 1] for a, curve in runtimes(results, ["line"]).curves.items()}
    assert 0 < reached["a"] < reached["b"] < 1


def test_an_indicator_given_to_report_is_known_by_its_name_afterwards(here, cli, monkeypatch):
    monkeypatch.setattr(draw_figures, "_draw", lambda *_, **__: {"caption": ""})
    (here / "mine.py").write_text(MINE)
    write_folder(here / "out", [problem()], {("line", "a"): shifted(0)}, indicators=["gd"])
    assert cli("report", "out", "--indicators", "mine.py:height", "--jobs", 1)[0] == 0
    (here / "mine.py").unlink()
    assert "height" not in load_results("out").to_frame()
    assert load_results("out").table("height", numbers=True)["mean"][0] == pytest.approx(1.0025)


def test_the_manuals_examples_are_indicators(here):
    manual = (ROOT / "docs/indicators.md").read_text("utf-8")
    (here / "mine.py").write_text(manual.partition("```python")[2].partition("```")[0])
    results = study(here, problem(), {("line", "a"): [LINE[:4]]}, ["mine.py:width", "mine.py:size"])
    assert results.to_frame().loc[0, ["width", "size"]].tolist() == pytest.approx([0.7, 4])


def test_a_folder_cannot_name_a_file_to_run(here):
    (here / "mine.py").write_text(MINE)
    with pytest.raises(moarray.InputError, match="unknown indicator"):
        write_folder(
            here / "out", [problem()], {("line", "a"): [LINE]}, indicators=["mine.py:height"]
        )
    assert not (here / "loaded").exists()


def test_a_value_of_another_run_or_front_is_not_used(here):
    (here / "mine.py").write_text(MINE)
    pooled, runs = problem(front=None, n_obj=2), {("line", "a"): shifted(1)}
    settings = dict(study(here, pooled, runs).settings)
    grown = write_folder(here / "out", [pooled], runs | {("line", "b"): shifted(0)}, **settings)
    assert grown.to_frame()["height"].isna().all()
    assert any("height: 12 runs with no value" in note for note in notes(Comparison(grown)))
    rerun = write_folder(
        here / "out", [pooled], {("line", "a"): [*shifted(1, 5), LINE + 3]}, **settings
    )
    assert rerun.to_frame()["height"].isna().tolist() == [False] * 5 + [True]


def test_functions_classes_and_entry_points_are_indicators(here, monkeypatch):
    class Count:
        higher_is_better = True

        def __call__(self, F):
            return len(F)

    def broken(F, front):
        return F[0] if F.min() > 0 else 1 / 0

    entry = EntryPoint("mean", "numpy:mean", "moarray.indicators")
    monkeypatch.setattr(custom, "registered_entry_points", lambda group: {"mean": [entry]})
    monkeypatch.setattr(custom, "load_registered", lambda group, name: entry.load())
    items = [Count, broken, "mean", indicators.igd, indicator(lambda F: 7, name="seven")]
    results = study(here, problem(), {("line", "a"): shifted(0, 2)}, items)
    first = results.to_frame().iloc[0]
    assert first[["Count", "mean", "igd", "seven"]].tolist() == pytest.approx([11, 0.5, 0, 7])
    assert results.higher_is_better("line", "Count")
    assert not results.complete
    assert any(
        "broken failed on 2 runs" in n and "ZeroDiv" in n for n in notes(Comparison(results))
    )


def hv(F):
    return 0


@pytest.mark.parametrize(
    ("item", "words"),
    [
        (lambda F: 0, "has no name"),
        (hv, "is taken"),
        (lambda F, front, more: 0, "is no indicator"),
        (3, "is no indicator"),
        ("mine.py", "names no function"),
        ("igdd", "Did you mean 'igd'"),
    ],
)
def test_bad_indicators_are_refused(here, item, words):
    with pytest.raises(moarray.InputError, match=words):
        plan_indicators(ReportKeys(indicators=[item]), here, [])


def test_what_cannot_be_scored_is_refused_before_the_runs(here):
    many = {"use": "dtlz2", "n_obj": 32}
    with pytest.raises(moarray.InputError, match="hv takes up to 31 objectives"):
        moarray.run_study(
            None,
            "out",
            problems=[many],
            algorithms=["nsga2"],
            runs=1,
            evaluations=200,
            indicators=["hv"],
        )
    assert not (here / "out").exists()
    results = write_folder(here, [problem("p", np.eye(32))], {("p", "a"): [np.eye(32)]})
    assert results.to_frame()["igd+"].tolist() == [0]


def test_a_slow_hypervolume_is_approximated_and_marked(here, rng):
    F = np.abs(rng.normal(size=(50, 10)))
    F /= np.linalg.norm(F, axis=1, keepdims=True)
    exact = moocore.hypervolume(F[:36], ref=np.full(10, 1.1))
    assert indicators.hv(F[:36], np.eye(10)) == pytest.approx(exact, rel=0.01)
    assert indicators.hv(F[:36], np.eye(10)) not in (exact, 0)
    assert indicators.hv(F[:36], np.eye(10), exact=True) == pytest.approx(exact, rel=1e-12)
    runs = {("p", "few"): [F[:5]], ("p", "many"): [F]}
    [table] = paper_tables(Comparison(write_folder(here, [problem("p", np.eye(10))], runs)), "hv")
    assert [cell.startswith("~") for cell in table.rows[0][-2:]] == [True, False]
    assert "Approximated" in table.note


def test_normalized_igd_ignores_the_scale_of_an_objective(rng):
    F = rng.random((9, 2))
    gaps = F - LINE[:, None]
    for function, apart in (
        (indicators.igd_normalized, gaps),
        (indicators.igd_plus_normalized, gaps.clip(0)),
    ):
        plain = np.linalg.norm(apart, axis=2).min(axis=1).mean()
        assert function(F * [1, 500] + 3, LINE * [1, 500] + 3) == pytest.approx(plain)
