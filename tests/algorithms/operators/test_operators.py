import numpy as np
import numpy_references as plain
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import floats, integers, lists, tuples
from scipy import stats

import moarray
from moarray import Population
from moarray_algorithms import operators
from moarray_algorithms.decomposition.tchebycheff import update_neighbourhoods
from moarray_algorithms.operators.fronts.stable_sort import sorted_by


def curve(rng, n):
    f1 = rng.random(n)
    return Population(np.arange(n)[:, None], np.column_stack([f1, 1 - np.sqrt(f1)]))


def rows(survivors):
    return sorted(survivors[0].X[:, 0].astype(int).tolist())


@given(lists(floats(allow_nan=False), max_size=150))
def test_sorting_is_stable(values):
    key = np.array(values, dtype=float)
    assert np.array_equal(sorted_by(key, np.arange(len(key))), np.argsort(key, kind="stable"))


def test_sorting_keys_too_uneven_for_buckets(rng):
    key = np.append(rng.integers(0, 300, 1000) * 1e-9, 1e9)
    assert np.array_equal(sorted_by(key, np.arange(1001)), np.argsort(key, kind="stable"))


@given(arrays(float, tuples(integers(1, 40), integers(1, 4)), elements=integers(0, 5)))
def test_ranks_equal_the_plain_version(F):
    assert np.array_equal(operators.nondominated_ranks(F), plain.ranks(F))


def test_infeasible_rows_rank_last_by_violation():
    F = np.array([[0.0, 0], [5, 5], [1, 1], [np.nan, 0]])
    assert operators.nondominated_ranks(F, np.array([2.0, 0, 1, 0])).tolist() == [2, 0, 1, 3]


@pytest.mark.parametrize("n_obj", [2, 3])
def test_crowding_survival_equals_the_plain_version(rng, n_obj):
    F = rng.random((200, n_obj))
    ranks, distance = plain.ranks(F), np.empty(200)
    for rank in set(ranks):
        distance[ranks == rank] = (
            plain.crowding(F[ranks == rank]) if (ranks == rank).sum() > 1 else np.inf
        )
    room = (ranks < 2).sum() + 2 * n_obj + 1
    survivors = operators.survive_by_crowding(Population(np.arange(200)[:, None], F), room)
    assert rows(survivors) == sorted(np.lexsort((-distance, ranks))[:room])
    assert operators.crowding_distance(F) == pytest.approx(plain.crowding(F))


@pytest.mark.parametrize("remeasure", [False, True])
def test_uniform_front_survival_equals_the_plain_version(rng, remeasure):
    front = curve(rng, 70)
    order = np.argsort(front.F[:, 0])
    F = front.F[order]
    chosen = np.isfinite(plain.even_errors(plain.arc_positions(F), 25))
    if remeasure:
        starts, sides = F[chosen][:-1], np.diff(F[chosen], axis=0)
        share = np.clip(((F[:, None] - starts) * sides).sum(2) / (sides**2).sum(1), 0, 1)
        side = np.linalg.norm(starts + share[..., None] * sides - F[:, None], axis=2).argmin(1)
        along = plain.arc_positions(F[chosen])
        chosen = np.isfinite(
            plain.even_errors(along[side] + share[range(70), side] * np.diff(along)[side], 25)
        )
    assert rows(operators.survive_by_uniform_front(front, 25, remeasure=remeasure)) == sorted(
        order[chosen]
    )


@pytest.mark.parametrize(
    "survive", [operators.survive_by_crowding, operators.survive_by_uniform_front]
)
def test_scope_acts_on_the_last_front_only(rng, survive):
    front = curve(rng, 60)
    inside = front.F[:, 1] > 0.4
    assert inside[rows(survive(front, 10, inside))].all()
    assert inside[rows(survive(front, 50, inside))].sum() == inside.sum()
    both = front + Population(front.X + 60, front.F + 1)
    assert rows(survive(both, 60, np.arange(120) >= 60)) == list(range(60))


def test_dynamic_domination_scales_by_the_nondominated_range():
    F = np.array([[0.0, 100], [2, 0], [50, 900]])
    scaled = F / (2, 100)
    assert np.allclose(
        operators.dynamic_objectives(F, np.zeros(3), 0.01), scaled - 0.01 * scaled[:, ::-1]
    )


@pytest.mark.parametrize("eta", [2, 20])
def test_sbx_keeps_its_distribution(rng, eta):
    parents, wide = np.tile([[-1.0], [1.0]], (4000, 10)), np.full(10, 1e9)
    children = operators.sbx(parents, -wide, wide, rng, eta)
    beta = children[1::2][children[1::2] != 1]

    def cdf(b):
        return np.where(b <= 1, b ** (eta + 1) / 2, 1 - b ** -(eta + 1.0) / 2)

    assert np.allclose(children[::2], -children[1::2])
    assert (len(beta) / 40_000, np.mean(beta < 0)) == pytest.approx((0.5, 0.5), abs=0.015)
    assert stats.kstest(np.abs(beta), cdf).pvalue > 0.001


