"""The fronts of the constrained suites can be reached, and cannot be beaten."""

import moocore
import numpy as np
import pytest
from constrained_suites import GOLDEN, designs_near_front, problem_and_front
from scipy.spatial import KDTree

import moarray

CASES = [pytest.param(name, {}, id=name) for name in GOLDEN] + [
    pytest.param(name, parameters, id=f"{name} {parameters}")
    for name, parameters in [
        ("mw6", {"form": "platemo"}),
        ("mw8", {"n_obj": 2}),
        ("mw11", {"form": "platemo"}),
        ("mw14", {"n_obj": 2}),
        ("dascmop2", {"difficulty": 12}),
        ("dascmop6", {"difficulty": 3}),
        ("dascmop8", {"difficulty": 7}),
        ("c2-dtlz2", {"n_obj": 2}),
    ]
]


def grid(n_obj):
    axes = [np.linspace(0, 1, 201 if n_obj == 2 else 21)] * (n_obj - 1)
    axes.append(np.linspace(0, 1, 21 if n_obj == 2 else 7))
    return np.column_stack([axis.ravel() for axis in np.meshgrid(*axes)])


def reaching(name, problem, targets):
    """Designs with these objectives, by Newton's method from the nearest points of a grid."""

    def evaluate(U):
        return problem.evaluate(designs_near_front(name, problem, U))

    starts = grid(problem.n_obj)
    starts[:, :-1] = starts[:, :-1].clip(1e-3, 1 - 1e-3)  # At the ends the slope is 0.
    # From one start, the method can stop at a kink, or at an infeasible design with the same F.
    found, tries, nearest = evaluate(starts), 12, []
    for weight in (0, 1):
        tree = KDTree(np.column_stack([found.F, weight * found.violation]))
        nearest.append(tree.query(np.pad(targets, [(0, 0), (0, 1)]), k=tries // 2)[1])
    U = starts[np.hstack(nearest).ravel()]
    targets = targets.repeat(tries, axis=0)
    best = evaluate(U)

    def errors(found):
        return np.abs(found.F - targets).max(axis=1) + found.violation

    for _ in range(25):
        found = evaluate(U)
        improved = errors(found) < errors(best)
        best[improved] = found[improved]
        by_target = errors(best).reshape(-1, tries)
        if by_target.min(axis=1).max() < 1e-7:
            break
        slopes = [(evaluate(U + step).F - found.F) / 1e-7 for step in 1e-7 * np.eye(problem.n_obj)]
        steps = np.linalg.pinv(np.stack(slopes, axis=2)) @ (targets - found.F)[:, :, None]
        U = (U + steps[:, :, 0].clip(-0.1, 0.1)).clip(0, 1)
    return best[by_target.argmin(axis=1) + tries * np.arange(len(by_target))]


@pytest.mark.parametrize("name", GOLDEN)
def test_the_front_is_dense_and_has_the_golden_ideal_and_nadir(name):
    problem, front = problem_and_front(name)
    assert len(front) >= (950 if problem.n_obj == 2 else 2800)
    assert moocore.is_nondominated(front).all()
    assert front.min(axis=0) == pytest.approx(GOLDEN[name]["ideal"], abs=5e-4)
    assert front.max(axis=0) == pytest.approx(GOLDEN[name]["nadir"], abs=5e-4)


@pytest.mark.parametrize(("name", "parameters"), CASES)
def test_feasible_designs_reach_the_front(name, parameters):
    problem, front = problem_and_front(name, **parameters)
    targets = front[[*range(0, len(front), len(front) // 30), *front.argmax(axis=0)]]
    found = reaching(name, problem, targets)
    assert np.abs(found.F - targets).max() < 1e-5
    assert found.G.max() < 1e-4  # Many points lie on the boundary of a constraint.


@pytest.mark.parametrize(("name", "parameters"), CASES)
def test_a_run_that_starts_near_the_front_neither_dominates_nor_extends_it(name, parameters):
    problem, front = problem_and_front(name, **parameters)
    near = problem.evaluate(designs_near_front(name, problem, grid(problem.n_obj))).nondominated()
    start = near.X[np.linspace(0, len(near) - 1, 100).astype(int)]
    result = moarray.minimize(problem, "nsga2", evaluations=2000, seed=1, start=start)
    found = np.vstack([near.F, result.F])
    assert result.feasible
    assert moocore.is_nondominated(np.vstack([front, found + 1e-5]))[: len(front)].all()
    # A missing piece of the front would leave points that no point of the front covers.
    assert moocore.epsilon_additive(front, found) < (0.005 if problem.n_obj == 2 else 0.05)


@pytest.mark.parametrize("name", GOLDEN)
def test_platemos_reference_set_has_the_golden_size_maximum_and_mean(name):
    problem, golden = moarray.get_problem(name), GOLDEN[name]["platemo_set"]
    points = problem.platemo_front()
    assert problem.platemo_maximum() == pytest.approx(golden["max"], abs=1e-4)
    if name in ("lircmop11", "lircmop12", "dascmop3", "dascmop6"):
        assert points is None
        assert "cannot be rebuilt" in problem.why_no_platemo_front()
    else:
        assert problem.why_no_platemo_front() is None
        assert len(points) == pytest.approx(golden["size"], rel=0.01)
        assert points.max(axis=0) == pytest.approx(golden["max"], abs=1e-4)
        assert points.mean(axis=0) == pytest.approx(golden["mean"], abs=1e-3)


def test_platemo_has_no_reference_set_for_another_difficulty():
    problem = moarray.get_problem("dascmop1", difficulty=8)
    assert problem.platemo_front() is None
    assert problem.platemo_maximum() is None
    assert "[0.0, 0.5, 0.5]" in problem.why_no_platemo_front()


@pytest.mark.parametrize(("name", "point"), [("mw11", [1, 1]), ("dascmop4", [1.5, 0.5])])
def test_the_front_keeps_an_isolated_point(name, point):
    assert np.abs(problem_and_front(name)[1] - point).max(axis=1).min() < 1e-6


@pytest.mark.parametrize("name", ["mw5", "mw8", "lircmop11", "dascmop7", "c2-dtlz2"])
def test_a_smaller_front_keeps_to_the_requested_size(name):
    assert 25 <= len(problem_and_front(name)[0].reference_front(50)) <= 50


@pytest.mark.parametrize("name", ["mw4", "mw8", "c1-dtlz1", "c1-dtlz3", "c2-dtlz2", "c3-dtlz4"])
def test_a_front_with_ten_objectives_is_feasible(name):
    problem, front = problem_and_front(name, n_obj=10)
    assert len(front) > 1000
    assert front.min() > -1e-12
    assert problem.constraint_values(front).max() < 1e-9


def test_the_unconstrained_front_of_lircmop7_is_the_front_of_lircmop5():
    found = problem_and_front("lircmop7")[0].unconstrained_front()
    assert found == pytest.approx(problem_and_front("lircmop5")[1], abs=1e-3)


def test_the_feasible_region_of_mw1_follows_its_constraint():
    f1, f2, feasible = problem_and_front("mw1")[0].feasible_region(50)
    wave = 0.5 * np.sin(2 * np.pi * np.sqrt(2) * (f2 - f1)) ** 8
    assert np.array_equal(feasible, f1 + f2 <= 1 + wave + 1e-12)
    assert 0 < feasible.mean() < 1
    with pytest.raises(moarray.InputError, match="two objectives"):
        moarray.get_problem("mw4").feasible_region()
