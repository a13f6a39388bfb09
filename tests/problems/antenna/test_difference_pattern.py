import numpy as np
import numpy_references
import pytest

import moarray
from moarray_problems.antenna.difference.difference_factor import FIGURES
from moarray_problems.antenna.stored_designs import stored_designs

DATA = stored_designs("difference-pattern")
GOLDEN = {
    "bayliss20": (0, 8.0, 18.6, -16.0326, 0),
    "bayliss40": (0, 4.0, 9.4, -18.2312, 0),
    "uniform20": (0, 8.2, 22.0, -10.2757, 0),
    "fig5a": (1.0052, 8.0, 19.0, -15.6388, 0.0320),
    "fig5b": (4.0038, 8.0, 18.6, -8.4523, 3.4914),
    "fig3b": (4.0307, 8.1, 18.0, -9.1709, 3.1914),
    "fig3a": (0.5118, 7.8, 18.4, -14.9394, -0.7245),
}
BEST = {20: (-20.69, -21.21, -21.69, -22.50, -20.60), 40: (-23.47, -23.99, -24.46, -25.26, -23.41)}


def problem(**keys):
    return moarray.get_problem("difference-pattern", **keys)


def figures(x):
    return list(problem(elements=len(x) // 2).describe(x).values())[:6]


@pytest.mark.parametrize("name", GOLDEN)
def test_golden_values(name):
    x = next(design["x"] for design in DATA["published"] if design["name"] == name)
    assert figures(x)[:5] == pytest.approx(GOLDEN[name], abs=1e-4)
    if "fig" not in name:
        start = problem(start=name[:-2], elements=int(name[-2:])).starting_design()
        assert start / start.max() == pytest.approx(x)


def test_the_bayliss_taper_has_its_golden_amplitudes():
    golden = [0, 0.337251, 0.630139, 0.855523, 0.974084, 1, 0.927116, 0.765892, 0.719050, 0.998147]
    assert problem().starting_design()[10:20] == pytest.approx(golden, abs=1e-6)


@pytest.mark.parametrize("elements", [4, 6, 20, 40, 150])
def test_figures_equal_the_numpy_reference(elements):
    case = problem(elements=elements)
    task = moarray.Task(case, 1, 3)
    X = np.vstack([task.sample(300), task.initial(50)[1:]])
    expected = numpy_references.difference_figures(
        X, numpy_references.difference_steering(elements)
    )
    found = [list(case.describe(x).values())[:6] for x in X]
    assert np.allclose(found, expected, atol=1e-7)


def test_stored_designs_give_their_stored_values():
    for design in DATA["best_known"]:
        assert figures(design["x"])[:5] == pytest.approx([design[k] for k in FIGURES[:5]], abs=1e-3)


@pytest.mark.parametrize("elements", BEST)
@pytest.mark.parametrize("pattern", range(1, 6))
def test_best_known_designs_are_feasible(elements, pattern):
    case = problem(elements=elements, pattern=pattern)
    found = case.evaluate(case.best_known())
    assert found.feasible.all()
    assert found.F[0, 0] <= BEST[elements][pattern - 1] + 0.005
    assert case.replace(max_boresight=-40).best_known() is None


def test_constraints_literal_fitness_and_tradeoff():
    x = problem(start="uniform").starting_design()
    violation = (4 - 0.05) + 0.2 + 1 + 3.5
    assert problem(pattern=5).evaluate(x).violation[0] == pytest.approx(violation)
    fitness = problem(pattern=5, literal=True).evaluate(x).F[0, 0]
    assert fitness == pytest.approx(-10.2757 + 1e6 * (4 + 0.2 + 3.5), abs=1e-3)
    x = next(design["x"] for design in DATA["published"] if design["name"] == "fig5b")
    found = moarray.get_problem("difference-pattern-tradeoff").evaluate(x)
    assert found.F[0] == pytest.approx([-4.0038, -8.4523 + 4.0038], abs=1e-3)
    assert found.feasible.all()


def test_an_array_with_zero_amplitudes_is_infeasible():
    assert problem().evaluate(np.zeros(40)).violation[0] == np.inf


def test_the_size_of_the_amplitudes_changes_nothing(rng):
    """The screening grid is in single precision, where these powers would underflow."""
    problem = moarray.get_problem("difference-pattern")
    X = rng.uniform(problem.xl, problem.xu, (200, 40))
    tiny = X * np.repeat([2.0**-100, 1], 20)
    assert pytest.approx(problem.evaluate(X).F, abs=1e-9) == problem.evaluate(tiny).F
