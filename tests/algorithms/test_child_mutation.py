"""Every optimizer that takes `child_mutation_probability` honours it."""

import numpy as np
import pytest

import moarray
from moarray_algorithms.dominance.nsga2 import NSGA2

KEY = "child_mutation_probability"
GENETIC = [
    name for name in moarray.algorithm_names() if KEY in moarray.get_algorithm(name).parameters()
]


def final_designs(name, **parameters):
    algorithm = moarray.get_algorithm(name, pop_size=12, **parameters)
    n_obj = 1 if algorithm.max_objectives == 1 else 2
    return moarray.minimize(
        Wide(n=n_obj), algorithm, evaluations=600 if name == "mga" else 120, seed=1
    ).X


class Wide(moarray.Problem):
    n: int = 2

    @property
    def objectives(self):
        return ("a", "b")[: self.n]

    def bounds(self):
        return np.zeros(6), np.full(6, 9)

    def compute(self, X):
        return np.column_stack([(X**2).sum(1), ((X - 5) ** 2).sum(1)])[:, : self.n]


@pytest.mark.parametrize("name", GENETIC)
def test_the_mutation_has_no_effect_if_no_child_is_mutated(name):
    def depends_on_eta(probability):
        a, b = (final_designs(name, mutation_eta=eta, **{KEY: probability}) for eta in (1, 50))
        return not np.array_equal(a, b)

    assert depends_on_eta(0.5)
    assert not depends_on_eta(0)


def children(parents, problem, **parameters):
    found = []

    class Once(NSGA2):
        def search(self, task):
            found.append(self.vary(parents, task))
            yield task.evaluate(task.sample(2))

    moarray.minimize(problem, Once(**parameters), evaluations=100, seed=1)
    return found[0]


@pytest.mark.parametrize("repair", ["clip", "bounded", "reflect"])
def test_the_probability_is_for_children_and_the_rate_for_their_variables(repair):
    parents = np.full((4000, 6), 4.5)
    changed = children(parents, Wide(), mutation_probability=1, repair=repair, **{KEY: 0.1}) != 4.5
    assert changed.all(axis=1).mean() == changed.any(axis=1).mean() == pytest.approx(0.1, abs=0.02)


def test_children_that_are_not_mutated_have_whole_values(rng):
    class Whole(Wide):
        integers = (0, 1, 2, 3, 4, 5)

    X = children(rng.integers(10, size=(40, 6)).astype(float), Whole(), **{KEY: 0.1})
    assert (X.round() == X).all()


def test_mutated_share_is_another_name_in_pymoo():
    by_name = [final_designs("pymoo-nsga2", **{key: 0.3}) for key in (KEY, "mutated_share")]
    assert np.array_equal(*by_name)
    assert moarray.get_algorithm("pymoo-nsga2", mutated_share=0.3).reported_parameters()[KEY] == 0.3
    with pytest.raises(moarray.InputError, match="Give only one"):
        moarray.get_algorithm("pymoo-nsga2", mutated_share=0.3, **{KEY: 0.5})
