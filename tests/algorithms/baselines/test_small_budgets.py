"""The baselines for expensive problems: Optuna's samplers and random search."""

import numpy as np
import pytest

import moarray
from moarray.population import is_nondominated

optuna = pytest.importorskip("optuna")


def recorded_problem(seen):
    def simulate(x):
        seen.append(x.tolist())
        return [x[0] + x[1], (3 - x[0]) ** 2 + x[2]]

    return moarray.from_function(
        simulate, [0, 0, 0], [3, 1, 1], objectives=["a", "b"], integers=[0]
    )


@pytest.mark.parametrize("name", ["optuna-tpe", "optuna-nsga2"])
def test_a_sampler_proposes_the_same_designs_as_in_optuna_alone(name):
    ours, theirs = [], []
    algorithm = moarray.get_algorithm(name, first_population="library", pop_size=10)
    result = moarray.minimize(recorded_problem(ours), algorithm, evaluations=35, seed=1)

    def objective(trial):
        x = [trial.suggest_int("x0", 0, 3), *(trial.suggest_float(f"x{k}", 0, 1) for k in (1, 2))]
        theirs.append(x)
        return x[0] + x[1], (3 - x[0]) ** 2 + x[2]

    seed, samplers = int(np.random.default_rng(1).integers(2**31)), optuna.samplers
    is_tpe = name == "optuna-tpe"
    sampler = samplers.TPESampler(seed=seed)
    sampler = sampler if is_tpe else samplers.NSGAIISampler(population_size=10, seed=seed)
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * 2)
    study.optimize(objective, n_trials=35)
    assert ours[-35:] == theirs
    assert {*map(tuple, result.F)} == {tuple(trial.values) for trial in study.best_trials}


@pytest.mark.parametrize("budget", [1, 37, 250])
def test_random_search_uses_the_whole_budget_and_returns_its_front(budget):
    seen = []
    result = moarray.minimize(recorded_problem(seen), "random", evaluations=budget)
    X = np.array(seen)
    F = np.column_stack([X[:, 0] + X[:, 1], (3 - X[:, 0]) ** 2 + X[:, 2]])
    assert result.evaluations == len(X) == budget
    assert {*map(tuple, result.F)} == {*map(tuple, F[is_nondominated(F)])}


def test_tpe_moves_towards_the_feasible_region_and_keeps_a_fixed_variable():
    class Narrow(moarray.Problem):
        objectives, constraints = ("f",), ("limit",)

        def bounds(self):
            return [0, 2], [1, 2]

        def compute(self, X):
            return X[:, :1], 0.9 - X[:, :1]

    x = moarray.minimize(Narrow(), "optuna-tpe", evaluations=40, seed=1).X[0]
    assert x.tolist() == [pytest.approx(0.91, abs=0.01), 2]
