import subprocess
import sys
from contextlib import suppress

import numpy as np
import numpy_references
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import integers

import moarray
from moarray import InputError, Population
from moarray.run_state import OVERRUN_EXIT_CODE, BudgetSpent


class Counting(moarray.Algorithm):
    pop_size: int = 30

    def search(self, task):
        while True:
            yield task.evaluate(task.sample(self.pop_size))


def test_a_batch_past_the_budget_is_never_evaluated():
    calls = []
    problem = moarray.from_function(lambda x: calls.append(x) or x[0], [0], [1])
    assert moarray.minimize(problem, Counting(), evaluations=100).evaluations == len(calls) == 90


@pytest.mark.parametrize(("caught", "calls"), [(BudgetSpent, 10**9), (BaseException, 30_000)])
def test_a_search_that_keeps_catching_the_end_of_its_budget_fails(caught, calls):
    class Catching(moarray.Algorithm):
        def search(self, task):
            X = task.sample(10)
            yield task.evaluate(X)
            for _ in range(calls):
                with suppress(caught):
                    task.evaluate(X)

    with pytest.raises(InputError, match=r"Catching\.search caught the end of its budget"):
        moarray.minimize("zdt1", Catching(), evaluations=10)


ENDLESS = """
import moarray
from moarray.task import run_state

class Endless(moarray.Algorithm):
    def search(self, task):
        run_state(task).exit_after_seconds = 0
        while True:
            try:
                task.evaluate([0.5])
            except:
                pass
        yield

moarray.minimize(moarray.from_function(sum, [0], [1]), Endless(), evaluations=10)
"""


def test_an_endless_loop_around_a_bare_except_ends_the_process_with_a_message():
    command = [sys.executable, "-c", ENDLESS]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == OVERRUN_EXIT_CODE
    assert "caught the end of its budget" in done.stderr


def test_no_public_attribute_of_the_task_holds_the_problem():
    task = moarray.Task(moarray.get_problem("zdt1"), 10, 1)
    public = [value for name, value in vars(task).items() if not name.startswith("_")]
    assert not [v for v in public if type(v).__module__.startswith("moarray")]


def test_joining_and_indexing_keep_a_changed_violation():
    population = Population([[0], [1]], [[0], [1]], [[2], [3]])
    population.violation[0] = 0
    assert (population + population)[[2, 1]].violation.tolist() == [0, 3]


def test_better_than_compares_the_violation_and_then_the_objectives():
    F = [[0, 0], [1, 1], [0, 2], [0, 0], [9, 9], [np.nan, 0]]
    population = Population(F, F, [[1], [1], [1], [2], [0], [0]])
    assert population.better_than(population[1]).tolist() == [1, 0, 0, 0, 1, 0]
    with pytest.raises(ValueError, match="same size"):
        population.better_than(population[:2])


def test_the_trace_has_even_and_early_checkpoints_and_ends_with_the_result():
    result = moarray.minimize("zdt1", "nsga2", evaluations=10_000)
    spent = [spent for spent, _ in result.trace]
    assert spent == [*range(100, 701, 100), 900, 1000, 1300, 1500, 1800, *range(2000, 10_001, 500)]
    assert np.array_equal(result.trace[-1][1], result.F)


@pytest.mark.parametrize(
    "name", ["nsga2", "insga2", "mode", "moead", "uniform-de", "pymoo-nsga2", "deap-nsga2"]
)
def test_points_that_are_not_finite_are_counted_and_never_kept(name):
    def partly_undefined(X):
        F = np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]])
        F[X[:, 0] < 0.3] = np.nan
        F[X[:, 0] > 0.9, 1] = -np.inf
        return F

    problem = moarray.from_function(partly_undefined, [0, 0], [1, 1], objectives=2, vectorized=True)
    result = moarray.minimize(problem, moarray.get_algorithm(name, pop_size=20), evaluations=400)
    assert result.non_finite > 0
    assert len(result.F) > 3
    assert np.isfinite(result.F).all()


