import gzip
import warnings
from pathlib import Path

import numpy as np
import plain_arrays as plain
import pytest
from plain_arrays import port_field, write_pattern

import moarray
from moarray_problems.antenna.general.files import pattern_files
from moarray_problems.antenna.general.files.pattern_files import find_files, read_far_field

FORMATS = ["e.ffd", "e.ffs", "e.ffe", "e.csv", "hfss.csv"]
THREE = np.outer([-1, 0, 1], [0.5, 0, 0])
FIELD = port_field(0, positions=np.array([[0.1, 0.2, 0.1], [0.5, 0, 0]]))  # It has no symmetry.


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def array(files, origin=None, elements=3, **parameters):
    element = {"files": files} | ({"phase_origin": origin} if origin else {})
    parameters = {"layout": {"line": elements, "spacing": 0.5}, "main_lobe_uv": 0.6} | parameters
    return moarray.get_problem("array", element=element, **parameters)


def write_ports(origin="array", positions=THREE, **settings):
    for n in range(len(positions)):
        write_pattern(Path(f"port{n + 1}.ffd"), port_field(n, origin, positions), **settings)
    return "port*.ffd"


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    "angles", [{}, {"phi": (-180, 180)}, {"theta": (-180, 180), "phi": (0, 170)}], ids=str
)
def test_every_format_and_range_of_angles_gives_the_written_field(name, angles):
    found = read_far_field(write_pattern(Path(name), FIELD, **angles))
    assert found.theta_deg == pytest.approx(np.arange(0, 181, 10))
    assert found.phi_deg == pytest.approx(np.arange(0, 360, 10))
    assert np.abs(found.field - FIELD(found.theta_deg[:, None], found.phi_deg)).max() < 1e-8


@pytest.mark.parametrize("name", ["e.ffd", "e.ffs", "e.ffe", "hfss.csv"])
def test_frequency_hz_picks_a_block(name):
    path = write_pattern(Path(name), step=30, hz=(1e9, 2.4e9))
    assert read_far_field(path, 2.400001e9).field[0, 0, 0] == pytest.approx(2)
    for frequency in (None, 2e9):
        with pytest.raises(moarray.InputError, match=r"1e\+09, 2.4e\+09 Hz. Set frequency_hz"):
            read_far_field(path, frequency)


def test_an_ffd_may_lack_frequencies_use_commas_and_be_compressed():
    lines = write_pattern(Path("e.ffd")).read_text().replace(" ", ", ").splitlines()
    Path("E.FFD.gz").write_bytes(gzip.compress("\r\n".join(lines[:2] + lines[4:]).encode()))
    assert (
        read_far_field(Path("E.FFD.gz"), 5e9).field == read_far_field(Path("e.ffd")).field
    ).all()


def test_a_glob_is_sorted_by_its_numbers_and_a_list_is_kept():
    for name in (names := ["p10.ffd", "p2.ffd", "p1.ffd"]):
        Path(name).touch()
    assert [path.name for path in find_files("p*.ffd")] == names[::-1]
    assert [path.name for path in find_files(names)] == names


@pytest.mark.parametrize("origin", ["array", "element"])
def test_embedded_patterns_agree_with_their_formula(origin, rng):
    with warnings.catch_warnings(action="error"):
        problem = array(write_ports(origin, step=6), origin, vary=["amplitude", "phase"], scan=20)
    X = rng.uniform(problem.xl, problem.xu, (12, 6))
    coupled = np.array([problem.excitations(x) for x in X]) @ plain.coupling(THREE)

    def power(r):
        return np.abs(np.exp(2j * np.pi * (r @ THREE.T)) @ coupled.T * (1 + r[:, 2:])) ** 2

    sll, directivity = problem.replace(goals=["sll_db", "directivity_dbi"]).evaluate(X).F.T
    assert sll == pytest.approx(plain.sll_db(problem, power, 0.6), abs=0.01)
    assert -directivity == pytest.approx(plain.directivity_dbi(problem, power), abs=0.01)
    theta, phi = np.array([20, 0, 1, -2, 93, 170]), np.array([0, 0, 200, 359, 47, 5])
    levels = 10 * np.log10(power(plain.directions(theta, phi))[:, 0])
    assert problem.pattern(X[0], theta, phi) == pytest.approx(levels - levels[0], abs=0.01)
    assert [path.name for path in problem.data_files()] == ["port1.ffd", "port2.ffd", "port3.ffd"]
    assert "not convex" in problem.replace(vary="amplitude").caveats()[0]


def test_a_hemisphere_gives_no_directivity_and_nothing_behind():
    problem = array(write_pattern(Path("half.ffd"), theta=(0, 90)))
    whole = array(write_pattern(Path("whole.ffd"))).describe([1, 1, 1])
    del whole["directivity_dbi"]
    assert problem.describe([1, 1, 1]) == pytest.approx(whole, abs=0.002)
    assert np.isnan(problem.pattern([1, 1, 1], [90, 91], 0)).tolist() == [False, True]


def test_one_cut_gives_the_measures_of_the_scan_plane():
    cut = write_pattern(Path("cut.csv"), theta=(-90, 90), phi=(0, 0))
    problem, whole = (
        array(cut, goals="hpbw_deg", scan=5),
        array(write_pattern(Path("e.ffd")), scan=5),
    )
    found = problem.describe([1, 1, 1])
    assert list(found) == ["hpbw_deg", "dynamic_range_db", "active"]
    assert found["hpbw_deg"] == pytest.approx(whole.describe([1, 1, 1])["hpbw_deg"], abs=0.002)
    assert np.isnan(problem.pattern([1, 1, 1], -30, [0, 10])).tolist() == [False, True]


