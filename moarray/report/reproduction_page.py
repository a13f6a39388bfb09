"""The tables and the page of `moarray reproduce`."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from ..analysis.reproduction import Compared, VerdictRow
from ..analysis.reproduction_verdicts import RULES
from ..analysis.results import StoredResults
from ..base.file_writing import write_atomically
from ..problem import Problem
from ..records.published_values import Published
from .figures.design_plots import describe_design, design_figure
from .figures.rendered_figure import RenderedFigure
from .figures.style import figure_style, save_figure
from .html_page import render_page
from .output_index import replace_index
from .page_pictures import plain_picture
from .reproduction_summary import closing_sentences
from .tables.published_layout import (
    LEGEND,
    format_estimate,
    format_published,
    published_layout,
    quantity,
    reading_suffix,
)
from .tables.table_formats import Table, latex_document, to_csv, to_latex, to_markdown
from .web.page_tables import plain_table
from .web.parts import Section


@dataclass(frozen=True)
class Reproduction:
    """The comparison of a study with its published values.

    Attributes:
        tables: For each `[[published]]` table, a row for each verdict.
        notes: What a reader must know about the verdicts.
        page: The path of the HTML page.
        paper_tables: The same values in the layout of the paper.
        summary: A few sentences on what reproduces.
    """

    tables: list[Table]
    notes: list[str]
    page: Path
    paper_tables: list[Table] = field(default_factory=list)
    summary: list[str] = field(default_factory=list)


def write_verdicts(
    compared: Compared,
    results: StoredResults,
    problems: dict[str, Problem],
    notes: list[str],
) -> Reproduction:
    """Write the comparison with published values to the folder `reproduction`.

    `compared` has each published table with its verdicts, and `problems` draw the designs.
    """
    folder = results.folder / "reproduction"
    tables = [_table(table, lines, results) for table, lines in compared]
    layout, summary = published_layout(compared, results), closing_sentences(compared, results)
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
    header += ["verdict", "added", "remark", "reading", "counted"]
    rows = [_row(table, line) for table, lines in compared for line in lines]
    write_atomically(folder / "verdicts.csv", to_csv(header, rows))
    write_atomically(folder / "verdicts.md", "\n".join(map(to_markdown, tables)))
    write_atomically(folder / "verdicts.tex", latex_document(map(to_latex, tables)))
    markdown = [*map(to_markdown, layout), LEGEND + "\n"]
    write_atomically(folder / "paper_tables.md", "\n".join(markdown))
    with_legend = (replace(table, note=f"{table.note} {LEGEND}".strip()) for table in layout)
    write_atomically(folder / "paper_tables.tex", latex_document(map(to_latex, with_legend)))
    images = [plain_picture(picture) for picture in pictures]
    sections = [
        Section("The paper's tables", [*map(plain_table, layout)], images, paragraphs=[LEGEND]),
        Section("Each verdict", [plain_table(table, has_words=True) for table in tables]),
    ]
    answer = Section(
        "Summary", paragraphs=summary, caveats=[note for note in notes if note != RULES]
    )
    title = f"{results.manifest.title}: what reproduces"
    write_atomically(folder / "index.html", render_page(results, title, notes, sections, answer))
    files = ["index.html", "verdicts.csv", "verdicts.md", "verdicts.tex"]
    files += ["paper_tables.md", "paper_tables.tex"]
    files += [f"{picture.stem}.{end}" for picture in pictures for end in ("pdf", "png")]
    replace_index(results, folder, files)
    return Reproduction(tables, [LEGEND, *notes], folder / "index.html", layout, summary)


def _row(table: Published, line: VerdictRow) -> list[object]:
    place = [table.source, table.measure, table.statistic, line.row, line.algorithm]
    ours = (line.ours.value, line.ours.margin) if line.ours else (None, None)
    remark = line.remark or table.not_comparable
    counting = (table.reading, table.counted and not line.added)
    return [*place, line.published, *ours, line.verdict, line.added, remark, *counting]


def _table(table: Published, lines: list[VerdictRow], results: StoredResults) -> Table:
    column = "" if table.computed else "algorithm"
    header = ["case", column, "published", "ours", "verdict", "remark"]
    rows = []
    for line in lines:
        values = [format_published(line.published), format_estimate(line.ours)]
        rows.append([line.row, line.algorithm, *values, line.verdict, line.remark])
    used = [k for k in range(len(header)) if any(row[k] for row in rows)]
    note = f"Not comparable: {table.not_comparable}" if table.not_comparable else ""
    header, *rows = ([row[k] for k in used] for row in (header, *rows))
    title = f"{table.source}: {quantity(table, results)}{reading_suffix(table)}"
    return Table(title, header, rows, note, labels=1 + (1 in used))
