"""A plain function as an optimizer."""

import pickle
from functools import partial
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import moarray
from moarray.analysis.caveats import notes
from moarray.analysis.comparison import Comparison

SOURCE = """
def my_search(task, *, step=0.1, archive=2, command="a"):
    best = task.evaluate(task.sample(10 * archive))
    while True:
        moved = task.clip(best.X + task.rng.normal(0, step, best.X.shape))
        best = (best + task.evaluate(moved)).nondominated()[:20]
"""


def sampling(task, n: int = 20):
    while True:
        task.evaluate(task.sample(n))


def run(function, problem="zdt1", **options):
    return moarray.minimize(problem, function, evaluations=400, **options)


def test_a_function_without_a_result_gets_the_archive_and_a_trace():
    line = moarray.from_function(lambda x: [x[0], -x[0]], [0], [1], objectives=2)
    result = run(sampling, line)
    assert (result.evaluations, len(result.F), result.archive) == (400, 100, 100)
    assert [count for count, _ in result.trace][-17:] == list(range(80, 401, 20))
    assert len(run(sampling, line, archive="all").F) == 400


@pytest.mark.parametrize("part", [lambda p: p, lambda p: p.X, lambda p: p.X[0].tolist()])
def test_a_returned_result_counts_unless_an_archive_is_set(part):
    def first_only(task):
        first = task.evaluate(task.sample(1))
        task.evaluate(task.sample(399))
        return part(first)

    result, problem = run(first_only), moarray.get_problem("zdt1")
    assert np.array_equal(result.X, np.random.default_rng(1).random((1, 30)))
    assert np.array_equal(result.F, problem.evaluate(result.X).F)
    assert (result.archive, result.evaluations) == (None, 400)
    assert len(run(first_only, archive=5).F) == 5


def test_returned_designs_keep_integers_constraints_and_signs():
    def search(task):
        task.evaluate(X := task.sample(100))
        return X

    problem = moarray.from_function(
        lambda x: ([x[0], x[0] ** 2], [x[0] - 3]),
        [0],
        [5],
        objectives=["gain", "cost"],
        constraints=1,
        integers=[0],
        maximize=["gain"],
    )
    assert set(map(tuple, run(search, problem).values.tolist())) == {(k, k * k) for k in range(4)}


def test_a_generator_function_gives_its_last_population():
    def steps(task):
        while True:
            yield task.evaluate(task.sample(1))

    assert np.array_equal(run(steps).X, np.random.default_rng(1).random((400, 30))[-1:])


def test_the_end_of_the_budget_may_come_back_as_another_exception():
    def wrapped(task):
        try:
            sampling(task)
        except BaseException as error:
            raise RuntimeError("the callback failed") from error

    assert np.array_equal(run(wrapped).F, run(sampling).F)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda task: task.evaluate(task.sample(5)).X / 2, "which it never evaluated"),
        (lambda task: task.evaluate(task.sample(5)).F, r"an array of the shape \(5, 2\)"),
        (lambda task: {"x": 1}, "returned a dict"),
        (lambda task: None, "evaluated no design"),
        (lambda: None, "must take the task"),
        (lambda task, *, size: None, "'size' is missing"),
    ],
)
def test_mistakes_are_explained(function, message):
    with pytest.raises(moarray.InputError, match=message):
        run(function)


def test_keyword_arguments_are_validated_parameters():
    assert moarray.get_algorithm(sampling, n=7).parameters() == {"n": 7}
    assert run(partial(sampling, n=150)).evaluations == 300
    with pytest.raises(moarray.InputError, match="n: Input should be a valid integer"):
        moarray.get_algorithm(sampling, n="many")
    with pytest.raises(moarray.InputError, match="Did you mean 'n'"):
        moarray.get_algorithm(sampling, nn=1)


def test_parameters_may_have_the_names_of_methods_and_survive_pickling():
    def search(task, search="a", replace=1, _hidden=2, **others):
        task.log(length=len(search), total=replace + _hidden + others["check"] + others["more"])
        sampling(task)

    algorithm = moarray.get_algorithm(search, search="abc", _hidden=20, check=300)
    algorithm = pickle.loads(cloudpickle.dumps(moarray.get_algorithm(algorithm, more=4000)))
    assert algorithm.reported_parameters()["search"] == "abc"
    log = run(algorithm).log
    assert (log["length"][0, 1], log["total"][0, 1]) == (3, 4321)


def test_a_function_in_a_study_is_swept_resumed_and_stale_after_an_edit(cli):
    Path("mine.py").write_text(SOURCE)
    Path("study.toml").write_text(
        'runs = 1\nevaluations = 200\njournal = true\nproblems = ["zdt1"]\nalgorithms = ["nsga2", '
        '{ use = "mine.py:my_search", archive = 3, command = "b", grid = { step = [0.1, 0.2] } }]'
    )
    assert cli("run", "study.toml", "--jobs", 1, "--no-report")[0] == 0
    results = moarray.load_results("results/study")
    cell = results.cell("zdt1", "my_search (step=0.2)")
    assert cell.parameters == {"step": 0.2, "archive": 3, "command": "b"}
    assert cell.source == "mine.py:my_search"
    direct = moarray.get_algorithm("mine.py:my_search", step=0.2, archive=3)
    expected = moarray.minimize("zdt1", direct, evaluations=200)
    assert np.array_equal(results.result("zdt1", cell.algorithm, 1).F, expected.F)
    assert any("different kinds" in note for note in notes(Comparison(results)))
    assert "0 runs to do" in cli("run", "study.toml", "--dry-run")[1]
    Path("mine.py").write_text(SOURCE.replace("[:20]", "[:30]"))
    assert "2 runs to do" in cli("run", "study.toml", "--dry-run")[1]


def test_closures_with_other_values_have_other_run_keys():
    from moarray.plugins.fingerprint import Fingerprint

    def key(n):
        return Fingerprint(moarray.get_algorithm(lambda task: sampling(task, n))).code

    assert key(1) == key(1) != key(2)
