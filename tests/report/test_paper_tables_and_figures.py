import csv
import pickle
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.text import Text
from results_folders import LINE, problem, result, shifted, write_folder

import moarray
from moarray.analysis.comparison import Comparison
from moarray.report import write_report
from moarray.report.figures.design_plots import describe_design
from moarray.report.figures.objective_axes import point_sets_figure
from moarray.report.figures.style import (
    COLOURS,
    COLUMN_WIDTH,
    PAGE_HEIGHT,
    PAGE_WIDTH,
    figure_style,
)
from moarray.report.tables import paper_table
from moarray.report.tables.paper_table_latex import paper_latex

SPECIAL = ["=1+1", "<script>a</script>", "_50%_$x^$"]
THETA = r"$\theta$-DEA"


@pytest.fixture(scope="module")
def suite(tmp_path_factory):
    """Eight algorithms on 70 problems, as values alone."""
    problems = [
        problem(f"p{k} (n_obj={m})", None, m, name=f"p{k}", n_var=m + 9, given={"n_obj": m})
        for m in (3, 5, 8, 10, 15)
        for k in range(14)
    ]
    runs = {
        (p.label, name): [{"igd": (1.357 + (k - 3) / 4 + s / 100) * 1e-3} for s in range(-2, 4)]
        for p in problems
        for k, name in enumerate(["theta", *SPECIAL[:2], "mine", "mine too", SPECIAL[2], "x", "y"])
    }
    runs |= {(p.label, "mine too"): runs[p.label, "mine"] for p in problems}
    settings = {"indicators": ["igd"], "own_indicators": {"igd": {"precomputed": True}}}
    folder = tmp_path_factory.mktemp("suite")
    results = write_folder(
        folder, problems, runs, {"theta": {"latex": THETA}}, baseline="mine", **settings
    )
    return paper_table.paper_tables(Comparison(results), "igd")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """A grid of one parameter and one of two, with a log, in two and five objectives."""
    log = {name: np.array([[10, 1.0], [100, 3]]) for name in SPECIAL}
    cells = {
        SPECIAL[k]: {"family": SPECIAL[1], "swept": {SPECIAL[0]: F}}
        for k, F in enumerate((0.1, 0.5, 0.9))
    }
    cells[SPECIAL[0]]["bibtex"] = cells[SPECIAL[1]]["bibtex"] = "@misc{mine, title = {<script>}}"
    grid = {f"g{a}{b}": {"family": "g", "swept": {"a": a, "b": b}} for a in (1, 2) for b in "xy"}
    problems = [problem(SPECIAL[1], LINE - [0, 1], maximize=["f2"]), problem("five", 2 * np.eye(5))]
    runs = {
        (SPECIAL[1], a): [result(F, log=log) for F in shifted(k / 10, 5, LINE - [0, 1])]
        for k, a in enumerate(cells)
    }
    runs |= {("five", a): shifted(k**3, 5, 2 * np.eye(5)) for k, a in enumerate([*cells, *grid])}
    folder = tmp_path_factory.mktemp("paper")
    results = write_folder(folder, problems, runs, cells | grid, indicators=["igd+"])
    write_report(results, jobs=1)
    return results


