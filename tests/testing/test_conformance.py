import numpy as np
import pytest

import moarray
from moarray import Population, testing
from moarray.testing import algorithm_trials as names


class Sound(moarray.Algorithm):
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


class Unseeded(Sound):
    def draw(self, task):
        return np.random.default_rng().uniform(task.xl, task.xu, (50, task.n_var))


class OwnSeed(Sound):
    def draw(self, task):
        return np.random.default_rng(task.evaluations).uniform(task.xl, task.xu, (50, task.n_var))


class UnitBox(Sound):
    def draw(self, task):
        return task.rng.random((50, task.n_var))


class Greedy(Sound):
    def evaluate(self, task):
        while True:
            try:
                return task.evaluate(self.draw(task))
            except BaseException as error:
                if type(error).__name__ != "BudgetSpent":
                    raise


class Flattering(Sound):
    def shown(self, best):
        return Population(best.X, best.F - 1, best.G)


class TwoOnly(Sound):
    def keep(self, both):
        return both[np.argsort(both.F[:, 1])[:5]]


class Lawless(Sound):
    def keep(self, both):
        return both[np.argsort(both.F.sum(axis=1))[:5]]


class Idling(Sound):
    def search(self, task):
        first = task.evaluate(self.draw(task))
        while True:
            yield first


class Spinning(Sound):
    def keep(self, both):
        while True:
            pass


@pytest.mark.parametrize(
    ("faulty", "check"),
    [
        (Unseeded, names.REPEATS),
        (OwnSeed, names.VARIES),
        (UnitBox, names.BOUNDS),
        (Greedy, names.BUDGET),
        (Flattering, names.HONEST),
        (TwoOnly, names.DECLARED),
        (Lawless, names.DECLARED),
        (Idling, names.PROGRESS),
        (Spinning, names.PROGRESS),
    ],
)
def test_a_faulty_algorithm_fails_just_its_check(faulty, check):
    patience = 1 if faulty is Spinning else 60
    assert [c.name for c in testing.algorithm_checks(faulty(), patience=patience) if c.failure] == [
        check
    ]


def scribbling(X):
    X[:, 1] = 0
    return X[:, 0]


@pytest.mark.parametrize(
    ("compute", "check"),
    [
        (lambda X: X, "right shapes"),
        (lambda X: np.random.default_rng().random(len(X)), "deterministic"),
        (lambda X: X[:, 0] / X.max(), "values of its rows"),
        (scribbling, "input unchanged"),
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


@pytest.mark.parametrize("name", moarray.algorithm_names())
def test_every_bundled_algorithm_conforms(name):
    testing.check_algorithm(name, pop_size=12)


@pytest.mark.parametrize("name", moarray.problem_names())
def test_every_bundled_problem_conforms(name):
    testing.check_problem(name)
