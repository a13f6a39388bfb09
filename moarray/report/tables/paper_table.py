"""The table that reviewers expect: a row for each problem, and the baseline in the last column."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...analysis.caveats import form_notes, is_pooled
from ...analysis.comparison import Comparison, Summary
from ...analysis.problem_groups import baseline_among
from ...analysis.results import StoredResults
from ...indicators.by_name import FEASIBILITY_INDICATORS, uses_front
from ...records.manifest import ProblemRecord, format_label
from . import table_formats
from .comparisons import CAVEAT, MARKS, algorithm_label, caveat_notes, direction, run_counts
from .table_formats import Best, Table, Typeset

_POOLED = "¶"


@dataclass(frozen=True)
class Score:
    """One cell of values. Each file format chooses its symbols for it."""

    summary: Summary | None
    indicator: str
    baseline: str

    @property
    def is_best(self) -> bool:
        """Whether it is the best of its row."""
        return bool(self.summary and self.summary.runs and self.summary.best)

    @property
    def mark(self) -> str:
        """The result of the test against the table's baseline, or an empty string."""
        if self.summary and self.summary.verdict and self.summary.baseline == self.baseline:
            return MARKS[self.summary.verdict]
        return ""

    @property
    def feasible(self) -> int | None:
        """The number of feasible runs, if the problem has constraints and the score needs them."""
        if self.summary is None or self.indicator in ("seconds", *FEASIBILITY_INDICATORS):
            return None
        return self.summary.feasible

    @property
    def run_counts(self) -> str:
        """Text such as " [7/10]" if some runs are infeasible or have no value, and else empty."""
        if (summary := self.summary) is None:
            return ""
        counted = summary.defined if self.feasible is None else self.feasible
        fewer = f"; {summary.defined} with a value" if summary.defined < counted else ""
        return f" [{counted}/{summary.runs}{fewer}]" if counted < summary.runs or fewer else ""

    def value(self, minus: str, approximate: str) -> str:
        """Format the value and its spread, with these symbols for negative and approximate."""
        summary = self.summary
        if summary is None or not summary.runs:
            return "–"
        if not summary.defined or self.feasible == 0:
            return f"none{self.run_counts}"
        if self.indicator == "success":
            text = f"{round(summary.centre * summary.runs)}/{summary.runs}"
        else:
            text = approximate if summary.approximate else ""
            text += minus if -math.inf < summary.centre < 0 else ""
            text += scientific(abs(summary.centre), 4)
            text += "" if math.isnan(summary.spread) else f" ({scientific(summary.spread, 2)})"
        return text + self.run_counts

    def text(self, minus: str = "-") -> str:
        """Format the value and the mark as plain text."""
        return f"{self.value(minus, '~')} {self.mark}".rstrip()


@dataclass(frozen=True)
class PaperTable:
    """The table of one indicator in one track.

    Attributes:
        title: The indicator, the track, and whether higher or lower is better.
        statistic: What the cells show, for example "mean (standard deviation) of 30 runs".
        header: The headings of the label columns, then the algorithms with the baseline last.
        cells: A row for each problem: its label columns as text, then its scores.
        groups: For each row, the name of the problem without its size.
        counts: The last row, with the numbers of wins, losses and ties.
        feasible: The row with each algorithm's share of feasible runs. Empty without constraints.
        footnotes: The notes below the table, except the one on approximate values.
        labels: The number of label columns.
        has_best: Whether any score is highlighted.
        has_approximate: Whether any score is approximate.
        problems: For each row, the label of its problem.
    """

    title: str
    statistic: str
    header: list[str]
    cells: list[list[str | Score]]
    groups: list[str]
    counts: list[str]
    feasible: list[str]
    footnotes: list[str]
    labels: int
    has_best: bool
    has_approximate: bool
    problems: list[str] = field(default_factory=list)

    @property
    def rows(self) -> list[list[str]]:
        """The cells as text."""
        return [[_as_text(cell, "-") for cell in row] for row in self.cells]

    @property
    def has_counts(self) -> bool:
        """Whether any algorithm was tested against the baseline."""
        return any(self.counts[self.labels :])

    @property
    def note(self) -> str:
        """All the footnotes, as plain text."""
        return self.note_with("~")

    def note_with(self, approximate: str) -> str:
        """Return all the footnotes, with this symbol for approximate values."""
        first = [f"{approximate} Approximated."] if self.has_approximate else []
        return " ".join([*first, *self.footnotes])

    def explanation(self, highlight: str) -> list[str]:
        """Return the caption after the statistic, in parts so that a label keeps its LaTeX.

        `highlight` says how the best scores look, for example "shaded".
        """
        parts = [f", the best {highlight}." if self.has_best else "."]
        if self.has_counts:
            parts += [" +, − and ≈: better than, worse than and no different from "]
            parts += [self.header[-1], " (Wilcoxon rank-sum test at 5 %, Holm's correction)."]
        return parts

    def as_table(self, minus: str = "-") -> Table:
        """Return it as a table of text, with this symbol for negative values."""
        rows = [[_as_text(cell, minus) for cell in row] for row in self.cells]
        rows += [self.feasible] if self.feasible else []
        rows += [self.counts] if self.has_counts else []
        note = f"{self.statistic.capitalize()}{''.join(self.explanation('in bold'))} {self.note}"
        return Table(self.title, self.header, rows, note.strip(), self.labels, keep_together=True)


