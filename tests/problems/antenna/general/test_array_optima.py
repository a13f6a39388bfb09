import json
from pathlib import Path

import numpy as np
import plain_arrays as plain
import pytest
from scipy.optimize import minimize

import moarray
from moarray_problems.antenna.general import convex_optimum

CASES = json.loads(Path(__file__).with_name("check-values.json").read_text())
CONVEX = [case for case in CASES if "bound" in case and "mask" not in case["parameters"]]
LINE = {"line": 16, "spacing": 0.5}
BOTH = ["amplitude", "phase"]


def array(**parameters):
    return moarray.get_problem("array", **{"layout": LINE} | parameters)


@pytest.mark.parametrize("case", CONVEX, ids=lambda case: case["name"])
def test_the_reference_is_the_known_optimum(case):
    problem = array(**case["parameters"])
    assert problem.reference_kind == "proven"
    assert problem.reference_front().item() == pytest.approx(case["bound"], abs=0.002)
    reached = problem.describe(problem.best_known())[problem.goals[0]]
    assert reached == pytest.approx(case["bound"], abs=0.002)


@pytest.mark.parametrize(("elements", "radius", "sll"), [(16, 0.173795, -30), (21, 0.236322, -60)])
def test_the_optimum_of_a_half_wave_line_is_dolph_chebyshev(elements, radius, sll):
    problem = array(layout={"line": elements, "spacing": 0.5}, main_lobe_uv=radius)
    assert problem.reference_front().item() == pytest.approx(sll, abs=0.002)


def test_mirrored_phases_gain_nothing_on_a_scanned_line():
    settings = {"element": {"cos": 1}, "scan": [30, 0], "main_lobe_uv": 0.17}
    problem = array(**settings, vary=BOTH, symmetry="mirror")
    assert problem.reference_front().item() == pytest.approx(-28.272, abs=0.002)


def test_null_limits_give_the_optimum_of_the_linear_program():
    taper = moarray.get_problem("amplitude-taper", main_lobe=10, nulls=[25, 40], null_limit=-60)
    radius = np.sin(np.radians(10))
    problem = array(
        symmetry="mirror", main_lobe_uv=radius, nulls=[25, 40], require={"null_db": -60}
    )
    assert problem.evaluate(problem.best_known()).violation == 0
    assert problem.reference_front() == pytest.approx(taper.reference_front(), abs=0.002)


@pytest.mark.parametrize(
    "settings",
    [
        {"require": {"dynamic_range_db": 5}},
        {"require": {"directivity_dbi": 8.8}},
        {"goals": "directivity_dbi", "require": {"sll_db": -25}},
        {"vary": BOTH, "scan": 20, "nulls": [-20], "require": {"null_db": -50}},
    ],
)
def test_a_local_solver_reaches_the_limited_optimum_and_no_more(settings):
    problem = array(layout={"line": 8, "spacing": 0.5}, main_lobe_uv=0.36, **settings)
    u = np.sin(np.radians(problem.scan[0])) + np.outer([-1, 1], np.linspace(0.36, 1.4, 400)).ravel()
    table = np.exp(2j * np.pi * np.outer(u[np.abs(u) <= 1], problem.positions[:, 0]))
    null = np.exp(2j * np.pi * np.sin(np.radians(-20)) * problem.positions[:, 0])
    steering = problem.excitations(np.where(problem.xl < 0, 0, 1))
    limits = {name: 10 ** (limit / 20) for name, limit in problem.require.items()}

    def slack(z):  # z is the goal as a field ratio, then the real and imaginary parts.
        c = z[1:9] + 1j * z[9:] * (problem.n_var > 8)
        ratios = {"sll_db": np.abs(table @ (c * steering)), "null_db": abs(null @ (c * steering))}
        ratios["directivity_dbi"] = np.linalg.norm(c)  # S is the identity at this spacing.
        rows = [z[0] - ratios[problem.goals[0]]]
        for name, limit in limits.items():
            if name == "dynamic_range_db":
                rows.append((limit * c.real[:, None] - c.real).ravel())
            else:
                rows.append(limit ** (-1 if name == "directivity_dbi" else 1) - ratios[name])
        return np.hstack(rows)

    beam = {"type": "eq", "fun": lambda z: z[1:9].sum() - 1}
    found = minimize(
        lambda z: z[0],
        [1] + [1 / 8] * 8 + [0] * 8,
        method="SLSQP",
        constraints=[beam, {"type": "ineq", "fun": slack}],
        tol=1e-9,
    )
    best = problem.evaluate(problem.best_known())
    assert best.violation == 0
    assert best.F.item() == pytest.approx(20 * np.log10(found.fun), abs=0.005)


