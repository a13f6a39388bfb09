"""What a short run waits for: compilation, and the Python around the kernels."""

import os
import shutil
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

SHORT_RUN = "import moarray; moarray.minimize('zdt1', 'nsga2', evaluations=2000, seed=1)"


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
    compare("four cold processes against one", four, one, ("at most", 3), 2, clock=children_seconds)
