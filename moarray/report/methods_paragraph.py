"""A paragraph of methods for an author to adapt, and BibTeX for what the study used."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from itertools import chain
from typing import Any

from ..analysis.archive_use import algorithms_by_archive, describe_archive
from ..analysis.caveats import form_notes, is_pooled
from ..analysis.comparison import Comparison
from ..analysis.results import StoredResults
from .citations import INDICATORS, OPTUNA, TESTS

_CONVENTIONS = {
    "hv": "The volume of hv is in normalized units, which is not PlatEMO's scale.",
    "igd": "The distances of igd are in the problem's own units.",
    "hv-platemo": "For hv-platemo, as in PlatEMO, each objective is scaled from 0, or from the "
    "run's least value if that is negative, to 1.1 times the distance to the reference set's "
    "largest value, and the reference point is 1 in each objective.",
    "igd-platemo": "The distances of igd-platemo are in the problem's own units, from a rebuild of "
    "the reference set that PlatEMO makes for 10,000 requested points.",
}


@dataclass(frozen=True)
class Methods:
    """The paragraph of methods, and the BibTeX entries for it."""

    paragraph: str
    bibtex: str


def methods(comparison: Comparison) -> Methods:
    """Describe the runs, settings, indicators, tests and software versions of a study."""
    results = comparison.results
    parts = [*_describe_runs(results), *_describe_tracks(comparison), *_describe_settings(results)]
    parts += form_notes(results, list(results.problems))
    parts += [*_describe_tuning(results), *_describe_archives(results)]
    parts += [*_describe_scores(comparison), *_describe_tests(comparison)]
    ran = (f"{name} {'/'.join(sorted(found))}" for name, found in results.versions.items())
    if results.versions:
        parts.append(f"The versions installed for the runs were {_and_list(ran)}.")
    parts.append(f"Scoring used moarray {version('moarray')} and moocore {version('moocore')}.")
    return Methods(" ".join(parts), bibliography(comparison))


def bibliography(comparison: Comparison) -> str:
    """Return BibTeX for the plugins, the indicators and the tests, with each key once."""
    results = comparison.results
    texts = [cell.bibtex for cell in results.cells.values()]
    texts += [problem.bibtex for problem in results.problems.values()]
    bundled = [n for n in comparison.indicators if n not in results.settings.own_indicators]
    texts += [INDICATORS.get(name.partition("-")[0], "") for name in bundled]
    texts += [INDICATORS["platemo"]] if any(n.endswith("-platemo") for n in bundled) else []
    texts += [OPTUNA] if any(cell.tuning for cell in results.cells.values()) else []
    texts += [TESTS["pairs"]] if _baselines(comparison) else []
    texts += [TESTS["stratified" if ranking.pairs else "ranks"] for ranking in comparison.rankings]
    entries: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        for entry in filter(str.strip, re.split(r"(?=@\w+\s*\{[^,{}\s]+\s*,)", text)):
            key = entry.partition("{")[2].partition(",")[0].strip().lower()
            entries.setdefault(key, entry.strip() + "\n")
    return "\n".join(entries.values())


def format_parameters(parameters: dict[str, object]) -> str:
    """Format parameters as `name = value`, separated by commas."""
    return ", ".join(f"{k} = {json.dumps(v, ensure_ascii=False)}" for k, v in parameters.items())


def format_seeds(seeds: Iterable[int]) -> str:
    """Format seeds as ranges of consecutive numbers.

    >>> format_seeds([1, 2, 3, 7, 11, 12])
    '1 to 3, 7, 11 to 12'
    """
    found = set(seeds)
    firsts, lasts = (sorted(s for s in found if s + step not in found) for step in (-1, 1))
    return ", ".join(f"{a} to {b}" if b > a else f"{a}" for a, b in zip(firsts, lasts))


def _and_list(words: Iterable[str]) -> str:
    *first, last = dict.fromkeys(words)
    return f"{', '.join(first)} and {last}" if first else last


def _format_range(numbers: Iterable[int]) -> str:
    low, high = min(found := set(numbers)), max(found)
    return f"{low:,}" if low == high else f"{low:,} to {high:,}"


def _describe_runs(results: StoredResults) -> Iterator[str]:
    problems, cells = list(results.problems), results.cells.values()
    families = dict.fromkeys(p.name or p.label for p in results.problems.values())
    on = _and_list(problems)
    if len(problems) > 6:
        on = f"{len(problems)} problems from {_and_list(families)}"
    if all(sizes := [len(problem.objectives) for problem in results.problems.values()]):
        on += f", with {_format_range(sizes)} objective{'s' * (max(sizes) > 1)}"
    verb = "compared" if len(results.algorithms) > 1 else "ran"
    yield f"We {verb} {_and_list(results.algorithms)} on {on}."
    if executed := [cell for cell in cells if not cell.external]:
        runs = _format_range(cell.runs for cell in executed)
        budgets = _format_range(cell.evaluations or 0 for cell in executed)
        seeds = format_seeds(seed for cell in executed for seed in cell.seeds)
        yield (
            f"Each algorithm had {runs} independent run{'s' * (runs != '1')} on each problem "
            f"(seeds {seeds}), with a budget of {budgets} evaluations."
        )
    records = results.problems.values()
    if per_run := [p.name or p.label for p in records if p.parameters.get("instance") == "per-run"]:
        names = _and_list(per_run)
        yield f"Each seed had its own instance of {names}, the same for all algorithms."
    if shipped := [cell for cell in cells if cell.shipped_with]:
        yield (
            f"The scores of {_and_list(cell.algorithm for cell in shipped)} are those of the "
            f"leaderboard of moarray {_and_list(str(cell.shipped_with) for cell in shipped)}, "
            "with the same seeds, budgets and archive."
        )
    if imported := [cell.algorithm for cell in cells if cell.external and not cell.shipped_with]:
        yield f"The results of {_and_list(imported)} were read from other tools' files."


def _describe_tuning(results: StoredResults) -> Iterator[str]:
    records = {repr(cell.tuning): cell.tuning for cell in results.cells.values() if cell.tuning}
    tuned_by_effort = defaultdict(list)
    for record in records.values():
        effort = (
            f"{record.tuner} in {record.trials} trial{'s' * (record.trials > 1)}, of which the "
            f"first had the starting values. A trial had {record.runs} "
            f"run{'s' * (record.runs > 1)} on each problem (seeds {format_seeds(record.seeds)}"
        )
        if record.other_instances:
            effort += f", with other instances of {_and_list(record.other_instances)}"
        effort += f"), and the best mean rank by {_and_list(record.indicators)} won"
        tuned_by_effort[effort].append(record)
    for effort, group in tuned_by_effort.items():
        names = [record.algorithm for record in group]
        yield f"We tuned {'each of ' * (len(set(names)) > 1)}{_and_list(names)} with {effort}."
    for record in records.values():
        ranges = (f"{name} {_describe_range(given)}" for name, given in record.ranges.items())
        yield (
            f"The tuning of {record.algorithm} had a budget of {record.evaluations:,} evaluations, "
            f"and searched {_and_list(ranges)}."
        )
    tuned = {record.algorithm for record in records.values()}
    others = [c.algorithm for c in results.cells.values() if not c.external]
    if tuned and (others := [label for label in others if label not in tuned]):
        yield f"We did not tune {_and_list(others)} in this way."


def _describe_range(given: Any) -> str:
    if not isinstance(given, dict):
        return f"in {json.dumps(given)}"
    if "choices" in given:
        return f"among {json.dumps(given['choices'], ensure_ascii=False)}"
    return f"in {json.dumps(given.get('range'))}" + " on a log scale" * bool(given.get("log"))


def _describe_archives(results: StoredResults) -> Iterator[str]:
    groups = algorithms_by_archive(results, results.problems)
    for size, algorithms in groups.items():
        whose = f" of {_and_list(algorithms)}" if len(groups) > 1 else ""
        yield f"The result of each run{whose} was {describe_archive(size)}."
    if groups.keys() - {None, "all"}:
        yield (
            "The archive's designs were chosen by farthest-point sampling with the IGD+ distance, "
            "without a reference front."
        )


def _describe_tracks(comparison: Comparison) -> Iterator[str]:
    if len(comparison.members) > 1:
        tracks = (
            f"{track or 'without a title'} ({_and_list(chain(*problems.values()))})"
            for track, problems in comparison.members.items()
        )
        yield f"Algorithms were compared only within each of the tracks {_and_list(tracks)}."


def _describe_settings(results: StoredResults) -> Iterator[str]:
    """The settings that are equal on all problems. The page's table has the others.

    Each setting names its algorithms, since another one may have a setting that is not recorded.
    """
    algorithms_by_setting = defaultdict(list)
    for algorithm in results.algorithms:
        given = [c.parameters for c in results.cells.values() if c.algorithm == algorithm]
        for key in dict.fromkeys(key for parameters in given for key in parameters):
            value = given[0].get(key)
            if any(parameters.get(key) != value for parameters in given):
                algorithms_by_setting[f"{key} by problem"].append(algorithm)
            elif value not in (None, {}, []):
                algorithms_by_setting[format_parameters({key: value})].append(algorithm)
    settings_by_group: dict[tuple[str, ...], list[str]] = {}
    for setting, algorithms in algorithms_by_setting.items():
        settings_by_group.setdefault(tuple(algorithms), []).append(setting)
    groups = sorted(settings_by_group, key=len, reverse=True)
    clauses = [f"for {_and_list(group)}: {', '.join(settings_by_group[group])}" for group in groups]
    if clauses:
        yield f"The settings were, {'; '.join(clauses)}."


def _describe_reference_points(comparison: Comparison, names: list[str]) -> Iterator[str]:
    """The reference point of the hypervolume on each problem that is scored by it."""
    labels = dict.fromkeys(label for name in names for label in comparison.problems_with(name))
    records = [comparison.results.problems[label] for label in labels]
    problems_by_point: dict[str, list[str]] = {}
    for record in records:
        if record.hv_reference:
            values = (value * sign + 0.0 for value, sign in zip(record.hv_reference, record.signs))
            point = f"({', '.join(f'{value:.10g}' for value in values)})"
            problems_by_point.setdefault(point, []).append(record.label)
    default = "1.1 in each objective, with the ideal scaled to 0 and the nadir to 1"
    if not problems_by_point:
        yield f"The hypervolume's reference point is {default}."
        return
    points = "; ".join(f"{point} on {_and_list(on)}" for point, on in problems_by_point.items())
    yield f"The hypervolume's reference point, in the problem's own units, is {points}."
    if not all(record.hv_reference for record in records):
        yield f"On the other problems it is {default}."


def _describe_scores(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    measures = {n: results.measures[n] for n in comparison.indicators if n != "seconds"}
    names = (f"{n} ({m.meaning.rstrip('.')})" if m.meaning else n for n, m in measures.items())
    if any(problem.objectives for problem in results.problems.values()):
        yield f"Each run's final feasible, nondominated points were scored by {_and_list(names)}."
    elif measures:
        yield f"The indicators are {_and_list(names)}."
    bundled = [name for name, measure in measures.items() if measure.kind != "own"]
    if volumes := [name for name in bundled if name in ("hv", "hv-raw")]:
        yield from _describe_reference_points(comparison, volumes)
    yield from (_CONVENTIONS[name] for name in bundled if name in _CONVENTIONS)
    if any(scored.approximate for scored in results.scored.values()):
        yield "Where an exact hypervolume is too slow, it is moocore's deterministic approximation."
    if pooled := [problem for problem in results.problems if is_pooled(results, problem)]:
        yield f"The reference of {_and_list(pooled)} is pooled from all runs."


def _describe_tests(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    is_mean = results.settings.summary == "mean"
    summary = "mean and standard deviation" if is_mean else "median and interquartile range"
    yield f"Tables give the {summary}."
    if baselines := _baselines(comparison):
        within = " of each track" if len(comparison.members) > 1 else ""
        yield (
            f"Each algorithm was compared with {baselines} by the two-sided Wilcoxon rank-sum test "
            f"at the 5 % level, with Holm's correction over the algorithms on each problem{within}"
            "; a run that failed or has no value ranks last. The effect size is Vargha and "
            "Delaney's A12."
        )
    if any(ranking.pairs for ranking in comparison.rankings):
        yield (
            "Across problems, each pair of algorithms was compared on all runs by van Elteren's "
            "rank-sum test, stratified by problem, with Holm's correction over the pairs. The "
            "algorithms are ranked by their mean A12. This result holds for these problems only."
        )
    elif comparison.rankings:
        how = _and_list(ranking.test.method for ranking in comparison.rankings)
        yield (
            f"Ranks across problems were compared by Friedman's test ({how} p-values), followed by "
            "Nemenyi's critical difference where it was significant."
        )


def _baselines(comparison: Comparison) -> str:
    used = (s.baseline for table in comparison.tables for s in table.values() if s.baseline)
    return " or ".join(dict.fromkeys(used))