def test_line_crossover_keeps_children_on_their_parents_line(rng):
    parents, wide = np.tile([[-1.0, -2, -3], [1, 2, 3]], (2000, 1)), np.full(3, 1e9)
    beta = operators.sbx(parents, -wide, wide, rng, along_line=True)[1::2] / (1, 2, 3)
    assert np.allclose(beta, beta[:, :1])
    assert np.mean(np.abs(beta) < 1) == pytest.approx(0.5, abs=0.04)


def test_mutation_keeps_its_rate_and_distribution(rng):
    X = operators.polynomial_mutation(np.zeros((20_000, 10)), np.full(10, -1.0), np.ones(10), rng)

    def cdf(d):
        return np.where(d < 0, (1 + d) ** 21 / 2, 1 - (1 - d) ** 21 / 2)

    assert (X != 0).mean(axis=0) == pytest.approx(0.1, abs=0.008)
    assert np.mean(~X.any(axis=1)) == pytest.approx(0.9**10, abs=0.012)
    assert stats.kstest(X[X != 0] / 2, cdf).pvalue > 0.001


def test_tournament_odds(rng):
    winners = operators.tournament(np.arange(4.0), 40_000, rng)
    assert np.bincount(winners) / 40_000 == pytest.approx(np.array([7, 5, 3, 1]) / 16, abs=0.01)


def test_differential_trials(rng):
    X, standing = rng.random((500, 8)), rng.random(500)
    donors = operators.distinct_others(500, 3, rng, standing)
    assert all(len({k, *row}) == 4 for k, row in enumerate(donors))
    assert (standing[donors].argmin(axis=1) == 0).all()
    mutants = X[donors[:, 0]] + 0.5 * (X[donors[:, 1]] - X[donors[:, 2]])
    assert np.allclose(operators.differential_trials(X, donors, 0.5, 1.0, rng), mutants)
    assert ((operators.differential_trials(X, donors, 0.5, 0.0, rng) != X).sum(axis=1) == 1).all()
    assert operators.reflect(np.array([-0.25, 1.5, 9]), np.zeros(3), np.ones(3)).tolist() == [
        0.25,
        0.5,
        0,
    ]


def test_neighbourhood_update_equals_the_plain_version(rng):
    F, weights = rng.random((40, 2)), operators.even_weights(20, 2)
    neighbours = np.argsort(np.abs(weights[:, :1] - weights[:, 0]), axis=1)[:, :5].copy()
    kept, ideal = np.arange(20), F[:20].min(axis=0)
    found = update_neighbourhoods(F, np.zeros(40), weights, neighbours, ideal.copy())
    for child in range(20, 40):
        ideal = np.minimum(ideal, F[child])
        for i in neighbours[child - 20]:
            if (weights[i] * (F[child] - ideal)).max() <= (weights[i] * (F[kept[i]] - ideal)).max():
                kept[i] = child
    assert np.array_equal(found, kept)


def test_the_random_walk_follows_its_rule():
    tried = []
    problem = moarray.from_function(lambda x: tried.append(x) or x @ x, [-5] * 3, [5] * 3)
    task = moarray.Task(problem, 100, seed=2)
    end = operators.random_walk(task.evaluate([1.0, 1, 1]), task, steps=40)
    x, step, kept = tried[0], 0.05, None
    for trial in tried[1:]:
        assert np.linalg.norm(trial - x) == pytest.approx(10 * step)
        assert kept is None or np.allclose(trial - x, 10 * step * kept)
        better = trial @ trial < x @ x
        kept = (trial - x) / (10 * step) if better else None
        x, step = (trial, 0.05) if better else (x, step / 2)
    assert task.evaluations == 41
    assert np.array_equal(end.X[0], x)


@given(
    arrays(float, tuples(integers(1, 40), integers(3, 4)), elements=integers(0, 3)), integers(0, 40)
)
def test_survival_with_ties_and_violations_goes_by_rank(table, n):
    members = Population(np.arange(len(table))[:, None], table[:, 1:], table[:, :1] - 1)
    feasible, ranks = members.feasible, 100 + members.violation
    ranks[feasible] = plain.ranks(members.F[feasible]) if feasible.any() else []
    ranks = np.unique(ranks, return_inverse=True)[1]
    assert np.array_equal(operators.nondominated_ranks(members.F, members.violation), ranks)
    survivors, standing = operators.survive_by_crowding(members, n)
    assert len(set(rows([survivors]))) == min(n, len(table))
    assert np.array_equal(ranks[survivors.X[:, 0].astype(int)], np.sort(ranks)[:n])
    assert np.array_equal(np.floor(standing), np.sort(ranks)[:n])


def test_lists_serve_as_well_as_arrays():
    X = np.random.default_rng(1).random((4, 2))

    def results(kind):
        rng, bounds = np.random.default_rng(1), (kind([0, 0]), kind([1, 1]))
        return [
            operators.sbx(X, *bounds, rng),
            operators.polynomial_mutation(X, *bounds, rng),
            operators.tournament(kind([3.0, 1.0, 2.0]), 4, rng),
            operators.survive_by_crowding(Population(X, X), 2, kind([1, 0, 0, 1]))[0].X,
        ]

    np.testing.assert_equal(results(list), results(np.array))
