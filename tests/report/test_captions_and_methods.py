"""Captions, titles and the methods paragraph say what the numbers are."""

import re
import shutil

import numpy as np
import pytest
from results_folders import LINE, problem, result, shifted, write_folder

import moarray
from moarray.analysis.comparison import Comparison
from moarray.analysis.figure_data import score_quartiles
from moarray.indicators import expectation, igd_plus
from moarray.planning.study_plan import plan_study
from moarray.report import figure_catalog, write_report
from moarray.report.figures.kinds.attainment import Attainment
from moarray.report.figures.kinds.attainment_difference import AttainmentDifference
from moarray.report.figures.kinds.design import ChosenDesign
from moarray.report.figures.kinds.fronts import Fronts
from moarray.report.figures.kinds.progress import Progress
from moarray.report.methods_paragraph import methods
from moarray.report.tables.comparisons import indicator_table

INFEASIBLE = result(LINE, feasible=False, trace=[(50, LINE[:0]), (100, LINE[:0])])


def paragraph(results):
    return methods(Comparison(results)).paragraph


@pytest.mark.parametrize("name", ["hv", "igd+"])
@pytest.mark.parametrize("runs", [2, 4, 5])
def test_the_progress_figure_ends_at_the_tables_median_and_quartiles(here, name, runs):
    found = [LINE + 0.01 * k**2 for k in range(runs)]
    results = write_folder(
        here, [problem()], {("line", "a"): found}, indicators=[name], summary="median"
    )
    [row] = results.table(name, numbers=True).itertuples()
    [axes] = results.plot("progress").axes
    assert axes.lines[0].get_ydata()[-1] == pytest.approx(row.median)
    band = axes.collections[0].get_paths()[0].vertices
    assert np.ptp(band[band[:, 0] == 100, 1]) == pytest.approx(row.iqr)
    low, median, high = score_quartiles(results, ("line", "a"), name)  # as a sweep draws them
    assert (median, high - low) == pytest.approx((row.median, row.iqr))


def test_figures_say_why_they_are_empty_when_no_run_is_feasible(here):
    results = write_folder(here, [problem()], {("line", a): [INFEASIBLE] * 2 for a in "ab"})
    figure, caption = Progress.draw_with_caption(results, "line")
    assert [words.get_text() for words in figure.axes[0].texts] == [
        "No run found a feasible point."
    ]
    assert caption.startswith("No run found a feasible point.")
    assert figure.axes[0].get_xlim() == (0, 100)
    assert results.plot("attainment").axes[0].get_title() == "a\n(no points)"
    assert "No run found a feasible point." in AttainmentDifference(results, "line").caption()
    [boxes] = results.plot("boxes", indicator="igd+").axes
    assert [words.get_text() for words in boxes.texts] == ["no value"] * 2


def test_the_legend_says_why_one_algorithm_has_no_progress_line(here):
    runs = {("line", "a"): [LINE] * 3, ("line", "b"): [LINE, INFEASIBLE, INFEASIBLE]}
    figure, caption = Progress.draw_with_caption(write_folder(here, [problem()], runs), "line")
    labels = [entry.get_text() for entry in figure.legends[0].texts]
    assert labels == ["a", "b (1 of 3 runs feasible)"]
    assert "counts as the worst" in caption


def test_the_fronts_caption_names_the_indicators_that_ignore_the_floors(here):
    runs = {("line", "a"): [[*LINE[:-1], [1, -320]]]}
    keys = {"indicators": ["expectation", "igd+"]}
    results = write_folder(here, [problem(floors=[None, -1])], runs, **keys)
    figure, caption = Fronts.draw_with_caption(results, "line")
    drawn, [row] = figure.axes[0].lines[-1].get_xydata(), results.to_frame().to_dict("records")
    assert igd_plus(drawn, LINE) == pytest.approx(row["igd+"])
    assert expectation(drawn) != pytest.approx(row["expectation"], rel=0.5)
    assert "as they are scored" not in caption
    assert "The tables' expectation ignores the floors" in caption
    assert "drawn at the floors" in Attainment(results, "line").caption()


