"""The selections of CCMO, C-TAEA and PPS, each against a plain version of its description."""

from math import isqrt

import numpy as np
import pytest
from numpy_references import ranks

from moarray import Population
from moarray_algorithms.constrained.ccmo import survive
from moarray_algorithms.constrained.ctaea import restricted_mating
from moarray_algorithms.constrained.ctaea_archives import (
    select_for_convergence,
    select_for_diversity,
)
from moarray_algorithms.constrained.pps import PPS, EpsilonSchedule, updated_archive
from moarray_algorithms.constrained.pps_replacement import replace_members, shuffled_pools
from moarray_algorithms.operators import even_weights

N = 10


def numbered(F, G, first=0):
    """A population whose only variable is the number of its row."""
    return Population(first + np.arange(len(F))[:, None], F, np.reshape(G, (-1, 1)))


def random_populations(rng, size=3 * N):
    """From all feasible to none, and from one front to many."""
    for n_obj in (2, 3):
        for infeasible_fraction in (0, 0.3, 0.8, 1):
            for depth in (0, 0.1, 1, 3):
                F = rng.dirichlet(np.ones(n_obj), size) + depth * rng.random((size, 1))
                yield numbered(F, rng.random(size) + infeasible_fraction - 1)


def weights_for(F):
    return np.maximum(even_weights(N, F.shape[1]), 1e-6)


def plain_dominance(F, violation):
    pareto = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    return np.where(violation[:, None] == violation, pareto, violation[:, None] < violation)


def distances(F):
    return np.linalg.norm(F[:, None] - F, axis=2) + np.diag(np.full(len(F), np.inf))


def regions(F, weights):
    return (F @ (weights.T / np.linalg.norm(weights, axis=1))).argmax(axis=1)


def scores(F, weights):
    return ((F - F.min(axis=0)) / weights[regions(F, weights)]).max(axis=1)


@pytest.mark.parametrize("constrained", [True, False])
def test_ccmo_selects_by_spea2s_fitness_and_truncation(constrained, rng):
    for population in random_populations(rng):
        F = population.F
        dominates = plain_dominance(F, population.violation * constrained)
        nearest = np.sort(distances(F), axis=1)[:, isqrt(len(F)) - 1]
        fitness = dominates.sum(axis=1) @ dominates + 1 / (2 + nearest)
        kept = list(np.argsort(fitness)[: max(N, (fitness < 1).sum())])
        while len(kept) > N:
            lists = np.sort(distances(F[kept]), axis=1).tolist()
            del kept[lists.index(min(lists))]
        survivors, found = survive(population, N, constrained)
        assert sorted(survivors.X[:, 0]) == sorted(kept)
        assert found == pytest.approx(fitness[survivors.X[:, 0].astype(int)])


def plain_convergence_archive(F, violation, weights):
    kept, infeasible = np.flatnonzero(violation == 0), np.flatnonzero(violation)
    if len(kept) < N:
        pairs = np.column_stack([violation[infeasible], scores(F[infeasible], weights)])
        return [*kept, *infeasible[np.lexsort((pairs[:, 0], ranks(pairs)))]][:N]
    fronts = ranks(F[kept])
    kept = kept[fronts <= np.sort(fronts)[N - 1]]
    while len(kept) > N:
        region = regions((F[kept] - F[kept].min(axis=0)) / np.ptp(F[kept], axis=0), weights)
        crowd = kept[region == np.bincount(region).argmax()]
        pair = crowd[list(divmod(distances(F[crowd]).argmin(), len(crowd)))]
        kept = kept[kept != pair[scores(F[pair], weights).argmax()]]
    return kept


def test_ctaea_fills_its_convergence_archive_as_described(rng):
    for population in random_populations(rng):
        given = population.F, population.violation, weights_for(population.F)
        assert sorted(select_for_convergence(*given)) == sorted(plain_convergence_archive(*given))


def test_ctaea_fills_its_diversity_archive_as_described(rng):
    for population in random_populations(rng):
        F, weights = population.F, weights_for(population.F)
        converged = rng.random((N, F.shape[1]))
        occupancy = np.bincount(regions(converged, weights), minlength=N)
        region_of, chosen = regions(F, weights), []
        for quota in range(1, 2 * N):
            for region in range(N):
                for _ in range(quota - occupancy[region]):
                    if len(left := np.setdiff1d(np.flatnonzero(region_of == region), chosen)):
                        left = left[ranks(F[left]) == 0]
                        chosen.append(left[scores(F[left], weights).argmin()])
            if len(chosen) >= N:
                break
        found = select_for_diversity(F, population.violation, converged, weights)
        assert found.tolist() == chosen[:N]


