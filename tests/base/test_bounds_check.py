"""NUMBA_BOUNDSCHECK=1, which .ci/bounds-check sets, must really check the kernels."""

import os
import subprocess
import sys

import numpy as np
import pytest

from moarray_algorithms.operators.fronts.stable_sort import sorted_by

# The array is a view of a longer one, so the unchecked read is harmless.
SOURCE = """
import numpy as np
from moarray.base.jit import nonallocating_kernel

@nonallocating_kernel
def inner(values):
    return values[len(values)]

@nonallocating_kernel
def outer(values):
    return inner(values)

def main():
    try:
        print(outer(np.arange(4.0)[:3]))
    except IndexError:
        print("IndexError")
"""


def test_cached_code_without_checks_is_not_used_when_checks_are_on(tmp_path):
    (tmp_path / "past_the_end.py").write_text(SOURCE)

    def read(checks):
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": checks}
        command = [sys.executable, "-c", "import past_the_end; past_the_end.main()"]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).strip()

    assert [read("0"), read("1")] == ["3.0", "IndexError"]


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="for .ci/bounds-check")
def test_a_bundled_kernel_is_checked_in_this_process():
    with pytest.raises(IndexError):
        sorted_by(np.zeros(4)[:3], np.array([3]))
