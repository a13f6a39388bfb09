import json
import pickle
from pathlib import Path

import numpy as np
import plain_arrays as plain
import pytest
from extreme_values import FAILED, FINITE
from matplotlib.figure import Figure
from scipy.signal.windows import chebwin

import moarray
from moarray import testing
from moarray_problems.antenna.general import peak_search

CASES = json.loads(Path(__file__).with_name("check-values.json").read_text())
BOTH = ["amplitude", "phase"]
LINE = {"line": 10, "spacing": 0.5}
LAYOUTS = {
    "line": {"layout": {"line": 7, "spacing": 0.6}, "vary": BOTH, "scan": [-25, 180]},
    "grid": {"layout": {"grid": [4, 3], "spacing": [0.5, 0.7]}, "vary": BOTH, "scan": [50, 20]},
    "half grid": {"layout": {"grid": [4, 4], "spacing": 0.6}, "element": {"cos": 0.25}},
    "mirrored grid": {
        "layout": {"grid": [4, 4], "spacing": 0.5},
        "vary": BOTH,
        "symmetry": "mirror",
    },
    "thinned grid": {
        "layout": {"grid": [5, 5], "spacing": 0.5},
        "vary": "on",
        "symmetry": "quadrant",
    },
    "rings": {"layout": {"rings": [5, 9], "radii": [0.5, 1]}, "element": {"cos": 1.5}, "scan": 20},
    "heights": {"layout": {"file": "positions.csv"}, "vary": BOTH, "element": {"cos": 1}},
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def array(**parameters):
    return moarray.get_problem("array", **parameters)


def random_designs(problem, count, rng):
    return problem.with_whole_values(rng.uniform(problem.xl, problem.xu, (count, problem.n_var)))


def optimized_design(problem, rng):
    """A short evolution strategy from equal weights. It ends with several lobes at one level."""
    x, width = np.where(problem.xl < 0, 0, 0.7), (problem.xu - problem.xl)
    for step in np.geomspace(0.3, 0.003, 50):
        moves = np.where(len(problem.integers), 0.3, step) * rng.normal(size=(24, len(x)))
        found = problem.evaluate(np.vstack([x, np.clip(x + width * moves, problem.xl, problem.xu)]))
        x = found.X[np.nanargmin(found.F[:, 0])]
    return x


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_check_values(case):
    if "positions_csv" in case:
        np.savetxt("positions.csv", case["positions_csv"], delimiter=",")
    if case["name"] == "files-shared":
        plain.write_pattern(Path("element.ffd"), step=2)
    for n in range(8 * (case["name"] == "files-embedded")):
        plain.write_pattern(Path(f"port{n + 1}.ffd"), plain.port_field(n), step=5)
    problem, x = array(**case["parameters"]), case["x"]
    found = problem.describe(x)
    assert {name: found[name] for name in case["expected"]} == pytest.approx(
        case["expected"], abs=0.01 if "files" in case["name"] else 0.001
    )
    if "excitations" in case:
        assert problem.excitations(x) == pytest.approx(np.array(case["excitations"]) @ [1, 1j])
        theta, phi, levels = np.array(case["pattern"]).T
        assert problem.pattern(x, theta, phi) == pytest.approx(levels, abs=0.001)


@pytest.mark.parametrize("name", LAYOUTS)
def test_sidelobes_and_directivity_agree_with_brute_force(name, rng):
    np.savetxt("positions.csv", rng.uniform(-1, 1, (9, 3)) * [1, 1, 0.3])
    problem = array(**LAYOUTS[name], main_lobe_uv=0.5)
    X = [*random_designs(problem, 12, rng), optimized_design(problem, rng)]
    X = np.array(X if problem.best_known() is None else [*X, *problem.best_known()])
    X = X[X.any(axis=1)]
    power = plain.analytic_power(problem, np.array([problem.excitations(x) for x in X]))
    sll, directivity = problem.replace(goals=["sll_db", "directivity_dbi"]).evaluate(X).F.T
    above = sll - plain.sll_db(problem, power)
    assert above.min() > -0.001
    assert above.max() < 0.01
    assert -directivity == pytest.approx(plain.directivity_dbi(problem, power), abs=0.002)


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_the_narrow_first_sidelobe_of_a_steep_taper_is_found(rng):
    u = np.linspace(0, 1, 8001)
    table = np.exp(1j * np.pi * np.outer(np.arange(24), u))
    for depth in range(70, 140, 5):
        edge = 2 / np.pi * np.arccos(1 / np.cosh(np.arccosh(10 ** (depth / 20)) / 23))
        problem = array(layout={"line": 24, "spacing": 0.5}, main_lobe_uv=edge + 0.003)
        X = chebwin(24, depth) + 10 ** (-depth / 20) * rng.normal(size=(20, 24)) / 2
        fields = np.abs(X @ table)
        expected = 20 * np.log10(fields[:, u >= edge + 0.003].max(axis=1) / fields[:, 0])
        found = problem.evaluate(X).F[:, 0]
        assert (found > expected - 0.001).all()


def test_beamwidth_and_mask_agree_with_a_dense_cut(rng):
    mask = [[-10, 25, -3, -0.5], [40, 90, -np.inf, -20], [-50, -50, -30, -10]]
    problem = array(layout=LINE, vary=BOTH, scan=10, mask=mask, goals=["hpbw_deg", "mask_error_db"])
    X, theta = random_designs(problem, 20, rng), np.arange(-45000, 45001) / 500
    weights = np.array([problem.excitations(x) for x in X])
    levels = 10 * np.log10(plain.analytic_power(problem, weights)(plain.directions(theta, 0)))
    for level, (width, error) in zip(levels.T, problem.evaluate(X).F):
        ends = np.append(theta[level <= level[theta == 10] - 10 * np.log10(2)], [-90, 90])
        assert width == pytest.approx(ends[ends > 10].min() - ends[ends < 10].max(), abs=0.005)
        rows = [level[(theta >= row[0]) & (theta <= row[1])] - level.max() for row in mask]
        excess = [max(each.max() - row[3], row[2] - each.min()) for each, row in zip(rows, mask)]
        assert error == pytest.approx(max(0, *excess), abs=0.01)


def test_tables_beyond_the_memory_limit_give_the_same_levels(rng, monkeypatch):
    settings = {"layout": {"grid": [6, 5], "spacing": 0.5}, "vary": BOTH, "element": {"cos": 1}}
    X = random_designs(array(**settings), 9, rng)
    expected = array(**settings).evaluate(X).F
    monkeypatch.setattr(peak_search, "_TABLE_BYTES", 0)
    monkeypatch.setattr(peak_search, "_BATCH_SAMPLES", 5000)
    assert pytest.approx(expected, abs=1e-4) == array(**settings).evaluate(X).F


def test_enumerating_the_8_by_8_thinning_gives_the_known_front():
    cases = [case for case in CASES if case["name"].startswith("thinning")]
    X = (np.arange(1, 2**16)[:, None] >> np.arange(16)) & 1
    X = X[(X.sum(axis=1) <= 3) | (X.sum(axis=1) >= 12)]  # The ends of the front are quick.
    sll, active = array(**cases[0]["parameters"]).evaluate(X).F.T
    best = {case["expected"]["active"]: case["expected"]["sll_db"] for case in cases}
    assert {n: sll[active == n].min() for n in set(active)} == pytest.approx(
        {n: best[n] for n in (4, 8, 12, 48, 52, 56, 60, 64)}, abs=0.001
    )


def test_goals_keep_their_order_and_limits_their_signs():
    limits = {"directivity_dbi": 12, "hpbw_deg": 11}
    problem = array(layout=LINE, goals=["hpbw_deg", "directivity_dbi"], require=limits)
    found, width = problem.evaluate(np.ones(10)), problem.describe(np.ones(10))["hpbw_deg"]
    assert problem.constraints == ("directivity_dbi_limit", "hpbw_deg_limit")
    assert [*found.F[0], *found.G[0]] == pytest.approx([width, -10, 2, width - 11])


def test_integer_variables_and_bounds():
    problem = array(layout=LINE, vary=["on", *BOTH], phase_bits=3, symmetry="mirror")
    assert problem.whole_variables.tolist() == list(range(5, 15))
    assert (problem.xl.tolist(), problem.xu.tolist()) == ([0] * 15, [1] * 5 + [7] * 5 + [1] * 5)


def test_a_design_without_a_beam_is_infeasible():
    problem = array(layout={"line": 2, "spacing": 0.5}, vary=["phase", "on"], main_lobe_uv=0.5)
    X = [[0, 0, 0, 0], [0, 180, 1, 1]]
    assert np.isinf(problem.evaluate(X).violation).all()
    assert np.isnan([list(problem.describe(x).values()) for x in X]).all()


def test_directivity_that_rounding_decides_is_nan():
    problem = array(
        layout={"line": 5, "spacing": 0.002}, vary=BOTH, scan=90, goals="directivity_dbi"
    )
    weights = np.array([1, -4, 6, -4, 1]) / 6 / problem.excitations([1] * 5 + [0] * 5)
    found = problem.describe([*np.abs(weights), *np.angle(weights, deg=True)])
    assert np.isnan(found["directivity_dbi"])
    assert found["active"] == 5


def test_a_zero_amplitude_is_on_and_has_the_largest_dynamic_range():
    found = array(layout=LINE).describe([0] + [1] * 9)
    assert (found["dynamic_range_db"], found["active"]) == (320, 10)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", ["line", "grid"])
def test_extreme_designs_do_not_disturb_their_batch(name, rng):
    problem = array(**LAYOUTS[name], main_lobe_uv=0.5, goals=["sll_db", "hpbw_deg"])
    values, ordinary = np.array(FINITE + FAILED)[:, None], random_designs(problem, 1, rng)
    partly = np.where(rng.random((len(values), problem.n_var)) < 0.2, values, ordinary)
    found = problem.evaluate(np.vstack([partly, np.repeat(values, problem.n_var, 1), ordinary]))
    assert found.F[-1] == pytest.approx(problem.evaluate(ordinary).F[0])


def test_pattern_broadcasts_its_angles():
    levels = array(layout=LINE).pattern(np.ones(10), [[0], [-30]], [0, 90, 180])
    side = 20 * np.log10(np.sqrt(2) / 10)
    assert levels == pytest.approx(np.array([[0, 0, 0], [side, 0, side]]), abs=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "3 1\n4 1\n3.5 2\n",
        "n;Y;x (wavelengths)\n1;1;3\n2;1;4\n3;2;3,5\n",
        ",x,y\n0,3,1\n1,4,1\n2,3.5,2",
    ],
)
def test_positions_from_a_file_keep_their_order_and_mirror_about_their_middle(text):
    Path("p.csv").write_text(text)
    problem = array(layout={"file": "p.csv"}, symmetry="mirror", main_lobe_uv=0.5)
    assert problem.positions.tolist() == [[3, 1, 0], [4, 1, 0], [3.5, 2, 0]]
    assert problem.excitations([0.25, 1]).tolist() == [0.25, 0.25, 1]
    assert problem.data_files() == [Path("p.csv").absolute()]


