"""The page's tables. They have the same values as the files in `tables`, written for people."""

import re
from dataclasses import replace
from typing import Any

from ...analysis.comparison import Comparison, Summary
from ...analysis.results import StoredResults
from ...base.file_writing import file_stems
from ..figures.style import algorithm_style
from ..tables import comparisons
from ..tables.paper_table import PaperTable, Score
from ..tables.paper_table_latex import paper_latex
from ..tables.table_formats import Best, Table, to_latex
from .parts import Cell, PageTable
from .readable_numbers import power_of_ten, readable, with_spread

_EXPONENT = re.compile(r"(?<=\d)e([+-]?\d+)")
_ONLY_NUMBERS = re.compile(r"[-+−±~()\d.e ]+")


def anchor(results: StoredResults, problem: str) -> str:
    """Return the name by which links lead to a problem's section."""
    return f"problem-{file_stems(results.problems)[problem]}"


def plain_table(table: Table, has_words: bool = False) -> PageTable:
    """Return the page's form of a table of text. With `has_words`, its cells may wrap."""

    def cell(text: str, column: int) -> Cell:
        is_best = isinstance(text, Best)
        if column >= table.labels and not has_words and _ONLY_NUMBERS.fullmatch(text):
            first = re.search(r"-?\d+\.?\d*(e[+-]?\d+)?", text.replace("−", "-"))
            text = _EXPONENT.sub(lambda match: power_of_ten(int(match[1])), text)
            return Cell(text, float(first[0]) if first else None, is_best=is_best)
        return Cell(text, is_best=is_best)

    rows = [[cell(text, column) for column, text in enumerate(row)] for row in table.rows]
    has_words = has_words or table.wrap_cells
    return PageTable(table.title, table.header, rows, table.note, to_latex(table), [], has_words)


def algorithm_cell(results: StoredResults, algorithm: str, problems: list[str]) -> Cell:
    """Return the algorithm's label with its colour."""
    label = comparisons.algorithm_label(results, algorithm, problems)
    return Cell(label, colour=algorithm_style(results, algorithm)["color"])


def score_cell(results: StoredResults, score: Score) -> Cell:
    """Return the centre and the spread of a score, and the result of its test."""
    summary = score.summary
    if summary is None or not summary.runs:
        return Cell("–")
    if not summary.defined or score.feasible == 0:
        cell = Cell("none")
    elif score.indicator == "success":
        cell = Cell(f"{round(summary.centre * summary.runs)}/{summary.runs}", summary.centre)
    else:
        centre, spread = with_spread(summary.centre, summary.spread)
        spread = spread and (f"± {spread}" if results.settings.summary == "mean" else f"({spread})")
        cell = Cell("~" * summary.approximate + centre, summary.centre, spread)
    cell = replace(cell, spread=f"{cell.spread}{score.run_counts}".strip(), is_best=score.is_best)
    if not score.mark or score.indicator == "seconds":
        return cell
    return replace(cell, verdict=summary.verdict, hint=verdict_in_words(summary))


def verdict_in_words(summary: Summary) -> str:
    """Describe the test of a summary against its baseline."""
    if summary.verdict == "too few runs":
        return "too few runs for a test"
    relation = "no different from" if summary.verdict == "same" else f"{summary.verdict} than"
    test = f"p = {readable(summary.p_holm, 2)}, A12 = {summary.a12:.2f}"
    return f"{relation} {summary.baseline} ({test})"


def indicator_table(results: StoredResults, paper: PaperTable, stem: str) -> PageTable:
    """Return the page's form of a paper table. `stem` is the end of its LaTeX label.

    The baseline, often the user's optimizer, comes first, so that it is in view on any screen.
    """

    def reordered(row: list[Any]) -> list[Any]:
        return [*row[: paper.labels], row[-1], *row[paper.labels : -1]]

    rows = [
        [score_cell(results, cell) if isinstance(cell, Score) else Cell(cell) for cell in row]
        for row in map(reordered, paper.cells)
    ]
    for row, problem in zip(rows, paper.problems):
        row[0] = replace(row[0], link=anchor(results, problem))
    text = paper.as_table()
    note = text.note.replace("Mean (standard deviation)", "Mean ± standard deviation", 1)
    header, *footer = map(reordered, [paper.header, *text.rows[len(rows) :]])
    return PageTable(paper.title, header, rows, note, paper_latex([paper], stem), footer)


def problem_tables(comparison: Comparison, problem: str) -> list[PageTable]:
    """Return a table of all indicators for each track that has this problem."""
    results, found = comparison.results, []
    names = [name for label, name in comparison.summaries if label == problem]
    tracks = comparison.tracks_of(problem)
    for track, table in zip(tracks, comparisons.problem_tables(comparison, problem)):
        rows = []
        for algorithm in results.algorithms:
            if algorithm in comparison.members[track][problem]:
                summaries = (comparison.by_track[track][problem, n][algorithm] for n in names)
                scores = (Score(s, n, s.baseline or "") for s, n in zip(summaries, names))
                label = algorithm_cell(results, algorithm, [problem])
                rows.append([label, *(score_cell(results, score) for score in scores)])
        columns = [(track, problem, name) for name in names]
        note = comparisons.table_note(comparison, columns, is_for_page=True)
        title = table.title if len(tracks) > 1 else "Scores"
        found.append(PageTable(title, table.header, rows, note, to_latex(table)))
    return found
