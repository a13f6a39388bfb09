import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from study_helpers import ROOT, run, run_files

import moarray

LINES = (ROOT / "tests/fixtures/released-names.txt").read_text("utf-8").splitlines()[1:]


def test_every_released_module_imports_with_its_names():
    assert len(LINES) > 100
    missing = [
        f"{module}.{name}"
        for module, *names in map(str.split, LINES)
        for name in ["__name__", *names]
        if not hasattr(import_module(module), name)
    ]
    assert missing == []


def test_an_old_path_works_as_the_first_import_and_gives_the_same_class():
    code = (
        "from moarray_algorithms.nsga2 import NSGA2; import moarray;"
        "assert type(moarray.get_algorithm('nsga2')) is NSGA2;"
        "assert moarray.run.minimize is moarray.minimize"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_study_may_name_a_class_by_its_old_path(here):
    keys = {"problems": ["moarray_problems.zdt:ZDT1"], "runs": 1, "evaluations": 200}
    frame = run(keys, algorithms=["moarray_algorithms.mode:MODE", "mode"]).to_frame()
    assert frame["algorithm"].tolist() == ["MODE", "mode"]
    assert frame["igd+"][0] == pytest.approx(frame["igd+"][1])


def test_running_a_released_study_again_says_stale_and_keeps_its_runs(cli):
    shutil.copytree(ROOT / "tests/fixtures/store-1", "out")
    before = run_files("out")
    Path("study.toml").write_text(
        'runs = 2\nevaluations = 50\nproblems = [{ use = "zdt1", n_var = 3 }]\n'
        'algorithms = [{ use = "nsga2", pop_size = 10 }]'
    )
    code, printed = cli("run", "study.toml", "--out", "out", "--no-report")
    assert code == 0
    assert "nsga2 on zdt1: 2 of 2 runs are stale" in printed
    assert before.items() < run_files("out").items()
    assert moarray.load_results("out").complete