def test_without_a_feasible_point_the_least_violating_one_is_the_result():
    problem = moarray.from_function(lambda x: ([x[0]], [2 - x[0]]), [0], [1], constraints=1)
    result = moarray.minimize(problem, "ga", evaluations=600)
    assert not result.feasible
    assert result.X.shape == (1, 1)
    assert result.X[0, 0] > 0.99


@given(arrays(float, (12, 3), elements=integers(0, 3)))
def test_nondominated_keeps_equal_points(F):
    assert np.array_equal(Population(F, F).nondominated().F, F[numpy_references.ranks(F) == 0])


def test_violation_sums_the_positive_constraints():
    population = Population(
        np.zeros((3, 1)), [[0], [0], [np.nan]], [[1, -5, 2], [0, -1, -1], [0] * 3]
    )
    assert population.violation.tolist() == [3, 0, np.inf]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: moarray.get_algorithm("nsag2"), "Did you mean 'nsga2'"),
        (lambda: moarray.get_algorithm("nsga2", popsize=5), "Did you mean 'pop_size'"),
        (lambda: moarray.get_problem("zdt1").evaluate(np.zeros((2, 3))), r"takes \(n, 30\)"),
        (lambda: moarray.from_function(sum, [1], [0]), "reversed"),
        (lambda: moarray.minimize("zdt1", "nsga2", evaluations=99), "below the 100"),
        (lambda: moarray.minimize("zdt1", "pso", evaluations=999), "exactly 1 objective"),
        (lambda: moarray.minimize("pymoo:bnh", "pymoo-moead", evaluations=999), "constraints"),
        (lambda: moarray.minimize("zdt1", Counting(pop_size=10**8), evaluations=10**9), "limit"),
        (lambda: moarray.get_problem("zdt1", minimize="f3"), "unknown objective"),
    ],
)
def test_bad_input_names_the_fix(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_one_objective_with_a_limit_on_the_other():
    problem = moarray.get_problem("zdt1", n_var=3, minimize="f2", limits={"f1": 0.25})
    assert problem.reference_front()[0, 0] == pytest.approx(0.5, abs=1e-3)
    assert moarray.minimize(problem, "ga", evaluations=9000).F[0, 0] == pytest.approx(0.5, abs=0.01)


class Constrained(moarray.Problem):
    objectives = ("near", "far")
    constraints = ("wall",)

    def bounds(self):
        return [-2, -2], [2, 3]

    def starting_design(self):
        return [1.5, 1.5]

    def start_box(self):
        return np.array([-1, 0]), np.array([2, 2])

    def compute(self, X):
        F = np.column_stack([(X**2).sum(axis=1), ((X - 1) ** 2).sum(axis=1)])
        return np.where(X[:, 1:] > 2.5, np.nan, F), 0.3 - X[:, 0]


class Drifting(moarray.Algorithm):
    def search(self, task):
        best = task.evaluate(task.initial(10))
        while True:
            yield best
            steps = (task.sample(10) - task.sample(10)) * (1 - task.progress)
            best = (best + task.evaluate(task.clip(best.X[-1] + steps))).nondominated()


def test_a_plain_problem_gives_what_the_first_release_gave():
    result = moarray.minimize(Constrained, Drifting, evaluations=305, seed=4)
    assert (result.evaluations, result.non_finite) == (300, 15)
    spent = [spent for spent, _ in result.trace]
    first_release = np.searchsorted(spent, np.arange(21) * 305 / 20).clip(max=len(spent) - 1)
    assert [len(result.trace[k][1]) for k in first_release] == [
        1,
        1,
        2,
        2,
        3,
        3,
        4,
        5,
        6,
        6,
        7,
        9,
        9,
        9,
        10,
        13,
        19,
        20,
        24,
        33,
        40,
    ]
    sums = np.hstack([result.X, result.F, result.G]).sum(axis=0)
    assert sums == pytest.approx(
        [
            23.49183099356045,
            21.995352550714028,
            29.59408611899726,
            18.61971903044831,
            -11.491830993560447,
        ],
        rel=1e-12,
    )
