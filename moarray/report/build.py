"""Write a results folder's CSV, tables, figures and page.

Scores and figures are kept in the folder's `.cache`, under a key of the runs, settings, code and
library versions that made them. So adding an algorithm scores only its runs, unless a pooled front
changes. The design figure of a user's problem is removed, with a note, if its runs have changed.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import asdict
from pathlib import Path

from ..analysis.caveats import notes
from ..analysis.comparison import Comparison, get_comparison
from ..analysis.design_choice import design_choice, stated_choice
from ..analysis.results import StoredResults
from ..analysis.scoring.cache import code_key, digest, scoring_code
from ..base.errors import as_error_message
from ..base.file_writing import file_stems
from ..problem import Problem
from .draw_figures import Progress, draw_all
from .drawing_processes import DrawingProcesses
from .figure_catalog import plan_figures, runs_key
from .figures.design_plots import rebuilt_problem
from .html_page import render_page
from .methods_paragraph import bibliography, methods
from .output_index import remove_outdated, replace_index, write_if_changed
from .page_sections import study_sections
from .tables import comparisons, design_tables, paper_table
from .tables.design_tables import DesignTables
from .tables.paper_table_latex import paper_latex
from .tables.ranking import ranking_file_suffix, ranking_table
from .tables.table_formats import Table, latex_document, to_csv, to_latex, to_markdown

_MAX_ROWS_ON_PAGE = 40  # A longer table of variables is only in the files.
_DOWNLOADS = {
    "results.csv": "a row for each run",
    "tables/all.tex": "every table, in a LaTeX document",
    "tables/references.bib": "BibTeX for what the study used",
    "tables/": "each table as LaTeX, Markdown and CSV",
    "figures/": "each figure as PDF and PNG",
}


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
    remarks = list(notes(comparison))
    designs = dict(_design_tables(results, problems or {}, remarks))
    files = _table_files(comparison, designs)
    for name, content in files.items():
        write_if_changed(folder / name, content)
    planned = list(plan_figures(comparison, remarks))
    with closing(helpers or DrawingProcesses(jobs)) as helping:
        pictures, failures = draw_all(results, planned, problems or {}, helping, progress)
    more_tables = {p: _shown_design_tables(results, p, found) for p, found in designs.items()}
    summary, *sections = study_sections(comparison, planned, pictures, more_tables)
    title, remarks = results.manifest.title, remarks + failures
    files["report.html"] = render_page(
        results, title, remarks, sections, summary, methods(comparison), _DOWNLOADS
    )
    write_if_changed(folder / "report.html", files["report.html"])
    drawn = [f"figures/{stem}.{end}" for stem in pictures for end in ("pdf", "png")]
    replace_index(results, folder, [*files, *drawn])
    return folder / "report.html"


def _design_tables(
    results: StoredResults, problems: Mapping[str, Problem], remarks: list[str]
) -> Iterator[tuple[str, DesignTables]]:
    """For each problem that has the method `design_table`, or to which `shown_design` applies."""
    code = [scoring_code(), code_key(("report", "report/tables"), ())]
    for label, record in results.problems.items():
        is_stated = stated_choice(results, label) is not None
        choice = [is_stated, design_choice(results, label).model_dump(), results.leading(label)]
        name, key = f"designs-{digest(label)}", digest([code, runs_key(results, label), choice])
        if (found := results.cache.get(name, key)) is None:
            try:
                problem = problems.get(label) or rebuilt_problem(results, label)
                if record.parameters.get("instance") == "per-run":  # It is only one of them.
                    problem = None
                found = {}
                if record.objectives and (is_stated or design_tables.tabulates_designs(problem)):
                    found = asdict(design_tables.design_tables(results, label, problem))
            except Exception as error:  # from the problem's own code
                remarks.append(f"{label} has no tables of designs: {as_error_message(error)}")
                continue
            if problem:
                results.cache.put(name, key, found)
        if found:
            yield label, DesignTables(**found)
    results.cache.flush()


def _table_files(comparison: Comparison, designs: Mapping[str, DesignTables]) -> dict[str, str]:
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
    stems = file_stems(comparison.results.problems)
    for label, found in designs.items():
        for name, text in design_tables.table_files(comparison.results, label, found).items():
            files.setdefault(name.format(stems[label]), text)
    files["all.tex"] = latex_document([files[name] for name in files if name.endswith(".tex")])
    files["references.bib"] = bibliography(comparison)
    return {f"tables/{name}": content for name, content in files.items()}


def _shown_design_tables(results: StoredResults, problem: str, found: DesignTables) -> list[Table]:
    measures, variables = design_tables.as_text(results, problem, found)
    return [measures, variables] if 0 < len(variables.rows) <= _MAX_ROWS_ON_PAGE else [measures]
