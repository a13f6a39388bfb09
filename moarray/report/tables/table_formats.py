"""A table of text, and its Markdown, CSV and LaTeX forms. Labels are escaped in each."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any


class Best(str):
    """A cell that is shown in bold."""


class Typeset(str):
    """A label whose author gave its LaTeX, which is used as written."""

    code: str

    @classmethod
    def of(cls, label: str, code: str | None, marks: str = "") -> str:
        """Return the label followed by `marks`, with the LaTeX `code` for the label if given."""
        if code is None:
            return label + marks
        typeset = cls(label + marks)
        typeset.code = f"{{{code}}}{latex(marks)}"
        return typeset


@dataclass(frozen=True)
class Table:
    """A table of text. The first `labels` columns name the row, and repeat when it is split."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""
    labels: int = 1
    keep_together: bool = False  # The HTML page does not split it, however wide it is.
    wrap_cells: bool = False  # Its cells may wrap.

    def split(self, columns: int) -> Iterator["Table"]:
        """Yield tables with at most this many columns after the label columns."""
        for first in range(self.labels, max(len(self.header), self.labels + 1), columns):
            keep = [*range(self.labels), *range(first, min(first + columns, len(self.header)))]
            rows = [[row[k] for k in keep] for row in self.rows]
            yield replace(self, header=[self.header[k] for k in keep], rows=rows)


def one_line(text: str) -> str:
    """Replace line breaks and other unprintable characters with spaces."""
    return "".join(c if c.isprintable() else " " for c in text)


def to_markdown(table: Table) -> str:
    """Return the table as Markdown, with its title and its note."""

    def escaped(text: str) -> str:
        plain = re.sub(r"[\\`*\[\]|$~#!]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", one_line(text))
        plain = plain.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return f"**{plain}**" if isinstance(text, Best) else plain

    rows = [map(escaped, table.header), ["---"] * len(table.header)]
    lines = ["| " + " | ".join(row) + " |" for row in rows + [map(escaped, r) for r in table.rows]]
    parts = [f"### {escaped(table.title)}", "\n".join(lines), escaped(table.note)]
    return "\n\n".join(filter(None, parts)) + "\n"


def spreadsheet_text(value: Any) -> Any:
    """A leading apostrophe keeps a spreadsheet from running a label as a formula."""
    is_formula = isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value)
    return f"'{value}" if is_formula else value


def to_csv(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """Return CSV text. NaN becomes an empty cell, and no label can become a formula."""
    buffer = io.StringIO()
    # The csv module quotes a label that contains \r only if the line ending has one too.
    writer = csv.writer(buffer, lineterminator="\r\n")
    for row in (header, *rows):
        writer.writerow("" if value != value else spreadsheet_text(value) for value in row)
    return buffer.getvalue()


def to_latex(table: Table, columns: int = 4, rows: int = 40) -> str:
    """Return booktabs floats, each with at most this many value columns and rows."""

    def line(cells: list[str]) -> str:
        texts = (rf"\textbf{{{latex(c)}}}" if isinstance(c, Best) else latex(c) for c in cells)
        return " & ".join(texts)

    floats = []
    for part in table.split(columns):
        for first in range(0, max(len(part.rows), 1), rows):
            floats += [
                r"\begin{table}[htbp]",
                r"\centering\small",
                rf"\caption{{{latex(part.title)}. {latex(part.note)}}}",
                r"\sbox0{\begin{tabular}{" + "l" * len(part.header) + "}",
                rf"\toprule {line(part.header)} \\ \midrule",
                *(rf"{line(row)} \\" for row in part.rows[first : first + rows]),
                r"\bottomrule\end{tabular}}",
                r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi",
                "\\end{table}\n",
            ]
    return "% Needs \\usepackage{booktabs,graphicx}\n" + "\n".join(floats)


def latex_document(bodies: Iterable[str]) -> str:
    """Return a complete LaTeX document, with each body on a new page."""
    start = "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n"
    start += "\\usepackage{booktabs,graphicx,colortbl,amsmath,amssymb}\n\\begin{document}\n"
    return start + "\\clearpage\n".join(bodies) + "\\end{document}\n"


_MATH = {"±": r"\pm", "−": "-", "≈": r"\approx", "†": r"\dagger", "°": r"^\circ", "×": r"\times"}
_MATH |= {"≤": r"\le", "≥": r"\ge", "∞": r"\infty", "→": r"\to", "<": "<", ">": ">", "|": "|"}
_MATH |= {"µ": r"\mu", "λ": r"\lambda", "Λ": r"\Lambda", "²": "^2", "₁": "_1", "₂": "_2"}
_MATH |= {"‡": r"\ddagger", "∼": r"\sim", "∗": r"^\ast", "¶": r"\P"}
_MATH |= {"▲": r"\bigtriangleup", "▼": r"\bigtriangledown"}
_LATEX = {symbol: f"${code}$" for symbol, code in _MATH.items()} | {c: f"\\{c}" for c in "&%$#_{}"}
_LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"[": "{[}", "]": "{]}", "*": "{*}", "`": r"\`{}", '"': r"\texttt{\char34}"}
_LATEX |= {"–": "--", "—": "---", "’": "'"}
_LATEX |= {"ß": r"\ss{}", "ø": r"\o{}", "ł": r"\l{}", "æ": r"\ae{}"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc"))
_GREEK = set("αβγδεζηθικμνξπρστυφχψωΓΔΘΞΠΣΦΨΩ")


def latex(text: str) -> str:
    """Escape text for pdflatex without extra packages. Unknown symbols show their code point."""
    if isinstance(text, Typeset):
        return text.code
    return "".join(map(_latex_symbol, one_line(text), text[1:] + " "))


def _latex_symbol(symbol: str, following: str) -> str:
    if symbol == following == "-":
        return "-{}"
    if symbol in _LATEX or symbol.isascii():
        return _LATEX.get(symbol, symbol)
    if symbol in _GREEK:
        name = unicodedata.name(symbol).split()[-1]
        return f"$\\{name.title() if symbol.isupper() else name.lower()}$"
    letter, *marks = list(unicodedata.normalize("NFD", symbol))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(symbol):04X}{{]}}"
