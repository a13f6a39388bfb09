"""No study reuses or mixes runs that other code or data made."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from study_helpers import PLUGINS, run, run_files

import moarray
from moarray.processes.operating_system import can_fork

CONSTANT = """
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np

import moarray

HERE = Path(__file__).parent
{on_import}


class P(moarray.Problem):
    objectives = ("f",)
    {fields}

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        {before}
        return 0 * X + {value}
"""
START_METHOD = "fork" if can_fork() else "spawn"
POOL = f"import multiprocessing; Pool = multiprocessing.get_context({START_METHOD!r}).Pool"
KEYS = {"algorithms": [{"use": "ga", "pop_size": 4}], "runs": 2, "evaluations": 8}


def constant(path, value, on_import="", before="", fields=""):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(CONSTANT.format(**locals()))
    return f"{path}:P"


def best(problems, **keys):
    frame = run(KEYS | {"problems": problems}, **keys).to_frame()
    assert set(frame["status"]) == {"ok"}
    return frame.groupby("problem", sort=False)["best"].agg(lambda v: [*set(v)]).sum()


def test_every_way_of_reading_a_file_or_a_module_is_recorded(here, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(here / "elsewhere"))
    problems = [
        constant("a/p.py", "SIZE", 'SIZE = np.loadtxt(Path(__file__).with_name("size.txt"))'),
        constant("b/p.py", 'np.loadtxt(HERE / "size.txt")'),
        constant("c/p.py", "np.loadtxt(self.name)", fields='name: str = "size"'),
        constant("d/p.py", "far.K", 'sys.path.insert(0, str(HERE / "lib")); import far'),
        constant("e/p.py", "by_path.K", before="import by_path"),
        constant("f/p.py", 'runpy.run_path(str(HERE / "script.py"))["K"]'),
        constant("g/p.py", 'sum(np.loadtxt(f) for f in (HERE / "parts").glob("*"))'),
        constant("h/p.py", 'int(np.memmap(HERE / "size.txt").tobytes())'),
        constant("i/p.py", 'Pool(1).apply(np.loadtxt, [HERE / "size.txt"])', POOL),
    ]

    def write(value):
        sizes = [f"{folder}/size.txt" for folder in "abhi"]
        files = dict.fromkeys([*sizes, "size", f"g/parts/{value}"], f"{value}")
        modules = ["d/lib/far.py", "elsewhere/by_path.py", "f/script.py"]
        for name, text in (files | dict.fromkeys(modules, f"K = {value}")).items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text)

    write(1)
    assert best(problems) == [1] * 9
    first = run_files("out")
    assert best(problems) == [1] * 9
    assert run_files("out") == first
    write(2)
    assert best(problems) == [2] * 6 + [3, 2, 2]
    assert first.items() < run_files("out").items()

    both = run_files("out")
    Path("g/parts/2").unlink()
    write(1)
    assert best(problems) == [1] * 9
    assert run_files("out") == both


SPAWNED_POOL = """
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

def read():
    return float((HERE / "size.txt").read_text())