def test_a_study_finds_its_files_and_reruns_when_one_changes(cli):
    (folder := Path("study[1]")).mkdir()
    (positions := folder / "p.csv").write_text("0,0\n0.5,0\n1,0\n")
    pattern = plain.write_pattern(folder / "e1.ffd", step=30)
    (study := folder / "s.toml").write_text(
        'algorithms = ["ga"]\nruns = 1\nevaluations = 100\n[[problems]]\nuse = "array"\n'
        'layout = { file = "p.csv" }\nelement = { files = "e*.ffd" }\ngoals = ["hpbw_deg"]\n'
    )
    assert cli("run", study, "--no-report", "--jobs", 1)[0] == 0
    for path, old, new in ((positions, "0.5,", "0.4,"), (pattern, "\n1 0 ", "\n0.9 0 ")):
        assert "1 already stored" in cli("run", study, "--dry-run")[1]
        path.write_text((text := path.read_text()).replace(old, new))
        assert "0 already stored" in cli("run", study, "--dry-run")[1]
        path.write_text(text)


def test_a_journal_continues_after_its_folder_has_moved(monkeypatch, tmp_path):
    def run(folder):
        monkeypatch.chdir(tmp_path / folder)
        problem = array(layout={"file": "p.csv"}, goals="hpbw_deg")
        return moarray.minimize(problem, "ga", evaluations=100, seed=1, journal="j")

    Path("a").mkdir()
    Path("a/p.csv").write_text("0,0\n0.5,0\n1,0\n")
    first = run("a")
    monkeypatch.chdir(tmp_path)
    Path("a").rename("b")
    assert np.array_equal(run("b").F, first.F)


