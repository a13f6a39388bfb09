import numpy as np
import pytest
from matplotlib.figure import Figure

import moarray


@pytest.mark.parametrize(
    ("name", "level"),
    [
        ("linear-position", "sll_db"),
        ("difference-pattern", "sll_db"),
        ("grating-lobe", "lobe_db"),
        ("amplitude-taper", "sll_db"),
        ("amplitude-taper-tradeoff", "sll_db"),
        ("linear-thinning", "sll_db"),
        ("linear-thinning-tradeoff", "sll_db"),
        ("circular-cec2011", "sll_db"),
        ("sparse-array", "sll_db"),
    ],
)
def test_a_pattern_peaks_at_0_db_and_marks_its_sidelobe(name, level):
    problem, figure = moarray.get_problem(name), Figure()
    x = problem.best_known()[0]
    problem.plot(x, figure)
    pattern, sidelobe = figure.axes[0].lines[:2]
    assert np.max(pattern.get_ydata()) == pytest.approx(0, abs=0.5)
    assert sidelobe.get_ydata()[0] == pytest.approx(problem.describe(x)[level])


def test_a_layout_shows_which_elements_are_on_and_off():
    problem, figure = moarray.get_problem("polarized-thinning"), Figure()
    problem.plot(problem.best_known()[0], figure)
    assert [len(dots.get_offsets()) for dots in figure.axes[1].collections] == [75, 25]
