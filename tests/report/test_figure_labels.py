"""Every kind of figure draws, under each label, the data that belongs to that label."""

import re

import numpy as np
import pytest
from matplotlib.colors import to_hex
from results_folders import LINE, problem, result, write_folder

import moarray
from moarray.analysis.bias_audit import Finding
from moarray.report.figure_catalog import figure_kinds
from moarray.report.figures.audit_plot import audit_figure
from moarray.report.figures.style import COLOURS
from moarray.testing.audit_problems import NEUTRAL

# How far each algorithm ends behind the front. The order is neither that of the ranks nor that of
# the alphabet, so a figure that sorts only its labels or only its data fails.
DISTANCES = {"fair": 0.2, "poor": 0.5, "good": 0.0, "bad": 0.8}
OFFSETS = [0.031, 0.011, 0.021]  # of the three runs
MEDIANS = {name: distance + 0.021 for name, distance in DISTANCES.items()}
FRONTS = {"two": LINE, "three": np.eye(3), "five": np.eye(5)}
SUBSET = ["good", "poor"]


def run_at(front, distance):
    """Its trace starts 1 behind its end. The additive epsilon of its front is `distance`."""
    log = {"size": np.array([[10, distance]]), "twice": np.array([[10, 2 * distance]])}
    return result(front + distance, log=log)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    runs = {
        (label, name): [run_at(front, distance + offset) for offset in OFFSETS]
        for label, front in FRONTS.items()
        for name, distance in DISTANCES.items()
    }
    problems = [problem(label, front) for label, front in FRONTS.items()]
    folder = tmp_path_factory.mktemp("labels")
    return write_folder(folder, problems, runs, indicators=["epsilon", "hv"])


@pytest.fixture(params=[None, SUBSET], ids=["all", "subset"])
def chosen(request):
    """The argument `algorithms` of `plot`."""
    return request.param


def lines_by_legend(figure, axes):
    """As a reader does it: find the one line that looks like each entry of the legend."""

    def look(line):
        return to_hex(line.get_color()), line.get_marker(), line.get_linestyle()

    [legend] = figure.legends
    found = {}
    for handle, label in zip(legend.legend_handles, legend.texts):
        [found[label.get_text()]] = [line for line in axes.lines if look(line) == look(handle)]
    return found


def panels_by_title(figure):
    return {axes.get_title(): axes for axes in figure.axes if axes.get_title()}


def image_value_at(image, x, y):
    left, right, bottom, top = image.get_extent()
    rows, columns = image.get_array().shape
    row, column = rows * (y - bottom) / (top - bottom), columns * (x - left) / (right - left)
    return image.get_array()[int(row), int(column)]


def colour_of(name):
    return COLOURS[list(DISTANCES).index(name)].lower()


def test_every_kind_of_figure_has_a_test_here():
    tested = {name.split("_")[1] for name in globals() if name.startswith("test_")}
    core = [name for name, kind in figure_kinds().items() if kind.__module__.startswith("moarray.")]
    assert tested >= {*core, "audit"}


@pytest.mark.parametrize("label", FRONTS)
def test_fronts_show_the_median_run_of_the_algorithm_in_the_title(results, label, chosen):
    panels = panels_by_title(results.plot("fronts", label, algorithms=chosen))
    assert list(panels) == list(chosen or DISTANCES)
    for name, axes in panels.items():
        if label == "five":
            drawn = [segment[:, 1] for segment in axes.collections[-1].get_segments()]
        elif label == "three":
            drawn = np.transpose(axes.lines[-1].get_data_3d())
        else:
            drawn = axes.lines[-1].get_xydata()
        assert np.array(drawn) == pytest.approx(FRONTS[label] + MEDIANS[name])


