from itertools import product

import numpy as np
import pytest
from cheating_algorithms import CHEATS, Honest

import moarray
from moarray import InputError, Population
from moarray.evaluation.evaluated_hashes import EvaluatedHashes


def constrained_objectives(X):
    return np.column_stack([X[:, 0], 1 - X[:, 0] + X[:, 1]]) + 1, 0.5 - X[:, 1]


def problem_of(function, constraints=1):
    return moarray.from_function(
        function, [0, 0], [1, 1], objectives=2, constraints=constraints, vectorized=True
    )


@pytest.mark.parametrize(("cheat", "message"), CHEATS.items())
def test_changed_values_are_refused_with_the_part_that_differs(cheat, message):
    with pytest.raises(InputError, match=f"{cheat.__name__} yielded.* {message}"):
        moarray.minimize(problem_of(constrained_objectives), cheat(), evaluations=220)


def test_values_that_are_changed_only_in_the_trace_are_refused():
    class Early(Honest):
        def shown(self, p, task):
            return Population(p.X, p.F * 0.9, p.G) if task.progress < 0.5 else p

    with pytest.raises(InputError, match="the objectives F ="):
        moarray.minimize(problem_of(constrained_objectives), Early(), evaluations=220)


def test_a_noisy_problem_is_not_evaluated_again(rng):
    given = []

    def noisy(X):
        given.extend(F := rng.random((len(X), 2)))
        return F

    class Repeating(moarray.Algorithm):
        def search(self, task):
            X = task.sample(10)
            yield task.evaluate(X) + task.evaluate(X)

    result = moarray.minimize(problem_of(noisy, 0), Repeating(), evaluations=100)
    assert len(given) == result.evaluations == 20
    assert set(map(tuple, result.F)) <= set(map(tuple, given))


@pytest.mark.parametrize("vectorized", [True, False])
def test_a_compute_that_writes_to_its_input_changes_no_design(vectorized):
    def shifting(X):
        X += 5
        return X.sum(axis=-1)

    problem = moarray.from_function(shifting, [0, 0], [1, 1], vectorized=vectorized)
    result = moarray.minimize(problem, Honest(), evaluations=100)
    assert result.X.max() <= 1
    assert result.F[0, 0] == pytest.approx(result.X.sum() + 10)


@pytest.mark.parametrize(
    ("function", "vectorized", "kind"),
    [
        (lambda X: (X + 1j, X[:, 0]), True, "objectives"),
        (lambda X: (X, X[:, 0] + 0j), True, "constraints"),
        (lambda x: ([x[0], complex(x[1], 1)], [0]), False, "objectives"),
        (lambda x: ([x[0], np.complex64(x[1])], [0]), False, "objectives"),
    ],
)
@pytest.mark.parametrize("on_error", ["raise", "infeasible"])
def test_complex_values_are_refused(function, vectorized, kind, on_error):
    problem = moarray.from_function(
        function, [0, 0], [1, 1], objectives=2, constraints=1, vectorized=vectorized
    )
    with pytest.raises(InputError, match=f"complex {kind}"):
        moarray.minimize(problem, Honest(), evaluations=100, on_error=on_error)


def test_the_hashes_match_every_row_of_a_long_run_and_no_other(rng):
    hashes, batches = EvaluatedHashes(3, 400_000), []
    for _ in range(40):
        p = Population(rng.random((10_000, 3)), rng.random((10_000, 2)), rng.random((10_000, 1)))
        hashes.add(p.X, p.F, p.G, p.violation)
        batches.append(p[:50])
        old = sum(batches[1:], batches[0])
        assert hashes.find_unknown(old.X, old.F, old.G, old.violation) is None
    for part in "XFG":
        for row in rng.integers(len(old), size=10):
            p = old[:]
            getattr(p, part)[row, 0] = np.nextafter(getattr(p, part)[row, 0], 0)
            assert hashes.find_unknown(p.X, p.F, p.G, p.violation) == (row, part)


def test_small_integers_have_different_hashes():
    """Their bits are mostly zero, which is the hard case for a hash."""
    X = np.array(list(product([0.0, 1.0], repeat=12)))
    F = np.column_stack([X.sum(axis=1), -X[:, :6].sum(axis=1)])
    hashes, seen = EvaluatedHashes(12, len(X)), Population(X[::2], F[::2])
    hashes.add(seen.X, seen.F, seen.G, seen.violation)
    for k in range(1, len(X), 16):
        unseen, negated = Population(X[[k]], F[[k]]), Population(X[[k - 1]], -F[[k - 1]] - 1)
        for part, p in (("X", unseen), ("F", negated)):
            assert hashes.find_unknown(p.X, p.F, p.G, p.violation) == (0, part)
