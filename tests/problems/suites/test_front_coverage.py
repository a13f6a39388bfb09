"""Every reference front covers its true front, and gives the indicators a fair scale."""

import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.problems.many import wfg
from results_folders import write_folder
from scipy.spatial.distance import cdist

import moarray
from moarray.planning.plugin_entries import build_entries
from moarray.planning.problem_records import problem_record
from moarray.population import is_nondominated

SCALABLE = [f"dtlz{k}" for k in range(1, 8)] + [f"wfg{k}" for k in range(1, 10)]
FIXED = [f"zdt{k}" for k in (1, 2, 3, 4, 6)] + [f"uf{k}" for k in range(1, 11)]
SAMPLES = 400


def sampled_positions(rng, problem, edge):
    """Random positions. Most have all but a few values at `edge`, to reach the front's edges."""
    size = problem.n_obj - 1
    positions = rng.random((SAMPLES, size))
    is_free = rng.random(positions.shape) < rng.choice([1, 2, 3, size], (SAMPLES, 1)) / size
    return np.where(is_free, positions, edge)


def nearest_in_pieces(values, pieces):
    allowed = np.concatenate([np.linspace(start, end, 200) for start, end in pieces])
    return allowed[np.abs(values[..., None] - allowed).argmin(axis=-1)]


def true_points(rng, name, problem):
    """Points of the true front, computed by pymoo from positions that are drawn here."""
    n_obj = problem.n_obj
    if name.startswith("dtlz"):
        positions = sampled_positions(rng, problem, 1.0 if name == "dtlz1" else 0.0)
        if name == "dtlz7":
            positions = nearest_in_pieces(rng.random(positions.shape), problem.pieces)
        X = np.full((SAMPLES, problem.n_var), 0.0 if name in ("dtlz6", "dtlz7") else 0.5)
        X[:, : n_obj - 1] = positions ** (0.01 if name == "dtlz4" else 1)
        return get_problem(name, n_var=problem.n_var, n_obj=n_obj).evaluate(X)
    x = sampled_positions(rng, problem, 1.0)
    if name == "wfg2":
        x[:, 0] = nearest_in_pieces(x[:, 0], problem.pieces)
    if name == "wfg3":
        x[:, 1:] = 0.5
    shapes = {"wfg1": wfg._shape_convex, "wfg2": wfg._shape_convex, "wfg3": wfg._shape_linear}
    columns = [shapes.get(name, wfg._shape_concave)(x, m + 1) for m in range(n_obj)]
    if name == "wfg1":
        columns[-1] = wfg._shape_mixed(x[:, 0], alpha=1.0, A=5.0)
    if name == "wfg2":
        columns[-1] = wfg._shape_disconnected(x[:, 0], alpha=1.0, beta=1.0, A=5.0)
    return np.column_stack(columns) * 2 * np.arange(1, n_obj + 1)


def assert_covers(front, points):
    """No point is much farther from the front than the front's points are from each other."""
    ranges = np.ptp(front, axis=0)
    front, points = front / ranges, points / ranges
    some = front[:: len(front) // 100 + 1]
    spacing = np.median(np.partition(cdist(some, front), 1, axis=1)[:, 1])
    assert cdist(points, front).min(axis=1).max() < 3 * spacing


@pytest.mark.parametrize("name", SCALABLE)
@pytest.mark.parametrize("n_obj", [2, 3, 5, 8, 10, 15])
def test_a_scalable_front_is_near_every_point_of_the_true_front(rng, name, n_obj):
    problem = moarray.get_problem(name, n_obj=n_obj)
    # These three are slow to build. Their first points are the same for any number of points.
    front = problem.reference_front(500 if name in ("wfg1", "wfg2", "dtlz7") else None)
    assert_covers(front, true_points(rng, name, problem))
    fraction_of_range = (front - front.min(axis=0)) / np.ptp(front, axis=0)
    assert (fraction_of_range > 0.1).mean(axis=0).min() > 1 / n_obj


@pytest.mark.parametrize("name", FIXED)
def test_a_front_of_fixed_size_is_near_every_optimal_design(name):
    problem = moarray.get_problem(name)
    assert_covers(problem.reference_front(), problem.evaluate(problem.best_known()).F)


@pytest.mark.parametrize("name", ["wfg1", "wfg2"])
def test_the_points_of_a_convex_front_satisfy_its_equation(name):
    front = moarray.get_problem(name, n_obj=10).reference_front(300) / np.arange(2, 21, 2)
    assert is_nondominated(front).all()
    # Two neighbouring objectives lie on a quarter circle, whose radius joins the next objective.
    radius = front[:, 0]
    for column in front.T[1:-1]:
        radius = radius + column + np.sqrt(2 * radius * column)
    x = np.arccos(1 - radius) * 2 / np.pi
    mixed = 1 - x - np.cos(10 * np.pi * x + np.pi / 2) / (10 * np.pi)
    disconnected = 1 - x * np.cos(5 * np.pi * x) ** 2
    assert front[:, -1] == pytest.approx(mixed if name == "wfg1" else disconnected, abs=1e-5)


@pytest.mark.parametrize(
    "item",
    [
        {"use": "wfg3"},
        {"use": "dtlz5"},
        {"use": "dtlz6"},
        {"use": "pymoo:wfg3", "n_var": 38},
        {"use": "pymoo:dtlz5", "n_var": 19},
    ],
    ids=lambda item: item["use"],
)
def test_hv_prefers_a_set_along_a_degenerate_front_to_one_end_point(here, item):
    [entry] = build_entries("problem", [item | {"n_obj": 10, "label": "p"}], here)
    record = problem_record(entry)
    line = np.array(record.front)
    scale = np.arange(2, 21, 2) if "wfg3" in item["use"] else 1
    runs = {
        ("p", "near"): [line[:: len(line) // 9] + 0.01 * scale],
        ("p", "end"): [line[[line[:, -1].argmax()]]],
    }
    near, end = write_folder(here / "out", [record], runs, indicators=["hv"]).to_frame()["hv"]
    assert end == pytest.approx(0.1 * 1.1**9)
    assert near > 2 * end
    assert np.array_equal(record.nadir, np.ones(10) * scale)
