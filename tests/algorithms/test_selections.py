"""Each compiled selection against a plain version of its paper's rule, or against a library."""

import moocore
import numpy as np
import numpy_references
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import integers, tuples

from moarray import Population
from moarray_algorithms.decomposition.niching import (
    associate,
    fill_niches,
    nearest_directions,
    select_by_penalized_distance,
    unit_vectors,
)
from moarray_algorithms.decomposition.nsga3_normalization import Hyperplane
from moarray_algorithms.decomposition.subproblems import Subproblems
from moarray_algorithms.dominance import spea2
from moarray_algorithms.indicator_based.hv_contributions import ExactContributions
from moarray_algorithms.indicator_based.hv_r2_approximation import EstimatedContributions, estimate
from moarray_algorithms.indicator_based.ibea import IBEA
from moarray_algorithms.indicator_based.last_front import LastFront
from moarray_algorithms.operators import even_weights, feasible_first
from moarray_algorithms.operators.fronts.nondominated_sorting import partial_ranks


def sphere(rng, n, n_obj):
    return unit_vectors(np.abs(rng.standard_normal((n, n_obj))))


@given(arrays(float, tuples(integers(1, 70), integers(1, 5)), elements=integers(0, 4)))
def test_partial_ranks_equal_the_numpy_version(F):
    ranks, half = numpy_references.ranks(F), (len(F) + 1) // 2
    assert np.array_equal(partial_ranks(F, len(F)), ranks)
    last = np.sort(ranks)[half - 1]
    assert np.array_equal(partial_ranks(F, half), np.where(ranks <= last, ranks, -1))


def test_the_least_violating_fill_what_the_feasible_leave():
    members = Population(np.arange(5)[:, None], np.zeros((5, 2)), [[3], [0], [1], [np.nan], [-1]])
    chosen, standing = feasible_first(members, 4, lambda F, n: (np.arange(n), np.full(n, 7.0)))
    assert chosen.X[:, 0].tolist() == [1, 4, 2, 0]
    assert standing.tolist() == [7, 7, 8, 9]


def test_the_hyperplane_finds_its_intercepts(rng):
    simplex = np.vstack(
        [rng.dirichlet([3, 3, 3], 30), 0.8 * np.eye(3) + 0.2 * np.eye(3)[[1, 2, 0]]]
    )
    F = np.vstack([simplex, [2, 2, 2]]) * (1e-6, 1, 1000) + 5
    rows, normalized = Hyperplane(3).normalize(F, np.append(np.zeros(33, int), -1))
    assert np.allclose(normalized, simplex[rows], atol=1e-6)


def test_points_are_associated_with_the_nearest_direction(rng):
    Z, lines = rng.random((300, 10)), unit_vectors(even_weights(275, 10))
    apart = np.linalg.norm(Z[:, None] - (Z @ lines.T)[..., None] * lines, axis=2)
    niche, distance = associate(Z, lines)
    assert np.array_equal(niche, apart.argmin(axis=1))
    assert np.allclose(distance, apart.min(axis=1))


def test_niching_has_the_selection_probabilities_of_the_paper(rng):
    ranks, niche = np.array([0, 0, 1, 1, 1, 1, 1, 1, 1]), np.array([0, 0, 0, 1, 1, 1, 2, 2, 3])
    distance = np.array([0, 0, 0, 3, 1, 2, 2, 1, 9.0])
    taken = [fill_niches(ranks, niche, distance, 5, 6, rng) for _ in range(3000)]
    # The nearest of the three empty niches, and then any second member of niche 1 or 2.
    odds = [1, 1, 0, 0.25, 1, 0.25, 0.5, 1, 1]
    assert np.bincount(np.ravel(taken)) / 3000 == pytest.approx(odds, abs=0.03)


def test_angle_penalized_selection(rng):
    Z, lines, penalties = rng.random((60, 3)), unit_vectors(even_weights(28, 3)), 9 * rng.random(28)
    violation, angles = (
        rng.integers(2, size=60) * rng.random(60),
        np.arccos(unit_vectors(Z) @ lines.T),
    )
    niche = angles.argmin(axis=1)
    value = np.linalg.norm(Z, axis=1) * (1 + penalties[niche] * angles.min(axis=1))
    order = np.lexsort((value, violation))
    found = select_by_penalized_distance(
        Z, violation, lines, nearest_directions(Z, lines), penalties
    )
    assert found.tolist() == [order[niche[order] == k][0] for k in np.unique(niche)]


def test_replacement_by_boundary_intersection(rng):
    from pymoo.decomposition.pbi import PBI

    both, weights = Population(np.arange(56)[:, None], rng.random((56, 3))), even_weights(28, 3)
    subproblems = Subproblems(weights, 5, both[:28], normalize=False, penalty=5)
    batch, local = rng.permutation(28), rng.random(28) < 0.8
    found = subproblems.replace(both[:28], both[28:], batch, local, np.empty((0, 0)))
    kept = np.arange(28)
    for child, own, is_local in zip(range(28, 56), batch, local):
        values = PBI(theta=5).do(both.F, weights, ideal_point=both.F[: child + 1].min(axis=0))
        for i in subproblems.neighbours[own] if is_local else range(28):
            kept[i] = child if values[child, i] <= values[kept[i], i] else kept[i]
    assert np.array_equal(found.X[:, 0], kept)


