"""Integer variables, maximizing, failing simulators, workers and starting designs."""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from study_helpers import bits, needs_fork, run

import moarray
from moarray import InputError, from_function, get_algorithm


def small(name):
    algorithm = get_algorithm(name)
    size = 110 if name == "optuna-tpe" else 12  # Each later design of TPE takes 10 ms.
    return algorithm.replace(pop_size=size) if hasattr(algorithm, "pop_size") else algorithm


def objectives_for(name):
    return min(get_algorithm(name).max_objectives or 2, 2)


@pytest.mark.parametrize("name", ["ga", "pso", "mode", "pymoo-cmaes", "pyswarms-global"])
def test_the_best_integer_is_found(name):
    problem = from_function(
        lambda x: (x[0] - 2.4) ** 2 + (x[1] - 0.3) ** 2, [0, -1], [9, 1], integers=[0]
    )
    for seed in (1, 2, 3):
        best = moarray.minimize(problem, name, evaluations=1500, seed=seed).X[0]
        assert best[0] == 2
        assert best[1] == pytest.approx(0.3, abs=0.05)


@pytest.mark.parametrize("name", moarray.algorithm_names())
def test_every_optimizer_supports_all_problem_features(name):
    seen, count = [], objectives_for(name)

    def simulate(x):
        seen.append(x.copy())
        if x[2] > 0.8:
            raise RuntimeError("no mesh")
        return [10 - (x[0] - 3) ** 2 - x[2] - x[1], x[0] + x[2]][:count]

    problem = from_function(
        simulate,
        [0, 0, 0],
        [9, 1, 1],
        objectives=["gain", "cost"][:count],
        integers=[0, 1],
        maximize=["gain"],
        on_error="infeasible",
    )
    result = moarray.minimize(problem, small(name), evaluations=120, start=[[7, 1, 0.125]])
    X = np.array(seen)
    assert len(X) == result.evaluations
    assert np.array_equal(X[:, :2], np.rint(X[:, :2]))
    assert (problem.xl <= X).all() and (problem.xu >= X).all()
    assert set(map(tuple, result.X)) <= set(map(tuple, X))
    assert result.non_finite == (X[:, 2] > 0.8).sum()
    assert result.values.tolist() == [simulate(x) for x in result.X]
    assert np.array_equal(result.F[:, 0], -result.values[:, 0])
    assert X[0] == pytest.approx([7, 1, 0.125])


@pytest.mark.parametrize(("low", "high"), [(0, 3), (-0.7, 3.9)])
def test_each_integer_is_sampled_equally_often(low, high):
    problem = from_function(lambda X: X, [low], [high], integers=[0], vectorized=True)
    task = moarray.Task(problem, 10_000, seed=1)
    assert task.integers.tolist() == [0]
    even = np.linspace(task.xl, task.xu, 4000)
    values, counts = np.unique(task.evaluate(even).X, return_counts=True)
    assert values.tolist() == [0, 1, 2, 3]
    assert counts.tolist() == [1000] * 4
    assert np.bincount(task.evaluate(task.initial(4000)).X[:, 0].astype(int)).min() > 900


class Horn(moarray.Problem):
    objectives = ("gain", "mass")
    maximize = ("gain",)
    integers = (0,)
    choices = {1: ("steel", "copper")}  # noqa: RUF012

    def bounds(self):
        return [1, 0], [8, 1]

    def compute(self, X):
        return np.column_stack([10 + X[:, 0] + X[:, 1] / 2, X[:, 0] ** 2 + X[:, 1]])


