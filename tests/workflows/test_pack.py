import re
import shlex
import shutil
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest
from study_helpers import ROOT, bits, run

import moarray
from moarray import InputError
from moarray.plugins import loading, local_imports

FILES = {
    "mine.py": """
from pathlib import Path
import numpy as np
import moarray
from helper import SCALE

class Shifted(moarray.Problem):
    objectives = ("a", "b")
    table: Path

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        offset = float((Path(__file__).parent / "data/offset.txt").read_text())
        return SCALE * np.hstack([X, 1 - X]) + offset + float(self.table.read_text())

def search(task, n=5):
    task.evaluate(task.initial(n))
""",
    "helper.py": "SCALE = 2",
    "width.py": "def width(F):\n    return float(F.max() - F.min())",
    "data/table.txt": "1",
    "data/offset.txt": "3",
    "front.txt": "4 6\n6 4\n",
    "start.txt": "0.5\n",
    "rival/run1.txt": "5 6\n6 5\n",
    "study.toml": """
runs = 1
evaluations = 20
indicators = ["igd+", "width.py:width"]
start = "start.txt"
problems = [{ use = "mine.py:Shifted", table = "data/table.txt", reference = "front.txt" }]
algorithms = ["mine.py:search", { results = "rival" }]
""",
}
UNUSED = {"notes.txt": "private", "data/other.txt": "7", "unused.py": ""}


@pytest.fixture
def project(here, monkeypatch):
    for name, text in (FILES | UNUSED).items():
        (here / "project" / name).parent.mkdir(parents=True, exist_ok=True)
        (here / "project" / name).write_text(text)
    monkeypatch.chdir(here / "project")
    # A real command starts in a new process, without the plugins of earlier tests.
    monkeypatch.setattr(local_imports, "loaded_sources", {})
    monkeypatch.setattr(loading, "_read_on_import", {})
    return here / "project"


def unpack_alone(package, project, monkeypatch):
    """Unpack in another folder, delete the project, and return the README's moarray commands."""
    with zipfile.ZipFile(package.path) as file:
        file.extractall(project.parent / "elsewhere")
    monkeypatch.chdir(next((project.parent / "elsewhere").iterdir()))
    shutil.rmtree(project)
    lines = re.findall(r"^    (moarray .*)", Path("README.md").read_text(), re.MULTILINE)
    return [[shlex.split(step)[1:] for step in line.split(" && ")] for line in lines]


def warnings_of(package):
    return [line for line in package.left_out if "installed from its source" not in line]


def test_a_package_of_merged_runs_repeats_them_without_the_original(cli, project, monkeypatch):
    quick = ("--debug", "--no-report")
    assert cli("run", "study.toml", "--out", "a", *quick)[0] == 0
    assert cli("run", "study.toml", "--out", "b", "--first-seed", 7, "--add", "random", *quick)
    original = bits(moarray.merge_results(["a", "b"], "both", report=False, quiet=True))
    package = moarray.pack_results("both")
    assert (package.files, package.runs, warnings_of(package)) == (sorted(FILES), 4, [])

    (report,), repeat = unpack_alone(package, project, monkeypatch)
    assert report == ["report", "results/both"]
    assert not [name for name in UNUSED if Path(name).exists()]
    assert f"numpy=={version('numpy')}\n" in Path("requirements.txt").read_text()
    assert f"pydantic=={version('pydantic')}\n" in Path("requirements.txt").read_text()
    stored = moarray.load_results("results/both")
    assert stored.complete and stored.to_frame()["width"].notna().all()
    for words in repeat:
        assert cli(*words, *quick[words[0] == "merge" :])[0] == 0
    assert bits(moarray.load_results("repeated")) == original == bits(stored)


@pytest.mark.parametrize("name", ["helper.py", "data/offset.txt", "rival/run1.txt", "start.txt"])
def test_a_changed_file_is_refused(project, name):
    run("study.toml", debug=True)
    Path(name).write_text(FILES[name] + "1")
    with pytest.raises(InputError, match=f"{Path(name).name} has changed"):
        moarray.pack_results("out")
    assert not Path("out.zip").exists()


def test_a_moved_project_is_packed_and_a_missing_file_is_named(project, monkeypatch):
    run("study.toml", debug=True)
    monkeypatch.chdir(project.parent)
    project.rename("moved")
    Path("moved/front.txt").unlink()
    package = moarray.pack_results("moved/out")
    assert package.files == sorted(FILES.keys() - {"front.txt"})
    assert warnings_of(package) == ["front.txt is not found."]
    with pytest.raises(InputError, match="would be overwritten"):
        moarray.pack_results("moved/out", "moved/notes.txt")


def test_a_file_outside_the_studys_folder_needs_root(project):
    Path("sub").mkdir()
    text = 'runs = 1\nevaluations = 9\nproblems = ["zdt1"]\nalgorithms = ["../mine.py:search"]'
    Path("sub/a.toml").write_text(text)
    run("sub/a.toml", debug=True)
    package = moarray.pack_results("out")
    assert package.files == ["a.toml"]
    assert f"{Path('../mine.py')} is outside the study's folder." in package.left_out
    assert moarray.pack_results("out", root=".").files == ["helper.py", "mine.py", "sub/a.toml"]


def test_a_study_from_python_is_written_as_a_file(cli, project, monkeypatch):
    problem = moarray.get_problem("mine.py:Shifted", table="data/table.txt")
    algorithms = [moarray.get_algorithm("random", pop_size=5), {"use": "mine.py:search", "n": 3}]
    original = bits(
        run(problems=[problem], algorithms=algorithms, runs=2, evaluations=9, debug=True)
    )
    _, (repeat,) = unpack_alone(moarray.pack_results("out"), project, monkeypatch)
    assert cli(*repeat, "--debug", "--no-report")[0] == 0
    assert bits(moarray.load_results("repeated")) == original


def test_a_function_from_a_notebook_is_named(project, monkeypatch):
    def local(task):
        task.evaluate(task.sample(2))

    run(problems=["zdt1"], algorithms=[local], runs=1, evaluations=9, debug=True)
    package = moarray.pack_results("out")
    assert any("local is defined in a script, a notebook" in line for line in package.left_out)
    assert unpack_alone(package, project, monkeypatch) == [[["report", "results/out"]]]


def test_the_files_of_a_program_are_packed(cli, project):
    assert cli("new", "algorithm", "client", "--language", "python")[0] == 0
    entry = {"command": [sys.executable, "client.py"], "files": ["data/table.txt"]}
    run(problems=["zdt1"], algorithms=[entry], runs=1, evaluations=200, debug=True)
    assert moarray.pack_results("out").files == ["client.py", "data/table.txt", "study.toml"]


@pytest.mark.parametrize("store", ["store-1", "store-2"])
def test_a_folder_of_an_earlier_version_is_packed_without_a_study(here, store):
    package = moarray.pack_results(ROOT / f"tests/fixtures/{store}", "old.zip")
    assert package.runs and not package.files
    assert any("no command to repeat the runs" in line for line in package.left_out)


def test_an_optional_package_is_required_only_if_the_study_uses_it(here):
    pytest.importorskip("cocoex")
    for problem in ("coco", "zdt1"):
        run(
            None,
            problem,
            problems=[problem],
            algorithms=["random"],
            runs=1,
            evaluations=5,
            debug=True,
        )
        with zipfile.ZipFile(moarray.pack_results(problem).path) as file:
            text = file.read(f"{problem}/requirements.txt").decode()
        assert ("coco-experiment==" in text) == (problem == "coco")
