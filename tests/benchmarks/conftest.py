"""Each benchmark times ours and a peer in the same run, and fails if the ratio misses its limit."""

import os
import time
from dataclasses import dataclass

for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

import pytest  # noqa: E402
from threadpoolctl import threadpool_limits  # noqa: E402

RATIOS = []


@dataclass
class Ratio:
    name: str
    first: float
    second: float
    # ("faster", n) means second / first ≥ n, and ("at most", n) means first / second ≤ n.
    target: tuple[str, float]

    @property
    def value(self):
        return self.second / self.first if self.target[0] == "faster" else self.first / self.second

    @property
    def missed(self):
        kind, limit = self.target
        return self.value < limit if kind == "faster" else self.value > limit

    def __str__(self):
        kind, limit = self.target
        goal = f"{'≥' if kind == 'faster' else '≤'} {limit}{'  MISSED' if self.missed else ''}"
        times = f"{self.first * 1e3:11.3f}{self.second * 1e3:11.3f}"
        return f"{self.name:66}{times}{self.value:8.2f}×  {goal}"


@pytest.fixture
def record():
    return lambda *values: RATIOS.append(Ratio(*values))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Fail only when the benchmark has ended, so that all its ratios are measured."""
    before = len(RATIOS)
    result = yield
    if missed := [str(ratio) for ratio in RATIOS[before:] if ratio.missed]:
        pytest.fail("\n".join(missed), pytrace=False)
    return result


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
    for ratio in RATIOS:
        terminalreporter.line(str(ratio))
