"""The quickstart as a new user meets it: no compiled kernel, font list or result is there yet."""

import os
import subprocess
import sys
import tempfile
import time

import pytest


def test_the_quickstart_against_the_release(compare, tmp_path):
    if not (release := os.environ.get("MOARRAY_RELEASE_PYTHON")):
        pytest.skip("set MOARRAY_RELEASE_PYTHON to a Python that has the last release installed")

    def quickstart(python):
        folder = tempfile.mkdtemp(dir=tmp_path)
        empty = {"NUMBA_CACHE_DIR": f"{folder}/kernels", "MPLCONFIGDIR": f"{folder}/fonts"}
        command = [python, "-m", "moarray", "run", "quickstart"]
        subprocess.run(command, cwd=folder, env=os.environ | empty, check=True, capture_output=True)

    ours, theirs = lambda: quickstart(sys.executable), lambda: quickstart(release)
    name = "the first quickstart against the release's"
    compare(name, ours, theirs, ("at most", 1.15), rounds=3, clock=time.perf_counter)
