"""The optimizers for many objectives: their populations, and what they reach."""

import moocore
import numpy as np
import pytest

import moarray
from moarray.indicators import igd
from moarray_algorithms.decomposition.moead_normalization import ObjectiveRanges
from moarray_problems.suites.zdt import ZDT1

# Near the medians of the libraries' versions, on DTLZ2 with 3 objectives and 25,000 evaluations.
HYPERVOLUMES = {"nsga3": 0.743, "rvea": 0.743, "moead-pbi": 0.743, "moead-de": 0.69}
HYPERVOLUMES |= {"sms-emoa": 0.757, "spea2": 0.728, "ibea": 0.748}
DIRECTED = ["nsga3", "rvea", "moead-pbi", "moead-de"]


def fronts(problem, name, evaluations, seeds=3, **settings):
    algorithm = moarray.get_algorithm(name, **settings)
    runs = (
        moarray.minimize(problem, algorithm, evaluations=evaluations, seed=seed + 1)
        for seed in range(seeds)
    )
    return [run.F for run in runs]


def first_population(name, n_obj, **settings):
    task = moarray.Task(moarray.get_problem("dtlz2", n_obj=n_obj), 10_000, 1)
    algorithm = moarray.get_algorithm(name, **settings)
    algorithm.check(task)
    return len(next(algorithm.search(task)))


@pytest.mark.parametrize("name", DIRECTED)
def test_the_population_follows_the_directions(name):
    sizes = [92, 212, 156, 276, 136] if name == "nsga3" else [91, 210, 156, 275, 135]
    assert [first_population(name, n_obj) for n_obj in (3, 5, 8, 10, 15)] == sizes
    assert all(90 < first_population(name, n_obj) < 300 for n_obj in (2, 4, 6, 7, 9, 12, 20))
    assert first_population(name, 7, pop_size=50) == 50
    assert first_population(name, 3, divisions=6) == 28
    assert first_population(name, 8, divisions=(2, 1)) == 36 + 8


def test_a_population_that_contradicts_the_divisions_is_refused():
    with pytest.raises(moarray.InputError, match="28 directions"):
        first_population("rvea", 3, divisions=6, pop_size=50)


@pytest.mark.parametrize(("name", "floor"), HYPERVOLUMES.items())
def test_hypervolume_on_dtlz2(name, floor):
    found = fronts("dtlz2", name, 25_000, seeds=1 if name == "sms-emoa" else 5)
    assert np.median([moocore.hypervolume(F, [1.1] * 3) for F in found]) > floor


@pytest.mark.parametrize(
    ("name", "n_obj", "evaluations", "published"),
    [
        ("nsga3", 3, 23_000, 1.357e-3),
        ("nsga3", 5, 74_200, 4.982e-3),
        ("moead-pbi", 3, 23_000, 6.406e-4),
        ("moead-pbi", 5, 74_200, 1.437e-3),
    ],
)
def test_igd_is_near_that_of_li_2015(name, n_obj, evaluations, published):
    problem = moarray.get_problem("dtlz2", n_obj=n_obj, front="directions")
    found = fronts(problem, name, evaluations, seeds=5)
    assert np.median([igd(F, problem.reference_front()) for F in found]) < 1.5 * published


class Stretched(ZDT1):
    def compute(self, X):
        return super().compute(X) * (1, 1000)


@pytest.mark.parametrize("name", ["moead", "moead-pbi", "moead-de"])
def test_normalize_undoes_a_difference_in_scale(name):
    def hv(**settings):
        found = fronts(Stretched(n_var=10), name, 20_000, **settings)
        return np.median([moocore.hypervolume(F / (1, 1000), [1.1, 1.1]) for F in found])

    assert hv() < 0.6
    assert hv(normalize=True) > 0.85


@pytest.mark.parametrize(
    ("problem", "n_obj", "evaluations", "nadir", "floor"),
    [("dtlz2", 10, 100_000, 1, 2.3), ("dtlz1", 5, 60_000, 0.5, 1.5)],
)
def test_normalized_pbi_keeps_the_whole_front(problem, n_obj, evaluations, nadir, floor):
    """Without `normalize` these hypervolumes are about 2.5 and 1.58. One point has under 0.3."""
    problem = moarray.get_problem(problem, n_obj=n_obj)
    for F in fronts(problem, "moead-pbi", evaluations, seeds=2, normalize=True):
        assert moocore.hv_approx(F / nadir, ref=[1.1] * n_obj, nsamples=5000) > floor


def test_the_ranges_follow_the_front_slowly_and_forget_a_penalty():
    def after(ranges, F):
        return ranges.update(moarray.Population(np.zeros((len(F), 1)), F), np.zeros(2))

    ranges = ObjectiveRanges(2)
    assert after(ranges, [[0, 4], [2, 0], [9, 9], [np.nan, 0]]).tolist() == [2, 4]
    assert after(ranges, [[0, 4], [1, 0]]) == pytest.approx([1.95, 4])
    after(ranges, [[0, 1e100], [1, 0]])
    assert after(ranges, [[0, 4], [1, 0]])[1] <= 4e4


class Capped(moarray.Problem):
    """DTLZ2, where all within 1.2 of the origin is infeasible."""

    objectives, constraints = ("a", "b", "c"), ("radius",)

    def bounds(self):
        return np.zeros(6), np.ones(6)

    def compute(self, X):
        F = SPHERE.compute(X)
        return F, 1.2 - np.linalg.norm(F, axis=1)


SPHERE = moarray.get_problem("dtlz2", n_var=6)


@pytest.mark.parametrize("name", HYPERVOLUMES)
def test_the_front_converges_to_a_constraint_boundary(name):
    (F,) = fronts(Capped(), name, 4000, seeds=1, pop_size=28)
    radius = np.linalg.norm(F, axis=1)
    assert len(F) >= 14
    assert 1.2 <= radius.min() <= np.median(radius) < 1.22


def test_sms_emoa_converges_with_ten_objectives():
    problem = moarray.get_problem("dtlz2", n_obj=10)
    (F,) = fronts(problem, "sms-emoa", 4000, seeds=1, pop_size=30)
    assert np.median(np.linalg.norm(F, axis=1)) < 1.02  # Random designs have 1.8.
    assert (F.max(axis=0) > 0.5).all()


def test_a_child_of_distant_parents_can_replace_beyond_its_neighbourhood():
    def most_copies(where):
        settings = {"neighbours": 2, "neighbour_mating": 0, "replace_among": where}
        (F,) = fronts("dtlz2", "moead-pbi", 182, seeds=1, **settings)
        return np.unique(F, axis=0, return_counts=True)[1].max()

    assert most_copies("neighbours") <= 2 < most_copies("mates")