@pytest.mark.parametrize("n_obj", [2, 3, 4])
def test_fronts_name_each_axis_after_the_objective_that_it_shows(here, n_obj):
    names = ["cost", "gain", "mass", "size"][:n_obj]
    record = problem("p", np.eye(n_obj), objectives=names)
    point = np.arange(1, n_obj + 1) / 10
    [axes] = write_folder(here, [record], {("p", "a"): [[point]]}).plot("fronts").axes
    if n_obj == 4:
        labels = [label.get_text() for label in axes.get_xticklabels()]
        values = axes.collections[-1].get_segments()[0][:, 1]
    elif n_obj == 3:
        labels = [axes.get_xlabel(), axes.get_ylabel(), axes.get_zlabel()]
        values = np.ravel(axes.lines[-1].get_data_3d())
    else:
        labels, values = [axes.get_xlabel(), axes.get_ylabel()], axes.lines[-1].get_xydata()[0]
    assert dict(zip(labels, values)) == pytest.approx(dict(zip(names, point)))


def test_violation_lines_have_the_values_of_their_algorithm_and_panel(here, chosen):
    runs = {
        ("p", name): [result(LINE, violations=np.array([[10, d, d + 1, d + 2]]))]
        for name, d in DISTANCES.items()
    }
    results = write_folder(here, [problem("p", constraints=["g"])], runs)
    figure = results.plot("violation", algorithms=chosen)
    for axes in figure.axes:
        added = ["feasible share", "least violation", "median violation"].index(axes.get_ylabel())
        drawn = {name: line.get_ydata()[0] for name, line in lines_by_legend(figure, axes).items()}
        assert drawn == pytest.approx(
            {name: DISTANCES[name] + added for name in chosen or DISTANCES}
        )


def test_boxes_stand_in_the_row_of_their_algorithm_and_the_panel_of_their_indicator(
    results, chosen
):
    figure = results.plot("boxes", "two", algorithms=chosen)
    first = figure.axes[0]
    rows = {y: label.get_text() for y, label in zip(first.get_yticks(), first.get_yticklabels())}
    assert list(rows.values()) == list(chosen or DISTANCES)
    frame = results.to_frame().query("problem == 'two'")
    for axes in figure.axes:
        assert axes.get_ylim() == first.get_ylim()
        assert len(axes.collections) == len(rows)
        for box in axes.collections:
            outline, _, _, median, *_ = box.get_segments()
            name = rows[round(median[:, 1].mean())]
            values = frame[frame["algorithm"] == name][axes.get_xlabel()]
            drawn = [outline[:, 0].min(), median[0, 0], outline[:, 0].max()]
            assert drawn == pytest.approx(values.quantile([0.25, 0.5, 0.75]).tolist())
            assert to_hex(box.get_color()[0]) == colour_of(name)


def test_progress_lines_and_bands_belong_to_their_legend_entries(results, chosen):
    figure = results.plot("progress", "two", algorithms=chosen)
    [axes] = figure.axes
    lines = lines_by_legend(figure, axes)
    bands = {to_hex(band.get_facecolor()[0]): band.get_paths()[0] for band in axes.collections}
    assert (list(lines), axes.get_ylabel()) == (list(chosen or DISTANCES), "epsilon")
    for name, line in lines.items():
        median = MEDIANS[name]
        assert line.get_xydata() == pytest.approx(np.array([[50, median + 1], [100, median]]))
        assert to_hex(line.get_color()) == colour_of(name)
        heights = bands[colour_of(name)].vertices[:, 1]
        assert [heights.min(), heights.max()] == pytest.approx([median - 0.005, median + 1.005])


def test_log_lines_belong_to_their_legend_entries_and_their_names(results, chosen):
    figure = results.plot("log", "two", algorithms=chosen)
    assert len(figure.axes) == 2
    for axes in figure.axes:
        factor = {"size": 1, "twice": 2}[axes.get_ylabel()]
        drawn = {name: line.get_ydata()[0] for name, line in lines_by_legend(figure, axes).items()}
        assert drawn == pytest.approx({name: factor * MEDIANS[name] for name in chosen or MEDIANS})


def test_attainment_shows_the_median_surface_of_the_algorithm_in_the_title(results, chosen):
    panels = panels_by_title(results.plot("attainment", "two", algorithms=chosen))
    assert list(panels) == list(chosen or DISTANCES)
    for name, axes in panels.items():
        # The surface also has corners where two different runs cross, so look for the run's points.
        corners = axes.lines[-1].get_xydata().round(9).tolist()
        assert all(point in corners for point in (LINE + MEDIANS[name]).round(9).tolist())


