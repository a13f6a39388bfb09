import os
import signal
from pathlib import Path

import psutil
import pytest
from study_helpers import PLUGINS, gone, posix, run, started, wait_until, write_study

POOLED = """
import multiprocessing


class Pooled(Sampler):
    dies: bool

    def step(self, task):
        if task.evaluations == self.batch:
            task.pool = multiprocessing.get_context("fork").Pool(1)
            Path(f"{task.pool.apply(os.getpid)}.pid").touch()
            LEFT_OPEN.append(task.pool)
        if self.dies:
            os._exit(3)


class Catching(Sampler):
    def search(self, task):
        yield task.evaluate(task.sample(20))
        while True:
            try:
                task.evaluate(task.sample(20))
            except:
                continue


LEFT_OPEN = os.__dict__.setdefault("pools_left_open", [])
"""


def recorded_pids():
    return [int(path.stem) for path in Path().glob("*.pid")]


@posix
@pytest.mark.parametrize("signal_name", ["SIGINT", "SIGKILL", "SIGTERM", "SIGHUP"])
def test_no_worker_outlives_its_coordinator(here, signal_name):
    write_study(here, '"plugins.py:Spinning"', runs=1)
    with started() as process:
        wait_until(recorded_pids)
        descendants = psutil.Process(process.pid).children(recursive=True)
        try:
            (os.killpg if signal_name == "SIGINT" else os.kill)(
                process.pid, getattr(signal, signal_name)
            )
            wait_until(lambda: gone(descendants), 30)
        finally:
            for member in (member for member in descendants if not gone([member])):
                member.kill()
        printed = process.communicate(timeout=60)[1]
    assert set(recorded_pids()) <= {member.pid for member in descendants}
    assert "Traceback" not in printed
    assert signal_name != "SIGINT" or "again to resume" in printed


@posix
def test_open_pools_and_a_bare_except_hang_nothing_and_leave_nothing(here):
    (here / "pooled.py").write_text(PLUGINS + POOLED)
    algorithms = [
        {"use": "pooled.py:Pooled", "grid": {"dies": [True, False]}},
        "pooled.py:Catching",
    ]
    results = run(problems=["zdt1"], algorithms=algorithms, runs=1, evaluations=60)
    assert results.to_frame()["status"].tolist() == ["failed", "ok", "failed"]
    assert "end of its budget" in next(results.runs("zdt1", "Catching")).meta["error"]
    assert len(recorded_pids()) == 2
    wait_until(lambda: gone(map(psutil.Process, filter(psutil.pid_exists, recorded_pids()))), 30)
