"""The tables and the page of `moarray reproduce`."""

from dataclasses import dataclass
from pathlib import Path

from ..analysis.reproduction import VerdictRow
from ..analysis.results import StoredResults
from ..analysis.verdicts import Estimate
from ..base.safe_files import write_atomically
from ..problem import Problem
from ..records.published_values import Published
from .figures.design_plots import describe_design, design_figure
from .figures.rendered_figure import RenderedFigure
from .figures.style import figure_style, save_figure
from .html_page import Section, render_page
from .output_index import replace_index
from .tables.comparisons import number
from .tables.table_formats import Table, latex_document, to_csv, to_latex, to_markdown


@dataclass(frozen=True)
class Reproduction:
    """The tables of verdicts, the notes on them, and the path of their HTML page."""

    tables: list[Table]
    notes: list[str]
    page: Path


def write_verdicts(
    compared: list[tuple[Published, list[VerdictRow]]],
    results: StoredResults,
    problems: dict[str, Problem],
    notes: list[str],
) -> Reproduction:
    """Write the comparison with published values to the folder `reproduction`.

    `compared` has each published table with its verdicts, and `problems` draw the designs.
    """
    folder = results.folder / "reproduction"
    tables = [_table(table, lines, results) for table, lines in compared]
    drawn = [line for table, lines in compared if table.plot for line in lines]
    pictures: list[RenderedFigure] = []
    with figure_style():
        for line in drawn:
            if line.design is not None:
                title = f"{line.row}: the best design of {line.algorithm}"
                figure = design_figure(problems[line.row], line.design, title)
                caption = f"{describe_design(problems[line.row], line.design)}."
                pictures.append(save_figure(figure, folder, f"design_{len(pictures) + 1}", caption))

    header = ["source", "measure", "statistic", "row", "algorithm", "published", "ours", "margin"]
    rows = [_row(table, line) for table, lines in compared for line in lines]
    write_atomically(folder / "verdicts.csv", to_csv([*header, "verdict", "added", "remark"], rows))
    write_atomically(folder / "verdicts.md", "\n".join(map(to_markdown, tables)))
    write_atomically(folder / "verdicts.tex", latex_document(map(to_latex, tables)))
    sections = [Section("Published values", tables, pictures)]
    title = f"{results.manifest.title}: what reproduces"
    write_atomically(folder / "index.html", render_page(results, title, notes, sections))
    files = ["index.html", "verdicts.csv", "verdicts.md", "verdicts.tex"]
    files += [f"{picture.stem}.{end}" for picture in pictures for end in ("pdf", "png")]
    replace_index(results, folder, files)
    return Reproduction(tables, notes, folder / "index.html")


def _row(table: Published, line: VerdictRow) -> list[object]:
    place = [table.source, table.measure, table.statistic, line.row, line.algorithm]
    ours = (line.ours.value, line.ours.margin) if line.ours else (None, None)
    remark = line.remark or table.not_comparable
    return [*place, line.published, *ours, line.verdict, line.added, remark]


def _table(table: Published, lines: list[VerdictRow], results: StoredResults) -> Table:
    column = "" if table.computed else "algorithm"
    header = ["case", column, "published", "ours", "verdict", "remark"]
    rows = []
    for line in lines:
        values = [_format_published(line.published), _format_estimate(line.ours)]
        rows.append([line.row, line.algorithm, *values, line.verdict, line.remark])
    used = [k for k in range(len(header)) if any(row[k] for row in rows)]
    what = {"ratio": f"ratio to {table.relative_to} of", "single": "", "rate": "success rate by"}
    title = f"{table.source}: {what.get(table.statistic, table.statistic)} {table.measure}"
    records = [results.problems[line.row] for line in lines if line.row in results.problems]
    maximized = {name for record in records for name in record.maximize}
    limits = "".join(
        f", with {name} {'≥' if name in maximized else '≤'} {_format_published(v)}"
        for name, v in table.where.items()
    )
    note = f"Not comparable: {table.not_comparable}" if table.not_comparable else ""
    header, *rows = ([row[k] for k in used] for row in (header, *rows))
    return Table(" ".join(title.split()) + limits, header, rows, note, labels=1 + (1 in used))


def _format_published(value: float) -> str:
    return number(value) if 0 < abs(value) < 1e-3 else f"{value:.6g}".replace("-", "−")


def _format_estimate(ours: Estimate | None) -> str:
    if ours is None:
        return "–"
    return number(ours.value) + (f" ± {number(ours.margin, 2)}" if ours.margin else "")
