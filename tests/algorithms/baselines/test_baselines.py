import logging
import os
import random
import subprocess
import sys

import numpy as np
import pytest
from pymoo.algorithms.moo.spea2 import SPEA2
from pymoo.optimize import minimize

import moarray

BASELINES = [
    name for name in moarray.algorithm_names() if name.startswith(("pymoo", "deap", "pysw"))
]


def global_state():
    root = logging.getLogger()
    numpy_state = np.random.get_state()
    return (
        random.getstate(),
        numpy_state[1].tolist(),
        numpy_state[2],
        root.level,
        root.handlers[:],
        dict(os.environ),
    )


def drawn_seed(task):
    return int(task.rng.integers(1, 2**31 - 1000))


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_repeats_keeps_its_budget_and_leaves_nothing(here, name):
    algorithm = moarray.get_algorithm(name, pop_size=20)
    problem = moarray.get_problem(
        "zdt4", n_var=5, **({"minimize": "f2"} if algorithm.max_objectives else {})
    )
    before = global_state()
    first, other, again = (
        moarray.minimize(problem, algorithm, evaluations=410, seed=s) for s in (0, 1, 0)
    )
    assert np.array_equal(first.X, again.X)
    assert not np.array_equal(first.X, other.X)
    assert 380 <= first.evaluations <= 410
    assert global_state() == before
    assert not list(here.iterdir())


def test_importing_pyswarms_leaves_the_log_and_the_folder_alone(here):
    code = (
        "import logging, moarray;"
        "moarray.minimize('grating-lobe', 'pyswarms-global', evaluations=60);"
        "print(logging.getLogger().handlers, logging.getLogger().level)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[] 30"
    assert not list(here.iterdir())


def test_the_adapter_gives_what_pymoo_gives_alone():
    problem, algorithm = (
        moarray.get_problem("zdt1"),
        moarray.get_algorithm("pymoo-nsga2", pop_size=20),
    )
    task = moarray.Task(problem, 400, seed=1)
    seed = drawn_seed(task)
    alone = minimize(problem.to_pymoo(), algorithm.build(task), ("n_eval", 400), seed=seed)
    assert np.array_equal(moarray.minimize(problem, algorithm, evaluations=400, seed=1).F, alone.F)


def test_stepping_pyswarms_gives_what_its_optimize_gives():
    problem, algorithm = (
        moarray.get_problem("grating-lobe"),
        moarray.get_algorithm("pyswarms-global"),
    )
    task = moarray.Task(problem, 600, seed=1)
    np.random.seed(drawn_seed(task))
    cost, _ = algorithm.build(task).optimize(problem.compute, 20, verbose=False)
    assert moarray.minimize(problem, algorithm, evaluations=600, seed=1).F[0, 0] == cost


def test_a_users_spea2_object_keeps_no_state_between_runs():
    algorithm = SPEA2(pop_size=20)
    first, _, again = (
        moarray.minimize("zdt1", algorithm, evaluations=400, seed=s) for s in (1, 2, 1)
    )
    assert np.array_equal(first.F, again.F)


def test_deap_copes_with_a_fixed_variable_and_refuses_an_odd_size():
    problem = moarray.from_function(lambda x: [x[0], x[1] - x[0]], [0, 2], [1, 2], objectives=2)
    assert (moarray.minimize(problem, "deap-nsga2", evaluations=300).X[:, 1] == 2).all()
    with pytest.raises(moarray.InputError, match="divisible by 4"):
        moarray.minimize(problem, moarray.get_algorithm("deap-nsga2", pop_size=10), evaluations=300)
