"""Changed data is seen however it is read, and never mixes with the earlier data."""

import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest
from study_helpers import run, run_files

import moarray

PROBLEM = """
import glob, os, shutil, sqlite3, tempfile
from pathlib import Path
import numpy as np
import moarray

HERE = Path(__file__).parent

class P(moarray.Problem):
    objectives = ("f",)

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        {before}
        return 0 * X + {value}
"""
KEYS = {"algorithms": [{"use": "ga", "pop_size": 4}], "runs": 1, "evaluations": 8}


def write_problem(value, before=""):
    Path("p.py").write_text(PROBLEM.format(value=value, before=before))


def best(out="out", **keys):
    return run(KEYS | {"problems": ["p.py:P"]} | keys, out, debug=True).to_frame()["best"].item()


def assert_reused(value):
    before = run_files("out")
    assert (best(), run_files("out")) == (value, before)


@pytest.mark.parametrize("uri", ['"file:my%20data.db?mode=ro"', '(HERE / "my data.db").as_uri()'])
def test_a_database_opened_by_uri_is_an_input(here, uri):
    def execute(script):
        with closing(sqlite3.connect("my data.db")) as database:
            database.executescript(script)

    execute("create table t (k); insert into t values (1)")
    write_problem(f'sqlite3.connect({uri}, uri=True).execute("select k from t").fetchone()[0]')
    assert best() == 1
    assert_reused(1)
    execute("update t set k = 2")
    assert best() == 2


LOG = 'print("called", file=open("data/run.log", "a"))'
COPY = 'work = Path(tempfile.mkdtemp(dir=HERE), "case"); shutil.copytree("data", work)'


@pytest.mark.parametrize(
    ("before", "files"),
    [
        (COPY, 'work.glob("*.txt")'),
        (LOG, 'glob.glob("data/*.txt")'),
        (LOG, '(HERE / "data").glob("*.txt")'),
        (LOG, '(f"data/{n}" for n in os.listdir("data") if n.endswith(".txt"))'),
    ],
    ids=["copytree", "glob", "pathlib", "listdir"],
)
def test_edited_and_added_files_of_a_folder_are_seen(here, before, files):
    Path("data").mkdir()
    Path("data/a.txt").write_text("1")
    write_problem(f"sum(float(Path(file).read_text()) for file in {files})", before)
    wait_for_the_file_clock()
    assert best() == 1
    assert_reused(1)
    for name, value, total in (("a", 2, 2), ("b", 5, 7)):
        Path(f"data/{name}.txt").write_text(str(value))
        wait_for_the_file_clock()
        assert best() == total


def wait_for_the_file_clock():
    """A file that is stamped just before a run's first output counts as that run's output."""
    time.sleep(0.03)


@pytest.mark.parametrize(
    "source",
    [
        "def cost(F, front): return F.min() * float(open('price.txt').read())",
        "PRICE = float(open('price.txt').read())\ndef cost(F, front): return F.min() * PRICE",
    ],
    ids=["in the function", "on import"],
)
def test_a_custom_indicator_is_computed_again_when_its_file_changes(here, source):
    write_problem(3.614)
    Path("mine.py").write_text(
        "from moarray.indicators.definition import indicator\n"
        + source.replace("def ", "@indicator(higher_is_better=False)\ndef ")
    )
    keys = KEYS | {"problems": ["p.py:P"], "indicators": ["mine.py:cost"]}
    for price in (1, 100):
        Path("price.txt").write_text(str(price))
        assert run(keys, debug=True).to_frame()["cost"].item() == pytest.approx(3.614 * price)


def test_a_copied_project_sees_a_change_behind_an_absolute_path(here, monkeypatch):
    Path("one").mkdir()
    monkeypatch.chdir("one")
    data = here / "one/size.txt"
    data.write_text("1")
    write_problem(f"np.loadtxt({str(data)!r})")
    assert best(journal=True) == 1
    shutil.copytree(here / "one", here / "two")
    monkeypatch.chdir(here / "two")
    assert_reused(1)
    data.write_text("2")
    assert best(journal=True) == 2


def test_a_journal_keeps_no_row_from_a_file_that_was_edited_and_restored(here):
    edit = "with unrecorded(): Path('size.txt').write_text('100')"
    Path("edits.py").write_text(
        "from pathlib import Path\nimport moarray\n"
        "from moarray.provenance.input_files import unrecorded\n"
        "import os\nclass Editing(moarray.Algorithm):\n    def search(self, task):\n"
        "        while True:\n            yield task.evaluate(task.sample(4))\n"
        f"            if os.environ['EDIT']:\n                {edit}\n"
    )
    write_problem('np.loadtxt("size.txt")')
    keys = {"algorithms": ["edits.py:Editing"], "journal": True}
    Path("size.txt").write_text("1")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EDIT", "yes")
        with pytest.raises(moarray.InputError, match=r"size\.txt changed while the study ran"):
            best(**keys)
        Path("size.txt").write_text("1")
        patch.setenv("EDIT", "")
        assert best(**keys) == 1
    (journal,) = Path("out").glob("journals/*/*.journal")
    assert moarray.read_journal(journal)["f"].tolist() == [1] * 8


@pytest.mark.parametrize("other", [[[0.9]], None])
def test_merge_refuses_algorithms_that_had_different_starting_designs(here, other):
    write_problem(1)
    larger = [{"use": "ga", "pop_size": 6, "label": "larger"}]
    best("a", start=[[0.1]])
    best("same", start=[[0.1]], algorithms=larger)
    best("other", algorithms=larger, **({"start": other} if other else {}))
    options = {"report": False, "quiet": True}
    assert len(moarray.merge_results(["a", "same"], "c", **options).to_frame()) == 2
    with pytest.raises(moarray.InputError, match="different starting designs"):
        moarray.merge_results(["a", "other"], "d", **options)
