"""Small studies and plugins that several test files use."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

import moarray
from moarray.processes.operating_system import can_fork

ROOT = Path(__file__).parents[1]

PLUGINS = """
import os
import time
from pathlib import Path

import numpy as np

import moarray


class Sampler(moarray.Algorithm):
    batch: int = 20

    def search(self, task):
        best = task.evaluate(task.sample(self.batch))
        while True:
            yield best
            self.step(task)
            best = (best + task.evaluate(task.sample(self.batch))).nondominated()

    def step(self, task):
        pass


class Slow(Sampler):
    def step(self, task):
        time.sleep(0.03)


class Raising(Sampler):
    def step(self, task):
        if not Path("mended").exists():
            raise RuntimeError("not today")


class Dying(Sampler):
    def step(self, task):
        os._exit(9)


class Hanging(Sampler):
    def step(self, task):
        while True:
            pass


class Spinning(Sampler):
    def step(self, task):
        import numba

        @numba.njit("void(float64[:])")
        def spin(x):  # It holds the GIL.
            while x[0] >= 0:
                x[0] = np.sqrt(x[0] + 1)

        Path(self.mark, f"{os.getpid()}.pid").touch()
        spin(np.ones(1))

    mark: str = ""


class Shifted(moarray.Problem):
    objectives = ("a", "b")
    table: Path

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        return np.hstack([X, 1 - X]) + float(self.table.read_text())
"""


def write_study(folder, algorithms, problems='"zdt1"', runs=3, extra=""):
    (folder / "plugins.py").write_text(PLUGINS)
    text = (
        f"runs = {runs}\nevaluations = 200\nproblems = [{problems}]\nalgorithms = [{algorithms}]\n"
    )
    (folder / "study.toml").write_text(text + extra, encoding="utf-8")
    return folder / "study.toml"


def run(study=None, out="out", **keys):
    return moarray.run_study(study, out, **{"report": False, "quiet": True, "jobs": 1, **keys})


def bits(results):
    """Everything about each run but its time."""
    return {
        (*pair, stored.seed): (
            *(array.tobytes() for array in (stored.result.X, stored.result.F, stored.result.G)),
            *((spent, F.tobytes()) for spent, F in stored.result.trace),
        )
        for pair in results.cells
        for stored in results.runs(*pair)
    }


def run_files(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).glob("runs/*/*.npz")}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


posix = pytest.mark.skipif(not hasattr(os, "killpg"), reason="needs a POSIX system")
needs_fork = pytest.mark.skipif(not can_fork(), reason="Windows and macOS do not fork")


@contextmanager
def started(*words):
    """`moarray run` as a terminal starts it: a background job would inherit SIGINT as ignored."""
    code = (
        "import signal, moarray.cli; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "signal.signal(signal.SIGHUP, signal.SIG_DFL); moarray.cli.main()"
    )
    command = [sys.executable, "-P", "-c", code, "run", "study.toml", "--out", "out", *words]
    with subprocess.Popen(
        command, start_new_session=True, stderr=subprocess.PIPE, text=True
    ) as job:
        try:
            yield job
        finally:
            job.kill()


def gone(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True
