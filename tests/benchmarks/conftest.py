"""Each benchmark times ours and a peer in the same run; the ratios are printed at the end."""

import os
import time

for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

import pytest  # noqa: E402
from threadpoolctl import threadpool_limits  # noqa: E402

RATIOS = []


@pytest.fixture
def record():
    return lambda *line: RATIOS.append(line)


@pytest.fixture
def compare(benchmark, record):
    """Record peer / ours, each the least CPU time of its rounds, with the two taking turns."""

    def measure(name, ours, peer, target, rounds=5, repeat=1, clock=time.process_time):
        def timed(function):
            started = clock()
            for _ in range(repeat):
                function()
            return (clock() - started) / repeat

        own, other = [], []
        with threadpool_limits(1):  # A pytest plugin may have loaded BLAS before this file.
            if clock is time.process_time:
                ours(), peer()
            benchmark.pedantic(
                lambda: own.append(timed(ours)),
                setup=lambda: other.append(timed(peer)),
                rounds=rounds,
            )
        benchmark.extra_info["peer / ours"] = min(other) / min(own)
        record(name, min(own), min(other), target)

    return measure


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios")
    terminalreporter.line(
        f"{'first against second':66}{'first, ms':>11}{'second, ms':>11}{'ratio':>9}  target"
    )
    for name, own, other, (sign, limit) in RATIOS:
        # "faster" targets read second / first, and "at most" targets first / second.
        ratio = other / own if sign == "faster" else own / other
        met = ratio >= limit if sign == "faster" else ratio <= limit
        goal = f"{'≥' if sign == 'faster' else '≤'} {limit}{'' if met else '  MISSED'}"
        terminalreporter.line(f"{name:66}{own * 1e3:11.3f}{other * 1e3:11.3f}{ratio:8.2f}×  {goal}")
