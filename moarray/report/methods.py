"""A paragraph of methods for an author to adapt, and BibTeX for what the study used."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version

from ..analysis.comparison import Comparison
from ..analysis.notes import is_pooled
from ..analysis.results import Results
from .citations import INDICATORS, TESTS


@dataclass(frozen=True)
class Methods:
    paragraph: str
    bibtex: str


def methods(comparison: Comparison) -> Methods:
    results = comparison.results
    parts = [*_runs(results), *_settings(results), *_scores(comparison), *_tests(comparison)]
    ran = (f"{name} {'/'.join(sorted(found))}" for name, found in results.versions.items())
    if results.versions:
        parts.append(f"The versions installed for the runs were {_and(ran)}.")
    parts.append(f"Scoring used moarray {version('moarray')} and moocore {version('moocore')}.")
    return Methods(" ".join(parts), bibliography(comparison))


def bibliography(comparison: Comparison) -> str:
    """Each key once: the plugins' own papers, then those of the indicators and the tests."""
    results = comparison.results
    texts = [cell.bibtex for cell in results.cells.values()]
    texts += [problem.bibtex for problem in results.problems.values()]
    bundled = [n for n in comparison.indicators if n not in results.settings.own_indicators]
    texts += [INDICATORS.get(name.partition("-")[0], "") for name in bundled]
    texts += [TESTS["pairs"] * _is_tested(comparison), TESTS["ranks"] * bool(comparison.rankings)]
    entries: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        for entry in filter(str.strip, re.split(r"(?=@\w+\s*\{[^,{}\s]+\s*,)", text)):
            key = entry.partition("{")[2].partition(",")[0].strip().lower()
            entries.setdefault(key, entry.strip() + "\n")
    return "\n".join(entries.values())


def listed(parameters: dict[str, object]) -> str:
    return ", ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in parameters.items())


def stretches(seeds: Iterable[int]) -> str:
    """
    >>> stretches([1, 2, 3, 7, 11, 12])
    '1 to 3, 7, 11 to 12'
    """
    found = set(seeds)
    firsts, lasts = (sorted(s for s in found if s + step not in found) for step in (-1, 1))
    return ", ".join(f"{a} to {b}" if b > a else f"{a}" for a, b in zip(firsts, lasts))


def _and(words: Iterable[str]) -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def _span(numbers: Iterable[int]) -> str:
    low, high = min(found := set(numbers)), max(found)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _runs(results: Results) -> Iterator[str]:
    problems, cells = list(results.problems), results.cells.values()
    families = dict.fromkeys(p.name or p.label for p in results.problems.values())
    on = _and(problems) if len(problems) <= 6 else f"{len(problems)} problems from {_and(families)}"
    sizes = [len(problem.objectives) for problem in results.problems.values()]
    with_sizes = f", with {_span(sizes)} objective{'s' * (max(sizes) > 1)}" if all(sizes) else ""
    verb = "compared" if len(results.algorithms) > 1 else "ran"
    yield f"We {verb} {_and(results.algorithms)} on {on}{with_sizes}."
    if live := [cell for cell in cells if not cell.external]:
        runs, budgets = _span(c.runs for c in live), _span(c.evaluations or 0 for c in live)
        seeds = stretches(seed for cell in live for seed in cell.seeds)
        yield (
            f"Each algorithm had {runs} independent run{'s' * (runs != '1')} on each problem "
            f"(seeds {seeds}), with a budget of {budgets} evaluations."
        )
    records = results.problems.values()
    if moved := [p.name or p.label for p in records if p.parameters.get("instance") == "per-run"]:
        yield f"Each seed had its own instance of {_and(moved)}, the same for all algorithms."
    if imported := [cell.algorithm for cell in cells if cell.external]:
        yield f"The results of {_and(imported)} were read from other tools' files."


def _settings(results: Results) -> Iterator[str]:
    """What holds on every problem. The page's table of settings has the rest."""
    fixed: dict[str, dict[str, object]] = {}
    varying: dict[str, list[str]] = {}
    for algorithm in results.algorithms:
        given = [c.parameters for c in results.cells.values() if c.algorithm == algorithm]
        varying[algorithm] = [k for k, v in given[0].items() if any(g.get(k) != v for g in given)]
        stated = {k: v for k, v in given[0].items() if v not in (None, {}, [])}
        fixed[algorithm] = {k: v for k, v in stated.items() if k not in varying[algorithm]}
    shared = {}
    for key in dict.fromkeys(key for settings in fixed.values() for key in settings):
        having = [cell for cell in results.cells.values() if key in cell.parameters]
        first, *others = (cell.parameters[key] for cell in having)
        if len({cell.algorithm for cell in having}) > 1 and all(v == first for v in others):
            shared[key] = first
    said = [f"wherever they apply: {listed(shared)}"] * bool(shared)
    for algorithm, settings in fixed.items():
        words = [listed({k: v for k, v in settings.items() if k not in shared})]
        words += [f"{_and(varying[algorithm])} by problem"] if varying[algorithm] else []
        said += [f"for {algorithm}: {', '.join(filter(None, words))}"] * any(words)
    if said:
        yield f"The settings were, {'; '.join(said)}."


def _scores(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    measures = {n: results.measures[n] for n in comparison.indicators if n != "seconds"}
    names = (f"{n} ({m.meaning.rstrip('.')})" if m.meaning else n for n, m in measures.items())
    if any(problem.objectives for problem in results.problems.values()):
        yield f"Each run's final feasible, nondominated points were scored by {_and(names)}."
    elif measures:
        yield f"The indicators are {_and(names)}."
    if "hv" in measures and measures["hv"].kind != "own":
        stated = any(problem.hv_reference for problem in results.problems.values())
        yield (
            "The hypervolume's reference point is 1.1 in each objective, with the ideal scaled to "
            f"0 and the nadir to 1{', unless the problem states its own' * stated}."
        )
    if any(scored.approximate for scored in results.scored.values()):
        yield "Where an exact hypervolume is too slow, it is moocore's deterministic approximation."
    if pooled := [problem for problem in results.problems if is_pooled(results, problem)]:
        yield f"The reference of {_and(pooled)} is pooled from all runs."


def _tests(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    is_mean = results.settings.summary == "mean"
    summary = "mean and standard deviation" if is_mean else "median and interquartile range"
    yield f"Tables give the {summary}."
    if _is_tested(comparison):
        baselines = " or ".join(dict.fromkeys(map(results.baseline, results.problems)))
        yield (
            f"Each algorithm was compared with {baselines} by the two-sided Wilcoxon rank-sum test "
            "at the 5 % level, with Holm's correction over the algorithms on each problem; a run "
            "that failed or has no value ranks last. The effect size is Vargha and Delaney's A12."
        )
    if comparison.rankings:
        how = _and(ranking.test.method for ranking in comparison.rankings)
        yield (
            f"Ranks across problems were compared by Friedman's test ({how} p-values), followed by "
            "Nemenyi's critical difference where it was significant."
        )


def _is_tested(comparison: Comparison) -> bool:
    return any(s.baseline for table in comparison.summaries.values() for s in table.values())