def test_difference_is_blue_where_the_algorithm_in_the_title_beats_the_baseline(results, chosen):
    figure = results.plot("difference", "two", algorithms=chosen)
    baseline = chosen[-1] if chosen else "fair"
    panels = panels_by_title(figure)
    assert list(panels) == [name for name in chosen or DISTANCES if name != baseline]
    assert figure.axes[-1].get_xlabel().endswith(f"minus that of {baseline}")
    for name, axes in panels.items():
        [image] = axes.images
        near, far = sorted([MEDIANS[name], MEDIANS[baseline]])
        is_better = MEDIANS[name] < MEDIANS[baseline]
        # Along the diagonal, which the front crosses at (0.5, 0.5).
        places = 0.5 + np.array([near - 0.04, near + 0.04, far - 0.04, far + 0.04])
        drawn = [image_value_at(image, place, place) for place in places]
        assert drawn == ([0, 1, 1, 0] if is_better else [0, -1, -1, 0])
        red, _, blue, _ = image.to_rgba(drawn[1])
        assert (blue > red) == is_better


def test_ecdf_lines_belong_to_their_legend_entries(results, chosen):
    figure = results.plot("ecdf", algorithms=chosen)
    lines = lines_by_legend(figure, figure.axes[0])
    assert list(lines) == list(chosen or DISTANCES)
    targets = np.logspace(1, -4, 51)
    for name, line in lines.items():
        finals = DISTANCES[name] + np.array(OFFSETS)
        assert line.get_xydata()[-1] == pytest.approx([100, np.mean(finals[:, None] <= targets)])
        assert to_hex(line.get_color()) == colour_of(name)


def test_ranks_join_each_label_to_its_own_mean_rank(results, chosen):
    [axes] = results.plot("ranks", algorithms=chosen).axes
    order = sorted(chosen or DISTANCES, key=DISTANCES.get)
    drawn = {}
    for label in axes.texts:
        name, printed = re.fullmatch(r"(\w+) \((.*)\)", label.get_text()).groups()
        [line] = [line for line in axes.lines if tuple(line.get_xydata()[-1]) == label.xy]
        drawn[name] = line.get_xdata()[0]
        assert (float(printed), to_hex(line.get_color())) == (drawn[name], colour_of(name))
    assert drawn == {name: place for place, name in enumerate(order, 1)}


def test_sweep_lines_belong_to_their_legend_entries_and_their_ticks(here, chosen):
    shapes = {"round": 0.03, "flat": 0.01, "tall": 0.02}
    problems = [problem(shape, name="p", swept={"shape": shape}) for shape in shapes]
    runs = {(p, a): [LINE + shapes[p] + DISTANCES[a]] for p in shapes for a in DISTANCES}
    results = write_folder(here, problems, runs, indicators=["epsilon"])
    figure = results.plot("sweep", algorithms=chosen)
    [axes] = figure.axes
    ticks = {x: label.get_text() for x, label in zip(axes.get_xticks(), axes.get_xticklabels())}
    lines = lines_by_legend(figure, axes)
    assert list(lines) == list(chosen or DISTANCES)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("shape", "epsilon")
    for name, line in lines.items():
        drawn = {ticks[x]: y - DISTANCES[name] for x, y in line.get_xydata()}
        assert drawn == pytest.approx(shapes)