def _as_text(cell: str | Score, minus: str) -> str:
    if isinstance(cell, str):
        return cell
    return Best(cell.text(minus)) if cell.is_best else cell.text(minus)


def paper_tables(comparison: Comparison, name: str) -> list[PaperTable]:
    """Return the table of the indicator `name` for each track."""
    tracks = comparison.tracks(name).items()
    return [_table(comparison, name, track, problems) for track, problems in tracks]


def cells_by_problem(comparison: Comparison, name: str) -> tuple[list[str], dict[str, list[str]]]:
    """The algorithms with the baseline last, and each problem's cells under its own label."""
    results = comparison.results
    baseline = results.settings.baseline or results.algorithms[0]
    algorithms = sorted(results.algorithms, key=baseline.__eq__)
    cells = {}
    for problem in comparison.problems_with(name):
        for track in comparison.tracks_of(problem):
            table = comparison.by_track[track][problem, name]
            row = [Score(table.get(a), name, baseline).text() for a in algorithms]
            cells[comparison.label(problem, track)] = row
    return algorithms, cells


def scientific(value: float, decimals: int) -> str:
    """Format a number with this many decimals and an unpadded exponent.

    >>> scientific(0.001357, 4), scientific(-24.1, 2)
    ('1.3570e-3', '-2.41e+1')
    """
    if not math.isfinite(value):
        return "NaN"
    digits, _, power = f"{value + 0:.{decimals}e}".partition("e")
    return f"{digits}e{int(power):+d}"


def to_csv(tables: list[PaperTable]) -> str:
    """Return the cells as the paper shows them. The indicator's CSV file has the numbers."""
    # A spreadsheet would read a leading hyphen as the start of a formula.
    texts = [table.as_table(minus="−") for table in tables]
    return "\r\n".join(table_formats.to_csv(table.header, table.rows) for table in texts)


def _table(comparison: Comparison, name: str, track: str | None, labels: list[str]) -> PaperTable:
    results = comparison.results
    families: dict[str, list[ProblemRecord]] = {}
    for record in (results.problems[label] for label in labels):
        families.setdefault(record.name or record.label, []).append(record)
    records = [record for family in families.values() for record in family]
    tables = [comparison.by_track[track][record.label, name] for record in records]
    present = [a for a in results.algorithms if any(a in table for table in tables)]
    baseline = baseline_among(results, present)
    algorithms = [*(a for a in present if a != baseline), baseline]

    sizes = {"M": [len(r.objectives) for r in records], "D": [r.n_var or 0 for r in records]}
    sizes = {heading: values for heading, values in sizes.items() if any(values)}
    titles = [title for family in families.values() for title in _row_titles(results, family, name)]
    rows: list[list[str | Score]] = []
    for k, (title, table) in enumerate(zip(titles, tables)):
        scores = [Score(table.get(a), name, baseline) for a in algorithms]
        rows.append([title, *(str(values[k] or "") for values in sizes.values()), *scores])
    counts = [_count([table[a] for table in tables if a in table], baseline) for a in algorithms]
    shares = [_feasible_share([table[a] for table in tables if a in table]) for a in algorithms]
    header = ["Problem", *sizes, *(algorithm_label(results, a, labels) for a in algorithms)]
    is_mean = results.settings.summary == "mean"
    statistic = "mean (standard deviation)" if is_mean else "median (interquartile range)"
    summaries = [summary for table in tables for summary in table.values()]
    return PaperTable(
        title=f"{name}{f' on {track}' if track else ''} ({direction(results, name, labels)})",
        statistic=f"{'successes' if name == 'success' else statistic} of {run_counts(tables)}",
        header=header,
        cells=rows,
        groups=[family for family, members in families.items() for _ in members],
        counts=["+/−/≈", *[""] * len(sizes), *counts],
        feasible=["Feasible runs", *[""] * len(sizes), *shares] if any(shares) else [],
        footnotes=_footnotes(results, name, [record.label for record in records], tables, baseline),
        labels=1 + len(sizes),
        has_best=any(summary.best for summary in summaries),
        has_approximate=any(summary.approximate for summary in summaries),
        problems=[record.label for record in records],
    )