def read_in_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(read).result()
"""


def test_a_file_that_a_spawned_process_reads_is_recorded(here, monkeypatch):
    Path("temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(here / "temporary"))
    problems = [constant("a/p.py", "read_in_another_process()", SPAWNED_POOL)]
    Path("plugins.py").write_text(PLUGINS)
    keys = {"problems": problems, "algorithms": ["plugins.py:Sampler"], "journal": True}
    keys |= {"runs": 1, "evaluations": 20}
    Path("a/size.txt").write_text("1")
    assert run(keys).to_frame()["best"].tolist() == [1]
    before = run_files("out")
    run(keys)
    assert run_files("out") == before
    Path("a/size.txt").write_text("2")
    assert run(keys).to_frame()["best"].tolist() == [2]
    assert not list(Path("temporary").iterdir())


def test_a_copied_project_checks_its_own_files(here, monkeypatch):
    Path("one").mkdir()
    monkeypatch.chdir("one")
    problems = [constant("p.py", 'np.loadtxt(HERE / "size.txt")')]
    Path("size.txt").write_text("1")
    best(problems)
    shutil.copytree(here / "one", here / "two")
    monkeypatch.chdir(here / "two")
    before = run_files("out")
    assert (best(problems), run_files("out")) == ([1], before)
    Path("size.txt").write_text("2")
    assert best(problems) == [2]


def test_a_simulators_own_files_and_edited_comments_make_nothing_stale(here):
    program = "import os; print(os.getpid(), file=open('answer.txt', 'w'))"
    call = '(HERE / "in.txt").write_text(str(X)); '
    call += f'subprocess.run([sys.executable, "-Sc", {program!r}])'
    value = 'np.sign(np.loadtxt("answer.txt")) * bool((HERE / "in.txt").read_text())'
    problems = [constant("p.py", value, before=call)]
    assert best(problems) == [1]
    before = run_files("out")
    text = (
        Path("p.py").read_text().replace("(moarray.Problem):", '(moarray.Problem):\n    """New."""')
    )
    Path("p.py").write_text(f"# A comment\n{text}")
    Path("answer.txt").unlink()
    assert (best(problems), run_files("out")) == ([1], before)


def test_a_database_is_an_input_unless_the_run_writes_to_it(here):
    def execute(name, script):
        with closing(sqlite3.connect(name)) as database:
            database.executescript(script)

    for name in ("data.db", "log.db"):
        execute(name, "create table t (k); insert into t values (1)")
    log = 'sqlite3.connect("log.db").executescript("insert into t values (0)")'
    value = 'sqlite3.connect("data.db").execute("select k from t").fetchone()[0]'
    problems = [constant("p.py", value, "import sqlite3", before=log)]
    assert best(problems) == [1]
    before = run_files("out")
    assert (best(problems), run_files("out")) == ([1], before)
    execute("data.db", "update t set k = 2")
    assert best(problems) == [2]


def test_problems_that_differ_in_private_attributes_file_order_or_path_share_no_runs(here):
    fields = "def __init__(self, k): super().__init__(); self._k = k"
    private = constant("k.py", "self._k", fields=fields)
    with Path("k.py").open("a") as file:
        file.write("one, two = P(1), P(2)")
    Path("x").write_text("5")
    Path("y").write_text("2")
    swapped = constant("s.py", "np.loadtxt(self.a) - np.loadtxt(self.b)", fields="a: Path; b: Path")
    one, two = (moarray.get_problem(private.replace(":P", f":{n}")) for n in ("one", "two"))
    table = {"use": swapped, "a": "x", "b": "y", "label": "swapped"}
    blocks = [{"problems": [constant(f"v{k}/p.py", k + 5)]} for k in (1, 2)]
    results = run(KEYS | {"problems": [one, two, table], "blocks": blocks})
    assert results.to_frame().groupby("problem", sort=False)["best"].mean().to_dict() == {
        "P (k=1)": 1,
        "P (k=2)": 2,
        "swapped": 3,
        "v1/p.py:P": 6,
        "v2/p.py:P": 7,
    }
    Path("x").write_text("2")
    Path("y").write_text("5")
    assert best([table]) == [-3]


SCRIPT = """
import moarray, model

def lazy(x):
    import numbers_of_mine
    return numbers_of_mine.K

keys = dict(algorithms=[dict(use="ga", pop_size=4)], runs=1, evaluations=4, report=False)
moarray.minimize(model.P, "ga", evaluations=30)  # Its call counter is not an edit.
results = moarray.run_study(problems=[moarray.from_function(lazy, [0], [1]), model.P], **keys)
print(results.to_frame()["best"].tolist())
model.K = 11
try:
    moarray.run_study(problems=[model.P], **keys)
except moarray.InputError as error:
    print(error)
"""


def test_a_scripts_lazy_import_is_seen_and_a_patched_module_is_refused(here):
    constant(
        "model.py",
        "K",
        "K = 3; CALLS = []; NOISE = np.random.default_rng().random()",
        "CALLS.append(1)",
    )
    Path("script.py").write_text(SCRIPT)
    for value in (1, 2):
        Path("numbers_of_mine.py").write_text(f"K = {value}")
        printed = subprocess.check_output([sys.executable, "script.py"], text=True)
        assert f"[{value}.0, 3.0]" in printed
        assert "K of model.py is 11 in this process, but 3" in printed


def test_a_file_edited_during_a_study_stops_it(here):
    # The edit is not recorded as the run's output, like an edit in a text editor.
    edit = "with unrecorded(): Path('size.txt').write_text('2')"
    problems = [constant("p.py", 'np.loadtxt("size.txt")')]
    Path("edits.py").write_text(
        f"from moarray.provenance.input_files import unrecorded\n{PLUGINS}\n"
        f"class Editing(Sampler):\n    def step(self, task):\n        {edit}"
    )
    Path("size.txt").write_text("1")
    keys = {"algorithms": ["edits.py:Editing"], "evaluations": 20}
    with pytest.raises(moarray.InputError, match=r"size\.txt changed while the study ran"):
        best(problems, **keys)
    assert best(problems, **keys) == [2]


def test_fresh_replaces_all_runs_permanently_and_deletes_nothing(cli, monkeypatch):
    use = constant("p.py", 'float(__import__("os").environ["SIZE"])')
    Path("s.toml").write_text(
        f'runs = 1\nevaluations = 30\nproblems = ["{use}"]\nalgorithms = ["ga"]'
    )
    found = []
    for size, flags in (("1", []), ("2", ["--fresh"]), ("3", [])):
        monkeypatch.setenv("SIZE", size)
        assert cli("run", "s.toml", "--out", "out", "--no-report", *flags)[0] == 0
        found.append(moarray.load_results("out").to_frame()["best"][0])
    assert found == [1, 2, 2]
    assert len(run_files("out")) == 2
