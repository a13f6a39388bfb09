"""A million rows against 100,000."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from moarray.formats import read_runs

PEAK = """
import re, sys, pathlib, moarray.formats
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1])
before = peak()
moarray.formats.read_runs(pathlib.Path(sys.argv[1]))
print((peak() - before) / 1024)
"""


def write(path, rows):
    frame = pd.DataFrame(np.random.default_rng(1).random((rows, 2)).round(6), columns=["f1", "f2"])
    frame.insert(0, "run", np.arange(rows) // 1000)
    if path.suffix == ".csv":
        frame.assign(CV=0.0).to_csv(path, index=False)
    else:
        runs = (
            run.to_csv(sep=" ", index=False, header=False)
            for _, run in frame.groupby("run")[["f1", "f2"]]
        )
        path.write_text("\n".join(runs))
    return path


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("suffix", ["csv", "txt"])
def test_ten_times_the_rows(compare, tmp_path, suffix):
    large, small = (write(tmp_path / f"{n}.{suffix}", n) for n in (1_000_000, 100_000))
    assert [F.shape for F in read_runs(small)] == [(1000, 2)] * 100
    peaks = [
        float(subprocess.check_output([sys.executable, "-c", PEAK, p])) for p in (large, small)
    ]
    name = f"reading {suffix}, rows × 10 ({peaks[0]:.0f} MiB against {peaks[1]:.0f})"
    compare(name, lambda: read_runs(large), lambda: read_runs(small), ("at most", 15), rounds=2)