@pytest.mark.parametrize(
    ("angles", "parameters", "message"),
    [
        ({"theta": (0, 90)}, {"require": {"directivity_dbi": 9}}, "do not cover the sphere"),
        ({"theta": (0, 80)}, {}, "do not cover the visible region"),
        ({"phi": (0, 180)}, {}, "do not cover the visible region"),
        ({"phi": (0, 90)}, {"goals": "hpbw_deg"}, "do not cover the scan plane"),
        ({"theta": (0, 90)}, {"nulls": [[120, 0]]}, r"do not cover \[120, 0\]"),
        ({"theta": (0, 60)}, {"scan": 70}, "the element has no field"),
        ({"step": 60}, {}, "is too coarse"),
        ({}, {"origin": "array"}, 'phase_origin cannot be "array"'),
    ],
)
def test_a_file_that_does_not_fit_the_problem_is_refused(angles, parameters, message):
    with pytest.raises(moarray.InputError, match=f"e.ffd.*{message}"):
        array(write_pattern(Path("e.ffd"), **angles), **parameters)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("e.ffd", "0 180.0 7", "0 180.0 8", "91 rows where 8 values of θ and 13 of φ need 104"),
        ("e.ffd", "0 180.0 7", "0 180.0 6.5", "line 1: 6.5 is not a count"),
        ("e.ffd", "Frequencies 1", "Frequencies 2", "do not match its header"),
        ("e.ffd", "\n1 0 ", "\nnan 0 ", "θ = 0°, φ = 0° has a value that is not finite"),
        ("e.ffd", "\n1 0 ", "\n1 ", "line 5: expected 4 numbers"),
        ("e.ffs", "zAxis\n0 0 1", "zAxis\n0 1 0", "axes are rotated"),
        ("e.ffs", "\nFarfield", "\nMultipoles", "not Farfield"),
        ("e.ffs", "Frequencies\n1", "Frequencies\n99", "ends before the frequencies"),
        ("e.ffe", "(1, 0, 0)", "(0, 1, 0)", "axes are rotated"),
        ("e.ffe", "Spherical", "Cartesian", "not spherical"),
        ("e.ffe", "Re(Etheta)", "Abs(Etheta)", "no phase"),
        ("e.ffe", "#Frequency", "#Other", "no line #Frequency"),
        ("e.csv", "re_etheta,im_etheta,re_ephi,im_ephi", "dB(GainTotal),a,b,c", "no phase"),
        ("e.csv", "im_ephi", "other", "no columns for im_ephi"),
        ("e.csv", "\n30,0,", "\n#30,0,", "no row for θ = 30°, φ = 0°"),
        ("e.csv", "\n30,0,", "\n60,0,", "two different rows have θ = 60°"),
        ("e.csv", "\n30,", "\n40,", "steps in θ are uneven"),
        ("hfss.csv", "[mV]", "[dB]", "needs one of these units"),
    ],
)
def test_an_invalid_file_is_refused_by_name(name, old, new, message):
    path = write_pattern(Path(name), step=30)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(moarray.InputError, match=f"element: .*{name}.*{message}"):
        array(name)


@pytest.mark.parametrize("name", FORMATS)
def test_an_empty_file_is_refused(name):
    Path(name).touch()
    with pytest.raises(moarray.InputError, match=name):
        array(name)


def test_files_that_do_not_fit_each_other_are_refused(monkeypatch):
    def refused(message, *arguments, **parameters):
        with pytest.raises(moarray.InputError, match=message):
            array(*arguments, **parameters)

    refused(r"element: no file matches .*port\*.ffd", "port*.ffd")
    files = write_ports()
    refused("3 files for 4 elements", files, "array", elements=4)
    refused("several files need phase_origin", files)
    refused(
        "port1.ffd is too coarse.* at most 7.16°", files, "array", layout={"line": 3, "spacing": 4}
    )
    write_pattern(Path("port3.ffd"), hz=(2e9,))
    refused(r"port3.ffd is for 2e\+09 Hz", files, "array")
    write_pattern(Path("port3.ffd"), step=15)
    refused("port3.ffd has other angles", files, "array")
    monkeypatch.setattr(pattern_files, "MAX_SAMPLES", 4000)
    refused("the limit is 4,000", files, "array")


@pytest.mark.parametrize(("written", "read"), [("array", "element"), ("element", "array")])
def test_a_wrong_phase_origin_gives_a_warning(written, read):
    with pytest.warns(UserWarning, match=f'fit better with phase_origin = "{written}"\\.'):
        array(write_ports(written), read)


def test_conjugated_files_give_a_warning():
    for n in range(3):
        field = port_field(n, positions=THREE)
        write_pattern(Path(f"port{n}.ffd"), lambda *angles, field=field: field(*angles).conj())
    with pytest.warns(UserWarning, match="conjugated"):
        array("port*.ffd", "array")


def test_steps_above_a_third_of_the_limit_give_a_warning():
    with pytest.warns(UserWarning, match="steps of 10°"):
        array(write_ports(positions=plain.LINE_OF_8), "array", elements=8)
