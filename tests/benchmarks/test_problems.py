"""Through the public `evaluate`, against plain NumPy that gives the same values.

The peers' constant tables are built outside the timing, and their grids are as coarse as a level
to 0.01 dB allows. Each peer is timed twice: on the whole batch, where nearly all its work is one
BLAS product, and design by design, as a fitness function is usually written.
"""

from functools import partial

import numpy as np
import numpy_references
import pytest

import moarray

TARGETS = {"at once": ("faster", 2.5), "in a loop": ("faster", 10)}


@pytest.fixture(autouse=True, scope="module")
def warm_allocator():
    """Until it has freed one large block, glibc maps each of the peers' arrays anew.

    The page faults would make the peers look up to eight times slower.
    """
    np.ones(4_000_000)


def designs(name, count, **keys):
    problem = moarray.get_problem(name, **keys)
    return problem, problem.evaluate(moarray.Task(problem, 1, 1).initial(count + 1)[1:]).X


def half_wave(problem):
    return np.arange(problem.elements // 2) / 2 + 0.25


def taper(problem):
    table = numpy_references.cosine_table(
        half_wave(problem), np.sin(np.radians(problem.main_lobe_deg))
    )
    return lambda X: numpy_references.highest_db(X, table)


def taper_tradeoff(problem):
    table = numpy_references.cosine_table(half_wave(problem))
    return lambda X: numpy_references.sidelobe_and_beamwidth(X @ table)[:, 0]


def thinning(problem):
    peer = taper_tradeoff(problem)
    return lambda X: peer(np.column_stack([X, np.ones(len(X))]))


def sparse(problem):
    return lambda X: numpy_references.sidelobe_and_beamwidth(
        numpy_references.sparse_factors(X, problem.length)
    )[:, 0]


def circular(problem):
    return partial(numpy_references.circular_f, steering=numpy_references.circular_steering())


def difference(problem):
    steering = numpy_references.difference_steering(problem.elements)
    return lambda X: numpy_references.difference_figures_at_once(X, steering)[:, 3]


def grating(problem):
    patterns = numpy_references.grating_patterns(problem)
    return lambda X: numpy_references.grating_figures(X, patterns)[:, 0]


def polarized(problem):
    tables = numpy_references.polarized_tables(problem)
    return lambda X: numpy_references.polarized_figures(X, problem, tables)[:, 0]


@pytest.mark.parametrize(
    ("name", "keys", "make_peer"),
    [
        ("amplitude-taper", {"elements": 24, "main_lobe": 7}, taper),
        ("amplitude-taper-tradeoff", {"elements": 24}, taper_tradeoff),
        ("linear-thinning", {"elements": 40}, thinning),
        ("linear-thinning", {"elements": 200}, thinning),
        ("linear-thinning-tradeoff", {"elements": 40}, thinning),
        ("circular-cec2011", {}, circular),
        ("sparse-array", {"elements": 17}, sparse),
        ("difference-pattern", {}, difference),
        ("grating-lobe", {}, grating),
        ("polarized-thinning", {}, polarized),
    ],
)
@pytest.mark.parametrize("how", ["at once", "in a loop"])
def test_an_evaluator(compare, name, keys, make_peer, how):
    problem, X = designs(name, 100, **keys)
    peer = make_peer(problem)
    # A grid may step over a shallow first minimum now and then.
    assert np.isclose(problem.evaluate(X).F[:, 0], peer(X), rtol=0, atol=0.01).mean() >= 0.98
    size = f" of {keys['elements']}" if keys else ""
    batches = [X] if how == "at once" else X[:, None]
    if how == "in a loop" and name == "difference-pattern":  # A short walk beats masks on one row.
        peer = partial(
            numpy_references.difference_figures, steering=numpy_references.difference_steering(20)
        )
    ours, theirs = lambda: problem.evaluate(X), lambda: [peer(batch) for batch in batches]
    compare(
        f"{name}{size}, 100, against NumPy {how}", ours, theirs, TARGETS[how], rounds=9, repeat=5
    )


def test_linear_position(compare):
    problem, X = designs("linear-position", 400)
    ours, peer = lambda: problem.evaluate(X), lambda: numpy_references.linear_levels(X)
    compare("linear-position, 400, against NumPy", ours, peer, ("faster", 30), repeat=3)


@pytest.mark.parametrize(("count", "target"), [(30, ("faster", 10)), (1, ("faster", 1.5))])
def test_difference_pattern_against_a_loop(compare, count, target):
    (problem, X), matrix = (
        designs("difference-pattern", count),
        numpy_references.difference_steering(20),
    )
    ours, peer = lambda: problem.evaluate(X), lambda: numpy_references.difference_figures(X, matrix)
    name = f"difference-pattern, {count}, against one product and a loop"
    compare(name, ours, peer, target, rounds=9, repeat=600 // count)
