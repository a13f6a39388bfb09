import json
import os
import shutil
import signal
from pathlib import Path

import pytest
from study_helpers import ROOT, bits, posix, run, run_files, started, wait_until, write_study

import moarray
from moarray.store.results_folder import Store


@posix
def test_a_killed_study_resumes_with_identical_results(here):
    study = write_study(here, '"plugins.py:Slow", "mode"', runs=8)
    with started("--jobs", "2") as process:
        wait_until(lambda: len(run_files("out")) >= 2)
        os.killpg(process.pid, signal.SIGKILL)
    before = run_files("out")
    assert len(moarray.load_results("out").to_frame()) == len(before) < 16
    assert bits(run(study, jobs=2)) == bits(run(study, "undisturbed"))
    assert before.items() <= run_files("out").items()


def test_plugins_that_raise_crash_or_hang_fail_only_their_own_runs(here, cli):
    names = ("Raising", "Dying", "Hanging", "Sampler")
    write_study(here, ", ".join(f'"plugins.py:{n}"' for n in names), runs=1, extra="timeout = 2")
    code, printed = cli("run", "study.toml", "--out", "out")
    results = moarray.load_results("out")
    assert code == 1
    assert results.to_frame()["status"].tolist() == ["failed", "failed", "timeout", "ok"]
    assert (
        'raise RuntimeError("not today")' in next(results.runs("zdt1", "Raising")).meta["traceback"]
    )
    for words in ("not today", "exit code 9", "reached the timeout"):
        assert words in printed
        assert words in (here / "out/report.html").read_text("utf-8")

    (here / "mended").touch()
    assert run("study.toml", algorithms=["plugins.py:Raising"]).complete


def test_only_new_stale_and_damaged_runs_are_done(here, cli):
    def command(*words):
        code, printed = cli("run", "study.toml", "--out", "out", "--no-report", "--jobs", 1, *words)
        assert code == 0
        return printed

    problems = '"zdt1", { use = "shifted.py:Shifted", table = "shift.txt" }'
    write_study(here, '"plugins.py:Sampler", "mode"', problems, runs=2)
    shutil.copy("plugins.py", "shifted.py")
    (here / "shift.txt").write_text("1")
    assert "8 runs to do" in command("--dry-run")
    assert not (here / "out").exists()
    command()
    first = run_files("out")
    assert "0 runs to do, 8 already" in command()
    assert "10 runs to do, 8 already" in command("--runs", 3, "--add", "nsga2", "--dry-run")

    (here / "shift.txt").write_text("2")
    printed = command()
    assert "4 runs to do" in printed
    assert "mode on Shifted: 2 of 2 runs are stale" in printed
    assert moarray.load_results("out").result("Shifted", "mode", 1).F.min() >= 2

    with (here / "plugins.py").open("a") as file:
        file.write("EDITED = True\n")
    assert "Sampler on zdt1: 2 of 2 runs are stale" in (printed := command("--dry-run"))
    assert "4 runs to do" in printed
    assert first.items() <= run_files("out").items()

    results = moarray.load_results("out")
    damaged = results.store.run_path(results.cell("zdt1", "mode"), 2)
    damaged.write_bytes(damaged.read_bytes()[:300])
    with pytest.warns(UserWarning, match="seed-2.npz is damaged"):
        assert len(results.to_frame()) == 7
    assert f"{damaged} is damaged" in command()
    assert moarray.load_results("out").complete


def test_editing_an_imported_local_module_makes_runs_stale(here):
    (here / "nearby.py").write_text("SHIFT = 1\n")
    (here / "uses.py").write_text(
        "import moarray\nfrom nearby import SHIFT\n"
        "problem = moarray.from_function(lambda x: x[0] + SHIFT, [0], [1])\n"
    )
    keys = {"problems": ["uses.py:problem"], "algorithms": ["ga"], "runs": 1, "evaluations": 300}
    assert run(keys).to_frame()["best"][0] < 2
    (here / "nearby.py").write_text("SHIFT = 5\n")
    assert run(keys).to_frame()["best"][0] >= 5


def test_a_full_disk_stops_the_study_and_keeps_the_store(here, monkeypatch):
    study, write = write_study(here, '"plugins.py:Sampler"'), Path.write_bytes

    def filling(path, data):
        if "seed-3" in path.name:
            write(path, data[:10])
            raise OSError(28, "No space left on device")
        return write(path, data)

    with monkeypatch.context() as patch, pytest.raises(moarray.InputError, match="No space left"):
        patch.setattr(Path, "write_bytes", filling)
        run(study)
    assert sorted(path.name for path in here.glob("out/runs/*/*")) == ["seed-1.npz", "seed-2.npz"]
    assert len(moarray.load_results("out").to_frame()) == 2


def test_a_second_command_on_a_folder_is_refused(here):
    with Store(here / "out").locked(), pytest.raises(moarray.InputError, match="another moarray"):
        run(write_study(here, '"mode"'))


def test_unrelated_files_are_not_overwritten(here):
    (here / "results.csv").write_text("mine")
    with pytest.raises(moarray.InputError, match="not from moarray"):
        run(write_study(here, '"mode"'), out=".")


def test_a_newer_store_is_refused_and_left_alone(here):
    shutil.copytree(ROOT / "tests/fixtures/store-1", "out")
    manifest = here / "out/moarray.json"
    manifest.write_text(newer := json.dumps({"format": 99}))
    for call in (lambda: moarray.load_results("out"), lambda: run(write_study(here, '"mode"'))):
        with pytest.raises(moarray.InputError, match="format version 99"):
            call()
    assert manifest.read_text() == newer