def test_values_and_limits_use_the_signs_and_names_of_the_problem():
    assert Horn().describe([3, 1]) == {"gain": 13.5, "mass": 10, "x1": "copper"}
    lightest = moarray.get_problem(Horn, minimize="mass", limits={"gain": 13.2})
    assert moarray.minimize(lightest, small("ga"), evaluations=400).X.tolist() == [[3, 1]]
    strongest = moarray.get_problem(Horn, minimize="gain", limits={"mass": 16})
    assert moarray.minimize(strongest, small("ga"), evaluations=400).values.tolist() == [[14]]
    assert strongest.to_pymoo().vars["x1"].options == ["steel", "copper"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"integers": [2]}, "from 0 to 1"),
        ({"integers": [-1]}, "from 0 to 1"),
        ({"integers": [True, False]}, "indices of variables"),
        ({"integers": 0}, "indices of variables"),
        ({"choices": ["a", "b"]}, "its options"),
        ({"maximize": True}, "names of objectives"),
        ({"data_files": ["absent.exe"]}, "absent.exe does not exist"),
        ({"integers": iter([1])}, "no integer lies in"),
        ({"choices": {0: ["a", "b"]}}, "the bounds 0 and 1"),
        ({"maximize": ["f2"]}, "unknown objective 'f2'"),
        ({"on_error": "skip"}, '"raise" or "infeasible"'),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "vectorized": True}, "leave out"),
    ],
)
def test_an_invalid_declaration_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        from_function(sum, [0, 0.2], [5, 0.8], **keys)


@pytest.mark.parametrize(
    ("start", "message"),
    [
        ([[1, 0, 0]], "a design has 2 variables"),
        ([[1, 0], [9, 0]], "design 2 has 9 for variable 1"),
        ([[1.5, 0]], "an integer"),
        ([[np.nan, 0]], "has nan"),
        ([["a", 0]], "must hold numbers"),
        ("missing.csv", "missing.csv"),
    ],
)
def test_an_invalid_start_is_refused(start, message):
    with pytest.raises(InputError, match=message):
        moarray.minimize(Horn, "nsga2", evaluations=200, start=start)


def test_unused_starting_designs_are_reported():
    with pytest.warns(UserWarning, match="left out 3 of the starting designs"):
        moarray.minimize(Horn, small("nsga2"), evaluations=24, start=[[1, 0]] * 15)


def raising(x):
    if np.any(x[..., 0] > 0.8):
        raise OSError("no mesh")
    return x[..., 0]


def silent(x):
    return None if np.any(x[..., 0] > 0.8) else x[..., 0]


WAYS = [{}, {"vectorized": True}, {"workers": 2}]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("function", "kind", "cause"),
    [(raising, OSError, "no mesh"), (silent, InputError, "gave None")],
)
def test_a_failure_stops_with_its_design_and_its_cause(way, function, kind, cause):
    start = [[0.5]] * 5 + [[0.875]] + [[0.5]] * 6
    with pytest.raises(kind, match=cause) as caught:
        moarray.minimize(
            from_function(function, [0], [1], **way), small("ga"), evaluations=24, start=start
        )
    assert caught.value.__notes__ == ["The design that failed: [0.875]"]


@pytest.mark.parametrize(("function", "cause"), [(raising, "no mesh"), (silent, "gave None")])
def test_a_failure_costs_one_design_however_the_rows_are_computed(function, cause):
    problems = [
        from_function(function, [0], [1], maximize="f1", on_error="infeasible", **way)
        for way in WAYS
    ]
    first, *others = (moarray.minimize(each, small("ga"), evaluations=240) for each in problems)
    assert 0.75 < first.X[0, 0] <= 0.8
    assert first.evaluations == 240
    assert first.non_finite > len(first.errors) == 5
    assert all(cause in error for error in first.errors)
    for other in others:
        assert (other.X, other.non_finite) == (first.X, first.non_finite)


def test_a_batch_that_often_fails_is_not_evaluated_twice():
    calls = []

    def looping(X):
        return [calls.append(x) or silent(x) for x in X]

    class Sampling(moarray.Algorithm):
        def search(self, task):
            while True:
                yield task.evaluate(task.sample(50))

    problem = from_function(looping, [0], [1], vectorized=True, on_error="infeasible")
    assert moarray.minimize(problem, Sampling(), evaluations=200).non_finite > 20
    assert len(calls) == 200


