"""The page's sentences, numbers and chart data, without a browser."""

import base64
import io
import json
import math
import zlib

import numpy as np
import pytest
from PIL import Image
from results_folders import LINE, problem, result, shifted, write_folder

from moarray.analysis.comparison import Comparison
from moarray.report import chart_data, html_page, page_pictures
from moarray.report.figure_catalog import plan_figures
from moarray.report.figures import fonts, style
from moarray.report.figures.kinds.fronts import Fronts
from moarray.report.figures.kinds.progress import Progress
from moarray.report.figures.rendered_figure import RenderedFigure
from moarray.report.page_sections import study_sections
from moarray.report.web.readable_numbers import with_spread


def sections(folder, runs, problems=None, **settings):
    problems = problems or [problem(label) for label in dict.fromkeys(p for p, _ in runs)]
    results = write_folder(folder, problems, runs, indicators=["igd+"], **settings)
    return study_sections(Comparison(results), [], {}, {})


@pytest.mark.parametrize(
    ("centre", "spread", "expected"),
    [
        (0.85708, 0.01234, ("0.857", "0.012")),
        (0.5, 0.0999, ("0.50", "0.10")),
        (-21345.678, 12.3, ("−21,346", "12")),
        (1.234e-9, 5.6e-11, ("1.234×10⁻⁹", "5.6×10⁻¹¹")),
        (1e308, math.inf, ("1.000×10³⁰⁸", "∞")),
        (0.0, 0.0, ("0", "0")),
    ],
)
def test_a_value_has_the_digits_that_its_spread_supports(centre, spread, expected):
    assert with_spread(centre, spread) == expected


@pytest.mark.parametrize(
    ("distances", "conclusion", "evidence"),
    [
        ({"p": (0.5, 0.1)}, "b ranks first of 2 algorithms by igd+ on p.", "better than the base"),
        ({"p": (0.1, 0.5)}, "a ranks first of 2 algorithms by igd+ on p.", "better than the runn"),
        ({"p": (0.1, 0.1005)}, "a ranks first", "does not differ significantly"),
        ({"p": (0.1, 0.5), "q": (0.5, 0.1)}, "a and b share first place by igd+ on 2 problems", ""),
        (
            {"p": (0.1, 0.5), "q": (0.1, 0.5), "r": (0.5, 0.1)},
            "a ranks first",
            "b, on 2 of them, and worse on 1. Its lead over b in mean rank is not significant.",
        ),
    ],
)
def test_the_answer_claims_only_what_the_tests_show(here, distances, conclusion, evidence):
    runs = {(p, a): shifted(d) for p, both in distances.items() for a, d in zip("ab", both)}
    [block] = sections(here, runs)[0].blocks
    assert block.conclusion.startswith(conclusion)
    assert evidence in block.evidence


def test_no_algorithm_wins_without_a_value_and_the_caveats_say_why(here):
    runs = {("p", "a"): [None, None], ("p", "b"): [result(LINE, feasible=False), None]}
    [block] = sections(here, runs)[0].blocks
    assert block.conclusion == "The algorithms cannot be ranked by igd+ on p: no run has a value."
    assert block.caveats[:2] == [
        "Runs that failed, and rank last: 3, of a and b.",
        "Runs that found no feasible point: 1, of b.",
    ]


def test_advice_on_moarray_is_on_the_page_and_not_in_latex(here):
    caveat = "The optimum lies on a bound. moarray's own ZDT moves it."
    runs = {("p", a): shifted(0.1) for a in "ab"}
    summary, own = sections(here, runs, [problem("p", caveats=[caveat])])
    assert summary.blocks[0].caveats == ["‡ p: The optimum lies on a bound."]
    assert caveat in own.caveats
    assert "on a bound" in own.tables[0].latex
    assert "moarray" not in own.tables[0].latex


