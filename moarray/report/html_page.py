"""An HTML page of tables and figures, and the tables for a notebook."""

from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup

from ..analysis.caveats import beaten_reference_notes
from ..analysis.caveats import notes as notes_on
from ..analysis.comparison import Comparison
from ..analysis.results import StoredResults
from .methods_paragraph import Methods, format_parameters, format_seeds
from .tables.comparisons import MARKS
from .tables.paper_table import paper_tables
from .tables.ranking import answers
from .tables.table_formats import Best, Table
from .web.page_tables import plain_table
from .web.parts import Section

_ASSETS = Path(__file__).parent / "web" / "assets"
_PLOTLY_FILE = "package_data/plotly.min.js"


def render_page(
    results: StoredResults,
    title: str,
    notes: list[str],
    sections: list[Section],
    summary: Section,
    methods: Methods | None = None,
    downloads: Mapping[str, str] | None = None,
) -> str:
    """Return an HTML page that needs no other file.

    Args:
        results: The results whose settings the page states.
        title: The page's heading.
        notes: They come at the end. Those on a beaten reference are also in the summary.
        sections: The sections after the summary.
        summary: The first screen.
        methods: The paragraph of methods.
        downloads: A description of each file to link to, by its path from the page's folder.
    """
    beaten = beaten_reference_notes(results)
    blocks = [block for each in (summary, *sections) for block in (*each.blocks, *each.folded)]
    pictures = [block.picture for block in blocks] + [p for s in sections for p in s.pictures]
    tracebacks = {
        f"{algorithm} on {problem}, seed {run.seed}": run.meta["traceback"]
        for (problem, algorithm), scored in results.scored.items()
        for run in scored.failures[:1]
        if run.meta.get("traceback")
    }
    return _template("page.jinja").render(
        title=title,
        facts=_facts(results),
        summary=summary,
        sections=sections,
        methods=methods,
        alerts=[note for note in notes if note in beaten],
        notes=notes,
        settings=[plain_table(table, has_words=True) for table in _settings_tables(results)],
        downloads=downloads,
        plotly=_plotly_script() if any(each and each.chart for each in pictures) else "",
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
    loader = FileSystemLoader(_ASSETS)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    environment.globals["marks"] = MARKS
    environment.globals["asset"] = lambda file: Markup((_ASSETS / file).read_text("utf-8"))
    return environment.get_template(name)


def _plotly_script() -> Markup:
    """Read from its file if that is in the usual place, because plotly is slow to import."""
    spec = find_spec("plotly")
    if spec and spec.origin and (file := Path(spec.origin).parent / _PLOTLY_FILE).is_file():
        return Markup(file.read_text("utf-8"))
    from plotly.offline import get_plotlyjs

    return Markup(get_plotlyjs())


def _facts(results: StoredResults) -> str:
    counts = {"problem": len(results.problems), "algorithm": len(results.algorithms)}
    counts["run"] = sum(len(scored.rows) for scored in results.scored.values())
    return " · ".join(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())


def _settings_tables(results: StoredResults) -> list[Table]:
    problems = [
        [p.label, p.source or "", ", ".join(p.objectives), format_parameters(p.parameters)]
        for p in results.problems.values()
    ]
    problems_by_settings: dict[tuple[str, ...], list[str]] = {}
    for cell in results.cells.values():
        budget = f"{cell.evaluations:,}" if cell.evaluations else "unknown"
        imported = f"{cell.runs} runs from {cell.source}"
        seeds = imported if cell.external and not cell.shipped_with else format_seeds(cell.seeds)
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
