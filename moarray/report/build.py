"""Write a results folder's CSV, tables, figures and page."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path

from ..analysis.caveats import notes
from ..analysis.comparison import Comparison, Ranking, get_comparison
from ..analysis.results import StoredResults
from ..base.safe_files import file_stems
from ..problem import Problem
from .draw_figures import Progress, draw_all
from .drawing_processes import DrawingProcesses
from .figure_catalog import PlannedFigure, is_bundled, plan_figures
from .figure_kind import ProblemFigure
from .figures.rendered_figure import RenderedFigure
from .html_page import Section, render_page
from .methods_paragraph import bibliography, methods
from .output_index import remove_outdated, replace_index, write_if_changed
from .tables import comparisons, paper_table
from .tables.paper_table_latex import paper_latex
from .tables.ranking import answers, ranking_file_suffix, ranking_table
from .tables.table_formats import latex_document, to_csv, to_latex, to_markdown


def write_results_csv(results: StoredResults) -> None:
    """Write `results.csv`, with a row for each run, and store the computed scores.

    Args:
        results: The results, in whose folder the file is written.
    """
    columns, rows = results.rows()
    cells = ([row.get(name) for name in columns] for row in rows)
    write_if_changed(results.folder / "results.csv", to_csv(columns, cells))
    results.keep_scores()


def _no_progress(what: str, total: int) -> AbstractContextManager[Callable[[], None]]:
    return nullcontext(lambda: None)


def write_report(
    results: StoredResults,
    problems: Mapping[str, Problem] | None = None,
    *,
    jobs: int | None = None,
    progress: Progress = _no_progress,
    helpers: DrawingProcesses | None = None,
) -> Path:
    """Write `results.csv`, the tables, the figures and `report.html` in the results' folder.

    Args:
        results: The results of a study, for example from `moarray.load_results`.
        problems: Problem objects by label, which draw their designs. Registered problems are
            built again if they are not given.
        jobs: The largest number of processes that draw. By default, one for each core.
        progress: Called with a description and a total. It returns a context manager, which
            gives a function to call after each figure.
        helpers: Drawing processes that are already started. They replace `jobs`.

    Returns:
        The path of `report.html`.
    """
    write_results_csv(results)
    remove_outdated(results, report=False)
    comparison, folder = get_comparison(results), results.folder
    files = _table_files(comparison)
    for name, content in files.items():
        write_if_changed(folder / name, content)
    remarks = list(notes(comparison))
    planned = list(plan_figures(comparison, remarks))
    with closing(helpers or DrawingProcesses(jobs)) as helping:
        pictures, failures = draw_all(results, planned, problems or {}, helping, progress)
    answer, *sections = _sections(comparison, planned, pictures)
    files["report.html"] = render_page(
        results, results.manifest.title, remarks + failures, sections, answer, methods(comparison)
    )
    write_if_changed(folder / "report.html", files["report.html"])
    drawn = [f"figures/{stem}.{end}" for stem in pictures for end in ("pdf", "png")]
    replace_index(results, folder, [*files, *drawn])
    return folder / "report.html"


def _table_files(comparison: Comparison) -> dict[str, str]:
    files = {}
    # A custom indicator may be called "all", and must not overwrite all.tex.
    stems = file_stems(["all ", *comparison.indicators])
    for name in comparison.indicators:
        table, stem = comparisons.indicator_table(comparison, name), stems[name]
        files[f"{stem}.md"], files[f"{stem}.tex"] = to_markdown(table), to_latex(table)
        files[f"{stem}.csv"] = to_csv(*comparisons.statistics_rows(comparison, name))
        if tables := paper_table.paper_tables(comparison, name):
            files[f"paper_{stem}.md"] = "\n".join(to_markdown(t.as_table()) for t in tables)
            files[f"paper_{stem}.tex"] = paper_latex(tables, stem)
            files[f"paper_{stem}.csv"] = paper_table.to_csv(tables)
    for ranking in comparison.rankings:
        table = ranking_table(comparison, ranking)
        stem = f"ranks_{ranking_file_suffix(comparison, ranking)}"
        files[f"{stem}.md"], files[f"{stem}.tex"] = to_markdown(table), to_latex(table)
        files[f"{stem}.csv"] = to_csv(table.header, table.rows)
    files["all.tex"] = latex_document([files[name] for name in files if name.endswith(".tex")])
    files["references.bib"] = bibliography(comparison)
    return {f"tables/{name}": content for name, content in files.items()}


def _sections(
    comparison: Comparison, planned: list[PlannedFigure], pictures: Mapping[str, RenderedFigure]
) -> list[Section]:
    """The summary, then the sections across problems, then a section for each problem."""
    results = comparison.results
    diagrams: dict[str, RenderedFigure] = {}
    by_problem: dict[str, list[RenderedFigure]] = {problem: [] for problem in results.problems}
    by_title: dict[str, list[RenderedFigure]] = {}
    for figure in planned:
        if figure.stem not in pictures:
            continue
        if issubclass(figure.kind, ProblemFigure):
            by_problem[figure.label].append(pictures[figure.stem])
        elif isinstance(figure.subject, Ranking) and is_bundled(figure.kind):
            # The critical-difference diagram is shown beside its table.
            diagrams[figure.label] = pictures[figure.stem]
        else:
            by_title.setdefault(figure.kind.title, []).append(pictures[figure.stem])

    def diagram(ranking: Ranking | None) -> RenderedFigure | None:
        return diagrams.get(ranking.title) if ranking else None

    found = answers(comparison)
    in_answer = {answer.ranking.title for answer in found if answer.ranking}
    ranks = [
        (ranking_table(comparison, ranking), diagram(ranking))
        for ranking in sorted(comparison.rankings, key=lambda r: r.title not in in_answer)
    ]
    headlines = set(map(results.headline, results.problems))
    names = sorted(comparison.indicators, key=lambda name: name not in headlines)
    tables = [table for name in names for table in paper_table.paper_tables(comparison, name)]
    sections = [
        Section("By indicator", [t.as_table() for t in tables if len(results.problems) > 1]),
        Section("Ranks", paired=ranks),
        *(Section(title, pictures=figures) for title, figures in by_title.items()),
    ]
    for problem, figures in by_problem.items():
        problem_tables = comparisons.problem_tables(comparison, problem)
        sections.append(Section(problem, problem_tables, figures, is_detail=True))
    answer = Section("Summary", paired=[(each.table, diagram(each.ranking)) for each in found])
    return [answer, *(s for s in sections if s.tables or s.pictures or s.paired)]