@pytest.mark.parametrize("name", ["ga", "pymoo-cmaes", "pyswarms-global"])
@pytest.mark.parametrize(
    ("error", "kind"), [(OSError, InputError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_a_simulator_that_is_down_and_ctrl_c_stop_the_run(name, error, kind):
    calls = []

    def down(x):
        calls.append(x)
        raise error("no licence")

    problem = from_function(down, [0, 0], [1, 1], on_error="infeasible")
    with pytest.raises(kind, match="no licence"):
        moarray.minimize(problem, small(name), evaluations=1000)
    assert len(calls) <= (13 if error is OSError else 1)


@pytest.mark.parametrize("way", [{}, {"workers": 2}])
def test_a_wrong_number_of_objectives_is_not_reported_as_a_failed_design(way):
    problem = from_function(lambda x: [1, 2, 3], [0], [1], objectives=2, **way)
    with pytest.raises(InputError, match=r"gave \[1, 2, 3\] for the objectives.* names 2"):
        moarray.minimize(problem, small("nsga2"), evaluations=24, on_error="infeasible")


@needs_fork
def test_a_worker_that_dies_costs_one_design():
    def crashing(x):
        return os._exit(3) if x[0] > 0.8 else x[0]

    problem = from_function(crashing, [0], [1], workers=2, on_error="infeasible")
    result = moarray.minimize(problem, small("ga"), evaluations=24, start=[[0.9]])
    assert result.errors[0].startswith("RuntimeError: its process died (exit code 3)")
    assert result.feasible


def meeting(x):
    """It ends only once a second process has been here too."""
    place = Path(os.environ["MEETING_PLACE"])
    os.close(os.open(place / str(os.getpid()), os.O_CREAT))
    for _ in range(2000):
        if len(list(place.iterdir())) >= 2:
            return [x[0], 1 - x[0] + x[1]]
        time.sleep(0.01)
    raise TimeoutError("nobody came")


@needs_fork
def test_workers_run_in_parallel_in_a_study_with_the_same_results(here, monkeypatch):
    monkeypatch.setenv("MEETING_PLACE", str(here / "place"))
    (here / "place").mkdir()
    problems = (from_function(meeting, [0, 0], [1, 1], objectives=2, workers=n) for n in (2, 1))
    two, one = (
        run(None, f"out{k}", problems=[each], algorithms=[small("nsga2")], runs=1, evaluations=60)
        for k, each in enumerate(problems)
    )
    assert two.complete
    assert bits(two) == bits(one)


def test_the_bounds_of_a_huge_integer_range_round_inwards():
    ends = [-(2**40) - 1, 2**40 + 1]
    task = moarray.Task(from_function(sum, ends[:1], ends[1:], integers=[0]), 2, seed=1)
    assert task.evaluate([task.xl, task.xu]).X.ravel().tolist() == ends


@pytest.mark.parametrize("value", [{"f": 1.0}, "error", [1, [2, 3]]])
def test_a_value_that_is_no_number_is_shown(value):
    with pytest.raises(InputError, match=re.escape(f"the function gave {value!r} for the")):
        from_function(lambda x: value, [0], [1]).evaluate([[0]])


def test_one_nan_applies_to_all_values_of_a_design():
    def simulate(x):
        return np.nan if x[0] else ([1, 2], [-1])

    problem = from_function(simulate, [0], [1], objectives=2, constraints=1)
    assert problem.evaluate([[0], [1]]).violation.tolist() == [0, np.inf]


@pytest.mark.parametrize(
    ("error", "kind"), [(OSError, InputError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_a_search_that_catches_a_fatal_error_still_ends_with_it(error, kind):
    class CatchesEverything(moarray.Algorithm):
        def search(self, task):
            for _ in range(100):
                with suppress(BaseException):
                    task.evaluate(task.sample(10))
            yield from ()

    def down(x):
        calls.append(x)
        raise error("no licence")

    calls = []
    with pytest.raises(kind, match="no licence"):
        moarray.minimize(
            from_function(down, [0], [1], on_error="infeasible"), CatchesEverything, evaluations=99
        )
    assert len(calls) == (10 if error is OSError else 1)


@pytest.mark.filterwarnings("ignore:Field name")
def test_parameters_may_have_the_names_of_optional_attributes():
    class Older(moarray.Problem):
        objectives = ("f",)
        signs: list[int] = [-2]  # noqa: RUF012
        rounded: bool = False
        maximize: bool = True
        choices: int = 3

        def bounds(self):
            return [0], [1]

        def compute(self, X):
            return X * self.signs + self.choices

    assert Older().evaluate([[0.25]]).F.tolist() == [[2.5]]
