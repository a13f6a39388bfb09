"""`positions`, `excitations`, `pattern`, the directivity and the beamwidth of every antenna."""

import copy
import json
import pickle
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

import moarray
from moarray_problems.antenna.difference.difference_pattern import DifferencePattern
from moarray_problems.antenna.grating.element_patterns import cavity_fields
from moarray_problems.antenna.grating.grating_lobe import GratingLobe

ISOTROPIC = [
    "amplitude-taper",
    "amplitude-taper-tradeoff",
    "linear-thinning",
    "linear-thinning-tradeoff",
    "sparse-array",
    "linear-position",
    "difference-pattern",
    "difference-pattern-tradeoff",
    "circular-cec2011",
]
NAMES = [*ISOTROPIC, "grating-lobe", "grating-lobe-tradeoff", "polarized-thinning"]


def case(name):
    problem = moarray.get_problem(name)
    low, high = problem.start_box() or (problem.xl, problem.xu)
    return problem, problem.with_whole_values(np.random.default_rng(2).uniform(low, high))[0]


def plain_power(name, problem, x, theta_deg, phi_deg):
    """P from `positions` and `excitations`, with the element patterns of the docs."""
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    r = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    moves = name in ("sparse-array", "linear-position")
    positions = problem.positions(x) if moves else problem.positions
    sums = np.exp(2j * np.pi * r @ positions.T) @ problem.excitations(x)
    if name in ISOTROPIC:
        return np.abs(sums) ** 2
    if name == "polarized-thinning":
        return (1 - r[..., 0] ** 2) * (np.abs(sums) ** 2).sum(axis=-1)
    first, second = cavity_fields(theta, phi, problem.radii_mm, problem.frequency_ghz)
    return (np.abs(first * sums[..., 0] + second * sums[..., 1]) ** 2).sum(axis=0)


@pytest.mark.parametrize("name", NAMES)
def test_pattern_directivity_and_beamwidth_agree_with_plain_numpy(name):
    problem, x = case(name)
    beam, found = problem.array_design(x).beam, problem.describe(x)
    in_beam = plain_power(name, problem, x, *beam)
    nodes, areas = np.polynomial.legendre.leggauss(80)
    theta, phi = np.degrees(np.arccos(nodes))[:, None], np.arange(0, 360, 2.0)
    power = plain_power(name, problem, x, theta, phi) / in_beam
    np.testing.assert_allclose(10 ** (problem.pattern(x, theta, phi) / 10), power, atol=1e-9)
    mean = areas @ power.mean(axis=1) / 2
    assert found["directivity_dbi"] == pytest.approx(-10 * np.log10(mean), abs=0.001)

    def excess(offset):
        angles = (90, beam[1] + offset) if "circular" in name else (beam[0] + offset, beam[1])
        return plain_power(name, problem, x, *angles) / in_beam - 0.5

    sides = [side * np.arange(0, 60, 0.1) for side in (-1, 1)]
    left, right = (brentq(excess, 0, side[np.argmax(excess(side) < 0)]) for side in sides)
    assert found["hpbw_deg"] == pytest.approx(right - left, abs=1e-4)


@pytest.mark.parametrize("name", NAMES)
def test_the_pattern_has_the_level_that_the_problem_optimizes(name):
    problem, x = case(name)
    found, theta = problem.describe(x), np.linspace(-90, 90, 7201)
    if name == "polarized-thinning":
        levels = problem.pattern(x, *problem.watched[9:].T)
        assert levels.max() == pytest.approx(found["null_db"], abs=1e-6)
    elif name == "circular-cec2011":  # Its two nulls are at 50 and 120 radians.
        levels = problem.pattern(x, 90, np.degrees([50, 120]))
        assert (10 ** (levels / 20)).sum() == pytest.approx(found["null_sum"], rel=1e-6)
    elif "difference" in name:
        assert problem.pattern(x, 0, 0) == pytest.approx(found["boresight_db"], abs=1e-6)
        peak = theta[problem.pattern(x, theta, 0).argmax()]
        assert np.sign(peak) == np.sign(found["peak_difference_db"])
    else:
        edge = found.get("fnbw_deg", 0) / 2
        low, high = problem.array_design(x).main_lobe_deg or (-edge, edge)
        outside = np.r_[low, high, theta[(theta < low) | (theta > high)]]
        level = found["lobe_db" if "grating" in name else "sll_db"]
        assert problem.pattern(x, outside, 0).max() == pytest.approx(level, abs=0.02)


