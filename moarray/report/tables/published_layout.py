"""Published values in the layout of their paper, with ours and the verdict beside each."""

from collections import Counter

from ...analysis.reproduction import Compared, VerdictRow
from ...analysis.reproduction_verdicts import Estimate
from ...analysis.results import StoredResults
from ...records.published_values import Published
from .comparisons import number
from .table_formats import Table

MARKS = {"agrees": "=", "better": "▲", "worse": "▼", "not comparable": "?"}
LEGEND = "Cells are published → ours ± margin, then {}.".format(
    ", ".join(f"{mark} {verdict}" for verdict, mark in MARKS.items())
)


def published_layout(compared: Compared, results: StoredResults) -> list[Table]:
    """Return one table for each source and reading, with a column for each algorithm."""
    groups: dict[tuple[object, ...], Compared] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for table, lines in compared:
        key = (table.source, table.reading, table.counted, bool(table.computed), *table.algorithms)
        # A measure that is given twice starts a new table, so that it hides no value.
        seen[*key, quantity(table, results)] += 1
        if lines:
            groups.setdefault((key, seen[*key, quantity(table, results)]), []).append(
                (table, lines)
            )
    return [_merged_table(group, results) for group in groups.values()]


def quantity(table: Published, results: StoredResults) -> str:
    """Name what a table's values are, such as "best sll_db, with null_db ≤ −60"."""
    if table.label:
        return table.label
    words = {"ratio": f"ratio to {table.relative_to} of", "single": "", "rate": "success rate by"}
    records = [results.problems[row] for row in table.values if row in results.problems]
    maximized = {name for record in records for name in record.maximize}
    limits = "".join(
        f", with {name} {'≥' if name in maximized else '≤'} {format_published(limit)}"
        for name, limit in table.where.items()
    )
    return f"{words.get(table.statistic, table.statistic)} {table.measure}{limits}".strip()


def reading_suffix(table: Published) -> str:
    """Return the end of a table's title, which names its reading and says if it is not counted."""
    parts = [table.reading or "", "" if table.counted else "not counted"]
    return f" ({'; '.join(filter(None, parts))})" if any(parts) else ""


def format_published(value: float) -> str:
    """Format a published value, with up to six digits."""
    return number(value) if 0 < abs(value) < 1e-3 else f"{value:.6g}".replace("-", "−")


def format_estimate(ours: Estimate | None) -> str:
    """Format our value with its margin."""
    if ours is None:
        return "–"
    return number(ours.value) + (f" ± {number(ours.margin, 2)}" if ours.margin else "")


def _merged_table(group: Compared, results: StoredResults) -> Table:
    remarks = list(
        dict.fromkeys(line.remark for _, lines in group for line in lines if line.remark)
    )
    cells = {
        (line.row, quantity(table, results), line.algorithm): _cell(line, remarks)
        for table, lines in group
        for line in lines
    }
    cases, quantities, algorithms = (list(dict.fromkeys(names)) for names in zip(*cells))
    # A name that all cells share moves to the title.
    if len(quantities) == 1:
        shared, row_axes, column_axis = quantities[0], [0], 2
    elif len(cases) == 1:
        shared, row_axes, column_axis = cases[0], [1], 2
    elif len(algorithms) == 1:
        shared, row_axes, column_axis = algorithms[0], [0], 1
    else:
        shared, row_axes, column_axis = "", [0, 1], 2
    columns = algorithms if column_axis == 2 else quantities
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    for key in sorted(cells, key=lambda key: cases.index(key[0])):
        rows.setdefault(tuple(key[axis] for axis in row_axes), {})[key[column_axis]] = cells[key]

    first = group[0][0]
    shared = "" if shared == first.reading else shared
    notes = [table.note for table, _ in group if table.note]
    # Each note begins with the description of the reading, which is shown once.
    notes = [a for a in notes if not any(b != a and b.startswith(a) for b in notes)]
    notes += [f"Not comparable: {t.not_comparable}" for t, _ in group if t.not_comparable]
    notes += [f"({k}) {remark}." for k, remark in enumerate(remarks, 1)]
    return Table(
        ": ".join(filter(None, [first.source, shared])) + reading_suffix(first),
        [*(("case", "measure")[axis] for axis in row_axes), *(name or "value" for name in columns)],
        [[*names, *(row.get(name, "–") for name in columns)] for names, row in rows.items()],
        " ".join(dict.fromkeys(notes)),
        labels=len(row_axes),
    )


def _cell(line: VerdictRow, remarks: list[str]) -> str:
    footnote = f" ({remarks.index(line.remark) + 1})" if line.remark else ""
    values = f"{format_published(line.published)} → {format_estimate(line.ours)}"
    return f"{values} {MARKS[line.verdict]}{footnote}"
