"""What a short run waits for: compilation, and the Python around the kernels."""

import os
import resource
import shutil
import subprocess
import sys

import pytest

SHORT_RUN = "import moarray; moarray.minimize('zdt1', 'nsga2', evaluations=2000, seed=1)"
# For each line that it reads, it prints the CPU time of a generation that has next to no work.
GENERATIONS = """
import sys, time, moarray
problem = moarray.get_problem("zdt1", n_var=2)
algorithm = moarray.get_algorithm("nsga2", pop_size=4)
for _ in sys.stdin:
    started = time.process_time()
    moarray.minimize(problem, algorithm, evaluations=60_000, seed=1)
    print((time.process_time() - started) / 15_000, flush=True)
"""


def children_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def short_runs(cache, workers=1):
    command, settings = [sys.executable, "-c", SHORT_RUN], {"NUMBA_CACHE_DIR": str(cache)}
    options = {"cwd": cache.parent, "env": os.environ | settings, "stderr": subprocess.DEVNULL}
    running = [subprocess.Popen(command, **options) for _ in range(workers)]
    assert [each.wait() for each in running] == [0] * workers


def cold_runs(cache, workers=1):
    shutil.rmtree(cache, ignore_errors=True)
    short_runs(cache, workers)


def test_an_empty_compile_cache(compare, tmp_path):
    short_runs(tmp_path / "warm")
    cold, warm = lambda: cold_runs(tmp_path / "cold"), lambda: short_runs(tmp_path / "warm")
    compare("a short run, cold against warm", cold, warm, ("at most", 6), clock=children_seconds)


def test_workers_share_one_compilation(compare, tmp_path):
    # If each compiled for itself, the ratio would be 4.
    four, one = lambda: cold_runs(tmp_path / "cache", 4), lambda: cold_runs(tmp_path / "cache")
    compare("four cold processes against one", four, one, ("at most", 2), 2, clock=children_seconds)


def test_the_fixed_cost_of_a_generation(benchmark, record, tmp_path):
    if not (release := os.environ.get("MOARRAY_RELEASE_PYTHON")):
        pytest.skip("set MOARRAY_RELEASE_PYTHON to a Python that has release 25916a7 installed")

    def start(python):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        return subprocess.Popen([python, "-c", GENERATIONS], cwd=tmp_path, text=True, **pipes)

    def ask(process, times):
        print(file=process.stdin, flush=True)
        times.append(float(process.stdout.readline()))

    own, other = [], []
    with start(sys.executable) as ours, start(release) as theirs:
        benchmark.pedantic(ask, (ours, own), setup=lambda: ask(theirs, other), rounds=20)
    name = "a generation's fixed cost against the release"
    record(name, min(own), min(other), ("at most", 0.5))