@pytest.mark.parametrize(
    "settings",
    [
        {"scan": [30, 0]},
        {"scan": [30, 90], "symmetry": "mirror"},
        {"nulls": [[50, 0]], "require": {"null_db": -60}},
        {"nulls": [[50, 0], [-50, 0]], "require": {"null_db": -60}},
    ],
)
def test_using_the_symmetry_of_the_problem_loses_nothing(settings, monkeypatch):
    settings = settings | {"layout": {"grid": [4, 3], "spacing": 0.5}, "vary": BOTH}
    reduced = array(**settings, main_lobe_uv=0.6).reference_front()
    monkeypatch.setattr(
        convex_optimum, "_symmetric_groups", lambda m, _: np.arange(len(m.feed.sizes))
    )
    assert array(**settings, main_lobe_uv=0.6).reference_front() == pytest.approx(
        reduced, abs=0.002
    )


def test_a_program_with_nearly_dependent_directions_is_solved(monkeypatch):
    layout, element = {"grid": [8, 8], "spacing": 0.5}, {"cos": 1}
    limit = {"nulls": [-20], "require": {"null_db": -60}}
    problem = array(layout=layout, element=element, vary=BOTH, scan=[30, 20], **limit)
    monkeypatch.setattr(convex_optimum, "_GAP_DB", 1.0)  # One round is enough for this test.
    assert problem.reference_front().item() == pytest.approx(-31.01 + 0.5, abs=0.5)


def test_one_pattern_file_keeps_the_problem_convex(tmp_path):
    def cosine(theta, phi):
        return np.cos(np.radians(theta))[:, None] * (2 + 1j)

    file = plain.write_pattern(tmp_path / "cos.csv", cosine, theta=(0, 90))
    settings = {"layout": {"line": 6, "spacing": 0.5}, "scan": 20, "main_lobe_uv": 0.4}
    assert array(**settings, element={"files": file}).reference_front() == pytest.approx(
        array(**settings, element={"cos": 1}).reference_front(), abs=0.005
    )


@pytest.mark.parametrize(
    "settings",
    [
        {"vary": ["amplitude", "on"]},
        {"vary": "phase"},
        {"vary": BOTH, "phase_bits": 2},
        {"goals": ["sll_db", "directivity_dbi"]},
        {"goals": "hpbw_deg"},
    ],
)
def test_a_problem_that_is_not_convex_has_no_reference(settings):
    problem = array(**settings)
    assert (problem.reference_front(), problem.reference_kind, problem.caveats()) == (
        None,
        None,
        [],
    )


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"require": {"directivity_dbi": 13}}, "no design meets all the limits"),
        ({"require": {"hpbw_deg": 7}}, "does not meet the limit on hpbw_deg"),
        ({"layout": {"line": 300, "spacing": 0.5}, "scan": 9}, "has 300 unknowns"),
    ],
)
def test_a_missing_optimum_is_explained(settings, reason):
    problem = array(**settings)
    assert problem.reference_front() is None
    assert reason in problem.caveats()[0]


def test_a_limit_that_is_not_convex_but_met_keeps_the_optimum():
    assert array(require={"hpbw_deg": 20}).reference_front() == array().reference_front()
