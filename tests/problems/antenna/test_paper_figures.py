"""The figures and tables of an array paper, from stored designs."""

from dataclasses import replace

import numpy as np
import pytest
from results_folders import result, write_folder

import moarray
from moarray.planning.plugin_entries import build_entries
from moarray.planning.problem_records import problem_record

LINE = {"use": "array", "layout": {"line": 8, "spacing": 0.5}, "vary": ["amplitude", "phase"]}


def stored(here, table, designs):
    """A results folder with one run for each algorithm in `designs`, and the problem."""
    [entry] = build_entries("problem", [table | {"label": "p"}], here / "study")
    runs = {
        ("p", name): [replace(result(entry.plugin.evaluate(x).F), X=np.array([x], float))]
        for name, x in designs.items()
    }
    return write_folder(here / "out", [problem_record(entry)], runs), entry.plugin


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_overlay_has_each_pattern_on_the_masks_scale_with_the_nulls(here):
    keys = {"scan": [20, 0], "nulls": [-40], "mask": [[50, 90, -np.inf, -30]]}
    x = np.r_[np.hamming(8), np.linspace(-30, 30, 8)]
    results, problem = stored(here, LINE | keys, {"a": x, "b": np.r_[np.ones(8), np.zeros(8)]})
    figure = results.plot("pattern")
    a, b, uniform, mask, null = figure.axes[0].lines
    levels = problem.pattern(x, a.get_xdata(), 0)
    assert levels.max() > 0.1
    np.testing.assert_allclose(a.get_ydata(), levels - levels.max(), atol=1e-9)
    np.testing.assert_allclose(
        10 ** (b.get_ydata() / 10), 10 ** (uniform.get_ydata() / 10), atol=1e-9
    )
    assert mask.get_xydata().tolist() == [[50, -30], [90, -30]]
    assert null.get_xdata()[0] == pytest.approx(-40)
    assert legend(figure) == ["a", "b", "uniform", "main lobe", "mask", "null"]
    assert (figure.axes[0].get_xlim(), figure.get_suptitle()) == ((-90, 90), "")
    with pytest.raises(moarray.InputError, match="no uv figure"):
        results.plot("uv")


def test_the_map_marks_the_highest_sidelobe_and_the_layout_the_elements(here):
    table = {"use": "array", "layout": {"grid": [4, 3], "spacing": 0.5}, "vary": ["on"]}
    x = [1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 0]
    results, problem = stored(here, table | {"scan": [20, 60], "main_lobe_uv": 0.5}, {"a": x})
    axes = results.plot("uv").axes[0]
    [[u, v]] = axes.lines[-1].get_xydata()
    direction = np.degrees([np.arcsin(min(np.hypot(u, v), 1)), np.arctan2(v, u)])
    assert problem.pattern(x, *direction) == pytest.approx(problem.describe(x)["sll_db"], abs=1e-4)
    assert axes.images[0].get_array()[150, 100] == pytest.approx(problem.pattern(x, 30, 90))
    dots = results.plot("layout").axes[0].collections[0].get_offsets()
    np.testing.assert_array_equal(dots, problem.positions[np.array(x) > 0, :2])


def test_the_printed_excitations_keep_a_level_of_minus_80_db(here):
    table = {"use": "amplitude-taper", "main_lobe": 22}
    x = moarray.get_problem("amplitude-taper", main_lobe=22).best_known()[0] / 2
    results, problem = stored(here, table, {"a": x})
    measures, elements = results.design_tables("p")
    assert measures.loc["a"].to_dict() == {"seed": 1} | problem.describe(x)
    assert list(elements) == ["element", "x (λ)", "amplitude", "phase (°)"]
    printed = [float(f"{value:.7g}") for value in elements["amplitude"][8:]]
    assert max(printed) == 1
    assert measures["sll_db"]["a"] < -75
    assert problem.describe(printed)["sll_db"] == pytest.approx(measures["sll_db"]["a"], abs=0.01)


def test_a_layout_file_is_found_from_any_folder_and_refused_after_a_change(here):
    (file := here / "study/places.csv").parent.mkdir()
    file.write_text("x,y\n0,0\n0.5,0\n1.2,0\n1.7,0\n")
    table = {"use": "array", "layout": {"file": "places.csv"}, "vary": ["on"]}
    results, _ = stored(here, table, {"a": [1] * 4})
    assert results.plot("layout").axes[0].lines[0].get_xdata().tolist() == [0, 0.5, 1.2, 1.7]
    file.write_text("x,y\n0,0\n0.6,0\n1.2,0\n1.9,0\n")
    with pytest.raises(moarray.InputError, match="missing or has changed"):
        results.plot("layout")


@pytest.mark.parametrize(
    "table",
    [
        {"use": "linear-position", "minimize": "sll_db"},
        {"use": "circular-cec2011"},
        {"use": "grating-lobe"},
        {"use": "polarized-thinning"},
    ],
)
def test_other_antenna_problems_have_the_figures(here, table):
    parameters = {key: value for key, value in table.items() if key != "use"}
    results, _ = stored(here, table, {"a": moarray.get_problem(table["use"], **parameters).xu})
    assert results.plot("pattern").axes[0].lines[0].get_ydata().max() > -0.01
    assert results.plot("layout").axes[0].get_xlabel() in ("x (wavelengths)", "")
