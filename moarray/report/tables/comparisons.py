"""The tables of a comparison: one for each problem, and one for each indicator."""

import math
import re
from numbers import Integral, Real
from typing import Any

from ...analysis.caveats import caveats, is_pooled
from ...analysis.comparison import Comparison, Summary
from ...analysis.problem_groups import Track
from ...analysis.results import StoredResults
from ...indicators.by_name import UNRANKED_INDICATORS
from .table_formats import Best, Table, Typeset

Column = tuple[Track, str, str]  # a track, a problem and an indicator

CAVEAT = "‡"
MARKS = {"better": "+", "same": "≈", "worse": "−", "too few runs": "?"}


def number(value: float, digits: int = 4) -> str:
    """Format a number for a table, with about this many significant digits."""
    if math.isnan(value):
        return "NaN"
    if math.isinf(value) or value == 0:
        text = f"{value + 0:g}".replace("inf", "∞")
    elif 1e-3 <= abs(value) < 1e7:
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    else:
        text = f"{value:.{min(digits, 3) - 1}e}".replace("e-0", "e-").replace("e+0", "e")
    return text if text[0] != "-" else f"−{text[1:]}"


def format_value(value: Any) -> str:
    """Format a value from a problem's `describe` method: a number, a count, a flag or text."""
    is_float = isinstance(value, Real) and not isinstance(value, Integral)
    return number(float(value)) if is_float else str(value)


def algorithm_label(results: StoredResults, algorithm: str, problems: list[str]) -> str:
    """Return the algorithm's label, with † if it is scoped on any of the problems."""
    cells = [results.cells[p, algorithm] for p in problems if (p, algorithm) in results.cells]
    code = next((cell.latex for cell in cells if cell.latex), None)
    return Typeset.of(algorithm, code, " †" if any(cell.scoped for cell in cells) else "")


def direction(results: StoredResults, name: str, problems: list[str]) -> str:
    """Say in words whether higher or lower values of the indicator `name` are better."""
    if name in UNRANKED_INDICATORS:
        return "a description, not a score"
    higher = [problem for problem in problems if results.higher_is_better(problem, name)]
    if 0 < len(higher) < len(problems):
        return f"lower is better, but higher on {', '.join(higher)}"
    return f"{'higher' if higher else 'lower'} is better"


def run_counts(tables: list[dict[str, Summary]]) -> str:
    """Return the number of runs in words, for example "30 runs" or "10 to 30 runs"."""
    counts = sorted({summary.runs for table in tables for summary in table.values()} - {0}) or [0]
    runs = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    return f"{runs} run{'s' * (runs != '1')}"


def caveat_notes(results: StoredResults, problems: list[str], brief: bool = False) -> list[str]:
    """Return a footnote for each caveat of the problems. `brief` keeps only its first sentence."""
    found = []
    for full_text, labels in caveats(results, problems).items():
        caveat = (
            re.split(r"(?<=[a-z]{2}\.) (?=[A-Z]|moarray)", full_text)[0] if brief else full_text
        )
        names = dict.fromkeys(results.problems[label].name or label for label in labels)
        found.append(f"{CAVEAT} {', '.join(names if len(labels) > 3 else labels)}: {caveat}")
    return found


def problem_tables(comparison: Comparison, problem: str) -> list[Table]:
    """A table of all indicators for each track that has this problem."""
    names = [name for label, name in comparison.summaries if label == problem]
    record = comparison.results.problems[problem]
    header = [f"{n} (maximized)" if n == "best" and record.maximize else n for n in names]
    tables = []
    for track in comparison.tracks_of(problem):
        columns = [(track, problem, name) for name in names]
        tables.append(_table(comparison, comparison.label(problem, track), header, columns))
    return tables


def problem_table(comparison: Comparison, problem: str) -> Table:
    """The problem's table in its first track."""
    return problem_tables(comparison, problem)[0]


def indicator_table(comparison: Comparison, name: str) -> Table:
    """Return a table with a column for each problem, for the indicator `name`.

    An indicator of evenness has a convergence indicator beside it.
    """
    results, columns = comparison.results, _indicator_columns(comparison, name)
    problems_by_name: dict[str, list[str]] = {}
    for _, problem, each in columns:
        problems_by_name.setdefault(each, []).append(problem)
    header = []
    for track, problem, each in columns:
        record = results.problems[problem]
        marks = f" ({track})" if track and len(comparison.tracks_of(problem)) > 1 else ""
        marks += f" {CAVEAT}" if record.caveats else ""
        marks += f": {each}" if len(problems_by_name) > 1 else ""
        header.append(Typeset.of(problem, record.latex, marks))
    title = " and ".join(
        f"{each} ({direction(results, each, list(dict.fromkeys(problems)))})"
        for each, problems in problems_by_name.items()
    )
    return _table(comparison, title, header, columns)


