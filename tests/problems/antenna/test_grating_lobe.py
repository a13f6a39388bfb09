import warnings

import numpy as np
import numpy_references as plain
import pytest
from scipy.special import jv

import moarray
from moarray_problems.antenna.grating.element_patterns import cavity_patterns, mode_scale
from moarray_problems.antenna.stored_designs import stored_designs

BEST = {30: (-18.374, -23.689, -28.910), 45: (-15.182, -21.363, -24.371)}


@pytest.mark.parametrize(
    ("scan", "golden"),
    [
        (30, [(-5.825408, 18.567935), (-13.000832, 20.538409), (-5.814520, 18.351336)]),
        (45, [(-0.161768, 16.567918), (-11.125504, 19.428317), (0.031482, 16.247710)]),
    ],
)
def test_golden_values(scan, golden):
    n = np.arange(16)
    psi = -2 * np.pi * 0.7 * (n - 7.5) * np.sin(np.radians(scan))
    designs = [
        (0 * n, psi, n),
        (0 * n + np.arctan(0.5), psi, psi - np.pi / 2),
        (0.025 * n, psi + 0.1 * np.cos(n), 0.3 * n - 2),
    ]
    problem = moarray.get_problem("grating-lobe", scan=scan)
    assert np.allclose(
        [list(problem.describe(x).values())[:2] for x in designs], golden, atol=1e-6, rtol=0
    )
    assert problem.describe(problem.starting_design())["lobe_db"] == pytest.approx(
        golden[0][0], abs=1e-6
    )


def test_golden_mode_scales():
    k = 2 * np.pi * 9 / 299.792458
    assert [mode_scale(1, 6.1 * k), mode_scale(2, 10.1 * k)] == pytest.approx(
        [2.585858978, 4.494091517], abs=1e-8
    )


@pytest.mark.parametrize("scan", BEST)
@pytest.mark.parametrize("place", range(3))
def test_stored_designs_give_their_stored_values(scan, place):
    case = {"scan": scan, "mode_ratio": (0.5, 1, 2)[place]}
    assert moarray.get_problem("grating-lobe", **case).reference_front()[0, 0] == pytest.approx(
        BEST[scan][place], abs=1e-3
    )
    tradeoff = moarray.get_problem("grating-lobe-tradeoff", **case)
    designs = [
        d
        for d in stored_designs("grating-lobe")["best_known_tradeoff"]
        if case.items() <= d.items()
    ]
    expected = [(d["lobe_db"], -d["gain_dbi"]) for d in designs]
    assert np.allclose(tradeoff.evaluate(tradeoff.best_known()).F, expected, atol=1e-3)
    assert tradeoff.replace(spacing=0.8).reference_front() is None


def pattern_file(path, keep=lambda theta, element, port: True, step=0.25, elements=3, scale=1):
    theta = np.arange(-90, 90.1, step)
    places = 0.7 * (np.arange(elements) - (elements - 1) / 2)
    patterns = scale * cavity_patterns(theta, places, (6.1, 10.1), 9)
    rows = [
        f"{theta[k]},{n + 1},{p + 1},{value.real},{value.imag}"
        for (k, p, n), value in np.ndenumerate(patterns)
        if keep(theta[k], n + 1, p + 1)
    ]
    path.write_text("\n".join(["theta_deg,element,port,re,im", *reversed(rows)]))
    return path


def test_a_file_of_the_models_patterns_gives_the_models_values(tmp_path, rng):
    model = moarray.get_problem("grating-lobe-tradeoff", elements=3)
    X = rng.uniform(model.xl, model.xu, (5, 9))
    from_file = model.replace(patterns=pattern_file(tmp_path / "p.csv"))
    assert np.allclose(from_file.evaluate(X).F, model.evaluate(X).F)


@pytest.mark.parametrize(
    ("keep", "cause"),
    [
        (lambda theta, element, port: port == 1, "has the ports 1"),
        (lambda theta, element, port: element < 3, "has 2 elements"),
        (lambda theta, element, port: theta >= 0, "covers θ from 0°"),
        (lambda theta, element, port: theta != -40, "no angles between -40.25° and -39.75°"),
        (lambda *row: row != (10, 2, 2), "no row for θ = 10°, element 2, port 2"),
    ],
)
def test_an_incomplete_file_names_what_is_missing(tmp_path, keep, cause):
    with pytest.raises(moarray.InputError, match=cause):
        moarray.get_problem(
            "grating-lobe", elements=3, patterns=pattern_file(tmp_path / "p.csv", keep)
        )


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"elements": 2, "scan": 0, "main_lobe": 90},
        {"elements": 5, "scan": -3.1, "main_lobe": 20.3},
        {"elements": 9, "scan": 85},
        {"elements": 70, "scan": -45, "spacing": 1.1},
    ],
)
def test_the_folded_sum_equals_a_dense_product(keys):
    problem = moarray.get_problem("grating-lobe-tradeoff", **keys)
    task = moarray.Task(problem, 1, 1)
    X = np.vstack([task.sample(300), task.initial(300)])
    expected = plain.grating_figures(X, plain.grating_patterns(problem)) * [1, -1]
    assert np.allclose(problem.evaluate(X).F, expected, atol=1e-9, rtol=0)


