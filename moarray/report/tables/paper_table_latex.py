"""The paper table as LaTeX floats that fit a two-column journal's page."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from math import ceil

from .paper_table import PaperTable, Score
from .table_formats import Typeset, latex

# What a two-column page holds at a size that can still be read.
_MAX_ROWS, _MAX_ALGORITHMS, _MAX_IN_ONE_COLUMN = 60, 8, 3
_APPROXIMATE = "∗"  # In small type, a tilde before a number looks like a minus.


def paper_latex(tables: list[PaperTable], stem: str) -> str:
    """Return the tables as floats labelled `tab:STEM`. A long table continues in further floats.

    They are floats because longtable does not work in two columns.
    """
    lines = [r"% Needs \usepackage{booktabs,graphicx,colortbl}"]
    for number, table in enumerate(tables, 1):
        label = f"tab:{stem}" + f"-{number}" * (number > 1)
        words = [table.title, f": {table.statistic}", *table.explanation("shaded")]
        caption = rf"\caption{{{''.join(map(latex, words))}}}\label{{{label}}}"
        for k, part in enumerate(_split_into_pages(table)):
            kind = "table" if len(part.header) - part.labels <= _MAX_IN_ONE_COLUMN else "table*"
            note = latex(part.note_with(_APPROXIMATE))
            lines += [
                rf"\begin{{{kind}}}[tp]",
                r"\addtocounter{table}{-1}\caption[]{(continued)}" if k else caption,
                r"\centering\scriptsize\setlength{\tabcolsep}{2.5pt}",
                r"\sbox0{\begin{tabular}{l" + "c" * (len(part.header) - 1) + "}",
                *_body(part),
                r"\end{tabular}}",
                r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
                *[rf"\par\smallskip\parbox{{\linewidth}}{{{note}}}"] * bool(note),
                f"\\end{{{kind}}}\n",
            ]
    return "\n".join(lines)


def _split_into_pages(table: PaperTable) -> Iterator[PaperTable]:
    """Every part has the baseline. The sizes of one problem stay on one page if they fit."""
    others = list(range(table.labels, len(table.header) - 1))
    step = ceil(len(others) / ceil(len(others) / (_MAX_ALGORITHMS - 1))) if others else 1
    pages: list[list[int]] = [[]]
    filled = 0.0
    for _, group in groupby(range(len(table.cells)), table.groups.__getitem__):
        members = list(group)
        for first in range(0, len(members), _MAX_ROWS):
            rows = members[first : first + _MAX_ROWS]
            height = len(rows) + 0.6 * (len(rows) > 1)  # with the rule above it
            if pages[-1] and filled + height > _MAX_ROWS:
                pages, filled = [*pages, []], 0
            pages[-1] += rows
            filled += height
    for first in range(0, max(len(others), 1), step):
        keep = [*range(table.labels), *others[first : first + step], len(table.header) - 1]
        for page in pages:
            yield replace(
                table,
                header=[table.header[k] for k in keep],
                cells=[[table.cells[row][k] for k in keep] for row in page],
                groups=[table.groups[row] for row in page],
                counts=[table.counts[k] for k in keep] if page is pages[-1] else [],
                feasible=[table.feasible[k] for k in keep if table.feasible and page is pages[-1]],
                footnotes=table.footnotes if page is pages[-1] else [],
                has_approximate=table.has_approximate and page is pages[-1],
            )


def _body(table: PaperTable) -> Iterator[str]:
    sizes = [f"${heading}$" for heading in table.header[1 : table.labels]]
    header = ["Problem", *sizes, *map(_heading, table.header[table.labels :])]
    yield rf"\toprule {' & '.join(header)} \\ \midrule"
    has_groups = len(set(table.groups)) < len(table.groups)
    for k, row in enumerate(table.cells):
        continues = k > 0 and table.groups[k] == table.groups[k - 1]
        if k and has_groups and not continues:
            yield r"\midrule"
        title = "" if continues and row[0] == table.cells[k - 1][0] else _latex_cell(row[0])
        cells = [_latex_cell(cell) for cell in row[1:]]
        yield rf"{{{title}}} & {' & '.join(cells)} \\"
    if table.feasible:
        yield rf"\midrule {' & '.join(map(latex, table.feasible))} \\"
    if table.has_counts:
        yield rf"\midrule $+/-/\approx$ & {' & '.join(table.counts[1:])} \\"
    yield r"\bottomrule"


def _heading(label: str) -> str:
    """Wrap a long label, since a wide column would make the whole table shrink."""
    if isinstance(label, Typeset) or len(label) <= 22:
        return latex(label)
    lines = [f"{{{latex(line)}}}" for line in textwrap.wrap(label, 22)]
    return r"\shortstack{" + r"\\".join(lines) + "}"


def _latex_cell(cell: str | Score) -> str:
    if isinstance(cell, str):
        return latex(cell)
    mark = "$+$" if cell.mark == "+" else latex(cell.mark)
    text = f"{latex(cell.value('−', _APPROXIMATE))} {mark}".rstrip()
    return r"\cellcolor[gray]{0.85}" + text if cell.is_best else text
