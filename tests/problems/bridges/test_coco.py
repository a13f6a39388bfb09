import sys

import numpy as np
import pytest

import moarray


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cocoex", None)
    with pytest.raises(moarray.InputError, match=r"moarray\[coco\]"):
        moarray.get_problem("coco").check_definition()


@pytest.mark.parametrize("case", [(2, 5, 1), (55, 20, 7), (17, 2, 15)])
def test_values_equal_those_of_coco(rng, case):
    suite = pytest.importorskip("cocoex").Suite("bbob-biobj", "", f"dimensions: {case[1]}")
    theirs = suite.get_problem_by_function_dimension_instance(*case)
    ours = moarray.get_problem("coco", **dict(zip(("function", "dimension", "instance"), case)))
    X = rng.uniform(-5, 5, (5, case[1]))
    assert np.array_equal(ours.evaluate(X).F, [theirs(x) for x in X])
    assert np.array_equal([ours.xl, ours.xu], [theirs.lower_bounds, theirs.upper_bounds])


def test_reference_data_equal_coco_and_leave_no_files_or_output(tmp_path, monkeypatch, capfd):
    pytest.importorskip("cocoex")
    monkeypatch.chdir(tmp_path)
    problem = moarray.get_problem("coco", function=2, dimension=5, instance=1)
    expected = [[394.48, 320.19], [475.295715, 1.95343169e7]]
    assert np.allclose(problem.ideal_and_nadir(), expected, rtol=1e-8)
    assert problem.best_known_hv() == pytest.approx(0.953384084311242, abs=1e-14)
    assert problem.replace(instance=11).best_known_hv() is None
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")