def test_sweep_heat_maps_have_each_value_at_its_row_column_and_panel(here):
    grid = [{"a": a, "b": b, "c": c} for a in (2, 1) for b in (30, 10, 20) for c in (200, 100)]
    cells = {str(values): {"family": "g", "swept": values} for values in grid}
    runs = {("line", str(values)): [LINE + sum(values.values())] for values in grid}
    figure = write_folder(here, [problem()], runs, cells, indicators=["epsilon"]).plot("sweep")
    panels = panels_by_title(figure)
    assert set(panels) == {"c=100", "c=200"}
    for title, axes in panels.items():
        rows = [int(label.get_text()) for label in axes.get_yticklabels()]
        columns = [int(label.get_text()) for label in axes.get_xticklabels()]
        assert {axes.get_ylabel(): rows, axes.get_xlabel(): columns} == {
            "a": [1, 2],
            "b": [10, 20, 30],
        }
        expected = np.add.outer(rows, columns) + int(title[2:])
        assert np.asarray(axes.collections[0].get_array()) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("algorithms", "name", "seed"), [(None, "b", 2), (["a"], "a", 1), (["c", "a"], "c", 2)]
)
def test_design_is_the_best_of_the_chosen_algorithms_and_its_title_says_whose(
    here, monkeypatch, algorithms, name, seed
):
    values = {"a": [5, 6], "b": [4, 1], "c": [7, 3]}

    class Marked(moarray.Problem):
        def plot(self, x, figure):
            figure.subplots().plot(x)

        def describe(self, x):
            return {}

    built = "moarray.report.figures.design_plots.installed_problem"
    monkeypatch.setattr(built, lambda record: Marked.model_construct())
    runs = {("p", a): [[[value]] for value in found] for a, found in values.items()}
    figure = write_folder(here, [problem("p", [[0]])], runs).plot("design", algorithms=algorithms)
    assert figure.axes[0].lines[0].get_ydata().tolist() == [values[name][seed - 1]]
    assert figure.get_suptitle() == f"p: the best design, from {name}, seed {seed}"


def test_audit_lines_belong_to_their_legend_entries_and_their_probes():
    levels = {NEUTRAL: 1.0, "bounds": 0.1, "centre": 0.9}
    findings = [Finding("bounds", 10, 0.01, True), Finding("centre", 1.11, 0.5, False)]
    curves = {name: np.log(np.full((3, 2), level)) for name, level in levels.items()}
    figure = audit_figure("mine", findings, np.array([1.0, 2]), curves)
    [legend] = figure.legends
    meanings = {
        to_hex(handle.get_color()): label.get_text()
        for handle, label in zip(legend.legend_handles, legend.texts)
    }
    drawn = {
        title: {meanings[to_hex(x.get_color())]: x.get_ydata()[0].round(9) for x in axes.lines}
        for title, axes in panels_by_title(figure).items()
    }
    assert drawn == {
        "bounds\nratio 10, flagged": {"flagged variant": 0.1, "neutral problem": 1},
        "centre\nratio 1.11": {"variant": 0.9, "neutral problem": 1},
    }


def test_objective_has_the_problems_sign_its_unit_and_the_reference(here):
    trace = [(50, np.array([[-9.0, 9], [-1, 2]])), (100, np.array([[-9.0, 9], [-4, 5]]))]
    keys = {"maximize": ["f1"], "axis_labels": {"f1": "gain (dB)"}, "reference_kind": "proven"}
    record, runs = problem("p", [[-9, 7], [-5, 6]], **keys), [result(trace[1][1], trace=trace)]
    choice = {"minimize": "f1", "limits": {"f2": 6}}
    results = write_folder(here, [record], {("p", "a"): runs}, shown_design=choice)
    figure = results.plot("objective")
    median, reference = figure.axes[0].lines
    assert (median.get_xydata().tolist(), reference.get_ydata()[0]) == ([[50, 1], [100, 4]], 5)
    assert (figure.axes[0].get_ylabel(), figure.get_suptitle()) == ("gain (dB)", "")
    with pytest.raises(moarray.InputError, match="several objectives"):
        moarray.load_results(here, shown_design=[]).plot("objective")


def test_one_runs_figures_show_its_own_values_under_their_names(results):
    run = results.result("two", "poor", 1)
    assert run.plot().axes[0].lines[-1].get_xydata() == pytest.approx(LINE + 0.531)
    logged = {axes.get_ylabel(): axes.lines[0].get_ydata()[0] for axes in run.plot("log").axes}
    assert logged == pytest.approx({"size": 0.531, "twice": 1.062})


@pytest.mark.parametrize("kind", [kind for kind in figure_kinds() if kind != "sweep"])
def test_an_unknown_algorithm_is_refused(results, kind):
    with pytest.raises(moarray.InputError, match="Did you mean 'good'"):
        results.plot(kind, None if kind == "ranks" else "two", algorithms=["goood", "poor"])


def test_an_indicator_that_a_figure_cannot_use_gives_a_warning(results):
    with pytest.warns(UserWarning, match="uses no indicator"):
        results.plot("log", "two", indicator="igd")
