import subprocess
import sys
from typing import ClassVar

import numba
import numpy as np
import psutil
import pytest
from cheating_algorithms import CHEATS
from study_helpers import wait_until

import moarray
from moarray import Population, testing
from moarray.testing import algorithm_conformance as names
from moarray.testing import isolated_run


class Correct(moarray.Algorithm):
    def search(self, task):
        best = task.evaluate(self.draw(task))
        while True:
            yield self.shown(best)
            best = self.keep(best + self.evaluate(task))

    def draw(self, task):
        return task.sample(50)

    def evaluate(self, task):
        return task.evaluate(self.draw(task))

    def keep(self, both):
        return both.nondominated()

    def shown(self, best):
        return best


class Unseeded(Correct):
    def draw(self, task):
        return np.random.default_rng().uniform(task.xl, task.xu, (50, task.n_var))


class FixedSeed(Correct):
    def draw(self, task):
        return np.random.default_rng(task.evaluations).uniform(task.xl, task.xu, (50, task.n_var))


class UnitBox(Correct):
    def draw(self, task):
        return task.rng.random((50, task.n_var))


class CatchesBudgetEnd(Correct):
    def evaluate(self, task):
        while True:
            try:
                return task.evaluate(self.draw(task))
            except BaseException as error:
                if type(error).__name__ != "BudgetSpent":
                    raise


class NeedsTwoObjectives(Correct):
    def keep(self, both):
        return both[np.argsort(both.F[:, 1])[:5]]


class IgnoresConstraints(Correct):
    def keep(self, both):
        return both[np.argsort(both.F.sum(axis=1))[:5]]


class Idling(Correct):
    def search(self, task):
        first = task.evaluate(self.draw(task))
        while True:
            yield first


class EndlessLoop(Correct):
    def keep(self, both):
        while True:
            pass


class CompiledEndlessLoop(Correct):
    def keep(self, both):
        return spin(1)


@numba.njit
def spin(n):
    while n > 0:
        n = n % 7 + 1
    return n


class BareExcept(Correct):
    def evaluate(self, task):
        while True:
            try:
                return task.evaluate(self.draw(task))
            except:  # noqa: E722
                continue


class NestedBareExcept(BareExcept):
    def evaluate(self, task):
        while True:
            try:
                return super().evaluate(task)
            except:  # noqa: E722
                continue


class Crashing(Correct):
    def keep(self, both):
        psutil.Process().kill()


class GlobalGenerator(Correct):
    def draw(self, task):
        return np.random.uniform(task.xl, task.xu, (50, task.n_var))


class ClassState(Correct):
    seen: ClassVar[set] = set()

    def draw(self, task):
        while (X := task.sample(50)).tobytes() in self.seen:
            pass
        self.seen.add(X.tobytes())
        return X


FIRST_DRAWS = {}


class ModuleState(Correct):
    """In one process, the seeds 1, 2, 1 repeat."""

    def draw(self, task):
        X = task.sample(50)
        return X if task.evaluations else FIRST_DRAWS.setdefault(task.xu.tobytes(), X)


class DividesByRange(Correct):
    def draw(self, task):
        with np.errstate(invalid="ignore"):
            unit = (task.sample(50) - task.xl) / (task.xu - task.xl)
        return task.clip(task.xl + unit * (task.xu - task.xl))


class StopsWithOneVariable(Correct):
    def search(self, task):
        for population in super().search(task):
            yield population
            if task.n_var == 1:
                return


class AtMostThreeObjectives(Correct):
    def keep(self, both):
        return both[np.argsort(both.violation + both.F @ np.zeros(3)[: both.F.shape[1]])[:5]]


def failed(algorithm, **options):
    return [c.name for c in testing.algorithm_checks(algorithm, **options) if c.failure]


@pytest.mark.parametrize(
    ("faulty", "check"),
    [
        (Unseeded, names.REPEATS),
        (GlobalGenerator, names.REPEATS),
        (ClassState, names.REPEATS),
        (ModuleState, names.REPEATS),
        (FixedSeed, names.VARIES),
        (UnitBox, names.BOUNDS),
        (CatchesBudgetEnd, names.BUDGET),
        (BareExcept, names.BUDGET),
        (NeedsTwoObjectives, names.DECLARED),
        (IgnoresConstraints, names.DECLARED),
        (Crashing, names.DECLARED),
        (Idling, names.PROGRESS),
        (DividesByRange, names.FIXED),
        (StopsWithOneVariable, names.SINGLE),
        (AtMostThreeObjectives, names.MANY),
    ],
)
def test_a_faulty_algorithm_fails_only_the_matching_check(faulty, check):
    assert failed(faulty(), patience=60) == [check]


@pytest.mark.parametrize("cheat", CHEATS)
def test_yielding_values_that_were_not_evaluated_is_detected(cheat):
    assert names.HONEST in failed(cheat(), patience=60)


@pytest.mark.parametrize(
    ("endless", "check"),
    [
        (EndlessLoop, names.PROGRESS),
        (CompiledEndlessLoop, names.PROGRESS),
        (NestedBareExcept, names.BUDGET),
    ],
)
def test_an_endless_loop_is_stopped_and_leaves_no_process(endless, check):
    before = psutil.Process().children(recursive=True)
    assert failed(endless(), patience=0.5) == [check]
    assert set(psutil.Process().children(recursive=True)) <= set(before)


def test_without_fork_a_plugin_file_is_checked_in_a_new_interpreter(here, monkeypatch):
    (here / "endless.py").write_text(
        "import moarray\n"
        "class Endless(moarray.Algorithm):\n"
        "    def search(self, task):\n"
        "        yield task.evaluate(task.sample(5))\n"
        "        sum(range(10**15))\n"
    )
    monkeypatch.setattr(isolated_run, "can_fork", lambda: False)
    assert failed(moarray.get_algorithm("endless.py:Endless"), patience=1) == [names.PROGRESS]
    testing.check_problem(moarray.from_function(lambda x: x[0], [0], [1]))