def _row_titles(results: StoredResults, family: list[ProblemRecord], name: str) -> Iterator[str]:
    """The labels without the sizes that the columns M and D show, unless two rows become equal."""
    titles = [_without_sizes(record, family) for record in family]
    if len({(t, len(r.objectives), r.n_var) for t, r in zip(titles, family)}) < len(family):
        titles = [record.label for record in family]
    for title, record in zip(titles, family):
        pooled = _uses_pooled_front(results, record.label, name)
        marks = f" {CAVEAT}" * bool(record.caveats) + f" {_POOLED}" * pooled
        yield Typeset.of(title, record.latex, marks)


def _without_sizes(record: ProblemRecord, family: list[ProblemRecord]) -> str:
    """A generated label such as `dtlz2 (n_obj=5, instance=1)`, without n_obj and n_var."""
    settings = record.swept or {
        key: value
        for key, value in record.given.items()
        if any(other.given.get(key) != value for other in family)
    }
    suffix = format_label("", settings)
    if not record.label.endswith(suffix):
        return record.label
    sizes = {"n_obj": len(record.objectives), "n_var": record.n_var}
    others = {key: value for key, value in settings.items() if (key, value) not in sizes.items()}
    return format_label(record.label.removesuffix(suffix), others)


def _count(summaries: list[Summary], baseline: str) -> str:
    verdicts = Counter(summary.verdict for summary in summaries if summary.baseline == baseline)
    counts = [verdicts[verdict] for verdict in ("better", "worse", "same")]
    return "/".join(map(str, counts)) if any(counts) else ""


def _feasible_share(summaries: list[Summary]) -> str:
    """Over the problems with constraints. It is empty if there are none."""
    counted = [(s.feasible, s.runs) for s in summaries if s.feasible is not None]
    if not counted:
        return ""
    feasible, runs = map(sum, zip(*counted))
    # Only none rounds to 0 %, and only all to 100 %.
    percent = min(max(round(100 * feasible / runs), feasible > 0), 100 - (feasible < runs))
    return f"{percent:d} % ({feasible}/{runs})"


def _uses_pooled_front(results: StoredResults, problem: str, name: str) -> bool:
    record = results.problems[problem]
    return is_pooled(results, problem) and uses_front(name, record, results.measures)


def _run_count_notes(results: StoredResults, name: str, summaries: list[Summary]) -> Iterator[str]:
    """The rules for runs that end infeasible, and for runs without a value."""
    counts = [(Score(summary, name, "").feasible, summary) for summary in summaries]
    has_infeasible = any(k is not None and min(k, s.defined) < s.runs for k, s in counts)
    if has_infeasible:
        is_zero = name in ("hv", "hv-raw") and results.measures[name].kind != "own"
        rule = "count as 0" if is_zero else "are left out of the value, and rank last in the test"
        yield f"[k/n] k of n runs ended feasible; the others {rule}."
        if not is_zero:
            yield "The best cell is chosen among those with the most feasible runs."
    if any(k == 0 for k, _ in counts):
        yield "none [0/n]: no run ended feasible. Such cells rank last, and tie with each other."
    if any(k is None and s.defined < s.runs for k, s in counts):
        of = "Without constraints, of" if has_infeasible else "Of"
        yield f"[k/n] {of} the k runs with a value; the others failed or have none, and rank last."


def _footnotes(
    results: StoredResults,
    name: str,
    problems: list[str],
    tables: list[dict[str, Summary]],
    baseline: str,
) -> list[str]:
    summaries = [summary for table in tables for summary in table.values()]
    cells = [[results.cells[p, a] for a in table] for p, table in zip(problems, tables)]
    pooled = any(_uses_pooled_front(results, problem, name) for problem in problems)
    notes = {
        "? Too few runs for the test.": any(s.verdict == "too few runs" for s in summaries),
        "† Covers part of the front only.": any(cell.scoped for row in cells for cell in row),
        f"{_POOLED} The reference is pooled from these runs.": pooled,
        "Budgets are unequal or unknown.": any(len({c.evaluations for c in r}) > 1 for r in cells),
        "Rows without the last algorithm have no marks.": any(baseline not in t for t in tables),
        "This measures evenness alone.": results.measures[name].kind == "evenness",
    }
    caveats = caveat_notes(results, problems, brief=True)
    rules = _run_count_notes(results, name, summaries)
    applying = (note for note, applies in notes.items() if applies)
    return [*rules, *applying, *form_notes(results, problems), *caveats]
