"""The parts of portfolio, each against a plain version or a known answer."""

from itertools import combinations, islice

import moocore
import numpy as np
import pytest

import moarray
from moarray import Population, Task
from moarray_algorithms.portfolio.annealing import NeighbourProposer
from moarray_algorithms.portfolio.archive import Archive, evenly_spaced, k_medoids
from moarray_algorithms.portfolio.cma_es import cma_es, from_unit_box, to_unit_box
from moarray_algorithms.portfolio.optimizer import PARTS, is_combinatorial
from moarray_algorithms.portfolio.scalarization import PenalizedObjective
from moarray_algorithms.portfolio.survival import (
    best_in_empty_sectors,
    shifted_distances,
    survivors,
    truncate_by_crowding,
    truncate_by_hypervolume,
    truncate_by_shifted_distance,
)
from moarray_algorithms.portfolio.variation_operators import (
    OPERATORS,
    AdaptiveVariation,
    improvements,
    nearby_partners,
)


def sphere_front(n, n_obj, seed=0):
    F = np.abs(np.random.default_rng(seed).standard_normal((n, n_obj)))
    F /= np.linalg.norm(F, axis=1, keepdims=True)
    return F[F[:, 0].argsort()]


def plain_shifted_distances(F):
    scaled = F / np.ptp(F, axis=0)
    return (np.maximum(scaled[None] - scaled[:, None], 0) ** 2).sum(axis=2)


def test_hypervolume_truncation_removes_the_smallest_contribution():
    F, rows = sphere_front(40, 2), list(range(40))
    while len(rows) > 12:
        del rows[moocore.hv_contributions(F[rows], ref=[1e6, 1e6]).argmin()]
    assert np.flatnonzero(truncate_by_hypervolume(F, 12)).tolist() == rows


def test_shifted_distance_truncation_matches_a_plain_loop():
    F, rows = sphere_front(40, 4) * [1, 10, 100, 1000], list(range(40))
    squares = plain_shifted_distances(F) + np.diag(np.full(40, np.inf))
    while len(rows) > 12:
        del rows[squares[np.ix_(rows, rows)].min(axis=1).argmin()]
    assert np.flatnonzero(truncate_by_shifted_distance(F, 12)).tolist() == rows


def test_crowding_truncation_matches_a_plain_loop():
    F, rows = sphere_front(40, 5) * [1, 10, 100, 1000, 0.1], list(range(40))
    terms = np.exp(-np.sqrt(plain_shifted_distances(F)) / 0.12)
    while len(rows) > 12:
        del rows[terms[np.ix_(rows, rows)].sum(axis=1).argmax()]
    assert np.flatnonzero(truncate_by_crowding(F, 12)).tolist() == rows


@pytest.mark.parametrize("unit", [1, 1e-200, 1e200])
def test_an_empty_sector_keeps_its_best_design_by_violation_then_objectives(unit):
    F = np.array([[0, 4], [0, 9], [3, 3], [5, 5], [7, 7], [9, 0], [8, 0], [np.nan, 1]]) * [1, unit]
    violation = np.array([0, 0, 1, 0, 0, 1, 2, np.inf])
    candidates = Population(np.zeros((8, 1)), F, violation=violation)
    assert best_in_empty_sectors(candidates, np.array([0, 7]), 3).tolist() == [3, 5]
    assert best_in_empty_sectors(candidates[7:], np.array([0]), 3).tolist() == []


def test_survival_goes_by_violation_then_rank_then_scope():
    F = [[0, 3], [1, 2], [2, 1], [3, 0], [4, 4], [-1, -1]]
    members = Population(np.zeros((6, 1)), F, [[0]] * 5 + [[1]])
    middle = np.array([0, 1, 1, 0, 1, 1], dtype=bool)
    assert sorted(survivors(members, 5, None)) == [0, 1, 2, 3, 4]
    assert sorted(survivors(members, 2, None)) == [0, 3]
    assert sorted(survivors(members, 2, middle)) == [1, 2]
    assert sorted(survivors(members, 4, middle)) == [0, 1, 2, 3]


def test_no_single_swap_improves_the_medoids():
    F = sphere_front(30, 3)
    distances = np.sqrt(plain_shifted_distances(F))
    chosen = set(k_medoids(shifted_distances(F), np.arange(5)))
    swaps = [[*kept, new] for kept in combinations(chosen, 4) for new in range(30)]
    least = min(distances[:, rows].min(axis=1).sum() for rows in swaps)
    assert len(chosen) == 5
    assert distances[:, list(chosen)].min(axis=1).sum() == pytest.approx(least)


def test_even_steps_pass_over_a_gap_and_ignore_units():
    f1 = np.concatenate([np.linspace(0, 0.3, 301), np.linspace(0.7, 1, 301)])
    rows = evenly_spaced(np.column_stack([f1, 1000 * (1 - f1)]), 8)
    assert f1[rows] == pytest.approx([0, 0.1, 0.2, 0.3, 0.7, 0.8, 0.9, 1], abs=2e-3)