@pytest.mark.parametrize(
    ("name", "x"),
    [("amplitude-taper", [1] * 8), ("linear-thinning", [1] * 7), ("linear-position", [0.5] * 8)],
)
def test_a_uniform_half_wave_line_has_the_directivity_of_its_element_count(name, x):
    found = moarray.get_problem(name, elements=16).describe(x)
    assert found["directivity_dbi"] == pytest.approx(10 * np.log10(16), abs=1e-9)
    assert found["hpbw_deg"] == pytest.approx(6.3587, abs=1e-4)


def test_one_short_dipole_has_a_directivity_of_one_and_a_half_and_a_beam_of_90_degrees():
    problem, x = case("polarized-thinning")
    weights = np.zeros((100, 2), complex)
    weights[7, 0] = 1
    dipole = replace(problem.array_design(x), weights=weights, beam=(0.0, 0.0))
    expected = {"directivity_dbi": 10 * np.log10(1.5), "hpbw_deg": 90}
    assert dipole.beam_measures() == pytest.approx(expected, abs=1e-4)


def test_a_beam_without_half_power_points_ends_at_the_horizon():
    problem = moarray.get_problem("linear-position", elements=2, main_lobe=10, min_gap=0.1)
    assert problem.describe([0.1])["hpbw_deg"] == 180


def test_a_design_without_a_field_has_no_directivity_and_no_beamwidth():
    found = moarray.get_problem("amplitude-taper").describe(np.zeros(8))
    assert np.isnan([found["directivity_dbi"], found["hpbw_deg"]]).all()


def test_a_file_of_one_cut_gives_the_beamwidth_and_no_directivity(here):
    model = GratingLobe(elements=4, main_lobe=25)
    theta, patterns, _ = model._patterns
    rows = [
        (angle, k % 4, k // 4, value.real, value.imag)
        for angle, row in zip(theta[::4], patterns[::4, 0])
        for k, value in enumerate(row)
    ]
    np.savetxt("cut.csv", rows, delimiter=",")
    problem, x = model.replace(patterns="cut.csv"), (model.starting_design() + model.xu / 9)
    assert "directivity_dbi" not in problem.describe(x)
    assert problem.describe(x)["hpbw_deg"] == pytest.approx(model.describe(x)["hpbw_deg"], abs=1e-3)
    angles = [-41.3, 7.7], [0, 180]
    assert problem.pattern(x, *angles) == pytest.approx(model.pattern(x, *angles), abs=1e-3)
    assert np.isnan(problem.pattern(x, 20, 45))


def test_sparse_positions_of_rows_of_designs_are_those_of_one_half():
    problem, x = case("sparse-array")
    np.testing.assert_array_equal(problem.positions(x[None]), [problem.positions(x)[9:, 0]])


def test_the_parameter_pattern_stays_a_number():
    class Stricter(DifferencePattern):
        tolerance: float = 0.01

    problem = moarray.get_problem("difference-pattern", pattern=4)
    assert (problem.pattern, json.dumps(problem.pattern), Stricter().pattern) == (4, "4", 2)
    assert isinstance(problem.pattern, int)
    assert problem.replace(elements=10).pattern == 4
    plain = [problem.parameters()["pattern"], problem.model_dump()["pattern"]]
    plain += [copy.deepcopy(problem.pattern), vars(Stricter(pattern=problem.pattern))["pattern"]]
    assert [type(value) for value in plain] == [int] * 4
    x = problem.starting_design()
    assert pickle.loads(pickle.dumps(problem)).pattern(x, 10, 0) == problem.pattern(x, 10, 0)
    with pytest.raises(moarray.InputError, match="frozen"):
        problem.pattern = 1


def test_a_subclass_may_have_parameters_with_the_names_of_the_members():
    with warnings.catch_warnings(action="error"):

        class Own(GratingLobe):
            pattern: str
            positions: int = 3
            excitations: float = 0.5

    own = copy.copy(Own(pattern="patch"))
    assert (own.pattern, own.positions, own.excitations) == ("patch", 3, 0.5)
    assert own.describe(own.starting_design()) == GratingLobe().describe(own.starting_design())