def test_without_fork_a_class_from_a_test_module_is_checked(monkeypatch):
    monkeypatch.setattr(isolated_run, "can_fork", lambda: False)
    assert failed(UnitBox(), patience=60) == [names.BOUNDS]


def test_a_killed_check_leaves_no_process(here):
    (here / "stuck.py").write_text(
        "import os, pathlib, moarray\n"
        "class Stuck(moarray.Algorithm):\n"
        "    def search(self, task):\n"
        "        pathlib.Path(f'{os.getpid()}.pid').touch()\n"
        "        yield sum(range(10**15))\n"
    )
    words = [sys.executable, "-m", "moarray", "check", "stuck.py:Stuck"]
    with subprocess.Popen(words, start_new_session=True) as command:
        try:
            wait_until(lambda: any(here.glob("*.pid")))
            wait_until(lambda: len(psutil.Process(command.pid).children()) >= 2)
            children = psutil.Process(command.pid).children()
        finally:
            command.kill()

    def is_gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(lambda: all(map(is_gone, children)), 30)


def test_a_case_that_the_algorithm_declines_is_skipped_with_its_reason():
    class Wide(Correct):
        def check(self, task):
            if task.n_var < 2:
                raise moarray.InputError("it needs two variables.")

    (skipped,) = [check for check in testing.algorithm_checks(Wide()) if check.skipped]
    assert skipped.name == names.SINGLE
    assert "needs two variables" in skipped.reason


def test_setting_an_attribute_reports_the_line_and_suggests_task_log():
    class Keeping(Correct):
        def shown(self, best):
            self.kept = len(best)

    with pytest.raises(AssertionError, match=r"task\.log.*line \d+: self.kept = len\(best\)\)$"):
        testing.check_algorithm(Keeping)


def test_a_search_may_yield_its_own_unrounded_designs():
    class Unrounded(moarray.Algorithm):
        def search(self, task):
            while True:
                X = task.sample(50)
                yield Population(X, task.evaluate(X).F)

    problem = moarray.from_function(lambda X: X[:, 0], [0], [3], integers=[0], vectorized=True)
    assert failed(Unrounded(), problem=problem) == []


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["--problem", "dtlz2", "--problem-set", "n_obj=4"], 1, "with 4 objectives"),
        (["--problem", '{use = "dtlz2", n_obj = 5}'], 1, "with 5 objectives"),
        (["--problem", '{use = "dtlz2", n_obj = 5}', "--problem-set", "n_obj=6"], 1, "with 6"),
        (["--problem", "zdt1", "--problem-set", "minimize=f2"], 0, "ok"),
        (["--problem", "{n_obj = 5}"], 2, "needs `use`"),
        (["--problem-set", "n_obj=4"], 2, "needs --problem"),
        (["--problem", "dtlz2", "--problem-set", "n_obj"], 2, "--problem-set n_obj=VALUE"),
    ],
)
def test_the_problem_takes_parameters(cli, words, code, message):
    outcome = cli("check", "ga", *words)
    assert outcome[0] == code
    assert message in outcome[1]


def test_a_problem_that_never_answers_fails():
    def endless(x):
        return sum(range(10**15))

    first, *rest = testing.problem_checks(moarray.from_function(endless, [0], [1]), patience=0.02)
    assert "no answer" in first.failure
    assert [check.skipped for check in rest] == [True] * 4


def test_a_problem_that_may_fail_is_checked_where_it_works():
    def fails_above(limit):
        return moarray.from_function(
            lambda x: None if x[0] > limit else x[0], [0], [1], on_error="infeasible"
        )

    testing.check_problem(fails_above(0.3))
    with pytest.raises(AssertionError, match="gave None"):
        testing.check_problem(fails_above(-1))


def changes_input(X):
    X[:, 1] = 0
    return X[:, 0]


@pytest.mark.parametrize(
    ("compute", "check"),
    [
        (lambda X: X, "right shapes"),
        (lambda X: np.random.default_rng().random(len(X)), "deterministic"),
        (lambda X: X[:, 0] / X.max(), "values of its rows"),
        (changes_input, "input unchanged"),
    ],
)
def test_a_faulty_problem_fails_its_check(compute, check):
    class Faulty(moarray.Problem):
        objectives = ("f",)

        def bounds(self):
            return [0, 0], [1, 1]

        def compute(self, X):
            return compute(X)

    with pytest.raises(AssertionError, match=check):
        testing.check_problem(Faulty)


def test_a_front_of_the_wrong_shape_fails():
    class Flat(type(moarray.get_problem("zdt1"))):
        def reference_front(self, n_points=None):
            return np.zeros(4)

    with pytest.raises(AssertionError, match="reference_front must"):
        testing.check_problem(Flat)


# The check of optuna-nsga2 is in tests/benchmarks. That of optuna-tpe would take many minutes.
@pytest.mark.parametrize("name", [n for n in moarray.algorithm_names() if "optuna" not in n])
def test_every_bundled_algorithm_conforms(name):
    is_sized = hasattr(moarray.get_algorithm(name), "pop_size")
    testing.check_algorithm(name, **{"pop_size": 12} if is_sized else {})


@pytest.mark.parametrize("name", moarray.problem_names())
def test_every_bundled_problem_conforms(name):
    required = {"layout": {"line": 8, "spacing": 0.5}} if name == "array" else {}
    testing.check_problem(moarray.get_problem(name, **required))
