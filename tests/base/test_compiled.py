import os
import subprocess
import sys
import time

from moarray.base.clock import cpu_seconds, untimed

SOURCE = """
from moarray.compiled import kernel

@kernel
def twice(x):
    return 2 * x

def main():
    value = twice(21)
    print(value, len(twice.stats.cache_hits))
"""


def call(folder, **environment):
    (folder / "doubling.py").exists() or (folder / "doubling.py").write_text(SOURCE)
    settings = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | environment
    command = [sys.executable, "-c", "import doubling; doubling.main()"]
    return subprocess.check_output(command, cwd=folder, env=settings, text=True).split()


def test_compiled_code_is_cached_across_processes(tmp_path):
    assert [call(tmp_path), call(tmp_path)] == [["42", "0"], ["42", "1"]]


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    # A file in the folder's place stops even root.
    (tmp_path / "__pycache__").touch()
    blocked = str(tmp_path / "__pycache__")
    assert call(tmp_path, HOME=blocked, XDG_CACHE_HOME=blocked) == ["42", "0"]


def test_the_clock_leaves_out_untimed_work():
    cpu_seconds()
    started, raw = cpu_seconds(), time.process_time()
    with untimed():
        while time.process_time() < raw + 0.2:
            pass
    assert cpu_seconds() - started < (time.process_time() - raw) / 2
