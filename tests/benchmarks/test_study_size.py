"""Ten times the runs: the time per run and the coordinator's memory should stay flat."""

import json
import subprocess
import sys

import pytest

# A process for each size, so that its peak memory is its own.
STUDY = """
import json, sys, time
import moarray
from moarray.report import write_report

algorithms = [{"use": name, "pop_size": 20} for name in ("nsga2", "mode")]
started = time.perf_counter()
moarray.run_study(
    problems=["zdt1"], algorithms=algorithms, runs=int(sys.argv[1]) // 2, evaluations=100,
    out=sys.argv[2], report=False, quiet=True,
)
ran = time.perf_counter()
# Not ru_maxrss, which a process inherits from its parent.
memory = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
write_report(moarray.load_results(sys.argv[2]))
print(json.dumps([ran - started, memory / 1024, time.perf_counter() - ran]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's peak memory")
def test_ten_times_the_runs(benchmark, record, tmp_path):
    def study(runs):
        command = [sys.executable, "-c", STUDY, str(runs), tmp_path / str(runs)]
        return json.loads(subprocess.check_output(command))

    small, large = study(1000), benchmark.pedantic(study, (10_000,))
    memory = f"({large[1]:.0f} against {small[1]:.0f} MiB)"
    record(
        f"a run among 10,000 or 1,000 {memory}",
        large[0] / 10_000,
        small[0] / 1000,
        ("at most", 1.2),
    )
    record("the report of 10,000 runs against 1,000", large[2], small[2], ("at most", 10))