def lobe_over_the_hemisphere(problem, x):
    """The cavity model on a plain grid of θ and φ."""
    theta, phi = np.radians(np.mgrid[0:90.1:0.5, 0:360:1.0])
    alpha, *phases = x.reshape(3, -1)
    u, places = np.sin(theta) * np.cos(phi), 0.7 * (np.arange(16) - 7.5)
    steering = np.exp(2j * np.pi * u[..., None] * places)
    field = 0
    for m, radius, scale, size in (
        (1, 6.1, 2.585858978, np.cos(alpha)),
        (2, 10.1, 4.494091517j, np.sin(alpha)),
    ):
        z = 2 * np.pi * 9 / 299.792458 * radius * np.sin(theta[:, :1])
        e_theta = (jv(m - 1, z) - jv(m + 1, z)) * np.cos(m * phi)
        e_phi = -(jv(m - 1, z) + jv(m + 1, z)) * np.cos(theta) * np.sin(m * phi)
        factor = steering @ (size * np.exp(1j * phases[m - 1]))
        field = field + scale * (1 + np.cos(theta)) / 2 * factor * np.array([e_theta, e_phi])
    power = (np.abs(field) ** 2).sum(axis=0)
    outside = np.abs(np.degrees(np.arcsin(u)) - problem.scan) >= 8 - 1e-9
    return 10 * np.log10(power[outside].max() / power[int(2 * problem.scan), 0])


@pytest.mark.parametrize("scan", [30, 45])
def test_the_visible_lobe_is_the_highest_over_the_hemisphere(scan):
    problem = moarray.get_problem("grating-lobe", scan=scan)
    x = problem.best_known()[0]
    expected = lobe_over_the_hemisphere(problem, x)
    assert problem.describe(x)["visible_lobe_db"] == pytest.approx(expected, abs=0.05)


def test_the_report_gives_both_levels_and_says_that_the_objective_is_one_cut():
    from moarray.report.figures.design_plots import described

    problem = moarray.get_problem("grating-lobe")
    caption = described(problem, problem.best_known()[0]).replace("−", "-")
    assert "lobe_db -23.6" in caption
    assert "visible_lobe_db -12.6" in caption
    assert "φ = 0 alone" in problem.caveats()[0]


@pytest.mark.parametrize(("step", "scan"), [(5, 30), (5, 32.1), (10, 30), (1, 45)])
def test_a_coarse_file_gives_the_values_of_the_fine_grid(tmp_path, rng, step, scan):
    model = moarray.get_problem("grating-lobe-tradeoff", scan=scan)
    X = rng.uniform(*model.start_box(), (50, 48))
    X[0] = model.replace(scan=30).best_known()[0] if scan == 30 else X[0]
    with warnings.catch_warnings(action="error"):
        coarse = model.replace(patterns=pattern_file(tmp_path / "p.csv", step=step, elements=16))
        assert np.allclose(coarse.evaluate(X).F, model.evaluate(X).F, atol=0.02, rtol=0)
    assert "visible_lobe_db" not in coarse.describe(X[0])


@pytest.mark.parametrize(
    ("step", "spacing", "cause"),
    [(15, 0.7, "steps by 15°, which is too coarse"), (5, 1.2, "Check that spacing = 1.2")],
)
def test_a_file_that_cannot_be_interpolated_is_refused(tmp_path, step, spacing, cause):
    path = pattern_file(tmp_path / "p.csv", step=step, elements=16)
    with pytest.raises(moarray.InputError, match=cause):
        moarray.get_problem("grating-lobe", patterns=path, spacing=spacing)


def test_a_spacing_that_is_slightly_wrong_still_interpolates_well(tmp_path):
    model = moarray.get_problem("grating-lobe")
    path = pattern_file(tmp_path / "p.csv", step=5, elements=16)
    found = model.replace(patterns=path, spacing=0.5).evaluate(model.best_known()).F
    assert found[0, 0] == pytest.approx(BEST[30][1], abs=0.1)


def test_a_field_in_volts_gets_a_warning_about_its_gain(tmp_path):
    path = pattern_file(tmp_path / "p.csv", step=5, elements=16, scale=60**0.5)
    with pytest.warns(UserWarning, match="gain of 26.0 dBi.*divide re and im by √60"):
        moarray.get_problem("grating-lobe", patterns=path)