def test_even_steps_take_no_row_twice():
    assert len(set(evenly_spaced(sphere_front(22, 2), 20))) == 20


def test_the_archive_stays_small_and_keeps_the_ends():
    archive, F = Archive(Task(moarray.get_problem("dtlz2"), 1, 1), {}), sphere_front(9000, 3)
    for part in np.split(np.vstack([F, F + 0.5]), 18):
        archive.add(Population(part, part))
    kept = archive.members().F
    assert 500 < len(kept) <= 1503
    assert np.linalg.norm(kept, axis=1) == pytest.approx(1)
    assert (kept.min(axis=0) == F.min(axis=0)).all()


def test_only_a_dominating_child_counts_as_an_improvement():
    F = np.array([[0.0, 10], [1, 0]])
    new = np.array([[0, 8], [0.5, 5], [1, 1], [1, 0], [-1, -1], [np.nan, 0]])
    violation = np.array([0, 0, 0, 0, 1, np.inf])
    assert improvements(F, np.zeros(2), new, violation) == pytest.approx([0.2, 0, 0, 0, 0, 0])


def test_a_successful_operator_gets_a_higher_probability():
    task = Task(moarray.get_problem("zdt1"), 10_000, 1)
    variation, members = AdaptiveVariation(task, PARTS), task.evaluate(task.initial(50))
    X = variation.children(members, 200)
    F = np.where(variation.used[:, None] == OPERATORS.index("jump"), [-1, -1], [99, 99])
    variation.learn(members, Population(X, F))
    assert variation.probabilities() == pytest.approx([0.2, 0.1, 0.6, 0.1, 0])


def test_partners_from_several_candidates_are_nearer_to_the_parent():
    F, rng = sphere_front(50, 2) * [1, 1000], np.random.default_rng(0)
    parents = np.tile(np.arange(50), 4)[:, None]
    one, six = (nearby_partners(F, parents[:, 0], rng.random((200, 3, k))) for k in (1, 6))
    assert np.abs(six - parents).mean() < 6 and np.abs(one - parents).mean() > 15
    assert (six != parents).all() and (six[:, 1] != six[:, 2]).all()


def test_jumps_often_reach_the_far_end_of_a_range():
    task = Task(moarray.get_problem("zdt1", n_var=2), 10_000, 1)
    X = AdaptiveVariation(task, {"jump"}).children(task.evaluate(np.zeros((5, 2))), 4000)
    assert np.mean(X.max(axis=1) > 0.9) > 0.02  # Steps of random scale alone give 0.006.


def test_the_box_map_covers_the_bounds_and_has_an_inverse():
    values = np.linspace(0, 1, 101)
    assert to_unit_box(from_unit_box(values)) == pytest.approx(values)
    assert np.abs(to_unit_box(np.linspace(-7, 7, 999)) - 0.5).max() <= 0.5 + 1e-12


def test_cma_es_solves_a_rotated_ellipsoid():
    rotation = np.linalg.qr(np.random.default_rng(0).standard_normal((8, 8)))[0]

    class Ellipsoid(moarray.Problem):
        objectives = ("f",)

        def bounds(self):
            return np.zeros(8), np.ones(8)

        def compute(self, X):
            return ((X - 0.3) @ rotation) ** 2 @ np.logspace(0, 6, 8)

    task = Task(Ellipsoid(), 10**6, 1)
    *_, last = islice(
        cma_es(task, PenalizedObjective(), task.initial(1)[0], np.full(8, 0.3), 16), 400
    )
    assert last.F.min() < 1e-10


def test_the_penalty_grows_until_the_feasible_design_wins():
    batch = Population(np.zeros((3, 1)), [[0], [1], [np.nan]], [[1], [-1], [0]])
    objective = PenalizedObjective(penalty=0.1)
    assert objective.costs(batch).argsort().tolist() == [0, 1, 2]
    assert [objective.costs(batch) for _ in range(400)][-1].argsort().tolist() == [1, 0, 2]


def test_annealing_learns_to_avoid_swaps_without_effect():
    problem = moarray.get_problem("polarized-thinning")
    task = Task(problem, 1, 1)
    neighbours, useful = NeighbourProposer(task, remember=True), []
    for x in task.sample(600):
        neighbours.move_to(x)
        changed = (problem.layouts(neighbours.propose()) != problem.layouts(x[None])).any(axis=1)
        neighbours.learn(changed.astype(float))
        useful.append(changed.mean())
    assert np.mean(useful[:10]) < 0.6 < 0.85 < np.mean(useful[-10:])


@pytest.mark.parametrize(
    ("name", "expected"),
    [("polarized-thinning", True), ("linear-thinning", True), ("amplitude-taper", False)],
)
def test_combinatorial_problems_are_detected(name, expected):
    task = Task(moarray.get_problem(name), 100, 1)
    assert is_combinatorial(Archive(task, {}), task.evaluate(task.initial(10))) == expected
