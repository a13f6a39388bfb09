import itertools
import json
from pathlib import Path

import numpy as np
import numpy_references as plain
import pytest

from moarray import InputError, get_problem
from moarray_problems.antenna.classic.optimal_tapers import chebyshev_fnbw_deg, chebyshev_taper

GOLDEN = json.loads((Path(__file__).parents[2] / "fixtures/classic-arrays-golden.json").read_text())
CASES = {case["name"]: case for case in GOLDEN["cases"]}


def golden(name):
    """The problem of a golden case, and its design."""
    design, keys, kind = (CASES[name][key] for key in ("design", "parameters", "function"))
    if kind == "cec2011_p10":
        return get_problem("circular-cec2011"), design
    if kind == "sparse":
        problem = get_problem("sparse-array", elements=2 * len(design) + 3, **keys)
        return problem, problem.from_printed([str(place) for place in design])
    if kind == "thinning":
        active = 154 if "active" in name else None
        keys = {"elements": 2 * len(design), "ends": "free" not in name, "active": active}
        problem = get_problem("linear-thinning", **keys)
        return problem, problem.from_printed([design])
    use = "amplitude-taper" if kind == "amplitude" else "amplitude-taper-tradeoff"
    return get_problem(use, elements=2 * len(design), **keys), design


def half_wave(elements):
    return (2 * np.arange(1, elements // 2 + 1) - 1) / 4


@pytest.mark.parametrize("name", CASES)
def test_golden_designs(name):
    problem, x = golden(name)
    expected = {key: value for key, value in CASES[name]["values"].items() if key != "edge_level"}
    described, member = problem.describe(x), problem.evaluate(x)
    assert {key: described[key] for key in expected} == pytest.approx(expected, abs=2e-5)
    assert member.F[0] == pytest.approx([expected[key] for key in problem.objectives], abs=2e-5)
    assert member.feasible.all()


@pytest.mark.parametrize(
    "name", [name for name in CASES if "tradeoff" not in name and "p10-" not in name]
)
def test_the_reference_is_the_golden_optimum(name):
    problem, _ = golden(name)
    optimum, best = (
        CASES[name]["values"][problem.objectives[0]],
        problem.evaluate(problem.best_known()),
    )
    assert [problem.reference_front().item(), best.F.item()] == pytest.approx(
        [optimum] * 2, abs=5e-4
    )
    assert best.feasible.all()
    unproven = name.startswith(("thinning-200", "cec", "sparse"))
    assert problem.reference_kind == ("best known" if unproven else "proven")


def test_the_hidden_back_lobe_counts():
    problem, x = golden("cec2011-p10-hidden-back-lobe")
    assert problem.evaluate(x).F.item() == pytest.approx(-5.29, abs=0.005)


def test_random_circular_designs_agree_with_numpy(rng):
    problem = get_problem("circular-cec2011")
    X = rng.uniform(problem.xl, problem.xu, (3000, 12))
    expected = plain.circular_f(X, plain.circular_steering())
    assert problem.evaluate(X).F[:, 0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("elements", [4, 6, 14, 30, 122])
def test_random_tapers_agree_with_numpy(rng, elements):
    places, X = half_wave(elements), rng.random((120, elements // 2))
    X[40:80] **= 6
    X[80:] = chebyshev_taper(elements, -55) * (1 - 0.003 * X[80:])
    problem = get_problem("amplitude-taper", elements=elements, nulls=[-50, [71, 60]])
    edge, null, *band = np.sin(np.radians([160 / elements, 50, 60, 71]))
    sll_db, *nulls_db = (
        plain.highest_db(X, plain.cosine_table(places, *region, density=2048))
        for region in ((edge, 1), (null, null), band)
    )
    found = problem.evaluate(X)
    assert found.F[:, 0] == pytest.approx(sll_db, abs=1e-3)
    assert found.G[:, 0] - 60 == pytest.approx(np.maximum(*nulls_db), abs=1e-3)

    expected = plain.sidelobe_and_beamwidth(X @ plain.cosine_table(places, density=2048))
    F = get_problem("amplitude-taper-tradeoff", elements=elements).evaluate(X).F
    assert F[:, 0] == pytest.approx(expected[:, 0], abs=1e-3)
    sines = np.sin(np.radians([F[:, 1], expected[:, 1]]) / 2)
    assert sines[0] == pytest.approx(sines[1], abs=1 / 1024 / (elements - 1))


@pytest.mark.parametrize("elements", [8, 26, 90])
def test_random_thinnings_agree_with_numpy(rng, elements):
    bits = (rng.random((200, elements // 2)) < rng.random((200, 1))).astype(float)
    bits = bits[bits.any(axis=1)]
    table = plain.cosine_table(half_wave(elements), density=1024)
    found = get_problem("linear-thinning-tradeoff", elements=elements, ends="free").evaluate(bits)
    expected = plain.sidelobe_and_beamwidth(bits @ table)[:, 0]
    assert found.F[:, 0] == pytest.approx(expected, abs=1e-3)
    assert (found.F[:, 1] == 2 * bits.sum(axis=1)).all()
    assert (found.feasible == (bits.sum(axis=1) >= 2)).all()


@pytest.mark.parametrize(("elements", "aperture"), [(5, 2.1), (9, 30), (23, 14), (51, 40)])
def test_random_sparse_arrays_agree_with_numpy(rng, elements, aperture):
    problem = get_problem("sparse-array", elements=elements, aperture=aperture)
    Y = rng.random((70, problem.n_var)) ** rng.uniform(0.2, 5, (70, 1))
    expected = plain.sidelobe_and_beamwidth(plain.sparse_factors(Y, aperture, 256))
    assert problem.evaluate(Y).F[:, 0] == pytest.approx(expected[:, 0], abs=1e-3)


@pytest.mark.parametrize("elements", [4, 10, 64, 600])
@pytest.mark.parametrize("sll_db", [-10, -60, -79, -130, -200])
def test_deep_and_narrow_sidelobes_have_their_closed_form(elements, sll_db):
    problem = get_problem("amplitude-taper-tradeoff", elements=elements)
    F = problem.evaluate(chebyshev_taper(elements, sll_db)).F[0]
    assert F.tolist() == pytest.approx([sll_db, chebyshev_fnbw_deg(elements, sll_db)], abs=5e-3)


def test_a_dip_that_a_grid_steps_over_ends_the_main_lobe():
    """A shoulder turns into a dip as one amplitude changes. Look just on either side of that."""
    places, u = half_wave(20), np.linspace(0.05, 0.25, 40_001)
    slopes = -places[:, None] * np.sin(2 * np.pi * np.outer(places, u))
    inner, end = np.repeat([1.0, 0], [3, 7]), np.eye(10)[-1]
    rising = end @ slopes > 0
    critical = (-(inner @ slopes)[rising] / (end @ slopes)[rising]).min()
    problem = get_problem("amplitude-taper-tradeoff", elements=20)
    X = inner + np.outer(critical * np.array([1 - 1e-5, 1 + 1e-5]), end)
    shoulder, dip = problem.evaluate(X).F
    assert dip[0] > shoulder[0] + 3
    on_grid = plain.sidelobe_and_beamwidth(X @ plain.cosine_table(places))[:, 0]
    assert on_grid == pytest.approx([shoulder[0]] * 2, abs=0.01)


@pytest.mark.parametrize("ends", ["on", "free"])
def test_enumerating_20_elements_gives_the_reference_front(ends):
    problem = get_problem("linear-thinning-tradeoff", elements=20, ends=ends)
    everything = problem.evaluate(list(itertools.product((0, 1), repeat=problem.n_var)))
    front = np.unique(everything[everything.feasible].nondominated().F.round(7), axis=0)
    expected = [
        [db, active] for active, db, on_front in GOLDEN["thinning"][f"20-ends-{ends}"] if on_front
    ]
    expected = np.array(sorted(expected))
    assert front == pytest.approx(expected, abs=1e-5)
    assert np.unique(problem.reference_front(), axis=0) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("case", GOLDEN["thinning"])
def test_each_number_of_active_elements_has_its_optimum(case):
    elements, _, ends = case.split("-")
    for active, sll_db, _ in GOLDEN["thinning"][case]:
        problem = get_problem("linear-thinning", elements=int(elements), ends=ends, active=active)
        assert problem.reference_front().item() == pytest.approx(sll_db, abs=1e-5)


def test_a_thinned_array_has_one_value_in_any_batch(rng):
    problem, X = get_problem("linear-thinning", elements=48), rng.integers(2, size=(301, 23))
    assert problem.evaluate(X).F.tolist() == [problem.evaluate(x).F[0].tolist() for x in X]


def test_the_exact_tradeoff_passes_through_its_designs():
    problem = get_problem("amplitude-taper-tradeoff", elements=24)
    front, F = problem.reference_front(), problem.evaluate(problem.best_known()).F
    assert front[[0, -1], 0].tolist() == pytest.approx([-60, -10])
    assert np.interp(F[:, 0], *front.T) == pytest.approx(F[:, 1], abs=1e-4)
    assert np.interp([-20, -30, -40], *front.T) == pytest.approx([10.707, 14.024, 17.442], abs=1e-3)


def test_a_null_that_costs_nothing_leaves_the_chebyshev_optimum():
    free = get_problem("amplitude-taper", elements=60, main_lobe=4)
    assert free.replace(nulls=[90]).reference_front() == pytest.approx(
        free.reference_front(), abs=1e-3
    )


def test_other_cases_have_no_reference():
    impossible = get_problem("amplitude-taper", elements=4, nulls=[[40, 90]])
    assert "No amplitudes hold" in impossible.caveats()[0]
    for problem in (
        impossible,
        get_problem("amplitude-taper", elements=200, main_lobe=30),
        get_problem("linear-thinning", elements=30),
        get_problem("linear-thinning", elements=200, active=100),
        get_problem("linear-thinning-tradeoff", elements=200),
        get_problem("sparse-array", aperture=10),
    ):
        assert problem.reference_front() is None


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("amplitude-taper", {}),
        ("amplitude-taper", {"nulls": [20, [30, 40]]}),
        ("amplitude-taper-tradeoff", {}),
        ("linear-thinning", {"ends": False}),
        ("linear-thinning-tradeoff", {"ends": False}),
    ],
)
def test_no_element_on_is_infeasible(name, keys):
    problem = get_problem(name, **keys)
    assert not problem.evaluate(problem.xl).feasible.any()


@pytest.mark.parametrize(
    ("name", "elements", "printed", "x"),
    [
        ("linear-thinning", 8, "0101", [0, 1, 0]),
        ("linear-thinning", 8, "0 1 0 1.0", [0, 1, 0]),
        ("linear-thinning", 8, "1011 1101", [1, 1, 0]),
        ("linear-thinning", 8, "0 1 0", None),
        ("amplitude-taper", 4, "1 2 2 1", [1, 0.5]),
        ("amplitude-taper", 4, "1.6 1", [1, 0.625]),
        ("amplitude-taper", 4, "1 0.5", None),
        ("sparse-array", 7, "0.5 1.33", [0, 1]),
        ("sparse-array", 7, "0 0.5 1.33 1.83", [0, 1]),
        ("sparse-array", 7, "−1.83 -1.33 -0.5 0 0.5 1.33 1.83", [0, 1]),
        ("sparse-array", 7, "0 0.5 1.33 1.83 2.33 3.16 3.66", [0, 1]),
        ("sparse-array", 7, "0.5 0.2", None),
    ],
)
def test_printed_designs(name, elements, printed, x):
    found = get_problem(name, elements=elements).from_printed(printed.split())
    assert found is None if x is None else found == pytest.approx(x)


@pytest.mark.parametrize(
    ("name", "keys", "printed", "cause"),
    [
        ("linear-thinning", {"elements": 8}, "0110", "outermost element is off"),
        ("linear-thinning", {"elements": 8}, "01101", "has 5 bits"),
        ("linear-thinning", {"elements": 8}, "11011111", "not mirrored"),
        ("linear-thinning", {"active": 42}, "", "more than the 40 sites"),
        ("sparse-array", {"elements": 7}, "0.9 1.3", "1.3 is not 0.5 wavelengths beyond"),
        ("sparse-array", {"elements": 7}, "0.5 1 2", "set aperture = 4"),
        ("sparse-array", {"elements": 7}, "1.2", "has 1 positions"),
        ("sparse-array", {"elements": 8}, "", "odd number"),
        ("sparse-array", {"aperture": 8}, "", "need more than 8 wavelengths"),
        ("amplitude-taper", {"nulls": [5]}, "", "inside the main lobe"),
        ("amplitude-taper", {"nulls": [[-30, 30]]}, "", "inside the main lobe"),
    ],
)
def test_bad_input_names_its_cause(name, keys, printed, cause):
    with pytest.raises(InputError, match=cause):
        get_problem(name, **keys).from_printed(printed.split())
