"""DTLZ and WFG, against pymoo's values and the equations of their fronts."""

import pickle

import moocore
import numpy as np
import pytest
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import moarray

DTLZ = [f"dtlz{k}" for k in range(1, 8)]
WFG = [f"wfg{k}" for k in range(1, 10)]


def pair(name, n_obj, **size):
    ours = moarray.get_problem(name, n_obj=n_obj, **size)
    more = {"k": ours.k} if name in WFG else {}
    return ours, get_problem(name, n_var=ours.n_var, n_obj=n_obj, **more)


def optimal_designs(rng, name, ours, theirs, n):
    if name in DTLZ:
        return ours.best_known()
    positions = rng.random((n, ours.n_obj - 1)).repeat(ours.k // (ours.n_obj - 1), axis=1)
    return theirs._positional_to_optimal(positions ** (50 if name == "wfg1" else 1))


@pytest.mark.parametrize("name", DTLZ + WFG)
@pytest.mark.parametrize("n_obj", [2, 3, 5, 10])
def test_values_equal_pymoo_at_random_points_the_optimum_and_the_bounds(rng, name, n_obj):
    ours, theirs = pair(name, n_obj)
    X = rng.uniform(theirs.xl, theirs.xu, (50, theirs.n_var))
    X = np.vstack([X, optimal_designs(rng, name, ours, theirs, 20), theirs.xl, theirs.xu])
    assert np.array_equal([ours.xl, ours.xu], [theirs.xl, theirs.xu])
    assert np.abs(ours.evaluate(X).F - theirs.evaluate(X)).max() < 1e-9


@pytest.mark.parametrize("name", WFG)
def test_other_wfg_sizes_equal_pymoo(rng, name):
    ours, theirs = pair(name, 3, k=6, l=4 if name in ("wfg2", "wfg3") else 5)
    X = rng.uniform(theirs.xl, theirs.xu, (20, theirs.n_var))
    assert np.abs(ours.evaluate(X).F - theirs.evaluate(X)).max() < 1e-9


def test_wfg8_averages_the_untransformed_values():
    i = np.arange(1, 25)
    F = moarray.get_problem("wfg8").evaluate(2 * i * i / 25).F[0]
    assert pytest.approx([0.67827357, 1.00458290, 6.61058717], abs=1e-8) == F


@pytest.mark.parametrize("name", DTLZ + WFG)
@pytest.mark.parametrize("n_obj", [2, 3, 5, 15])
def test_a_front_has_no_dominated_or_repeated_point(name, n_obj):
    front = moarray.get_problem(name, n_obj=n_obj).reference_front(300)
    assert 130 <= len(front) <= 300
    assert moocore.is_nondominated(front).all()
    if name in WFG and name != "wfg3":
        for corner in np.diag(2.0 * np.arange(1, n_obj + 1)):
            assert np.abs(front - corner).max(axis=1).min() < 1e-12


@pytest.mark.parametrize("name", DTLZ + WFG)
@pytest.mark.parametrize("n_obj", [2, 3])
def test_optimal_designs_lie_on_the_front_and_do_not_dominate_it(rng, name, n_obj):
    # With one distance variable, the seventh, WFG1's optimum exists in doubles.
    ours, theirs = pair(name, n_obj, **({"k": 6, "l": 1} if name == "wfg1" else {}))
    front = ours.reference_front(1000)
    F = theirs.evaluate(optimal_designs(rng, name, ours, theirs, 200))
    assert not (F[:, None] < front - 1e-6).all(axis=2).any()
    gaps = np.abs((F[:, None] - front) / np.ptp(front, axis=0)).max(axis=2).min(axis=1)
    # Some of WFG2's positions fall between its pieces.
    assert np.quantile(gaps, 0.2 if name == "wfg2" else 1) < (0.002 if n_obj == 2 else 0.04)


def test_directions_give_one_target_each():
    fronts = [
        moarray.get_problem("dtlz3", n_obj=m, front="directions").reference_front()
        for m in (3, 5, 8, 10, 15)
    ]
    assert [len(front) for front in fronts] == [91, 210, 156, 275, 135]
    layers = [
        get_reference_directions("das-dennis", 8, n_partitions=n, scaling=scale)
        for n, scale in ((3, 1.0), (2, 0.5))
    ]
    for name in ("dtlz1", "dtlz2"):
        theirs = get_problem(name, n_var=12, n_obj=8).pareto_front(np.vstack(layers))
        ours = moarray.get_problem(name, n_obj=8, front="directions").reference_front()
        assert moocore.igd(ours, theirs) < 1e-12


def test_sizes_follow_the_number_of_objectives():
    sizes = {"dtlz1": 14, "dtlz2": 19, "dtlz6": 19, "dtlz7": 29, "wfg4": 38}
    for name, n_var in sizes.items():
        problem = moarray.get_problem(name).replace(n_obj=10)
        assert problem.n_var == len(pickle.loads(pickle.dumps(problem)).xl) == n_var
    for given, expected in [({"n_obj": 2}, (4, 20)), ({"n_var": 10}, (4, 6))]:
        parameters = moarray.get_problem("wfg2", **given).parameters()
        assert (parameters["k"], parameters["l"]) == expected


@pytest.mark.parametrize(
    ("name", "size", "advice"),
    [
        ("dtlz1", {"n_obj": 10, "n_var": 7}, "nearest that works is 10"),
        ("wfg4", {"n_obj": 4, "k": 7}, "k = 6 and l = 20"),
        ("wfg2", {"l": 5}, "k = 4 and l = 6"),
        ("wfg1", {"n_var": 3}, "n_var = 5"),
        ("wfg1", {"n_var": 9, "k": 4, "l": 4}, "which is 8"),
    ],
)
def test_an_impossible_size_is_refused_with_the_nearest(name, size, advice):
    with pytest.raises(moarray.InputError, match=advice):
        moarray.get_problem(name, **size)


@pytest.mark.parametrize(("name", "complete_up_to"), [("dtlz5", 3), ("dtlz6", 3), ("wfg3", 2)])
def test_a_partial_front_gets_a_caveat(name, complete_up_to):
    for n_obj in (complete_up_to, complete_up_to + 1):
        caveats = moarray.get_problem(name, n_obj=n_obj).caveats()
        assert any("only a part" in caveat for caveat in caveats) == (n_obj > complete_up_to)


def test_wfg1_says_when_its_front_is_out_of_reach():
    assert "double precision" in moarray.get_problem("wfg1").caveats()[0]
    assert not moarray.get_problem("wfg1", k=6, l=4).caveats()
