import os
import shutil
import subprocess
import sys
import time
from contextlib import closing
from types import SimpleNamespace

import pytest
from results_folders import LINE, problem, shifted, write_folder

from moarray.analysis.scoring.scorer import Scorer
from moarray.report import draw_figures, figure_catalog
from moarray.report.drawing_processes import DrawingProcesses
from moarray.workflows import progress
from moarray.workflows.write_report import finish_study

PROBLEMS = [problem("true"), problem("pooled", None, 2)]
RUNS = {(p.label, a): shifted(k / 10, 4) for p in PROBLEMS for k, a in enumerate("ab")}
SETTINGS = {"indicators": ["igd"]}


def report(folder, runs=RUNS, cells=None, jobs=1, **settings):
    write_folder(folder, PROBLEMS, runs, cells, **SETTINGS | settings)
    finish_study(folder, {}, {}, report=True, quiet=True, jobs=jobs)
    return contents(folder)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".cache" not in path.parts)
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in files
        if "runs" not in path.parts
    }


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cached") / "out"
    report(folder)
    return folder


@pytest.fixture
def copy(original, here):
    return shutil.copytree(original, here / "copy")


@pytest.fixture
def figures_as_text(monkeypatch):
    """Save each figure as its numbers and text, which is much quicker than rendering it."""
    from moarray.report.figures import style

    def save(figure, folder, stem, caption, comment):
        drawn = [
            (
                axes.get_title(),
                axes.get_xlabel(),
                axes.get_ylabel(),
                axes.get_xlim(),
                axes.get_ylim(),
                *((line.get_color(), line.get_xydata().tolist()) for line in axes.lines),
                *(image.get_array().sum() for image in axes.images),
                *(word.get_text() for word in (*axes.texts, *axes.yaxis.get_majorticklabels())),
            )
            for axes in figure.axes
        ]
        drawn += [word.get_text() for legend in figure.legends for word in legend.texts]
        for end in ("png", "pdf"):
            style.write_atomically(folder / f"{stem}.{end}", " " * 24 + repr(drawn))

    monkeypatch.setattr(style, "save_figure", save)


def test_a_cached_report_equals_a_fresh_one(here, figures_as_text):
    relabelled = {(p, a.upper()): runs for (p, a), runs in RUNS.items()}
    changes = [
        {},
        {"baseline": "b", "indicators": ["hv", "gd"]},
        {"runs": RUNS | {("true", "a"): [*shifted(0.3, 3), None], ("pooled", "b"): shifted(-1, 5)}},
        {"runs": relabelled, "cells": {"A": {"key": "a"}, "B": {"key": "b"}}},
    ]
    seen = []
    for k, change in enumerate(changes):
        seen.append(report(here / "kept", **change))
        shutil.copytree(here / "kept/runs", here / f"fresh{k}/runs")
        assert k == 0 or seen[-1] == report(here / f"fresh{k}", **change)
    assert len({files["report.html"] for files in seen}) == len(changes)


def test_helpers_draw_the_same_files_and_a_damaged_cache_changes_nothing(original, copy):
    for k, path in enumerate((copy / ".cache").iterdir()):
        path.write_bytes(path.read_bytes().replace(b"1", b"2") if k % 2 else b"\xff{")
    assert report(copy, jobs=2) == contents(original)


def test_only_what_changed_is_scored_and_drawn(copy, monkeypatch):
    scored, drawn = [], []
    computed = Scorer._computed

    def counting(self, what, result, cell):
        scored.append((cell.problem, cell.algorithm))
        return computed(self, what, result, cell)

    monkeypatch.setattr(Scorer, "_computed", counting)
    monkeypatch.setattr(
        draw_figures, "_draw", lambda r, d, problems: drawn.append(d.stem) or {"caption": ""}
    )
    (copy / "figures/boxes_true.pdf").write_text("truncated")
    report(copy, baseline="b")
    assert (scored, drawn) == ([], ["boxes_true", "difference_true", "difference_pooled"])
    report(copy, RUNS | {("true", "c"): [LINE], ("pooled", "c"): [LINE + 1]})
    assert set(scored) == {("true", "c"), ("pooled", "c")}
    report(copy, RUNS | {("true", "c"): [LINE], ("pooled", "c"): [LINE - 1]})
    assert {("pooled", "a"), ("true", "a")} & set(scored) == {("pooled", "a")}
    drawn.clear()
    monkeypatch.setattr(figure_catalog, "code_key", lambda *_: "edited")
    report(copy)
    assert "fronts_true" in drawn


def test_a_cached_report_imports_no_slow_library(copy):
    command = [sys.executable, "-X", "importtime", "-m", "moarray", "report", copy]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "jinja2" in modules
    assert not modules & {"matplotlib", "seaborn", "pandas", "scipy", "numba", "moocore"}


def test_outdated_tables_are_removed_when_no_report_is_written(original, copy):
    (copy / "tables/mine.tex").write_text("the user's own")
    finish_study(copy, {}, {}, report=False, quiet=True)
    assert contents(copy).keys() == {*contents(original), "tables/mine.tex"}
    (copy / "reproduction").mkdir()
    (copy / "reproduction/index.html").write_text("old verdicts")
    write_folder(copy, PROBLEMS, RUNS | {("true", "a"): shifted(0.5, 4)}, **SETTINGS)
    finish_study(copy, {}, {}, report=False, quiet=True)
    assert contents(copy).keys() == {"moarray.json", "results.csv", "tables/mine.tex"}


def test_progress_shows_and_the_tables_come_before_the_drawing(copy, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LOG_SECONDS", 0)
    (copy / "figures/ranks_igd.png").unlink()
    finish_study(copy, {}, {}, report=True, on_scored=lambda _: print("tables", file=sys.stderr))
    assert capsys.readouterr().err.splitlines()[-3:] == [
        "Scoring: 16 of 16",
        "tables",
        "Drawing: 1 of 1",
    ]


def test_an_interrupted_report_leaves_no_page_of_other_runs(copy, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(draw_figures, "_draw", interrupt)
    with pytest.raises(KeyboardInterrupt):
        report(copy, RUNS | {("true", "a"): shifted(0.5, 4)})
    assert not (copy / "report.html").exists()


def test_the_report_is_written_when_stdout_is_closed(original, copy):
    (copy / "report.html").unlink()
    command = [sys.executable, "-m", "moarray", "report", copy]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert contents(copy) == contents(original)


def test_a_helper_that_dies_costs_only_time():
    with closing(DrawingProcesses(jobs=2)) as helpers:
        items = list(range(1, 11))

        def slowly(item):
            while helpers._processes[0].poll() is None:  # It ends on the first item that it takes.
                time.sleep(0.01)
            return -item

        assert dict(helpers.share(items, lambda: os._exit, [], slowly)) == {k: -k for k in items}


def test_progress_shows_in_a_notebook(copy, monkeypatch):
    shown = []
    handle = SimpleNamespace(update=lambda bar, raw: shown.append(bar["text/html"]))
    display = SimpleNamespace(display=lambda bar, **_: handle)
    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None), display=display)
    monkeypatch.setitem(sys.modules, "IPython", shell)
    finish_study(copy, {}, {}, report=False)
    assert shown[-1] == '<progress value="16" max="16"></progress> Scoring: 16 of 16'
