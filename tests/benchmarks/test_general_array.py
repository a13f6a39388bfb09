"""The problem `array` against plain NumPy grids that give `sll_db` to 0.01 dB.

The narrowest lobe of an aperture L is cos²(π L u). It loses 0.01 dB at 0.0153 / L from its peak,
so a line needs steps of 1 / (33 L), and a square grid 1 / (46 L). Tables are built outside the
timing. As in test_problems.py, the plain peer is timed design by design and on the whole batch.
It has a column for each element. The folded peer also uses the symmetry.
"""

import subprocess
import sys
import time

import numpy as np
import pytest

import moarray

TARGET = ("faster", 20)
BOTH = ["amplitude", "phase"]
THINNING = {
    "layout": {"grid": [16, 16], "spacing": 0.5},
    "vary": ["on"],
    "symmetry": "quadrant",
    "element": {"cos": 1},
    "main_lobe_uv": 0.17,
}
RINGS = {"rings": [6, 12, 18], "radii": [0.5, 1, 1.5], "centre": True}
SETTINGS = {
    "16 × 16 thinning": THINNING,
    "8 × 8 thinning": THINNING | {"layout": {"grid": [8, 8], "spacing": 0.5}, "main_lobe_uv": 0.3},
    "8 × 8 scanned": {"layout": {"grid": [8, 8], "spacing": 0.5}, "vary": BOTH, "scan": [30, 20]},
    "37 on rings": {"layout": RINGS, "symmetry": "ring", "main_lobe_uv": 0.45},
    "line of 16, scanned": {"layout": {"line": 16, "spacing": 0.5}, "vary": BOTH, "scan": 30},
    "line of 100": {"layout": {"line": 100, "spacing": 0.5}},
}


def designs(settings, count):
    problem = moarray.get_problem("array", **settings)
    X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (count, problem.n_var))
    return problem, problem.with_whole_values(X)


def grid_directions(problem):
    """The beam, then a grid outside the main lobe, then the rim and the horizon."""
    beam, radius = problem.array.beam[:2], problem.measures.main_lobe_uv
    extent = np.ptp(problem.positions[:, 0])
    if "line" in problem.layout:
        grid = np.outer(np.linspace(-1, 1, int(66 * extent)), [1, 0])
        circle = np.array([[-1, 0], [1, 0]])
    else:
        axis = np.linspace(-1, 1, int(92 * extent) | 1)
        grid = np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2)
        angle = np.linspace(0, 2 * np.pi, int(210 * extent))
        circle = np.column_stack([np.cos(angle), np.sin(angle)])
    uv = np.vstack([grid, beam + radius * circle, circle])
    kept = (np.hypot(*(uv - beam).T) >= radius - 1e-9) & (np.hypot(*uv.T) <= 1 + 1e-9)
    return np.vstack([beam, uv[kept]])


def steering_table(problem, uv):
    """In single precision if it would otherwise need more than 1 GB. That favours the peer."""
    q = 0 if problem.element == "isotropic" else problem.element["cos"]
    element = np.maximum(1 - (uv**2).sum(axis=1), 0) ** (q / 2)
    shape = len(problem.positions), len(uv)
    table = np.empty(shape, complex if 16 * np.prod(shape) < 1e9 else np.complex64)
    for row, position in zip(table, problem.positions):
        row[:] = element * np.exp(2j * np.pi * uv @ position[:2])
    return table


def highest_db(weights, table):
    field = np.abs(weights @ table)
    return 20 * np.log10(field[:, 1:].max(axis=1) / field[:, 0])


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("how", ["at once", "in a loop"])
def test_against_a_plain_grid(name, how, compare):
    problem, X = designs(SETTINGS[name], 50 if name.startswith("16") else 100)
    table = steering_table(problem, grid_directions(problem))
    weights = np.array([problem.excitations(x) for x in X], table.dtype)
    assert problem.evaluate(X).F[:, 0] == pytest.approx(highest_db(weights, table), abs=0.015)
    batches = [weights] if how == "at once" else weights[:, None]
    ours, peer = lambda: problem.evaluate(X), lambda: [highest_db(b, table) for b in batches]
    compare(f"array, {name}, against NumPy {how}", ours, peer, TARGET, rounds=3)


def test_against_a_folded_grid(compare):
    problem, X = designs(THINNING, 100)
    uv, groups = grid_directions(problem), problem.measures.feed.groups
    table = (
        np.eye(64, dtype=np.float32)[:, groups] @ steering_table(problem, uv[(uv >= 0).all(1)]).real
    )
    ours, peer = lambda: problem.evaluate(X), lambda: highest_db(X.astype(np.float32), table)
    assert ours().F[:, 0] == pytest.approx(peer(), abs=0.015)
    compare("array, 16 × 16 thinning: real grid on one quadrant", ours, peer, ("faster", 1))


def test_a_run_of_the_16_by_16_thinning(record):
    goals = {"goals": ["sll_db", "active"], "require": {"directivity_dbi": 27}}
    problem = moarray.get_problem("array", **THINNING | goals)
    moarray.minimize(problem.replace(), "nsga2", evaluations=300, seed=1)  # compiles the kernels
    started = time.process_time()
    moarray.minimize(problem, "nsga2", evaluations=20_000, seed=1)
    spent = time.process_time() - started
    record("array, 20,000 evaluations of the 16 × 16 thinning: a minute", spent, 60, ("at most", 1))


@pytest.mark.parametrize("layout", ["grid", "widest grid", "line", "scattered", "heights"])
def test_memory_with_1024_elements(layout, record, tmp_path):
    height = 0.1 if layout == "heights" else 0
    positions = np.random.default_rng(1).uniform(-8, 8, (1024, 3)) * (1, 1, height)
    np.savetxt(tmp_path / "positions.csv", positions)
    layouts = {
        "grid": {"grid": [32, 32], "spacing": 0.5},
        "widest grid": {"grid": [32, 32], "spacing": 3.2},  # at the limit on sample directions
        "line": {"line": 1024, "spacing": 0.5},
    }
    settings = {
        "layout": layouts.get(layout, {"file": "positions.csv"}),
        "vary": BOTH,
        "scan": 30,
        "element": {"cos": 1},
        "mask": [[-90, 0, -320, -20]],
        "goals": ["sll_db", "directivity_dbi", "hpbw_deg", "mask_error_db"],
    }
    script = (
        "import moarray, numpy as np\n"
        f"problem = moarray.get_problem('array', **{settings})\n"
        "problem.evaluate(np.random.default_rng(1).uniform(problem.xl, problem.xu, (10, 2048)))\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    if sys.platform != "linux":
        pytest.skip("The peak memory is read from /proc.")
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True
    )
    # The table prints a thousand times these values, so they appear in MB.
    record(
        f"array, 1,024 elements, {layout}: MB against 1 GB",
        int(done.stdout) / 1e6,
        1,
        ("at most", 1),
    )
