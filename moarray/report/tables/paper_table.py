"""The table that reviewers expect: a row for each problem, and the baseline in the last column."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ...analysis.caveats import is_pooled
from ...analysis.comparison import Comparison, Summary
from ...analysis.results import Results
from ...analysis.tracks import baseline_among
from ...records.manifest import ProblemRecord
from . import table_formats
from .comparisons import CAVEAT, MARKS, caveat_notes, direction, marked, run_counts
from .table_formats import Best, Table, Typeset

_POOLED = "¶"


@dataclass(frozen=True)
class PaperTable:
    """`groups` has, for each row, the problem that it is a size of."""

    caption: list[str]
    header: list[str]
    rows: list[list[str]]
    groups: list[str]
    counts: list[str]
    note: str
    labels: int

    def as_table(self) -> Table:
        rows = [*self.rows, self.counts] if any(self.counts[self.labels :]) else self.rows
        title, _, rest = "".join(self.caption).partition(": ")
        note = f"{rest[:1].upper()}{rest[1:]} {self.note}".replace(
            "best shaded", "best in bold"
        ).strip()
        return Table(title, self.header, rows, note, self.labels, whole=True)


def paper_tables(comparison: Comparison, name: str) -> list[PaperTable]:
    """One for each track."""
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
            row = [str(_cell(table.get(a), name, baseline)) for a in algorithms]
            cells[comparison.label(problem, track)] = row
    return algorithms, cells


def scientific(value: float, decimals: int) -> str:
    """
    >>> scientific(0.001357, 4), scientific(-24.1, 2)
    ('1.3570e-3', '-2.41e+1')
    """
    if not math.isfinite(value):
        return "NaN"
    digits, _, power = f"{value + 0:.{decimals}e}".partition("e")
    return f"{digits}e{int(power):+d}"


def to_csv(tables: list[PaperTable]) -> str:
    """The cells as the paper shows them. An indicator's own CSV has the numbers."""

    def plain(cell: str) -> str:
        return f"−{cell[1:]}" if cell[:1] == "-" and cell[1:2].isdigit() else cell

    whole = [table.as_table() for table in tables]
    parts = [
        table_formats.to_csv(
            t.header, ([*r[: t.labels], *map(plain, r[t.labels :])] for r in t.rows)
        )
        for t in whole
    ]
    return "\r\n".join(parts)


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
    rows = [
        [
            title,
            *(str(values[k] or "") for values in sizes.values()),
            *(_cell(table.get(a), name, baseline) for a in algorithms),
        ]
        for k, (title, table) in enumerate(zip(titles, tables))
    ]
    counts = [_count([table[a] for table in tables if a in table], baseline) for a in algorithms]
    header = ["Problem", *sizes, *(marked(results, a, labels) for a in algorithms)]
    return PaperTable(
        _caption(results, name, track, labels, tables, header[-1] if any(counts) else None),
        header,
        rows,
        [family for family, members in families.items() for _ in members],
        ["+/−/≈", *[""] * len(sizes), *counts],
        _note(results, name, [record.label for record in records], tables, baseline),
        1 + len(sizes),
    )


def _row_titles(results: Results, family: list[ProblemRecord], name: str) -> Iterator[str]:
    """Without what the columns of sizes say, as long as the rows stay apart."""
    titles = [_without_sizes(record) for record in family]
    if len({(t, len(r.objectives), r.n_var) for t, r in zip(titles, family)}) < len(family):
        titles = [record.label for record in family]
    for title, record in zip(titles, family):
        pooled = is_pooled(results, record.label) and results.measures[name].needs_front
        marks = f" {CAVEAT}" * bool(record.caveats) + f" {_POOLED}" * pooled
        yield Typeset.of(title, record.latex, marks)


def _without_sizes(record: ProblemRecord) -> str:
    """A grid's label is `dtlz2 (n_obj=5, instance=1)`."""
    stem, opened, values = record.label.rpartition(" (")
    if not (opened and values.endswith(")")):
        return record.label
    sizes = {f"n_obj={len(record.objectives)}", f"n_var={record.n_var}"}
    rest = ", ".join(value for value in values[:-1].split(", ") if value not in sizes)
    return f"{stem} ({rest})" if rest else stem


def _cell(summary: Summary | None, name: str, baseline: str) -> str:
    if summary is None or not summary.runs:
        return "–"
    text = "~" * summary.approximate + scientific(summary.centre, 4)
    if name == "success":
        text = f"{round(summary.centre * summary.runs)}/{summary.runs}"
    elif not math.isnan(summary.spread):
        text += f" ({scientific(summary.spread, 2)})"
    if summary.defined < summary.runs:
        text = text if summary.defined else "none"
        text += f" [{summary.defined}/{summary.runs}]"
    if summary.verdict and summary.baseline == baseline:
        text += f" {MARKS[summary.verdict]}"
    return Best(text) if summary.best else text


def _count(summaries: list[Summary], baseline: str) -> str:
    verdicts = Counter(summary.verdict for summary in summaries if summary.baseline == baseline)
    counts = [verdicts[verdict] for verdict in ("better", "worse", "same")]
    return "/".join(map(str, counts)) if any(counts) else ""


def _caption(
    results: Results,
    name: str,
    track: str | None,
    problems: list[str],
    tables: list[dict[str, Summary]],
    baseline: str | None,
) -> list[str]:
    is_mean = results.settings.summary == "mean"
    summary = "mean (standard deviation)" if is_mean else "median (interquartile range)"
    summary = "successes" if name == "success" else summary
    what = f"{name}{f' on {track}' if track else ''} ({direction(results, name, problems)})"
    parts = [what, f": {summary} of {run_counts(tables)}"]
    parts.append(", the best shaded." if any(s.best for t in tables for s in t.values()) else ".")
    if baseline:
        parts += [" +, − and ≈: better than, worse than and no different from ", baseline]
        parts.append(" (Wilcoxon rank-sum test at 5 %, Holm's correction).")
    return parts


def _note(
    results: Results,
    name: str,
    problems: list[str],
    tables: list[dict[str, Summary]],
    baseline: str,
) -> str:
    summaries = [summary for table in tables for summary in table.values()]
    cells = [[results.cells[p, a] for a in table] for p, table in zip(problems, tables)]
    pooled = results.measures[name].needs_front and any(is_pooled(results, p) for p in problems)
    said = {
        "~ Approximated.": any(s.approximate for s in summaries),
        "[k/n] Of the k runs with a value; the others failed or have none, and rank last.": any(
            s.defined < s.runs for s in summaries
        ),
        "? Too few runs for the test.": any(s.verdict == "too few runs" for s in summaries),
        "† Covers part of the front only.": any(cell.scoped for row in cells for cell in row),
        f"{_POOLED} The reference is pooled from these runs.": pooled,
        "Budgets are unequal or unknown.": any(len({c.evaluations for c in r}) > 1 for r in cells),
        "Rows without the last algorithm have no marks.": any(baseline not in t for t in tables),
        "This measures evenness alone.": results.measures[name].kind == "evenness",
    }
    caveats = caveat_notes(results, problems, brief=True)
    return " ".join([*(words for words in said if said[words]), *caveats])
