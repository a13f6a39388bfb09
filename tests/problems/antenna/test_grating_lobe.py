import numpy as np
import plain
import pytest

import moarray
from moarray_problems.antenna.grating.element_patterns import cavity_patterns, mode_scale
from moarray_problems.antenna.stored import stored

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
        [list(problem.describe(x).values()) for x in designs], golden, atol=1e-6, rtol=0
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
        d for d in stored("grating-lobe")["best_known_tradeoff"] if case.items() <= d.items()
    ]
    expected = [(d["lobe_db"], -d["gain_dbi"]) for d in designs]
    assert np.allclose(tradeoff.evaluate(tradeoff.best_known()).F, expected, atol=1e-3)
    assert tradeoff.replace(spacing=0.8).reference_front() is None


def pattern_file(path, keep=lambda theta, element, port: True):
    theta = np.linspace(-90, 90, 721)
    patterns = cavity_patterns(theta, 0.7 * (np.arange(3) - 1), (6.1, 10.1), 9)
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