def test_the_baseline_is_first_on_the_page_and_last_in_latex(here):
    runs = {(p, a): shifted(d) for p in "pq" for a, d in (("a", 0.3), ("mine", 0.1), ("b", 0.2))}
    table = sections(here, runs, baseline="mine")[1].blocks[0].table
    assert table.header[-3:] == ["mine", "a", "b"]
    assert [cell.is_best for cell in table.rows[0][-3:]] == [True, False, False]
    assert table.footer[0][-3:] == ["", "0/2/0", "0/2/0"]
    assert "a & b & mine" in table.latex


def test_thinned_fronts_keep_their_ends_and_the_sign_of_a_maximized_objective(here):
    front = np.column_stack([np.linspace(0, 1, 101), np.linspace(1, 0, 101)])
    runs = {("line", "a"): [front + 0.2, front + 0.1, front + 0.3]}
    results = write_folder(here, [problem(maximize=["f2"])], runs, indicators=["igd+"])
    [series] = chart_data.fronts(Fronts(results, "line"), max_values=60)["series"]
    assert series["named"] == {"best": 2, "median": 1, "worst": 3}
    median, best, _ = (np.array(run["columns"]).T for run in series["runs"])
    assert median == pytest.approx((front + 0.2) * [1, -1])
    assert len(best) == 10
    assert best[[0, -1]].tolist() == [[0.1, -1.1], [1.1, -0.1]]


def test_charts_of_many_runs_read_only_the_first_and_the_named_ones(here, monkeypatch):
    monkeypatch.setattr(chart_data, "_MAX_LISTED_RUNS", 2)
    results = write_folder(here, [problem()], {("line", "a"): shifted(0, 7)}, indicators=["igd+"])
    fronts = chart_data.fronts(Fronts(results, "line"), max_values=1000)
    runs = fronts["series"][0]["runs"]
    assert {run["seed"]: "unlisted" in run for run in runs} == {1: 0, 2: 0, 4: 1, 7: 1}
    progress = chart_data.progress(Progress(results, "line"), max_values=1000)
    assert [run["seed"] for run in progress["series"][0]["runs"]] == [1, 2]
    assert "the first 2." in fronts["caption"]
    assert "the first 2." in progress["runCaption"]


def test_large_images_are_reduced_and_charts_are_valid_json(here, monkeypatch):
    runs = {("line", "a"): [LINE, result(LINE, trace=[(50, LINE[:0]), (100, LINE)])]}
    results = write_folder(here, [problem()], runs, indicators=["igd+"])
    noise = np.random.default_rng(0).integers(0, 256, (100, 100, 3), np.uint8)
    Image.fromarray(noise).save(png := io.BytesIO(), "png")
    planned = list(plan_figures(Comparison(results), []))
    drawn = {each.stem: RenderedFigure(each.stem, "", png.getvalue()) for each in planned}
    monkeypatch.setattr(page_pictures, "_IMAGE_BYTES", 6000 * len(drawn))
    found = page_pictures.page_pictures(results, planned, drawn)
    assert all(len(base64.b64decode(each.png)) <= 6000 for each in found.values())
    data = json.loads(zlib.decompress(base64.b64decode(found["progress_line"].chart.data)))
    assert data["series"][0]["runs"][1] == {"seed": 2, "columns": [[50, 100], [None, 0]]}


def test_plotly_is_also_found_through_its_public_function(monkeypatch):
    script = html_page._plotly_script()
    monkeypatch.setattr(html_page, "_PLOTLY_FILE", "moved.js")
    assert html_page._plotly_script() == script
    assert "</script" not in script


@pytest.mark.skipif(not fonts.cjk_font_files(), reason="needs a Chinese or Japanese font")
@pytest.mark.filterwarnings("error")
def test_a_figure_has_glyphs_for_chinese_and_japanese():
    from matplotlib.figure import Figure

    with style.figure_style():
        figure = style.new_figure(2, 1)
        style.add_title(figure, "算法 かな")
    Figure.savefig(figure, io.BytesIO(), format="png")  # It would warn of a missing glyph.
