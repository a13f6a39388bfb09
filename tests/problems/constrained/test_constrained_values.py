"""F and G of the constrained suites, against golden values and against pymoo."""

import numpy as np
import pytest
from constrained_suites import GOLDEN
from pymoo.problems import get_problem as pymoo_problem

import moarray
from moarray import InputError, get_problem


def close(values):
    return pytest.approx(np.array(values), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", GOLDEN)
def test_the_default_form_has_the_golden_sizes_and_values(name):
    problem, golden = get_problem(name), GOLDEN[name]
    assert problem.form == golden["form"]
    assert [problem.n_var, problem.n_obj, problem.n_constr] == [
        golden[size] for size in ("n_var", "n_obj", "n_con")
    ]
    assert not problem.xl.any()
    assert problem.xu == pytest.approx(golden["upper"])
    found = problem.evaluate([point["x"] for point in golden["points"]])
    assert close([point["F"] for point in golden["points"]]) == found.F
    assert close([point["G"] for point in golden["points"]]) == found.G
    assert found.feasible[1:].tolist() == [True, False]


@pytest.mark.parametrize("name", GOLDEN)
def test_the_other_form_has_the_golden_values_and_is_named_if_they_differ(name):
    form = "sine" if name.startswith("lircmop") else "platemo"
    problem, points = get_problem(name, form=form), GOLDEN[name]["points"]
    for point in points:
        if (point["x"] <= problem.xu).all():
            found, expected = problem.evaluate(point["x"]), point.get(form, point)
            assert close(expected["F"]) == found.F[0]
            assert close(expected["G"]) == found.G[0]
    is_named = any(f'form = "{form}"' in caveat for caveat in problem.caveats())
    # MW14's two forms are one problem with its variables in other units.
    assert is_named == (any(form in point for point in points) and name != "mw14")


def assert_equals_pymoo(problem, theirs, rng):
    assert problem.xu == pytest.approx(theirs.xu)
    X = rng.uniform(problem.xl, problem.xu, (20, problem.n_var))
    found, (F, G) = problem.evaluate(X), theirs.evaluate(X, return_values_of=["F", "G"])
    assert close(F) == found.F
    assert close(G) == found.G


@pytest.mark.parametrize("number", range(1, 15))
def test_mw_equals_pymoo_at_other_sizes(number, rng):
    for n_obj in (2, 5) if number in (4, 8, 14) else (None,):
        sizes = {"n_var": 9} | ({"n_obj": n_obj} if n_obj else {})
        name = f"mw{number}"
        assert_equals_pymoo(get_problem(name, **sizes), pymoo_problem(name, **sizes), rng)


@pytest.mark.parametrize("number", range(1, 10))
def test_dascmop_equals_pymoo_at_each_numbered_difficulty(number, rng):
    for difficulty in range(1, 17):
        problem = get_problem(f"dascmop{number}", difficulty=difficulty)
        assert_equals_pymoo(problem, pymoo_problem(f"dascmop{number}", difficulty), rng)


@pytest.mark.parametrize("name", ["c1-dtlz1", "c1-dtlz3", "c2-dtlz2", "c3-dtlz4"])
def test_cdtlz_equals_pymoo_for_other_numbers_of_objectives(name, rng):
    for n_obj in (2, 4, 5, 10, 15):
        problem = get_problem(name, n_obj=n_obj)
        theirs = pymoo_problem(name.replace("-", ""), n_var=problem.n_var, n_obj=n_obj)
        assert_equals_pymoo(problem, theirs, rng)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", GOLDEN)
def test_values_are_finite_at_the_corners_of_the_bounds(name, rng):
    problem = get_problem(name)
    corners = np.where(rng.random((20, problem.n_var)) < 0.5, problem.xl, problem.xu)
    assert np.isfinite(problem.evaluate([problem.xl, problem.xu, *corners]).violation).all()


def test_an_instance_of_cdtlz_moves_the_optimum_and_keeps_the_front():
    plain, moved = get_problem("c2-dtlz2"), get_problem("c2-dtlz2", instance=3)
    best = moved.evaluate(moved.best_known())
    assert best.feasible.all()
    assert np.linalg.norm(best.F, axis=1) == pytest.approx(1)
    assert np.linalg.norm(plain.evaluate(best.X).F, axis=1).min() > 1.01
    assert np.array_equal(moved.reference_front(), plain.reference_front())


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("mw1", {"form": "jmetal"}, "platemo"),
        ("mw1", {"instance": 1}, "Remove `instance`"),
        ("mw4", {"n_obj": 20, "form": "platemo"}, "21 or more"),
        ("dascmop1", {"difficulty": 17}, "1 to 16"),
        ("dascmop1", {"difficulty": True}, "1 to 16"),
        ("dascmop1", {"difficulty": [0.5, 0.5]}, "diversity, feasibility, convergence"),
        ("dascmop1", {"difficulty": [0.5, 0.5, 2]}, "difficulty"),
        ("dascmop1", {"difficulty": [1, 0.5, 0.5]}, "Lower it"),
    ],
)
def test_a_wrong_parameter_is_refused_with_the_fix(name, parameters, message):
    with pytest.raises(InputError, match=message):
        moarray.get_problem(name, **parameters)
