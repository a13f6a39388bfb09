"""Arrange a study's tables and figures in the sections of the page."""

from collections.abc import Mapping, Sequence

from ..analysis.caveats import notes_on_problem
from ..analysis.comparison import Comparison, Ranking
from ..base.file_writing import file_stems
from .figure_catalog import PlannedFigure, is_bundled
from .figure_kind import ProblemFigure
from .figures.rendered_figure import RenderedFigure
from .page_pictures import page_pictures
from .tables.paper_table import paper_tables
from .tables.ranking import answers, ranking_table
from .tables.table_formats import Table
from .web.page_tables import anchor, indicator_table, plain_table, problem_tables
from .web.parts import Block, Picture, Section
from .web.summary import Standings, overall_answer

Figures = list[tuple[PlannedFigure, Picture]]


def study_sections(
    comparison: Comparison,
    planned: Sequence[PlannedFigure],
    drawn: Mapping[str, RenderedFigure],
    more_tables: Mapping[str, Sequence[Table]],
) -> list[Section]:
    """Return the summary, then the sections across problems, then one for each problem.

    Args:
        comparison: The comparison of the study's results.
        planned: The report's figures.
        drawn: Those that could be drawn, by file stem.
        more_tables: By problem, tables to show after its scores.
    """
    results = comparison.results
    pictures = page_pictures(results, planned, drawn)
    figures = [(figure, pictures[figure.stem]) for figure in planned if figure.stem in pictures]
    summary = _summary(comparison, figures)
    by_problem: dict[str, list[Picture]] = {problem: [] for problem in results.problems}
    by_title: dict[str, list[Picture]] = {}
    for figure, picture in figures:
        is_shown = any(block.picture is picture for block in summary.blocks)
        if issubclass(figure.kind, ProblemFigure):
            by_problem[figure.label].append(picture)
        elif not _is_diagram(figure) and not is_shown:
            by_title.setdefault(figure.kind.title, []).append(picture)
    sections = [summary, *_scores(comparison), *_ranks(comparison, figures)]
    sections += [Section(title, pictures=found) for title, found in by_title.items()]
    for problem, found in by_problem.items():
        tables = problem_tables(comparison, problem)
        tables += map(plain_table, more_tables.get(problem, ()))
        caveats = [*results.problems[problem].caveats, *notes_on_problem(results, problem)]
        link = anchor(results, problem)
        sections.append(Section(problem, tables, found, caveats=caveats, anchor=link))
    return sections


def _summary(comparison: Comparison, figures: Figures) -> Section:
    standings = [Standings(comparison, answer) for answer in answers(comparison)]
    blocks = [each.block(_picture_beside(each, figures)) for each in standings]
    paragraphs = [overall_answer(standings)] if len(standings) > 1 else []
    if not standings:
        paragraphs = ["This study has no scores by which the algorithms can be ranked."]
    return Section("Summary", blocks=blocks, paragraphs=paragraphs)


def _picture_beside(standings: Standings, figures: Figures) -> Picture | None:
    """For one problem its first figure. For several, their ECDF or else the diagram of ranks."""
    problems, track = standings.problems, standings.answer.track
    if len(problems) == 1:
        own = (p for f, p in figures if issubclass(f.kind, ProblemFigure) and f.label in problems)
        return min(own, key=lambda picture: picture.chart is None, default=None)
    for figure, picture in figures:
        if (
            figure.name == "ecdf"
            and is_bundled(figure.kind)
            and figure.label.startswith(track or "")
        ):
            group = figure.subject[1]
            if {*group.problems} == {*problems} and {*group.algorithms} == {*standings.present}:
                return picture
    return _diagram(standings.answer.ranking, figures)


def _is_diagram(figure: PlannedFigure) -> bool:
    return figure.name == "ranks" and is_bundled(figure.kind)


def _diagram(ranking: Ranking | None, figures: Figures) -> Picture | None:
    diagrams = {f.label: picture for f, picture in figures if _is_diagram(f)}
    return diagrams.get(ranking.title) if ranking else None


def _scores(comparison: Comparison) -> list[Section]:
    """The paper tables. With one problem they would only repeat its own table."""
    results, section = comparison.results, Section("Scores")
    headlines = set(map(results.headline, results.problems))
    for name, stem in file_stems(comparison.indicators).items():
        for paper in paper_tables(comparison, name) if len(results.problems) > 1 else ():
            blocks = section.blocks if name in headlines else section.folded
            blocks.append(Block(indicator_table(results, paper, stem)))
    return [section] if section.blocks or section.folded else []


def _ranks(comparison: Comparison, figures: Figures) -> list[Section]:
    results, section = comparison.results, Section("Ranks")
    for ranking in comparison.rankings:
        is_main = ranking.indicator in map(results.headline, ranking.problems)
        block = Block(plain_table(ranking_table(comparison, ranking)), _diagram(ranking, figures))
        (section.blocks if is_main else section.folded).append(block)
    return [section] if comparison.rankings else []
