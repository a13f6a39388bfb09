"""The figures that a report has, each with a key of all that it shows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from ..analysis import runtime_ecdf
from ..analysis.comparison import Comparison, Ranking
from ..analysis.parameter_sweeps import sweeps
from ..analysis.results import Results
from ..analysis.run_summaries import selecting_indicator
from ..analysis.scoring.cache import code_key, digest, scoring_code
from ..base.safe_files import file_stems

# By name, so that a report with nothing to draw imports no matplotlib.
KINDS = {
    "fronts": "objective_space:fronts",
    "boxes": "scores:boxes",
    "progress": "curves:progress",
    "attainment": "attainment_plots:attainment",
    "difference": "attainment_plots:attainment_difference",
    "log": "curves:log",
    "sweep": "sweep_plots:sweep_figure",
    "ecdf": "curves:ecdf",
    "ranks": "scores:critical_difference",
}


@dataclass(frozen=True)
class Drawing:
    """`arguments` follow the results in the call of the kind's function."""

    kind: str
    subject: str
    arguments: tuple[Any, ...]
    stem: str
    key: str


def drawing_function(kind: str) -> Any:
    module, _, name = KINDS[kind].partition(":")
    return getattr(import_module(f".figures.{module}", __package__), name)


def kinds_of(results: Results, problem: str) -> list[str]:
    """The figures that one problem has."""
    n_obj, algorithms = len(results.problems[problem].objectives), results.algorithms_on(problem)
    cells = [results.scored[problem, algorithm] for algorithm in algorithms]
    has_fronts = any(row["status"] != "scored" for cell in cells for row in cell.rows)
    has = {
        "fronts": n_obj > 1 and has_fronts,
        "boxes": True,
        "progress": any(cell.progress for cell in cells),
        "attainment": n_obj == 2 and has_fronts,
        "difference": n_obj == 2 and has_fronts and len(algorithms) > 1,
        "log": any(cell.logs for cell in cells),
    }
    return [kind for kind in has if has[kind]]


def ranking_stems(comparison: Comparison) -> Mapping[tuple[str, str | None], str]:
    """By indicator and track."""
    names = file_stems(comparison.indicators)
    tracks = file_stems(dict.fromkeys(r.track for r in comparison.rankings if r.track))
    return {
        (r.indicator, r.track): f"ranks_{names[r.indicator]}"
        + (f"_{tracks[r.track]}" if r.track else "")
        for r in comparison.rankings
    }


def drawings(comparison: Comparison) -> Iterator[Drawing]:
    """With the kind "design" for each problem, which only its plugin can draw."""
    results = comparison.results
    folders = ("report", "report/figures", "report/tables")
    code = [scoring_code(), code_key(folders, ("matplotlib", "seaborn"))]

    def drawing(
        kind: str, subject: str, arguments: tuple[Any, ...], stem: str, *shown: Any
    ) -> Drawing:
        return Drawing(kind, subject, arguments, stem, digest([code, kind, subject, shown]))

    @cache
    def runs(problem: str) -> str:
        cells = [
            [
                results.algorithms.index(a),
                results.cells[problem, a].model_dump(mode="json"),
                results.digests[problem, a],
            ]
            for a in results.algorithms_on(problem)
        ]
        return digest([results.problems[problem].model_dump_json(), cells])

    def scores(problem: str, names: list[str]) -> Any:
        cells = [results.scored[problem, a] for a in results.algorithms_on(problem)]
        return [
            (n, results.higher_is_better(problem, n), [c.sample(n) for c in cells]) for n in names
        ]

    def traces(problem: str) -> Any:
        cells = [results.scored[problem, a] for a in results.algorithms_on(problem)]
        curves = [digest(b"".join(curve.tobytes() for curve in cell.progress)) for cell in cells]
        return runs(problem), scores(problem, [results.leading(problem)]), curves

    for problem, stem in file_stems(results.problems).items():
        names = results.indicators(problem)
        best = results.settings.shown_run == "best"
        shown = {
            "fronts": [best, names, scores(problem, [selecting_indicator(results, problem)])],
            "boxes": scores(problem, names),
            "progress": traces(problem),
            "difference": results.baseline(problem),
        }
        for kind in (*kinds_of(results, problem), "design"):
            yield drawing(
                kind, problem, (problem,), f"{kind}_{stem}", runs(problem), shown.get(kind)
            )

    found = sweeps(results.manifest)
    titles = [f"{sweep.title} by {', '.join(sweep.parameters)}" for sweep in found]
    titles = [t + f" {k + 1}" * (titles.count(t) > 1) for k, t in enumerate(titles)]
    for sweep, (title, stem) in zip(found, file_stems(titles).items()):
        problems = dict.fromkeys(problem for problem, _ in sweep.pairs)
        inputs = [
            (runs(p), scores(p, [results.leading(p), *results.indicators(p)])) for p in problems
        ]
        yield drawing("sweep", title, (sweep,), f"sweep_{stem}", inputs)

    groups = runtime_ecdf.groups(results)
    for group, stem in file_stems(groups).items():
        arguments = groups[group].problems, group * (len(groups) > 1), groups[group].algorithms
        inputs = [traces(problem) for problem in groups[group].problems]
        yield drawing("ecdf", group, arguments, f"ecdf_{stem}", inputs, arguments)

    stems = ranking_stems(comparison)
    for ranking in comparison.rankings:
        stem = stems[ranking.indicator, ranking.track]
        yield drawing("ranks", ranking.title, (ranking,), stem, _ranks(results, ranking))


def _ranks(results: Results, ranking: Ranking) -> Any:
    looks = [
        (a, results.algorithms.index(a), [results.cells[p, a].scoped for p in ranking.problems])
        for a in ranking.algorithms
    ]
    return [looks, ranking.test.mean_ranks.tolist(), ranking.test.p]
