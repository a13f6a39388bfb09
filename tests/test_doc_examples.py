"""The pages that a reader follows, run as they are written, at a small size."""

import re
import runpy
import shutil
import sys
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest
from doc_examples import commands, page

import moarray


def follow(text, cli):
    for program, *words in commands(text):
        if program == "python":
            runpy.run_path(*words)
            continue
        one_process = ["--jobs", 1] * (words[0] in ("run", "report"))
        code, printed = cli(*words, *one_process)
        assert code == 0, printed


@pytest.mark.skipif(not shutil.which("awk"), reason="its simulator is in awk")
def test_own_problems(here, cli, monkeypatch):
    monkeypatch.syspath_prepend(here)
    text = page("own-problems.md").replace("runs = 5", "runs = 1")
    text = text.replace("evaluations = 200", "evaluations = 60")
    try:
        follow(text.replace("run panel.toml", "run panel.toml --no-report"), cli)
    finally:
        sys.modules.pop("panel", None)
    assert moarray.read_journal("panel.journal").stiffness[0] == 210 * 2**2 * 5
    before = moarray.load_results("results/panel").result("panel", "nsga2", seed=1)
    assert np.array_equal(before.X[:, [0, 2]] % 1, np.zeros((len(before.X), 2)))

    # With the runs lost, the journals give them back and gain no line.
    journals = {path: path.read_bytes() for path in here.glob("results/panel/journals/*/*")}
    shutil.rmtree("results/panel/runs")
    assert "2 runs to do" in cli("run", "panel.toml", "--no-report", "--jobs", 1)[1]
    after = moarray.load_results("results/panel").result("panel", "nsga2", seed=1)
    assert np.array_equal(after.F, before.F)
    assert [path.read_bytes() for path in journals] == [*journals.values()] != []

    assert "0 runs to do" in cli("run", "panel.toml", "--dry-run")[1]
    Path("panel.awk").write_text(Path("panel.awk").read_text().replace("210", "200"))
    assert "2 runs to do" in cli("run", "panel.toml", "--dry-run")[1]


def test_writing_a_paper(here, cli):
    text = re.sub(r"runs = \d+", "runs = 2", page("writing-a-paper.md"))
    text = re.sub(r'  \{ use = "dtlz1".*\n', "", text.replace("30_000", "600"))
    follow(text, cli)

    for folder, rows in re.findall(r"\| in `(\S+)` \|.*\n((?:\|.*\n)+)", text):
        for pattern in re.findall(r"^\| `(\S+)`", rows, re.MULTILINE):
            assert list(Path(folder).glob(pattern)), pattern
    table = Path("results/paper/tables/paper_igd-plus.tex").read_text("utf-8")
    assert re.search(r"NSGA-III.*RVEA.*\$\\sigma\$-Search", table)
    runs = pd.read_csv("results/paper/results.csv")
    assert len(runs) == 3 * 3 * 2
    assert (runs.hole > runs["igd+"]).all()
    assert set(pd.read_csv("results/sweep/results.csv").step) == {0.01, 0.05, 0.2}
    assert {"paper.toml", "my_search.py", "hole.py"} <= {
        Path(name).name for name in ZipFile("paper.zip").namelist()
    }


def test_the_tutorial(here, cli):
    text = page("tutorial.md").replace("runs = 10", "runs = 2").replace("5_000", "400")
    ranked = "leaderboard my_search.py:my_search"
    follow(text.replace(ranked, f"{ranked} --runs 1 --no-report --jobs 1"), cli)
    assert len(pd.read_csv("results/leaderboard-my-search/results.csv")) == 12 * 13
    report = Path("results/study/report.html").read_text("utf-8")
    assert "my_search" in report
    assert "an archive of at most 100" in report


def test_the_example_functions_and_the_class_minimize(here):
    list(commands(page("any-optimizer.md")))
    functions = runpy.run_path("libraries.py")
    sphere = moarray.from_function(lambda x: [x @ x], [-5] * 3, [5] * 3, objectives=1)
    for name in ("scipy_de", "ask_and_tell"):
        result = moarray.minimize(sphere, functions[name], evaluations=1000)
        assert result.F[0, 0] < 1e-3
        assert len(result.trace) > 10
    genetic = runpy.run_path("genetic.py")["Genetic"](pop_size=20)
    assert moarray.minimize(sphere, genetic, evaluations=1000).F[0, 0] < 0.01