def test_the_paper_table_has_the_layout_that_reviewers_expect(suite):
    [table] = suite
    assert table.header == [
        "Problem",
        "M",
        "D",
        "theta",
        *SPECIAL[:2],
        "mine too",
        SPECIAL[2],
        "x",
        "y",
        "mine",
    ]
    assert [row[:3] for row in table.rows[4:6]] == [["p0", "15", "24"], ["p1", "3", "12"]]
    assert table.rows[0][3::4] == ["6.1200e-4 (1.87e-5) +", "1.8620e-3 (1.87e-5) −"]
    assert table.counts == ["+/−/≈", "", "", *["70/0/0"] * 3, "0/0/70", *["0/70/0"] * 3, ""]
    code = paper_latex(suite, "igd")
    assert code.count(r"\begin{table*}") == code.count(THETA) == 2
    assert code.count(r"\cellcolor[gray]{0.85}6.1200e-4") == code.count(r"\cellcolor") == 70
    assert code.count(r"\label{tab:igd}") == code.count("of 6 runs") == code.count("Wilcoxon") == 1
    assert code.count(r"\addtocounter{table}{-1}") == 1
    assert next(csv.reader(paper_table.to_csv(suite).splitlines()))[4] == "'=1+1"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_paper_table_fits_a_two_column_page(suite, here):
    start = r"\documentclass[twocolumn]{article}\usepackage[margin=0.67in]{geometry}"
    start += r"\usepackage{booktabs,graphicx,colortbl}\begin{document}Text."
    (here / "paper.tex").write_text(start + paper_latex(suite, "igd") + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout
    assert not re.search("Overfull|too large", done.stdout)


def test_the_page_starts_with_the_summary_and_escapes_labels(results):
    html = (results.folder / "report.html").read_text("utf-8")
    order = [html.index(words) for words in ("<nav", "against =1+1", 'id="part-1"', 'id="methods"')]
    assert order == sorted(order)
    assert "5 independent runs on each problem (seeds 1 to 5), with a budget of 100" in html
    assert (
        "<script"
        not in html.partition("<main>")[2].partition("</main>")[0]
        + results._repr_html_()
        + results.result(SPECIAL[1], SPECIAL[0], 1)._repr_html_()
    )
    assert "<script" not in (results.folder / "tables/paper_igd-plus.md").read_text("utf-8")
    assert "cannot be drawn" not in html
    assert ",'=1+1\n" in (results.folder / "results.csv").read_text("utf-8").replace(",a,b", "")
    keys = re.findall(r"@\w+\{(\w+)", (results.folder / "tables/references.bib").read_text("utf-8"))
    assert keys == ["mine", "ishibuchi2015", "mann1947", "holm1979", "vargha2000", "demsar2006"]
    kinds = [path.stem.partition("_")[0] for path in results.folder.glob("figures/*.pdf")]
    assert [kinds.count(kind) for kind in ("sweep", "log", "ecdf", "difference")] == [3, 1, 1, 1]
    assert all(b"FontFile2" in path.read_bytes() for path in results.folder.glob("figures/*.pdf"))


@pytest.mark.parametrize(
    ("kind", "label"),
    [
        ("fronts", "five"),
        ("attainment", SPECIAL[1]),
        ("log", SPECIAL[1]),
        ("ranks", None),
        ("ecdf", None),
    ],
)
def test_figures_fit_a_journal_and_clip_no_label(results, kind, label):
    figure = results.plot(kind, label)
    with figure_style():
        figure.draw_without_rendering()
        box, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    assert width in (COLUMN_WIDTH, PAGE_WIDTH)
    assert min(box.x0, box.y0, width - box.x1, height - box.y1, PAGE_HEIGHT - height) >= -0.01
    assert min(words.get_fontsize() for words in figure.findobj(Text)) >= 7
    if kind in ("fronts", "attainment"):
        assert len({(axes.get_xlim(), axes.get_ylim()) for axes in figure.axes}) == 1


@pytest.mark.parametrize("count", [1, 2, 8])
def test_a_3d_figure_is_not_clipped_at_its_sides(count, rng):
    """By its pixels, since matplotlib does not know the extent of a 3D axis's labels."""
    F = rng.random((20, 3)) * [1e4, -30, 1e-3]
    with figure_style():
        figure = point_sets_figure(
            dict.fromkeys("abcdefgh"[:count], F), ["cost", "f2", "f3"], COLOURS, F
        )
        figure.canvas.draw()
    assert np.asarray(figure.canvas.buffer_rgba())[:, [0, -1]].min() == 255


def test_many_panels_with_wide_labels_fit_a_page_without_collisions():
    sets = {f"MOEA/D-AWA-{'MW' * (k % 7)}-{k}": LINE * [1e6, 1e-6] for k in range(24)}
    with figure_style():
        figure = point_sets_figure(
            sets, ["cost", "a_long_objective_name"], COLOURS * 2, LINE[:1] * 1e-6
        )
        figure.draw_without_rendering()
        words = [t for a in figure.axes for t in (a.title, a.yaxis.label, a.yaxis.offsetText)]
        boxes = [word.get_window_extent() for word in words if word.get_text()]
    assert figure.get_figheight() <= PAGE_HEIGHT
    assert max(box.count_overlaps(boxes) for box in boxes) == 1


def test_figures_show_the_right_numbers(results):
    parallel = results.plot("fronts", "five")
    assert parallel.axes[0].get_ylim() == pytest.approx((-0.04, 2.04))
    assert "5 of 5 off scale" in parallel.axes[-1].get_title()
    assert parallel.legends[0].texts[0].get_text() == "reference front"
    shown = results.plot("fronts", SPECIAL[1]).axes[0].lines[1].get_xydata()
    assert shown == pytest.approx((LINE - [0, 1] + 0.002) * [1, -1])
    medians = results.to_frame().groupby(["problem", "algorithm"], sort=False)["igd+"].median()
    swept = results.plot("sweep", SPECIAL[1]).axes[0].lines[0].get_xydata()
    assert swept == pytest.approx(np.column_stack([[0.1, 0.5, 0.9], medians[:3]]))
    heat = results.plot("sweep", algorithms=["g"]).axes[0].collections[0].get_array()
    assert heat.ravel().tolist() == pytest.approx(medians[-4:].tolist())
    logged = results.plot("log", SPECIAL[1])
    assert logged.axes[0].lines[0].get_xydata().tolist() == [[10, 1], [100, 3]]
    assert logged.legends[0].texts[2].get_text() == r"_50%_\$x^\$"
    worse = results.plot("difference", SPECIAL[1]).axes[0].images[0].get_array()
    assert (worse.min(), worse.max()) == (-1, 0)


def test_axis_limits_ignore_values_beyond_a_floor(here):
    runs = {("line", a): [[*LINE[:-1], [1, -320]]] for a in "ab"}
    results = write_folder(here, [problem(floors=[None, -1])], runs)
    for kind in ("fronts", "attainment", "difference"):
        assert results.plot(kind).axes[0].get_ylim() == pytest.approx((-1.1, 1.1))


def test_table_and_plot_work_and_explain_bad_arguments(results):
    table = results.table("igd+")
    assert (table.index.tolist(), table.columns[-1]) == ([SPECIAL[1], "five"], SPECIAL[0])
    numbers = results.table("epsilon", numbers=True)
    assert numbers["mean"][:3].tolist() == pytest.approx([0.002, 0.102, 0.202])
    run = pickle.loads(pickle.dumps(results.result("five", SPECIAL[0], 1)))
    assert isinstance(results, moarray.Results)
    assert isinstance(run, moarray.Result)
    assert run.plot()._repr_png_().startswith(b"\x89PNG")
    for call, words in [
        (lambda: results.plot("front", "five"), "Did you mean 'fronts'"),
        (lambda: results.plot("boxes"), "name a problem"),
        (lambda: results.plot("attainment", "five"), "has no attainment"),
        (lambda: results.table("best"), "applies to none"),
        (lambda: results.plot("progress", "five", indicator="spacing"), "not followed along"),
        (lambda: run.plot("log"), "task.log"),
    ]:
        with pytest.raises(moarray.InputError, match=words):
            call()


def test_a_description_may_hold_text():
    class Named(moarray.Problem):
        def describe(self, x):
            return {"cost": 1.5, "teeth": 12, "material": "steel"}

    assert describe_design(Named(), None) == "cost 1.500, teeth 12, material steel"


def test_each_format_of_the_paper_table_has_its_own_minus_sign(here):
    runs = {("a~b", "x"): [[[-2.0]], [[-4.0]]]}
    results = write_folder(here, [problem("a~b", [[-5]])], runs, indicators=["best"])
    tables = paper_table.paper_tables(Comparison(results), "best")
    assert tables[0].rows[0][-1] == "-3.0000e+0 (1.41e+0)"
    assert ",−3.0000e+0 (1.41e+0)" in paper_table.to_csv(tables)
    assert "& $-$3.0000e+0 (1.41e+0)" in paper_latex(tables, "best")


def test_a_colon_in_a_track_does_not_cut_the_title_of_the_paper_table(here):
    runs = {("line", "a"): [LINE]}
    results = write_folder(here, [problem(track="Part 1: best shaded")], runs, indicators=["hv"])
    [table] = paper_table.paper_tables(Comparison(results), "hv")
    assert table.as_table().title == "hv on Part 1: best shaded (higher is better)"
