"""The parts of which a page consists. The templates show them, and escape all their text."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cell:
    """A cell of a table.

    Attributes:
        text: What it shows.
        value: The number by which it is sorted, or None to sort by the text.
        spread: Shown after the text in a lighter colour.
        is_best: Whether it is highlighted.
        verdict: "better", "same", "worse", "too few runs", or empty.
        hint: Shown when the pointer is over the cell.
        colour: The colour of the algorithm that it names.
        link: The anchor of the section that it leads to.
        bar: The length of a bar beside the text, from 0 to 1.
        squares: Small coloured squares, one for each problem.
    """

    text: str
    value: float | None = None
    spread: str = ""
    is_best: bool = False
    verdict: str = ""
    hint: str = ""
    colour: str = ""
    link: str = ""
    bar: float | None = None
    squares: tuple["Cell", ...] = ()


@dataclass(frozen=True)
class PageTable:
    """A table that can be sorted, with the LaTeX that its button copies.

    The rows of `footer` stay at the bottom. With `has_words`, the cells may wrap.
    """

    title: str
    header: list[str]
    rows: list[list[Cell]]
    note: str
    latex: str
    footer: list[list[str]] = field(default_factory=list)
    has_words: bool = False


@dataclass(frozen=True)
class Chart:
    """The interactive form of a figure.

    Attributes:
        kind: "fronts", "progress" or "ecdf".
        legend: The name, the label and the colour of each algorithm.
        data: What the script draws: JSON, compressed by zlib, in base64.
        caption: It replaces the static figure's caption.
    """

    kind: str
    legend: list[list[str]]
    data: str
    caption: str


@dataclass(frozen=True)
class Picture:
    """A figure. Its image is shown if it has no chart, in print, and without JavaScript.

    Attributes:
        title: The title of its kind.
        caption: The text below the image.
        pdf: The path of its PDF file, from the page's folder.
        png: The image in base64.
        size: The width and the height at which the image is shown.
        chart: Its interactive form, if it has one.
    """

    title: str
    caption: str
    pdf: str
    png: str
    size: tuple[int, int]
    chart: Chart | None = None


@dataclass(frozen=True)
class Block:
    """A table with a picture beside it, below a conclusion and with the caveats that affect it."""

    table: PageTable
    picture: Picture | None = None
    conclusion: str = ""
    evidence: str = ""
    caveats: list[str] = field(default_factory=list)


@dataclass
class Section:
    """A part of the page that has an entry in the sidebar.

    Attributes:
        title: Its heading.
        tables: Shown after the interactive pictures, and before the others.
        pictures: Its figures.
        blocks: Shown first.
        folded: Blocks that the reader opens.
        paragraphs: Text below the heading. In the summary, the first one is the answer.
        caveats: Shown below the heading.
        anchor: For a problem's section, the name by which tables link to it.
    """

    title: str
    tables: list[PageTable] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    folded: list[Block] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    anchor: str = ""
