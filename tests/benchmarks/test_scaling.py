"""Ten times the size against the size. n log n gives 13, caches add some, and n² would give 100."""

import time
import tracemalloc

import numpy as np
import pytest

import moarray
from moarray_algorithms.operators import nondominated_ranks, survive_by_uniform_front


def sized_run(name, pop_size=1000, n_var=30):
    problem = moarray.get_problem("zdt1", n_var=n_var)
    algorithm = moarray.get_algorithm(name, pop_size=pop_size)
    return lambda: moarray.minimize(problem, algorithm, evaluations=20 * pop_size)


def ranking(n):
    F = np.random.default_rng(1).random((n, 2))
    return lambda: nondominated_ranks(F)


def selection(n):
    f1 = np.random.default_rng(1).random(n)
    front = moarray.Population(f1[:, None], np.column_stack([f1, 1 - np.sqrt(f1)]))
    return lambda: survive_by_uniform_front(front, n // 2, remeasure=True)


def array(elements):
    problem = moarray.get_problem("linear-position", elements=elements)
    X = moarray.Task(problem, 1, 1).sample(400)
    return lambda: problem.evaluate(X)


CASES = {
    "ranking, points": (ranking, 10_000, 15),
    "uniform-front selection, points": (selection, 10_000, 15),
    "nsga2, population": (lambda n: sized_run("nsga2", n), 1000, 15),
    "insga2, population": (lambda n: sized_run("insga2", n), 1000, 15),
    "nsga2, variables": (lambda n: sized_run("nsga2", 100, n), 100, 15),
    # Ten times the elements make ten times the lobes, each with ten times the terms.
    "linear-position, elements": (array, 28, 100),
}


@pytest.mark.parametrize("case", CASES)
def test_ten_times_the_size(compare, case):
    make, size, limit = CASES[case]
    large, small, peaks = make(10 * size), make(size), []
    for function in (large, small):
        function()
        tracemalloc.start()
        function()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    name = f"{case} × 10 (memory × {peaks[0] / peaks[1]:.1f})"
    compare(name, large, small, ("at most", limit), repeat=3)


def test_two_cores(compare, tmp_path_factory):
    def study(jobs):
        keys = {"problems": ["zdt1"], "algorithms": ["nsga2"], "runs": 200, "evaluations": 200_000}
        out = tmp_path_factory.mktemp("study")
        return moarray.run_study(keys, out, jobs=jobs, report=False, quiet=True)

    name = "200 runs, two cores against one (wall time)"
    compare(name, lambda: study(2), lambda: study(1), ("faster", 1.8), 1, clock=time.perf_counter)
