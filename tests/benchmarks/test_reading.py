"""A million rows against 100,000."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from moarray.formats import read_runs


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


@pytest.mark.parametrize("suffix", ["csv", "txt"])
def test_ten_times_the_rows(compare, tmp_path, suffix):
    large, small = (write(tmp_path / f"{n}.{suffix}", n) for n in (1_000_000, 100_000))
    peaks = []
    for path, runs in ((large, 1000), (small, 100)):
        tracemalloc.start()
        assert [F.shape for F in read_runs(path)] == [(1000, 2)] * runs
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    name = f"reading {suffix}, rows × 10 ({peaks[0]:.0f} MiB against {peaks[1]:.0f})"
    compare(name, lambda: read_runs(large), lambda: read_runs(small), ("at most", 15), rounds=2)
