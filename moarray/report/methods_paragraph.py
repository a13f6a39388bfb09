"""A paragraph of methods for an author to adapt, and BibTeX for what the study used."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version

from ..analysis.caveats import is_pooled
from ..analysis.comparison import Comparison
from ..analysis.results import Results
from .citations import INDICATORS, TESTS


@dataclass(frozen=True)
class Methods:
    paragraph: str
    bibtex: str


def methods(comparison: Comparison) -> Methods:
    results = comparison.results
    parts = [*_runs(results), *_tracks(comparison), *_settings(results)]
    parts += [*_scores(comparison), *_tests(comparison)]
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


def _tracks(comparison: Comparison) -> Iterator[str]:
    if len(comparison.members) > 1:
        tracks = (
            f"{track or 'without a title'} ({_and(a for run in problems.values() for a in run)})"
            for track, problems in comparison.members.items()
        )
        yield f"Algorithms were compared only within each of the tracks {_and(tracks)}."


def _settings(results: Results) -> Iterator[str]:
    """What holds on every problem. The page's table of settings has the rest.

    Each setting names its algorithms, since another one may have a setting that is not recorded.
    """
    algorithms_by_setting: dict[str, list[str]] = {}
    for algorithm in results.algorithms:
        given = [c.parameters for c in results.cells.values() if c.algorithm == algorithm]
        for key in dict.fromkeys(key for parameters in given for key in parameters):
            value = given[0].get(key)
            if any(parameters.get(key) != value for parameters in given):
                algorithms_by_setting.setdefault(f"{key} by problem", []).append(algorithm)
            elif value not in (None, {}, []):
                algorithms_by_setting.setdefault(listed({key: value}), []).append(algorithm)
    settings_by_group: dict[tuple[str, ...], list[str]] = {}
    for setting, algorithms in algorithms_by_setting.items():
        settings_by_group.setdefault(tuple(algorithms), []).append(setting)
    groups = sorted(settings_by_group, key=len, reverse=True)
    if said := [f"for {_and(group)}: {', '.join(settings_by_group[group])}" for group in groups]:
        yield f"The settings were, {'; '.join(said)}."


def _reference_points(comparison: Comparison) -> Iterator[str]:
    """The reference point of the hypervolume on each problem that is scored by it."""
    records = [comparison.results.problems[label] for label in comparison.problems_with("hv")]
    problems_by_point: dict[str, list[str]] = {}
    for record in records:
        if record.hv_reference:
            values = (value * sign + 0.0 for value, sign in zip(record.hv_reference, record.signs))
            point = f"({', '.join(f'{value:.10g}' for value in values)})"
            problems_by_point.setdefault(point, []).append(record.label)
    usual = "1.1 in each objective, with the ideal scaled to 0 and the nadir to 1"
    if not problems_by_point:
        yield f"The hypervolume's reference point is {usual}."
        return
    points = "; ".join(f"{point} on {_and(labels)}" for point, labels in problems_by_point.items())
    yield f"The hypervolume's reference point, in the problem's own units, is {points}."
    if not all(record.hv_reference for record in records):
        yield f"On the other problems it is {usual}."


def _scores(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    measures = {n: results.measures[n] for n in comparison.indicators if n != "seconds"}
    names = (f"{n} ({m.meaning.rstrip('.')})" if m.meaning else n for n, m in measures.items())
    if any(problem.objectives for problem in results.problems.values()):
        yield f"Each run's final feasible, nondominated points were scored by {_and(names)}."
    elif measures:
        yield f"The indicators are {_and(names)}."
    if "hv" in measures and measures["hv"].kind != "own":
        yield from _reference_points(comparison)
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
        used = (s.baseline for table in comparison.tables for s in table.values() if s.baseline)
        baselines = " or ".join(dict.fromkeys(used))
        within = " of each track" if len(comparison.members) > 1 else ""
        yield (
            f"Each algorithm was compared with {baselines} by the two-sided Wilcoxon rank-sum test "
            f"at the 5 % level, with Holm's correction over the algorithms on each problem{within}"
            "; a run that failed or has no value ranks last. The effect size is Vargha and "
            "Delaney's A12."
        )
    if comparison.rankings:
        how = _and(ranking.test.method for ranking in comparison.rankings)
        yield (
            f"Ranks across problems were compared by Friedman's test ({how} p-values), followed by "
            "Nemenyi's critical difference where it was significant."
        )


def _is_tested(comparison: Comparison) -> bool:
    return any(s.baseline for table in comparison.tables for s in table.values())
