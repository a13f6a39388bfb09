"""After an upgrade, runs are repeated only with a reason, and journals are not lost."""

import json
from pathlib import Path

import numpy as np
import pytest
from study_helpers import bits

import moarray
from moarray.plugins import fingerprint

SIMULATOR = """
import moarray

def cost(x):
    with open("calls", "a") as file:
        file.write("x")
    return float(open("price.txt").read()) * (1 + x[0])

problem = moarray.from_function(cost, [0], [1])
"""
STUDY = """
runs = 1
evaluations = 12
journal = true
problems = ["simulator.py:problem"]
algorithms = [{ use = "ga", pop_size = 4 }]
"""


def as_format_2(out):
    """Give the runs and journals other keys, and remove what format 2 did not record."""
    manifest = (out / "moarray.json").read_text("utf-8")
    for folder in [*out.glob("runs/*"), *out.glob("journals/*")]:
        key = f"{folder.name[:16][::-1]}-{'0' * 16}"
        manifest = manifest.replace(folder.name, key)
        folder.rename(folder.with_name(key))
    (out / "moarray.json").write_text(manifest, "utf-8")
    for path in out.glob("runs/*/*.npz"):
        with np.load(path) as archive:
            arrays = dict(archive)
        meta = json.loads(arrays["meta"].tobytes())
        meta = {k: v for k, v in meta.items() if k not in ("start", "bundled_code")}
        np.savez(path, **arrays | {"meta": np.frombuffer(json.dumps(meta).encode(), np.uint8)})


@pytest.fixture
def study(here, capfd):
    Path("simulator.py").write_text(SIMULATOR)
    Path("price.txt").write_text("1")
    Path("study.toml").write_text(STUDY)

    def run(**options):
        """What the study printed, and how many designs it evaluated."""
        Path("calls").write_text("")
        capfd.readouterr()
        assert moarray.run_study("study.toml", "out", report=False, debug=True, **options).complete
        printed = "".join(capfd.readouterr())
        return " ".join(printed.split()), len(Path("calls").read_text())

    assert run()[1] == 12
    as_format_2(Path("out"))
    return run


def test_old_runs_are_repeated_with_a_reason_and_from_their_journals(study):
    before = bits(moarray.load_results("out"))
    (journal,) = Path("out").glob("journals/*/*.journal")
    contents = journal.read_bytes()
    printed, calls = study()
    assert "stale, because this version of moarray has changed how run keys" in printed
    assert "evaluations are not repeated" in printed
    assert (calls, journal.read_bytes()) == (0, contents)
    assert bits(moarray.load_results("out")) == before
    assert "0 runs to do" in study()[0]


@pytest.mark.parametrize(
    ("file", "text"), [("simulator.py", SIMULATOR.replace("1 +", "2 +")), ("price.txt", "2")]
)
def test_old_journals_of_other_code_or_data_are_kept_and_named(study, file, text):
    (journal,) = Path("out").glob("journals/*/*.journal")
    Path(file).write_text(text)
    printed, calls = study()
    assert f"{journal.parent} are kept but not used" in printed
    assert (calls, journal.exists()) == (12, True)
    assert moarray.load_results("out").to_frame()["best"].item() >= 2


def test_a_fresh_start_replays_no_old_journal(study):
    assert study(fresh=True)[1] == 12


def test_a_change_in_bundled_code_is_named_and_its_problems_journals_are_not_replayed(
    study, monkeypatch
):
    keys = {"problems": ["zdt1"], "algorithms": [{"use": "nsga2", "pop_size": 4}]}
    study(**keys)
    monkeypatch.setattr(fingerprint, "bundled_digest", lambda references: "another version")
    printed, _ = study(**keys)
    assert "this version of moarray has changed the bundled code" in printed
    assert "are kept but not used" in printed
