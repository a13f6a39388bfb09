"""A kind of figure from another installed package works like a bundled one."""

import sys

import pytest
from results_folders import LINE, problem, write_folder

import moarray
from moarray.plugins.registry import registered_entry_points
from moarray.report import figure_catalog, write_report

MODULE = """
from moarray.report import FigureKind, ProblemFigure
from moarray.report.figures.style import new_figure

class RunCounts(ProblemFigure):
    def applies(self):
        return self.n_obj == 2

    def draw(self):
        figure = new_figure(2, 1)
        figure.subplots().barh(self.algorithms, [len(cell.rows) for cell in self.cells.values()])
        return figure

    def caption(self):
        return f"Runs on <{self.problem}>."

class Overview(FigureKind):
    title = "The whole study"

    def draw(self):
        figure = new_figure(2, 1)
        figure.suptitle(" ".join(self.problems))
        return figure

class FailsToDraw(ProblemFigure):
    def draw(self):
        raise KeyError("colour")

class FailsToApply(ProblemFigure):
    def applies(self):
        raise KeyError("size")
"""


@pytest.fixture
def install(here, monkeypatch):
    """Install a package that registers the given names for classes of MODULE."""

    def install_package(**classes):
        (info := here / "site/myplots-1.dist-info").mkdir(parents=True)
        (info / "METADATA").write_text("Name: myplots\nVersion: 1\n")
        lines = [f"{name} = myplots:{target}" for name, target in classes.items()]
        (info / "entry_points.txt").write_text("\n".join(["[moarray.figures]", *lines]))
        (here / "site/myplots.py").write_text(MODULE)
        monkeypatch.syspath_prepend(here / "site")
        registered_entry_points.cache_clear()
        # To save time, the report gets only one of the bundled kinds.
        names = [n for n in figure_catalog.listed_names("figures") if n in classes or "boxes" in n]
        monkeypatch.setattr(figure_catalog, "listed_names", lambda group: names)

    yield install_package
    registered_entry_points.cache_clear()
    sys.modules.pop("myplots", None)


@pytest.fixture
def results(here):
    runs = {("line", "a"): [LINE], ("line", "b"): [LINE] * 3, ("single", "a"): [[[1.0]]]}
    problems = [problem(), problem("single", [[0]])]
    return write_folder(here / "out", problems, runs, indicators=["igd", "best"])


def test_plot_draws_a_plugins_figure(install, results):
    install(counts="RunCounts", overview="Overview")
    assert [bar.get_width() for bar in results.plot("counts", "line").axes[0].patches] == [1, 3]
    [bar] = results.plot("counts", "line", algorithms=["b"]).axes[0].patches
    assert bar.get_width() == 3
    assert results.plot("overview").get_suptitle() == "line single"
    with pytest.raises(moarray.InputError, match="single has no counts figure"):
        results.plot("counts", "single")


def test_the_report_shows_a_plugins_figures_and_redraws_them_after_an_edit(install, results, here):
    install(counts="RunCounts", overview="Overview")
    page = write_report(results, jobs=1).read_text("utf-8")
    assert "Runs on &lt;line&gt;." in page
    assert 'href="figures/counts_line.pdf"' in page
    assert ">The whole study</h2>" in page
    page = page.partition("<h2>")[2]  # The summary repeats a figure.
    assert page.index("overview_all.pdf") < page.index("boxes_line.pdf") < page.index("counts_line")
    assert [path.name for path in results.folder.glob("figures/counts*.pdf")] == ["counts_line.pdf"]
    (here / "site/myplots.py").write_text(MODULE.replace("Runs on", "Number of runs on"))
    del sys.modules["myplots"]
    assert "Number of runs on" in write_report(results, jobs=1).read_text("utf-8")


def test_broken_plugins_are_reported_and_the_rest_of_the_report_is_written(install, results):
    install(draws="FailsToDraw", applies="FailsToApply", absent="Absent", function="new_figure")
    with pytest.warns(UserWarning, match="the plugin '(absent|function)'") as caught:
        page = write_report(results, jobs=1).read_text("utf-8")
    assert len(caught) == 2
    assert "The draws figure of line raised KeyError" in page
    assert "The figure plugin applies raised KeyError" in page
    assert "boxes_line.pdf" in page


def test_a_plugin_keeps_its_name_when_a_bundled_kind_has_it_too(install, results):
    install(boxes="RunCounts")
    with pytest.warns(UserWarning, match="write moarray:boxes"):
        assert len(results.plot("boxes", "line").axes[0].patches) == 2
    assert results.plot("moarray:boxes", "line").axes[0].get_xlabel() == "igd"
