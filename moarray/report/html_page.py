"""An HTML page of tables and figures, and the tables for a notebook."""

import base64
import struct
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from ..analysis.caveats import beaten_reference_notes
from ..analysis.caveats import notes as notes_on
from ..analysis.comparison import Comparison
from ..analysis.results import StoredResults
from .figures.rendered_figure import RenderedFigure
from .methods_paragraph import Methods, format_parameters, format_seeds
from .tables.paper_table import paper_tables
from .tables.ranking import answers
from .tables.table_formats import Best, Table

# Up to this many problems, every figure is embedded in the page.
EMBEDDED_PROBLEMS = 12


@dataclass
class Section:
    """A part of the page. With `is_detail` it covers one problem. `paired` is side by side."""

    title: str
    tables: list[Table] = field(default_factory=list)
    pictures: list[RenderedFigure] = field(default_factory=list)
    is_detail: bool = False
    paired: list[tuple[Table, RenderedFigure | None]] = field(default_factory=list)
    paragraphs: list[str] = field(default_factory=list)


def render_page(
    results: StoredResults,
    title: str,
    notes: list[str],
    sections: list[Section],
    answer: Section | None = None,
    methods: Methods | None = None,
) -> str:
    """Return the HTML page. `answer` is the section that comes before the table of contents."""
    top_notes = [note for note in beaten_reference_notes(results) if note in notes]
    tracebacks = {
        f"{algorithm} on {problem}, seed {run.seed}": run.meta["traceback"]
        for (problem, algorithm), scored in results.scored.items()
        for run in scored.failures[:1]
        if run.meta.get("traceback")
    }
    return _template("page.jinja").render(
        title=title,
        answer=answer,
        methods=methods,
        claims=top_notes,
        notes=[note for note in notes if note not in top_notes],
        linked=sum(section.is_detail for section in sections) > EMBEDDED_PROBLEMS,
        sections=sections,
        settings=_settings_tables(results),
        tracebacks=tracebacks,
        manifest=results.manifest,
        versions={name: ", ".join(sorted(found)) for name, found in results.versions.items()},
    )


def notebook_html(comparison: Comparison) -> str:
    """Return the main tables and the notes as HTML, for a notebook."""
    results = comparison.results
    names = dict.fromkeys(
        name
        for problem in results.problems
        for name in results.indicators(problem)
        if len(results.problems) <= 3 or name == results.headline(problem)
    )
    tables = [table.as_table() for name in names for table in paper_tables(comparison, name)]
    return _template("notebook.jinja").render(
        title=results.manifest.title,
        folder=results.folder,
        tables=[answer.table for answer in answers(comparison)] + tables,
        notes=notes_on(comparison),
    )


def _template(name: str) -> Template:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.filters["shown_size"] = _shown_size
    return environment.get_template(name)


def _shown_size(png: bytes) -> list[int]:
    """The page states the size of each image, so that the layout is stable while they load."""
    return [round(0.75 * pixels) for pixels in struct.unpack(">II", png[16:24].ljust(8, b"\0"))]


def _settings_tables(results: StoredResults) -> list[Table]:
    problems = [
        [p.label, p.source or "", ", ".join(p.objectives), format_parameters(p.parameters)]
        for p in results.problems.values()
    ]
    problems_by_settings: dict[tuple[str, ...], list[str]] = {}
    for cell in results.cells.values():
        budget = f"{cell.evaluations:,}" if cell.evaluations else "unknown"
        imported = f"{cell.runs} runs from {cell.source}"
        seeds = imported if cell.external else format_seeds(cell.seeds)
        settings = cell.algorithm, budget, seeds, format_parameters(cell.parameters)
        problems_by_settings.setdefault(settings, []).append(cell.problem)
    algorithms = [
        [algorithm, "all" if len(on) == len(problems) else ", ".join(on), *rest]
        for (algorithm, *rest), on in problems_by_settings.items()
    ]
    return [
        Table("Problems", ["problem", "class", "objectives", "parameters"], problems),
        Table("Algorithms", ["algorithm", "on", "evaluations", "seeds", "parameters"], algorithms),
    ]