def test_a_child_replaces_a_limited_number_of_random_neighbours(rng):
    members, child = Population(np.zeros((10, 1)), np.ones((10, 2))), Population([[1]], [[0, 0]])
    subproblems = Subproblems(even_weights(10, 2), 4, members, normalize=False)
    arguments = (members, child, np.array([0]), np.array([True]))
    taken = np.array([subproblems.replace(*arguments, rng.random((1, 2))).X for _ in range(1000)])
    assert (taken.sum(axis=1) == 2).all()
    assert taken.mean(axis=0)[:, 0] == pytest.approx([0.5] * 4 + [0] * 6, abs=0.06)


@pytest.mark.parametrize("shape", ["cloud", "front", "grid"])
def test_spea2_selection_equals_the_numpy_version(rng, shape):
    grid = np.repeat(even_weights(45, 3) * 8, rng.integers(1, 3, 45), axis=0)
    F = {"cloud": rng.random((80, 3)), "front": sphere(rng, 80, 3), "grid": grid}[shape]
    beats = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    apart = np.linalg.norm(F[:, None] - F, axis=2)
    fitness = beats.sum(axis=1) @ beats + 1 / (np.sort(apart)[:, int(len(F) ** 0.5)] + 2)
    rows = np.argsort(fitness)[: max(40, (fitness < 1).sum())]
    while len(rows) > 40:
        rows = np.delete(rows, np.lexsort(np.sort(apart[np.ix_(rows, rows)]).T[::-1])[0])
    found, their_fitness = spea2.select(F, 40)
    assert np.allclose(their_fitness, fitness[found])
    # On the grid, symmetric points tie to the end, so compare the spacing that is left.
    spacing = [np.sort(np.sort(apart[np.ix_(r, r)])[:, 1]) for r in (found, rows)]
    assert np.allclose(*spacing)
    assert shape == "grid" or set(found) == set(rows)


def test_ibea_selection_equals_the_numpy_version(rng):
    F = rng.random((60, 3)) * (1, 10, 1000)
    scaled = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    epsilon = (scaled[:, None] - scaled).max(axis=2)
    terms, rows = np.exp(-epsilon / (np.abs(epsilon).max() * 0.05)), np.arange(60)
    while len(rows) > 30:
        rows = np.delete(rows, terms[np.ix_(rows, rows)].sum(axis=0).argmax())
    found, loss = IBEA().select(F, 30)
    assert np.array_equal(found, rows)
    assert np.allclose(loss, np.log(terms[np.ix_(rows, rows)].sum(axis=0)))


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_each_sms_step_drops_the_least_contributor_of_the_last_front(rng, n_obj):
    pool = Population(np.zeros((25, 1)), sphere(rng, 25, n_obj) * rng.uniform(1, 3, (25, 1)))
    front, contributions, vacant = LastFront(pool.F, 1.0), ExactContributions(25, n_obj), 0
    for step in range(500):
        new = sphere(rng, 1, n_obj) * (1 + rng.exponential(0.02))
        pool.F[vacant] = new if step % 20 else pool.F[vacant - 1]
        rows, ranks = front.update(pool, vacant), numpy_references.ranks(pool.F)
        assert sorted(rows) == np.flatnonzero(ranks == ranks.max()).tolist()
        vacant = contributions.least(pool.F, rows, front.box)
        F, reference = pool.F[rows], front.box[1]
        assert not np.ptp(F, axis=0).all() or np.allclose(reference, 2 * F.max(0) - F.min(0))
        true = moocore.hv_contributions(F, reference)
        assert true[rows == vacant] <= true.min() + 1e-12


def test_estimates_are_in_proportion_to_the_contributions(rng):
    F, rays = (
        sphere(rng, 20, 5),
        EstimatedContributions(20, 5, 10_000, rng).unscaled_inverse_directions,
    )
    # The positive part of the unit ball in five dimensions has this volume.
    estimates = estimate(F, np.full(5, 1.2), rays) / 10_000 * np.pi**2 / 60
    assert np.median(np.abs(estimates / moocore.hv_contributions(F, [1.2] * 5) - 1)) < 0.1


def test_remembered_estimates_equal_fresh_ones(rng):
    F, memory, vacant = sphere(rng, 30, 6), EstimatedContributions(30, 6, 40, rng), 0
    for step in range(100):
        F[[vacant, step % 3]] = sphere(rng, 2, 6)
        box = np.array([F.min(axis=0), 2 * F.max(axis=0)])
        vacant = memory.least(F, np.arange(30), box)
        assert np.allclose(
            memory.sums, estimate(F, box[1], memory.inverse_directions), rtol=1e-9, atol=0
        )


@pytest.mark.filterwarnings("error")
def test_a_tiny_front_beside_an_ordinary_point_gives_no_overflow_warning():
    front = np.array([[1, 5, 3], [2, 2, 4], [2.1, 1.9, 4.2], [5, 1, 1]])
    expected = moocore.hv_contributions(front, ref=[6, 6, 6]).argmin()
    scale = np.array([1, 1e-308, 1])
    F, box = np.vstack([front * scale, [9, 100, 9]]), np.array([[1, 1, 1], [6, 6, 6]]) * scale
    assert ExactContributions(5, 3).least(F, np.arange(4), box) == expected