def test_the_fronts_caption_says_which_of_two_middle_runs_is_drawn(here):
    results = write_folder(here, [problem()], {("line", "a"): [LINE + 1, LINE]})
    figure, caption = Fronts.draw_with_caption(results, "line")
    assert figure.axes[0].lines[-1].get_xydata() == pytest.approx(LINE + 1)
    assert "the worse of the two in the middle" in caption


def test_a_tables_title_gives_the_direction_of_each_indicator_in_it(here):
    runs = {("line", "a"): shifted(0)}
    results = write_folder(here, [problem()], runs, indicators=["expectation", "hv"])
    table = indicator_table(Comparison(results), "expectation")
    assert table.header[1:] == ["line: expectation", "line: hv"]
    assert table.title == "expectation (lower is better) and hv (higher is better)"


def test_the_methods_state_each_reference_point_in_the_problems_own_signs(here):
    own = problem("own", hv_reference=[11, 2.5], maximize=["f2"])
    said = paragraph(write_folder(here, [own], {("own", "a"): [LINE]}))
    assert "is (11, -2.5) on own." in said
    assert "1.1 in each" not in said
    both = write_folder(here, [own, problem()], {(p, "a"): [LINE] for p in ("own", "line")})
    assert "is (11, -2.5) on own. On the other problems it is 1.1 in each" in paragraph(both)


def test_a_design_figure_is_kept_only_while_its_runs_are_the_same(here, monkeypatch):
    class Own(moarray.Problem):
        def plot(self, x, figure):
            figure.subplots().plot(x)

        def describe(self, x):
            return {"x": x[0]}

    def report(value, problems):
        results = write_folder(here, [problem("p", [[0]])], {("p", "a"): [[[value]]]})
        return write_report(results, problems, jobs=1).read_text("utf-8")

    monkeypatch.setattr(figure_catalog, "figure_kinds", lambda: {"design": ChosenDesign})
    assert "design_p.pdf" in report(1, {"p": Own.model_construct()})
    shutil.rmtree(here / ".cache")
    assert "design_p.pdf" in report(1, {})
    page = report(2, {})
    assert "design_p.pdf" not in page
    assert "The design figure of p was removed" in page
    assert not list(here.glob("figures/design*"))


@pytest.mark.parametrize("asked", [["success"], ["success", "hv"], ["igd+", "success"]])
def test_success_is_reported_for_several_objectives(here, asked):
    runs = {("line", "a"): [LINE] * 4, ("line", "b"): [LINE, INFEASIBLE, INFEASIBLE, None]}
    results = write_folder(here, [problem(constraints=["g"])], runs, indicators=asked)
    rates = results.table("success", numbers=True).set_index("algorithm")["mean"]
    assert rates.to_dict() == {"a": 1, "b": 0.25}
    assert indicator_table(Comparison(results), "success").title == "success (higher is better)"
    assert results.plot("progress").axes[0].get_ylabel() in ("hv", "igd+")


def test_the_methods_state_the_population_size_of_a_pymoo_object(here):
    nsga2 = pytest.importorskip("pymoo.algorithms.moo.nsga2")
    algorithms = ["nsga2", "spea2", {"use": nsga2.NSGA2(pop_size=24), "label": "theirs"}]
    study = {"problems": ["zdt1"], "algorithms": algorithms, "runs": 1, "evaluations": 200}
    planned = plan_study(study, {}, ()).manifest.cells
    cells = {cell.algorithm: {"parameters": cell.parameters} for cell in planned}
    results = write_folder(here, [problem()], {("line", a): [LINE] for a in cells}, cells)
    sizes = re.findall(r"for ([\w ,]+): [^;]*pop_size = (\d+)", paragraph(results))
    assert sizes == [("nsga2 and spea2", "100"), ("theirs", "24")]
