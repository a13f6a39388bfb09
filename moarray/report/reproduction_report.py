"""The tables and the page of `moarray reproduce`."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..files import write_atomically
from ..study.plan import Plan
from ..study.published import Published
from ..study.results import Results
from .design_figures import described, design_figure
from .page import Section, render_page
from .reproduction import Line, compare, shown
from .style import Picture, house_style, save
from .table import Table, latex_document, to_csv, to_latex, to_markdown
from .tables import number
from .verdicts import RULES, VERDICTS


@dataclass(frozen=True)
class Reproduction:
    tables: list[Table]
    notes: list[str]
    page: Path


def write_reproduction(plan: Plan, results: Results, notes: list[str]) -> Reproduction:
    folder = results.folder / "reproduction"
    compared = [(t, compare(t, results, plan.folder, plan.added)) for t in plan.published]
    tables = [_table(table, lines) for table, lines in compared]
    counts = Counter(line.verdict for _, lines in compared for line in lines if not line.added)
    notes = [*notes, RULES, "Verdicts: " + ", ".join(f"{counts[v]} {v}" for v in VERDICTS) + "."]

    problems = {cell.record.problem: cell.problem.plugin for cell in plan.cells}
    drawn = [line for table, lines in compared if table.plot for line in lines]
    pictures: list[Picture] = []
    with house_style():
        for line in drawn:
            if line.design is not None:
                title = f"{line.row}: the best design of {line.algorithm}"
                figure = design_figure(problems[line.row], line.design, title)
                caption = f"{described(problems[line.row], line.design)}."
                pictures.append(save(figure, folder, f"design_{len(pictures) + 1}", caption))

    header = ["source", "measure", "statistic", "row", "algorithm", "published", "ours", "margin"]
    rows = [
        [
            *(
                table.source,
                table.measure,
                table.statistic,
                line.row,
                line.algorithm,
                line.published,
            ),
            *((line.ours.value, line.ours.margin) if line.ours else (None, None)),
            *(line.verdict, line.added, line.remark or table.not_comparable),
        ]
        for table, lines in compared
        for line in lines
    ]
    write_atomically(folder / "verdicts.csv", to_csv([*header, "verdict", "added", "remark"], rows))
    write_atomically(folder / "verdicts.md", "\n".join(map(to_markdown, tables)))
    write_atomically(folder / "verdicts.tex", latex_document(map(to_latex, tables)))
    sections = [Section("Published values", tables, pictures)]
    title = f"{results.manifest.title}: what reproduces"
    write_atomically(folder / "index.html", render_page(results, title, notes, sections))
    return Reproduction(tables, notes, folder / "index.html")


def _table(table: Published, lines: list[Line]) -> Table:
    header = [
        "case",
        "" if table.computed else "algorithm",
        "published",
        "ours",
        "verdict",
        "remark",
    ]
    rows = [
        [
            line.row,
            line.algorithm,
            _as_printed(line.published),
            shown(line.ours),
            line.verdict,
            line.remark,
        ]
        for line in lines
    ]
    used = [k for k in range(len(header)) if any(row[k] for row in rows)]
    what = {"ratio": f"ratio to {table.relative_to} of", "single": "", "rate": "success rate by"}
    title = f"{table.source}: {what.get(table.statistic, table.statistic)} {table.measure}"
    limits = "".join(f", with {name} ≤ {_as_printed(v)}" for name, v in table.where.items())
    note = f"Not comparable: {table.not_comparable}" if table.not_comparable else ""
    return Table(
        " ".join(title.split()) + limits,
        [header[k] for k in used],
        [[row[k] for k in used] for row in rows],
        note,
        labels=1 + (1 in used),
    )


def _as_printed(value: float) -> str:
    return number(value) if 0 < abs(value) < 1e-3 else f"{value:.6g}".replace("-", "−")
