"""Feasible runs in the tables, the violation figure, and fronts over the feasible region."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from results_folders import LINE, problem, result, write_folder

import moarray
from moarray.analysis.caveats import notes
from moarray.analysis.comparison import get_comparison
from moarray.report.methods_paragraph import methods
from moarray.report.tables.paper_table import paper_tables
from moarray.report.tables.paper_table_latex import paper_latex
from moarray.workflows.score import score_files


class Ring(moarray.Problem, moarray.KnownFeasibleRegion):
    """The unit square without a disc. The second objective is maximized."""

    objectives = ("cost", "gain")
    maximize = ("gain",)
    constraints = ("outside",)
    form: str = "round"

    def bounds(self):
        return [0, 0], [1, 1]

    def compute(self, X):
        return X, 0.2 - np.hypot(*(X - 0.3).T)[:, None]

    def unconstrained_front(self, n_points=None):
        return [[0, 1]]

    def feasible_region(self, resolution=600):
        f1, f2 = np.meshgrid(*[np.linspace(0, 1, 41)] * 2)
        return f1, f2, np.hypot(f1 - 0.3, f2 - 0.3) >= 0.2


class Scripted(moarray.Algorithm):
    def search(self, task):
        yield task.evaluate(np.array([[0.3, 0.3], [0.3, 0.4], [0.3, 0.45], [0.3, 0.35]]))
        yield task.evaluate(np.array([[0.3, 0.3], [0, 0.9], [0.1, 1], [1, 0]]))


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ring")
    keys = {"problems": [Ring], "algorithms": [Scripted], "runs": 2, "evaluations": 8}
    moarray.run_study(
        keys, folder, indicators=["feasible-rate"], debug=True, report=False, quiet=True
    )
    return moarray.load_results(folder)


def test_a_run_stores_the_violations_of_its_whole_population(ring):
    stored = ring.result(*next(iter(ring.cells)), 1)
    assert np.allclose(stored.violations, [[4, 0, 0.05, 0.1], [8, 0.75, 0, 0]])
    assert [row["feasible-rate"] for row in ring.rows()[1]] == [0.75, 0.75]
    assert "hv" in ring.indicators(*ring.problems)


def test_fronts_lie_over_the_feasible_region_in_the_problems_signs(ring):
    figure = ring.plot("fronts")
    [axes] = figure.axes
    assert [[0, 1]] in [line.get_xydata().tolist() for line in axes.lines]
    axes.set(xlim=(0, 1), ylim=(0, 1))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    inside, hole = (
        pixels[int(y), int(x), :3] for x, y in axes.transData.transform([[0.7, 0.7], [0.3, 0.3]])
    )
    assert inside.max() < 250 < hole.min()


def test_the_form_is_stated_in_the_table_and_the_methods(ring):
    comparison = get_comparison(ring)
    assert "form = round" in paper_tables(comparison, "hv")[0].note
    assert "form = round" in methods(comparison).paragraph


@pytest.mark.parametrize(
    ("name", "some", "rule"),
    [
        ("hv", "3.3000e-1 (3.81e-1) [2/4]", "count as 0"),
        ("hv-platemo", "5.4545e-1 (0.00e+0) [2/4]", "are left out of the value"),
        ("igd", "0.0000e+0 (0.00e+0) [2/4]", "are left out of the value"),
    ],
)
def test_the_paper_table_counts_feasible_runs(tmp_path, name, some, rule):
    infeasible = result([[0, 0]], feasible=False)
    runs = {"all": [LINE] * 4, "some": [LINE, infeasible] * 2, "none": [infeasible] * 4}
    runs = {("line", algorithm): found for algorithm, found in runs.items()}
    results = write_folder(tmp_path, [problem(constraints=["g"])], runs, indicators=[name])
    [table] = paper_tables(get_comparison(results), name)
    first, second, third = table.rows[0][-3:]
    assert (first[: len(some)], second[:10], "[" in third) == (some, "none [0/4]", False)
    assert table.feasible[-3:] == ["50 % (2/4)", "0 % (0/4)", "100 % (4/4)"]
    assert rule in table.note and "no run ended feasible" in table.note
    assert r"Feasible runs &  & 50 \% (2/4)" in paper_latex([table], name)


def test_runs_without_a_recorded_population_have_no_feasible_rate(tmp_path):
    runs = {
        ("line", "old"): [LINE],
        ("line", "new"): [result(LINE, violations=np.array([[9, 0.5, 0, 1]]))],
    }
    results = write_folder(
        tmp_path, [problem(constraints=["g"])], runs, indicators=["feasible-rate"]
    )
    assert results.table("feasible-rate").loc["line"].tolist() == ["5.0000e-1", "–"]
    assert any("old on line: no feasible-rate" in note for note in notes(get_comparison(results)))


def test_scored_files_have_a_feasible_rate_and_feasible_runs(here):
    rows = ["1,0.1,1,0", "1,0.6,0.6,0", "1,1.2,0.1,0", "1,0.7,0.7,0", "1,0.2,0.2,3", "2,0,0,1"]
    (here / "a.csv").write_text("\n".join(["run,f1,f2,CV", *rows]))
    settings = {"indicators": ["hv", "feasible-rate"]}
    results = score_files([here / "a.csv"], here / "out", None, None, settings, "")
    assert [row["feasible-rate"] for row in results.rows()[1]] == [0.8, 0]
    assert results.table("hv").iloc[0, 0].endswith("[1/2]")


def test_a_thinned_reference_front_keeps_its_isolated_points(here):
    arc = np.linspace([0, 1], [0.01, 0.99], 1001)
    front = np.vstack([arc, [[0.5, 0.5], [1, 0]]])
    results = write_folder(here, [problem(front=front)], {("line", "a"): [LINE]})
    drawn = results.plot("fronts").axes[0].lines[0].get_xydata().tolist()
    assert len(drawn) < 600 and [0.5, 0.5] in drawn and [1, 0] in drawn
