import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from study_helpers import bits, posix, run, run_files, started, wait_until, write_study

import moarray

pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler on loopback and a way to add workers, away from the study's files."""
    folder, processes = tmp_path_factory.mktemp("cluster"), []

    def dask(*words):
        shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [
            sys.executable,
            "-m",
            "dask",
            *words,
            *shared,
            "--scheduler-file",
            "address.json",
        ]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    dask("scheduler", "--port", "0")

    def add_worker():
        dask("worker", "--nthreads", "1", "--no-nanny")
        return processes[-1]

    address = folder / "address.json"
    try:
        wait_until(lambda: address.exists() and address.read_text().strip().endswith("}"))
        yield json.loads(address.read_text())["address"], add_worker
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_same_results_even_if_a_worker_is_killed(here, cluster):
    address, add_worker = cluster
    workers = [add_worker(), add_worker()]
    problems = '"zdt1", { use = "plugins.py:Shifted", table = "shift.txt" }'
    study = write_study(here, '"plugins.py:Slow", "mode"', problems, runs=8)
    (here / "shift.txt").write_text("1")
    local = bits(run(study, "local", jobs=2))
    assert bits(run(study, "whole", scheduler=address)) == local

    with ThreadPoolExecutor(1) as pool:
        disturbed = pool.submit(run, study, "disturbed", scheduler=address)
        wait_until(lambda: len(run_files("disturbed")) >= 2)
        # From here on the workers can only have these files from the coordinator.
        (here / "plugins.py").unlink()
        (here / "shift.txt").unlink()
        workers[0].kill()
        assert len(run_files("disturbed")) < len(local)
        assert bits(disturbed.result()) == local
    wait_until(lambda: not psutil.Process(workers[1].pid).children())


@posix
def test_a_late_worker_gets_a_run_and_none_outlives_the_command(here, cluster):
    address, add_worker = cluster
    (here / "marks").mkdir()
    write_study(here, f'{{ use = "plugins.py:Spinning", mark = "{here / "marks"}" }}', runs=2)
    workers = [add_worker()]
    with started("--scheduler", address):
        wait_until(lambda: len(list(here.glob("marks/*"))) == 1)
        workers.append(add_worker())
        wait_until(lambda: len(list(here.glob("marks/*"))) == 2)
    wait_until(lambda: not any(psutil.Process(worker.pid).children() for worker in workers), 30)


def test_an_invalid_address_gives_a_clear_error(here):
    with pytest.raises(moarray.InputError, match="no dask scheduler answers"):
        run(write_study(here, '"mode"'), scheduler="nonsense://127.0.0.1:1")
