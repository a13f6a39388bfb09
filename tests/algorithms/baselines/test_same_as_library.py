"""Each baseline, with its departures set back, against its library run alone: bit for bit."""

import copy
import random
from importlib import import_module

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import moarray
from moarray_algorithms.baselines.pyswarms_algorithms import quiet_logging
from moarray_algorithms.operators import even_weights

SEEDS = range(1, 11)
SIZE, BUDGET = 16, 64
OWN_START = {"first_population": "library"}
GENETIC = OWN_START | {"mutated_share": 0.9, "eliminate_duplicates": True}
SBX_15 = GENETIC | {"crossover_probability": 0.9, "crossover_eta": 15}
PYMOO = {
    "nsga2": ("moo.nsga2.NSGA2", SBX_15),
    "nsga3": ("moo.nsga3.NSGA3", GENETIC | {"crossover_eta": 30}),
    "spea2": ("moo.spea2.SPEA2", SBX_15),
    "smsemoa": ("moo.sms.SMSEMOA", SBX_15),
    "agemoea": ("moo.age.AGEMOEA", SBX_15),
    "moead": ("moo.moead.MOEAD", OWN_START | {"mutated_share": 0.9}),
    "gde3": ("moo.gde3.GDE3", OWN_START | {"F": [0, 1]}),
    "ga": ("soo.nonconvex.ga.GA", SBX_15),
    "de": ("soo.nonconvex.de.DE", OWN_START),
    "pso": ("soo.nonconvex.pso.PSO", OWN_START),
    "cmaes": ("soo.nonconvex.cmaes.CMAES", OWN_START | {"restarts": 0, "rank_infeasible": False}),
}


def library_seed(problem, seed):
    task = moarray.Task(problem, BUDGET, seed)
    return task, int(task.rng.integers(1, 2**31 - 1000))


def rows(F):
    return np.unique(np.atleast_2d(F), axis=0).tolist()


@pytest.fixture(autouse=True)
def restored_generators():
    states = random.getstate(), np.random.get_state()
    yield
    random.setstate(states[0])
    np.random.set_state(states[1])


@pytest.mark.parametrize(
    ("name", "n_obj"),
    [(name, m) for name, (path, _) in PYMOO.items() for m in ((2, 5) if "moo." in path else (1,))],
)
def test_pymoo_baseline_equals_pymoo_alone(name, n_obj):
    path, set_back = PYMOO[name]
    module, _, kind = f"pymoo.algorithms.{path}".rpartition(".")
    theirs = get_problem("rastrigin", n_var=4) if n_obj == 1 else get_problem("dtlz2", n_obj=n_obj)
    size = {"ref_dirs": even_weights(SIZE, n_obj)} if name in ("nsga3", "moead") else {}
    at_home = getattr(import_module(module), kind)(**(size or {"pop_size": SIZE}))
    ours = moarray.get_algorithm(f"pymoo-{name}", pop_size=SIZE, **set_back)
    problem = moarray.get_problem(theirs)
    budget = {"cmaes": 20 + BUDGET, "moead": 2 * SIZE}.get(name, BUDGET)  # CMA-ES first samples 20
    for seed in SEEDS:
        alone = minimize(theirs, at_home, ("n_eval", budget), seed=library_seed(problem, seed)[1])
        assert rows(moarray.minimize(problem, ours, evaluations=budget, seed=seed).F) == rows(
            alone.F
        )


@pytest.mark.parametrize("n_obj", [2, 5])
@pytest.mark.parametrize("name", ["nsga2", "nsga3", "spea2"])
def test_deap_baseline_equals_deap_alone(name, n_obj):
    """DEAP has parts and no finished algorithm, so this is a loop as its users write one."""
    from deap import base, tools

    class Fitness(base.Fitness):
        weights = (-1.0,) * n_obj

    class Individual(list):
        pass

    def evaluated(designs):
        individuals = [Individual(x) for x in designs]
        for individual in individuals:
            individual.fitness = Fitness(problem.evaluate(individual).F[0].tolist())
        return individuals

    def tournament(pop):
        pairs = [random.sample(pop, 2) for _ in pop]
        return [b if b.fitness.dominates(a.fitness) else a for a, b in pairs]

    select, mates = {
        "nsga2": (tools.selNSGA2, lambda pop: tools.selTournamentDCD(pop, SIZE)),
        "nsga3": (lambda pop, k: tools.selNSGA3(pop, k, even_weights(SIZE, n_obj)), list),
        "spea2": (tools.selSPEA2, tournament),
    }[name]
    problem = moarray.get_problem("dtlz2", n_obj=n_obj)
    set_back = {"random_mates": False} if name == "nsga3" else {}
    ours = moarray.get_algorithm(f"deap-{name}", pop_size=SIZE, **set_back)
    for seed in SEEDS:
        task, drawn = library_seed(problem, seed)
        random.seed(drawn)
        np.random.seed(drawn)
        pop = select(evaluated(task.initial(SIZE).tolist()), SIZE)
        for _ in range(BUDGET // SIZE - 1):
            children = [copy.copy(mate) for mate in mates(pop)]
            for first, second in zip(children[::2], children[1::2]):
                if random.random() < 1.0:
                    tools.cxSimulatedBinaryBounded(first, second, 20, 0.0, 1.0)
            for child in children:
                tools.mutPolynomialBounded(child, 20, 0.0, 1.0, 1 / problem.n_var)
            pop = select(pop + evaluated(children), SIZE)
        alone = problem.evaluate(pop).nondominated()
        assert rows(moarray.minimize(problem, ours, evaluations=BUDGET, seed=seed).F) == rows(
            alone.F
        )


@pytest.mark.parametrize("name", ["global", "local"])
def test_pyswarms_baseline_equals_pyswarms_alone(name):
    theirs = get_problem("rastrigin", n_var=4)
    problem = moarray.get_problem(theirs)
    ours = moarray.get_algorithm(f"pyswarms-{name}", pop_size=SIZE, wall="periodic", **OWN_START)
    options = {"w": 0.7298, "c1": 1.496, "c2": 1.496, "k": 5, "p": 2}
    for seed in SEEDS:
        np.random.seed(library_seed(problem, seed)[1])
        with quiet_logging():
            kind = getattr(import_module("pyswarms.single"), f"{name.title()}BestPSO")
            swarm = kind(SIZE, 4, options, bounds=(theirs.xl, theirs.xu))
        cost, _ = swarm.optimize(lambda X: theirs.evaluate(X)[:, 0], 10, verbose=False)
        assert moarray.minimize(problem, ours, evaluations=10 * SIZE, seed=seed).F[0, 0] == cost
