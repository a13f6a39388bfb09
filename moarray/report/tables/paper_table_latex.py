"""The paper table as LaTeX floats that fit a two-column journal's page."""

import textwrap
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from .paper_table import PaperTable
from .table_formats import Best, Typeset, latex

# What a two-column page holds at a size that can still be read.
_ROWS, _ALGORITHMS, _IN_ONE_COLUMN = 60, 8, 3
_APPROXIMATE = "∗"  # At this size a tilde before a number reads as a minus.


def paper_latex(tables: list[PaperTable], stem: str) -> str:
    """Floats, since longtable does not work in two columns. Later ones continue the first."""
    lines = [r"% Needs \usepackage{booktabs,graphicx,colortbl}"]
    for number, table in enumerate(tables, 1):
        label = f"tab:{stem}" + f"-{number}" * (number > 1)
        for k, part in enumerate(_parts(table)):
            kind = "table" if len(part.header) - part.labels <= _IN_ONE_COLUMN else "table*"
            caption = rf"\caption{{{''.join(map(latex, table.caption))}}}\label{{{label}}}"
            note = latex(part.note.replace("~ Approximated", f"{_APPROXIMATE} Approximated"))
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


def _parts(table: PaperTable) -> Iterator[PaperTable]:
    """Of a page each, with the baseline in all. A problem's sizes stay together if they can."""
    rivals = list(range(table.labels, len(table.header) - 1))
    step = -(-len(rivals) // -(-len(rivals) // (_ALGORITHMS - 1))) if rivals else 1
    pages: list[list[int]] = [[]]
    filled = 0.0
    for _, group in groupby(range(len(table.rows)), table.groups.__getitem__):
        members = list(group)
        for first in range(0, len(members), _ROWS):
            rows = members[first : first + _ROWS]
            height = len(rows) + 0.6 * (len(rows) > 1)  # with the rule above it
            if pages[-1] and filled + height > _ROWS:
                pages, filled = [*pages, []], 0
            pages[-1] += rows
            filled += height
    for first in range(0, max(len(rivals), 1), step):
        keep = [*range(table.labels), *rivals[first : first + step], len(table.header) - 1]
        for page in pages:
            yield replace(
                table,
                header=[table.header[k] for k in keep],
                rows=[[table.rows[row][k] for k in keep] for row in page],
                groups=[table.groups[row] for row in page],
                counts=[table.counts[k] for k in keep] if page is pages[-1] else [],
                note=table.note if page is pages[-1] else "",
            )


def _body(table: PaperTable) -> Iterator[str]:
    sizes = [f"${heading}$" for heading in table.header[1 : table.labels]]
    header = ["Problem", *sizes, *map(_heading, table.header[table.labels :])]
    yield rf"\toprule {' & '.join(header)} \\ \midrule"
    has_groups = len(set(table.groups)) < len(table.groups)
    for k, row in enumerate(table.rows):
        continues = k > 0 and table.groups[k] == table.groups[k - 1]
        if k and has_groups and not continues:
            yield r"\midrule"
        title = "" if continues and row[0] == table.rows[k - 1][0] else latex(row[0])
        cells = [_latex_cell(cell) for cell in row[1:]]
        yield rf"{{{title}}} & {' & '.join(cells)} \\"
    if any(table.counts[table.labels :]):
        yield rf"\midrule $+/-/\approx$ & {' & '.join(table.counts[1:])} \\"
    yield r"\bottomrule"


def _heading(label: str) -> str:
    """A long label is broken, or its column would shrink the whole table."""
    if isinstance(label, Typeset) or len(label) <= 22:
        return latex(label)
    return (
        r"\shortstack{"
        + r"\\".join(f"{{{latex(line)}}}" for line in textwrap.wrap(label, 22))
        + "}"
    )


def _latex_cell(cell: str) -> str:
    text = latex(cell.replace("~", _APPROXIMATE).replace("-", "−", cell.startswith("-")))
    return r"\cellcolor[gray]{0.85}" * isinstance(cell, Best) + text.replace(" +", " $+$")
