"""A self-contained HTML page of tables and figures."""

import base64
import json
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..analysis.results import Results
from .figures.style import Picture
from .tables.markup import Best, Table


@dataclass
class Section:
    title: str
    tables: list[Table] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)


def render_page(results: Results, title: str, notes: list[str], sections: list[Section]) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.tests["best"] = lambda cell: isinstance(cell, Best)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    tracebacks = {
        f"{algorithm} on {problem}, seed {run.seed}": run.meta["traceback"]
        for (problem, algorithm), scored in results.scored.items()
        for run in scored.failures[:1]
        if run.meta.get("traceback")
    }
    return environment.get_template("page.jinja").render(
        title=title,
        notes=notes,
        sections=sections,
        settings=_settings(results),
        tracebacks=tracebacks,
        manifest=results.manifest,
        versions={name: ", ".join(sorted(found)) for name, found in results.versions.items()},
    )


def _settings(results: Results) -> list[Table]:
    problems = [
        [p.label, p.source or "", ", ".join(p.objectives), _listed(p.parameters)]
        for p in results.problems.values()
    ]
    alike: dict[tuple[str, ...], list[str]] = {}
    for cell in results.cells.values():
        budget = f"{cell.evaluations:,}" if cell.evaluations else "unknown"
        seeds = f"{cell.runs} runs from {cell.source}" if cell.external else f"1 to {cell.runs}"
        alike.setdefault((cell.algorithm, budget, seeds, _listed(cell.parameters)), []).append(
            cell.problem
        )
    algorithms = [
        [algorithm, "all" if len(on) == len(problems) else ", ".join(on), *rest]
        for (algorithm, *rest), on in alike.items()
    ]
    return [
        Table("Problems", ["problem", "class", "objectives", "parameters"], problems),
        Table("Algorithms", ["algorithm", "on", "evaluations", "seeds", "parameters"], algorithms),
    ]


def _listed(parameters: dict[str, object]) -> str:
    return ", ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in parameters.items())