def test_nulls_and_a_mask_that_no_run_uses_give_a_caveat():
    problem = array(layout=LINE, vary="phase", nulls=[40], mask=[[30, 90, -np.inf, -20]])
    assert [caveat.split()[2] for caveat in problem.caveats()] == ["nulls", "mask"]
    assert problem.replace(goals="null_db", require={"mask_error_db": 0}).caveats() == []


def test_the_problem_conforms_and_survives_pickling():
    problem = array(layout=LINE, vary=["on", *BOTH], nulls=[40], require={"null_db": -30})
    testing.check_problem(problem)
    assert pickle.loads(pickle.dumps(problem)).describe(problem.xu) == problem.describe(problem.xu)


@pytest.mark.parametrize("name", ["line", "thinned grid"])
def test_the_plot_draws_the_pattern(name):
    problem, figure = array(**LAYOUTS[name]), Figure()
    problem.plot(problem.xu, figure)
    theta, levels = figure.axes[0].lines[0].get_data()
    assert levels == pytest.approx(problem.pattern(problem.xu, theta, problem.scan[1]))


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"layout": {"line": 4}}, "layout: line needs spacing"),
        ({"layout": {"line": 4, "spaceing": 1}}, "layout: unknown key 'spaceing'. Did you mean"),
        ({"layout": {"line": 0, "spacing": 1}}, "layout: line: .* greater than 0"),
        ({"layout": {"line": 4, "spacing": [1, 1]}}, "layout: a line has one spacing"),
        ({"layout": LINE | {"grid": [2, 2]}}, "layout: give exactly one of"),
        ({"layout": LINE | {"centre": True}}, "layout: centre cannot be used with line"),
        ({"layout": {"rings": [4, 8], "radii": [1]}}, "layout: rings and radii differ"),
        ({"layout": {"rings": [4, 8], "radii": [1, 1]}}, "layout: elements 1 and 5 are both at"),
        ({"layout": {"grid": [1, 4], "spacing": 1}}, "layout: .* not parallel to x"),
        ({"layout": {"grid": [33, 32], "spacing": 1}}, "layout: it has 1,056 .* limit is 1,024"),
        ({"layout": {"grid": [9, 9], "spacing": 15}}, "sll_db: .* limit is 2,000,000"),
        ({"layout": {"line": 9, "spacing": 500}}, "layout: it is 4000 wavelengths wide"),
        ({"layout": {"file": "none.csv"}}, "layout: .*none.csv cannot be read"),
        ({"layout": {"rings": [5], "radii": [1]}, "symmetry": "mirror"}, "symmetry: .* in x"),
        ({"layout": {"rings": [1, 1], "radii": [1, 2]}, "symmetry": "ring"}, "symmetry: no two"),
        ({"scan": [30, 45]}, "scan: a line .* Set φ to 0 or 180"),
        ({"scan": [91, 0]}, "scan: .* less than or equal to 90"),
        ({"scan": [90, 0], "element": {"cos": 1}}, "scan: the element has no field"),
        ({"element": {"cos": -1}}, "element: cos: .* greater than or equal to 0"),
        ({"element": {}}, "element: give exactly one of cos and files"),
        ({"element": {"cos": 1, "frequency_hz": 1}}, "element: .* only for files"),
        ({"element": "dipole"}, "element: give a table"),
        ({"vary": ["amplitudes"]}, "vary: unknown variable .* Did you mean 'amplitude'"),
        ({"vary": []}, "vary: name at least one"),
        ({"phase_bits": 17}, "phase_bits: .* 16"),
        ({"goals": ["sll_db", "sll_db"]}, "goals: .* only once"),
        ({"require": {"sll": -20}}, "require: unknown measure .* Did you mean 'sll_db'"),
        ({"goals": ["null_db"]}, "goals: null_db: .* Add the parameter nulls"),
        ({"require": {"mask_error_db": 0}}, "require: mask_error_db: .* Add the parameter mask"),
        ({"goals": ["active"]}, 'goals: active .* "on"'),
        ({"main_lobe_uv": 1.01}, "goals: sll_db: no direction is outside .* main_lobe_uv"),
        ({"nulls": [40, 5]}, "nulls: 5 is inside the main lobe"),
        ({"nulls": [[60, 90]]}, r"nulls: \[60, 90\] is inside the main lobe"),
        ({"mask": [[20, 10, -3, 0]]}, "mask: row 1 has from_deg above to_deg"),
        ({"mask": [[0, 9, -3, 0], [10, 20, 0, -3]]}, "mask: row 2 has lower_db above upper_db"),
        ({"mask": [[10, 20, 1, 3]]}, "mask: row 1 has lower_db above 0"),
        ({"mask": [10, 20, -3, 0]}, "mask: give a list of rows"),
    ],
)
def test_impossible_settings_are_refused(parameters, message):
    with pytest.raises(moarray.InputError, match=message):
        array(**{"layout": LINE} | parameters)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0\n1\n", "needs the columns x, y"),
        ("x,z\n0,0\n1,0\n", "needs the columns x, y"),
        ("x [mm],y [mm]\n0,0\n15,0\n", "not in wavelengths"),
        ("0,0\n1,nan\n", "line 2: a position is not finite"),
        ("0,0\n1,1\n2,2\n", "not parallel to x"),
    ],
)
def test_invalid_position_files_are_refused(text, message):
    Path("p.csv").write_text(text)
    with pytest.raises(moarray.InputError, match=f"layout: .*{message}"):
        array(layout={"file": "p.csv"})