def test_ctaea_mates_from_the_archive_that_leads_and_prefers_feasible_parents(rng):
    n = 400
    line = np.linspace([0, 1], [1, 0], n)
    # Half of the convergence archive is dominated by its other half, and all by the other archive.
    F = 2 + np.vstack([line[::2], line[::2] + 1])
    convergence, diversity = numbered(F, np.zeros(n)), numbered(line, np.arange(n) % 2, first=n)
    first, second = restricted_mating(convergence, diversity, rng).reshape(n, 2).T
    assert (first >= n).all()
    assert np.mean(second < n) == pytest.approx(0.5, abs=0.08)
    # Only after two infeasible draws can the parent be infeasible, and then half of the time.
    assert np.mean(first % 2) == pytest.approx(1 / 8, abs=0.05)
    assert np.mean(second[second < n] < n / 2) == pytest.approx(0.75, abs=0.1)


def test_a_pps_pool_is_the_neighbourhood_or_everyone_in_a_uniformly_random_order(rng):
    neighbours = (np.arange(N)[:, None] + np.arange(3)) % N
    pools = np.array([shuffled_pools(neighbours, 0.8, rng)[4] for _ in range(600)])
    local = pools[:, -1] < 0
    assert local.mean() == pytest.approx(0.8, abs=0.06)
    assert (np.sort(pools[~local]) == np.arange(N)).all()
    assert (np.sort(pools[local]) == [-1] * 7 + [4, 5, 6]).all()
    counts = np.unique(pools[local], axis=0, return_counts=True)[1]
    assert counts / local.sum() == pytest.approx([1 / 6] * 6, abs=0.06)


@pytest.mark.parametrize("epsilon", [None, 0.0, 0.4])
def test_a_pps_child_replaces_the_first_two_members_that_it_beats(epsilon, rng):
    for both in random_populations(rng, 2 * N):
        F, violation, weights = both.F, both.violation, weights_for(both.F)
        pools = rng.permuted(np.tile(np.arange(N), (N, 1)), axis=1)
        holders, ideal = np.arange(N), F[:N].min(axis=0)
        found = replace_members(both[:N], both[N:], pools, weights, ideal, epsilon, 2)
        for child, pool in enumerate(pools, N):
            ideal = np.minimum(ideal, F[child])
            own, theirs = violation[child], violation[holders]
            costs = [(weights * (F[rows] - ideal)).max(axis=1) for rows in (child, holders)]
            beats = costs[0] <= costs[1]
            if epsilon is not None:
                are_tied = (own == theirs) | (np.maximum(own, theirs) <= epsilon)
                beats = (own < theirs) | (beats & are_tied)
            holders[pool[beats[pool]][:2]] = child
        assert found[0].X[:, 0].tolist() == holders.tolist()
        assert np.array_equal(found[1], ideal)


def test_pps_pulls_after_twenty_unchanged_generations_and_then_lowers_epsilon():
    F, ideal = np.ones((2, 2)), np.zeros(2)
    violating, feasible = numbered(F, [1, 4]), numbered(F, [0, 0])
    schedule = EpsilonSchedule(PPS(), generations=100)
    found = [schedule.next_epsilon(violating if k <= 21 else feasible, ideal) for k in range(1, 92)]
    assert found[:19] == [None] * 19
    assert found[19:22] == pytest.approx([4 * 0.95, 4 * 0.95**2, 4 * (1 - 22 / 90) ** 2])
    assert found[88] > found[89] == found[90] == 0


def test_pps_keeps_pushing_while_the_population_changes():
    schedule = EpsilonSchedule(PPS(), generations=100)
    for k in range(100):
        assert schedule.next_epsilon(numbered(np.full((1, 2), 0.99**k), [1]), np.zeros(2)) is None


def test_the_pps_archive_keeps_only_feasible_nondominated_designs():
    archive = numbered([[0, 3], [2, 2]], [0, 0])
    population = numbered([[1, 1], [0, 0], [3, 3]], [0, 1, 0], first=2)
    assert sorted(updated_archive(archive, population).X[:, 0]) == [0, 2]
    assert len(updated_archive(archive[:0], population[1])) == 0
