"""Write a results folder's CSV, tables, figures and page."""

from collections.abc import Callable, Container, Mapping
from contextlib import AbstractContextManager, closing, nullcontext
from pathlib import Path

from ..analysis.caveats import notes
from ..analysis.comparison import Comparison, Ranking, compared
from ..analysis.results import Results
from ..base.safe_files import file_stems
from ..problem import Problem
from .draw_figures import Progress, draw_all
from .drawing_processes import Helpers
from .figure_catalog import Drawing, drawings, ranking_stems
from .figures.rendered_figure import RenderedFigure
from .html_page import Section, render_page
from .methods_paragraph import bibliography, methods
from .output_index import remove_outdated, replace_index, write_if_changed
from .tables import comparisons, paper_table
from .tables.paper_table_latex import paper_latex
from .tables.ranking import answers, ranking_table
from .tables.table_formats import latex_document, to_csv, to_latex, to_markdown


def write_results_csv(results: Results) -> None:
    columns, rows = results.rows()
    cells = ([row.get(name) for name in columns] for row in rows)
    write_if_changed(results.folder / "results.csv", to_csv(columns, cells))
    results.keep_scores()


def _silently(what: str, total: int) -> AbstractContextManager[Callable[[], None]]:
    return nullcontext(lambda: None)


def write_report(
    results: Results,
    problems: Mapping[str, Problem] | None = None,
    *,
    jobs: int | None = None,
    progress: Progress = _silently,
    helpers: Helpers | None = None,
) -> Path:
    """Write everything, and return the page's path. `problems` can draw their own designs."""
    write_results_csv(results)
    remove_outdated(results, report=False)
    comparison, folder = compared(results), results.folder
    files = _table_files(comparison)
    for name, content in files.items():
        write_if_changed(folder / name, content)
    planned = list(drawings(comparison))
    with closing(helpers or Helpers(jobs)) as helping:
        pictures, remarks = draw_all(results, planned, problems or {}, helping, progress)
    answer, *sections = _sections(comparison, planned, pictures)
    remarks = [*notes(comparison), *remarks]
    files["report.html"] = render_page(
        results, results.manifest.title, remarks, sections, answer, methods(comparison)
    )
    write_if_changed(folder / "report.html", files["report.html"])
    drawn = [f"figures/{stem}.{end}" for stem in pictures for end in ("pdf", "png")]
    replace_index(results, folder, [*files, *drawn])
    return folder / "report.html"


def _table_files(comparison: Comparison) -> dict[str, str]:
    files, rank_stems = {}, ranking_stems(comparison)
    # An own indicator may be called "all", and must not take the place of all.tex.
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
        stem = rank_stems[ranking.indicator, ranking.track]
        files[f"{stem}.md"], files[f"{stem}.tex"] = to_markdown(table), to_latex(table)
        files[f"{stem}.csv"] = to_csv(table.header, table.rows)
    files["all.tex"] = latex_document([files[name] for name in files if name.endswith(".tex")])
    files["references.bib"] = bibliography(comparison)
    return {f"tables/{name}": content for name, content in files.items()}


def _sections(
    comparison: Comparison, planned: list[Drawing], pictures: Mapping[str, RenderedFigure]
) -> list[Section]:
    """The answer first, then what it rests on, down to each problem."""
    results, stems = comparison.results, ranking_stems(comparison)

    def shown(kinds: Container[str], subject: str | None = None) -> list[RenderedFigure]:
        wanted = (d for d in planned if d.kind in kinds and subject in (None, d.subject))
        return [pictures[d.stem] for d in wanted if d.stem in pictures]

    def diagram(ranking: Ranking | None) -> RenderedFigure | None:
        return pictures.get(stems[ranking.indicator, ranking.track]) if ranking else None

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
        Section("By indicator", [t.as_table() for t in tables] * (len(results.problems) > 1)),
        Section("Ranks", paired=ranks),
        Section("Runtimes", pictures=shown(["ecdf"])),
        Section("Sweeps", pictures=shown(["sweep"])),
    ]
    of_a_problem = {drawing.kind for drawing in planned} - {"ranks", "ecdf", "sweep"}
    for label in results.problems:
        of_tracks = comparisons.problem_tables(comparison, label)
        sections.append(Section(label, of_tracks, shown(of_a_problem, label), is_detail=True))
    answer = Section("Summary", paired=[(each.table, diagram(each.ranking)) for each in found])
    return [answer, *(s for s in sections if s.tables or s.pictures or s.paired)]
