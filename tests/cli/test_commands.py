import re

import moocore
import numpy as np
import pandas as pd
import pytest
from study_helpers import run, write_study

import moarray
from moarray.formats import write_runs


@pytest.mark.parametrize("kind", ["algorithm", "problem"])
def test_new_writes_a_plugin_that_passes_and_never_overwrites(here, cli, kind):
    code, printed = cli("new", kind, "my_thing")
    assert code == 0
    assert cli(*re.search(r"moarray (check .*)", printed)[1].split())[0] == 0
    (here / "my_thing.py").write_text("mine")
    assert cli("new", kind, "my_thing")[0] == 2
    assert (here / "my_thing.py").read_text() == "mine"


def test_check_fails_with_exit_code_1(here, cli):
    write_study(here, "")
    code, printed = cli("check", "plugins.py:Raising")
    assert code == 1
    assert "RuntimeError in line" in printed


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["run", "quickstrat"], "Did you mean 'quickstart'"),
        (["run", "absent.toml"], "absent.toml cannot be read"),
        (["show", "zdt5"], "Did you mean"),
        (["report", "."], "no moarray.json"),
        (["reproduce", "quickstart"], "no [[published]]"),
        (["new", "algorithm", "../out"], "cannot name a class"),
        (["score", "absent.txt"], "cannot be read"),
    ],
)
def test_bad_input_gives_exit_code_2(cli, words, message):
    code, printed = cli(*words)
    assert code == 2
    assert message in printed


@pytest.mark.parametrize(
    "name", [*moarray.problem_names(), *moarray.algorithm_names(), "quickstart"]
)
def test_show_describes_every_bundled_name(cli, name):
    code, printed = cli("show", name)
    assert code == 0
    assert ("algorithms =" if name == "quickstart" else "default") in printed


def test_evaluate_describes_and_plots_a_table_of_gaps(here, cli):
    (here / "gaps.txt").write_text("gap\n" + "0,5\n" * 14)
    code, printed = cli("evaluate", "linear-position", "gaps.txt")
    assert code == 0
    assert "-25.68455" in printed
    assert (here / "results/designs/gaps_1.png").is_file()


def test_score_equals_moocore(here, cli, rng):
    sets = {name: rng.random((5, 20, 2)) for name in ("first", "second")}
    for name, runs in sets.items():
        write_runs(here / f"{name}.txt", runs)
    assert cli("score", "first.txt", "second.txt", "--problem", "zdt1", "--out", "out")[0] == 0
    frame, front = pd.read_csv("out/results.csv"), moarray.get_problem("zdt1").reference_front()
    every = np.concatenate(list(sets.values()))
    assert frame["algorithm"].tolist() == ["first"] * 5 + ["second"] * 5
    assert frame["hv"].tolist() == pytest.approx(
        [moocore.hypervolume(F, ref=[1.1, 1.1]) for F in every]
    )
    assert frame["igd+"].tolist() == pytest.approx([moocore.igd_plus(F, front) for F in every])


def test_exported_fronts_get_the_same_scores_as_the_original_runs(here, cli):
    study = write_study(here, '"mode"')
    run(study)
    assert cli("export", "out")[0] == 0
    frame = run(
        study, algorithms=["mode", {"results": "out/fronts/zdt1/mode.txt", "label": "file"}]
    ).to_frame()
    assert frame["igd+"][:3].tolist() == frame["igd+"][3:].tolist()
    assert frame["seconds"][3:].isna().all()
