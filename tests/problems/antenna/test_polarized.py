import clarabel
import numpy as np
import numpy_references as plain
import pytest

import moarray
from moarray_problems.antenna.polarized import cone_program
from moarray_problems.antenna.polarized.planar_factor import PlanarFactor
from moarray_problems.antenna.polarized.polarization import direction_cosines, steering
from moarray_problems.antenna.polarized.polarized_array import LinearArray, PlanarArray
from moarray_problems.antenna.stored_designs import stored_designs

KEYS = (37 * np.arange(96) % 96) / 96


def thinning(**keys):
    return moarray.get_problem("polarized-thinning", **keys)


def power(array, weights, uv):
    return (1 - uv[:, 0] ** 2) * (np.abs(steering(uv, array.places) @ weights) ** 2).sum(axis=1)


@pytest.mark.parametrize(
    ("correction", "pmse", "psll_db", "null_db"),
    [
        ("none", 0.26601739, -12.038489, -19.025507),
        ("centre", 0.23866297, -12.217831, -40.758843),
        ("all", 0.00011305, -11.947991, -60.0),
    ],
)
def test_golden_values(correction, pmse, psll_db, null_db):
    found = thinning(correction=correction).describe(KEYS)
    assert found["pmse"] == pytest.approx(pmse, abs=1e-8)
    assert (found["psll_db"], found["null_db"]) == pytest.approx((psll_db, null_db), abs=1e-6)


def test_sidelobe_sets_have_their_golden_sizes():
    assert [len(PlanarArray().sidelobe_set(m)) for m in (25, 50)] == [2113, 7757]


def test_layouts_keep_four_elements_and_break_ties_by_index():
    live = thinning().layouts(np.zeros((1, 96)))[0]
    assert np.flatnonzero(live).tolist() == [*range(74), 95]


@pytest.mark.parametrize("keys", [{}, {"size": 7, "cone": 18}])
def test_the_folded_sum_equals_a_dense_product(rng, keys):
    problem = thinning(**keys)
    X, uv = rng.random((4, problem.n_var)), problem.sidelobe_set(round(2.5 * problem.size))
    beam = direction_cosines([problem.beam])
    dense = [
        power(problem, w, uv).max() / power(problem, w, beam)[0] for w in map(problem.weights, X)
    ]
    assert problem.evaluate(X).F[:, 1] == pytest.approx(10 * np.log10(dense))


def test_stored_layouts_give_their_stored_values():
    found = thinning().evaluate(thinning().best_known())
    designs = stored_designs("polarized-thinning")["best_known"]
    assert found.feasible.all()
    assert np.allclose(found.F, [[d["pmse"], d["psll_db"]] for d in designs], atol=1e-4)
    assert thinning(live=70).reference_front() is None


def test_the_solver_reaches_the_stored_optimum_within_its_constraints():
    array = PlanarArray()
    found, uv = array.solve(), array.sidelobe_set(50)
    stored_db = 10 * np.log10(power(array, thinning().full_weights, uv).max())
    assert stored_db == pytest.approx(-18.02, abs=0.01)
    assert 10 * np.log10(power(array, found.weights, uv).max()) == pytest.approx(found.sidelobe_db)
    assert found.sidelobe_db == pytest.approx(stored_db, abs=0.03)
    assert np.allclose(
        array.angles_deg(found.weights)[[4, *range(9, 18)]], [(10, 20)] + [(25, 35)] * 9
    )
    assert np.allclose(array.power(found.weights, array.null_uv), 1e-6, rtol=0.9)
    u = direction_cosines(array.beam)[0]
    assert np.linalg.norm(found.weights) ** 2 <= 1.5 / (100 * (1 - u**2)) * (1 + 1e-9)


@pytest.mark.parametrize(("cone", "level"), [(7.5, -8.3), (10, -13.9), (11, -16.0), (15, -24.1)])
def test_other_cones(cone, level):
    assert PlanarArray(cone=cone).solve().sidelobe_db == pytest.approx(level, abs=0.06)


def test_a_larger_array_with_other_directions():
    array = PlanarArray(size=12, beam=(25, 100), null=(55, -40), cone=9)
    found = array.solve()
    assert found.sidelobe_db < -12
    assert np.allclose(array.angles_deg(found.weights)[[4, 13]], [(10, 20), (25, 35)])


def test_the_linear_example():
    assert LinearArray().solve().sidelobe_db == pytest.approx(-16.64, abs=0.01)


def test_solving_again_on_a_layout():
    found = thinning().resolve(KEYS)
    assert (np.abs(found.weights).sum(axis=1) > 0).sum() == 75
    assert found.sidelobe_db == pytest.approx(-17.8, abs=0.2)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"live": 101}, "more than the 100 places"),
        ({"null": (25, 20)}, "inside the main lobe"),
        ({"size": 4, "null": (36, 20)}, "cone program is infeasible"),
    ],
)
def test_impossible_cases_name_their_cause(keys, cause):
    with pytest.raises(moarray.InputError, match=cause):
        thinning(**keys).describe(np.zeros(keys.get("size", 10) ** 2 - 4))


def test_a_solver_that_stops_early_is_not_taken_at_its_word(monkeypatch):
    settings = clarabel.DefaultSettings()
    settings.max_iter = 1
    monkeypatch.setattr(clarabel, "DefaultSettings", lambda: settings)
    with pytest.raises(moarray.InputError, match="Clarabel stopped with MaxIterations"):
        LinearArray().solve()


def test_the_whole_evaluation_equals_the_plain_version(rng):
    problem, X = thinning(), rng.random((30, 96))
    found = problem.evaluate(X)
    expected = plain.polarized_figures(X, problem, plain.polarized_tables(problem))
    assert np.allclose(np.hstack([found.F, found.G - 50]), expected)


@pytest.mark.parametrize(("size", "m"), [(3, 8), (13, 33), (22, 30)])
def test_the_factor_of_any_size_equals_a_dense_product(rng, size, m):
    array = PlanarArray(size=size)
    weights, live = rng.normal(size=(2, size**2, 4)).view(complex), rng.random((2, size**2)) < 0.7
    factor = PlanarFactor(
        array.places, array.sidelobe_lattice(m), array.sidelobe_border, array.null_uv
    )
    dense = [power(array, w, array.sidelobe_set(m)).max() for w in weights * live[:, :, None]]
    assert factor(weights, live)[0] == pytest.approx(dense)


def test_screening_keeps_the_highest_of_many_equal_sidelobes():
    problem = thinning()
    weights, lattice = problem.full_weights, problem.sidelobe_lattice(50)
    factor = PlanarFactor(problem.places, lattice, problem.sidelobe_border, problem.null_uv)
    dense = power(problem, weights, problem.sidelobe_set(50))
    assert (dense > 0.999 * dense.max()).sum() > 20
    found = factor(weights[None], np.ones((1, 100), bool))[0]
    assert found == pytest.approx([dense.max()], rel=1e-11)


def test_a_cone_program_that_runs_out_of_rounds_is_refused(monkeypatch):
    monkeypatch.setattr(cone_program, "_ROUNDS", 1)
    monkeypatch.setattr(cone_program, "_ACTIVE_DB", 1e-6)
    with pytest.raises(moarray.InputError, match="above their lower bound"):
        LinearArray().solve()