def statistics_rows(comparison: Comparison, name: str) -> tuple[list[str], list[list[object]]]:
    """The numbers behind an indicator's table, unrounded.

    If a problem is in several tracks, it has rows for each, and a last column names the track.
    """
    results = comparison.results
    is_mean = results.settings.summary == "mean" or name == "success"
    with_tracks = any(len(comparison.tracks_of(problem)) > 1 for problem in results.problems)
    header = ["problem", "algorithm", "indicator", "runs", "defined"]
    header += ["mean", "sd"] if is_mean else ["median", "iqr"]
    header += ["best", "scoped", "baseline", "p", "p_holm", "a12", "verdict", "approximate"]
    header += ["track"] if with_tracks else []
    rows: list[list[object]] = []
    for track, problem, each in _indicator_columns(comparison, name):
        for algorithm, s in comparison.by_track[track][problem, each].items():
            scoped = results.cells[problem, algorithm].scoped
            summary = [s.runs, s.defined, s.centre, s.spread, s.best, scoped]
            test = [s.baseline, s.p, s.p_holm, s.a12, s.verdict, s.approximate]
            rows.append([problem, algorithm, each, *summary, *test])
            rows[-1] += [track] if with_tracks else []
    return header, rows


def _indicator_columns(comparison: Comparison, name: str) -> list[Column]:
    results = comparison.results
    is_evenness = results.measures[name].kind == "evenness"
    return [
        (track, problem, each)
        for problem in comparison.problems_with(name)
        for track in comparison.tracks_of(problem)
        for each in ([name, results.leading(problem)] if is_evenness else [name])
    ]


def _table(comparison: Comparison, title: str, header: list[str], columns: list[Column]) -> Table:
    results = comparison.results
    problems = list(dict.fromkeys(problem for _, problem, _ in columns))
    tables = [comparison.by_track[track][problem, name] for track, problem, name in columns]
    names = [name for _, _, name in columns]
    rows = []
    for algorithm in results.algorithms:
        if any(algorithm in table for table in tables):
            cells = [summary_cell(t.get(algorithm), n, results) for t, n in zip(tables, names)]
            rows.append([algorithm_label(results, algorithm, problems), *cells])
    # The rest of a caveat is advice on using moarray, which does not belong in a paper.
    note = " ".join([table_note(comparison, columns), *caveat_notes(results, problems, brief=True)])
    return Table(title, ["algorithm", *header], rows, note)


def summary_cell(summary: Summary | None, name: str, results: StoredResults) -> str:
    """Format the summary of the indicator `name`, with its spread and the result of the test."""
    if summary is None or not summary.runs:
        return "–"
    digits = 3 if name == "seconds" else _significant_digits(summary)
    text = "~" * summary.approximate + number(summary.centre, digits)
    if name == "success":
        text = f"{round(summary.centre * summary.runs)}/{summary.runs}"
    elif not math.isnan(summary.spread):
        spread = number(summary.spread, 2)
        text += f" ± {spread}" if results.settings.summary == "mean" else f" ({spread})"
    if not summary.defined:
        text = f"none in {summary.runs} run{'s' * (summary.runs > 1)}"
    elif summary.defined < summary.runs:
        text += f" in {summary.defined}/{summary.runs}"
    if summary.verdict and name != "seconds":
        text += f" [{MARKS[summary.verdict]} {summary.a12:.2f}]"
    return Best(text) if summary.best else text


def _significant_digits(summary: Summary) -> int:
    """Four, or more if the runs differ only in later digits."""
    if not (summary.spread > 0 and summary.centre):
        return 4
    needed = math.log10(abs(summary.centre)) - math.log10(summary.spread)
    return math.ceil(min(max(needed, 4), 8))


def table_note(comparison: Comparison, columns: list[Column], is_for_page: bool = False) -> str:
    """The note that explains the cells of these columns. The page's cells have no effect size."""
    results = comparison.results
    problems = list(dict.fromkeys(problem for _, problem, _ in columns))
    tables = [comparison.by_track[track][problem, name] for track, problem, name in columns]
    summaries = [summary for table in tables for summary in table.values()]
    is_mean = results.settings.summary == "mean"
    parts = [
        f"{'Mean ± standard deviation' if is_mean else 'Median (interquartile range)'} of "
        f"{run_counts(tables)}; the best is bold."
    ]
    if baselines := " or ".join(dict.fromkeys(s.baseline for s in summaries if s.baseline)):
        marks = (
            f"+ better than, ≈ no different from, − worse than {baselines} "
            "(rank-sum test, Holm's correction, 5 %)"
        )
        in_brackets = f"In brackets: {marks}, then the chance that a run beats it (A12)."
        parts.append(f"{marks}." if is_for_page else in_brackets)
    if any(summary.verdict == "too few runs" for summary in summaries):
        parts.append("? Too few runs for the test.")
    if any(summary.defined < summary.runs for summary in summaries):
        parts.append("Where a value is defined in k/n runs, the others rank last in the test.")
    if any(summary.approximate for summary in summaries):
        parts.append("~ The hypervolume is approximated.")
    compared = dict.fromkeys((track, problem) for track, problem, _ in columns)
    cells = [[results.cells[p, a] for a in comparison.members[track][p]] for track, p in compared]
    if any(cell.scoped for row in cells for cell in row):
        parts.append("† Scoped: covers part of the front only.")
    if any(len({cell.evaluations for cell in row}) > 1 for row in cells):
        parts.append("Budgets are unequal or unknown.")
    if pooled := [p for p in problems if is_pooled(results, p)]:
        parts.append(f"Reference pooled from the runs: {', '.join(pooled)}.")
    pairs = {(cell.problem, cell.algorithm) for row in cells for cell in row}
    scored = [results.scored[pair] for pair in pairs]
    if failed := sum(len(s.failures) for s in scored):
        parts.append(f"Runs that failed, and rank last: {failed}.")
    if missing := sum(len(s.missing) + len(s.damaged) for s in scored):
        parts.append(f"Runs that are missing: {missing}.")
    return " ".join(parts)
