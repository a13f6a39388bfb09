"""Writes the notes and warnings that a reader needs in order to interpret a study's tables."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from ..indicators.by_name import missing_requirement, uses_pooled_front
from .archive_use import unequal_archive_notes
from .comparison import Comparison
from .reference_caveats import reference_notes
from .results import StoredResults
from .scoring.cell_scores import FINISHED

_MAX_ERRORS_SHOWN = 5


def notes(comparison: Comparison) -> list[str]:
    """Return all notes on a study, starting with the runs that beat a reference."""
    results = comparison.results
    found = [*beaten_reference_notes(results), *results.manifest.notes, *_shared_notes(results)]
    for problem in results.problems:
        found += notes_on_problem(results, problem)
    found += unequal_archive_notes(results)
    found += [*_custom_indicator_notes(results), *_unlisted_notes(results)]
    summaries = [s for table in comparison.tables for s in table.values()]
    if any(summary.verdict == "too few runs" for summary in summaries):
        found.append("Too few runs for a test where marked ?: no outcome could be significant.")
    if several := [name for name, versions in results.versions.items() if len(versions) > 1]:
        found.append(f"The runs come from different versions of {', '.join(several)}.")
    return found


def notes_on_problem(results: StoredResults, problem: str) -> list[str]:
    """Return the notes on one problem's reference, budgets and runs."""
    found = list(_problem_notes(results, problem))
    for algorithm in results.algorithms_on(problem):
        found += (
            f"{algorithm} on {problem}: {n}" for n in notes_on_cell(results, problem, algorithm)
        )
    return found


def beaten_reference_notes(results: StoredResults) -> list[str]:
    """Return a sentence for each cell with runs that are better than the problem's reference."""
    found = []
    for (problem, algorithm), scored in results.scored.items():
        if not (seeds := scored.seeds_beating_reference):
            continue
        record, listed = results.problems[problem], _list_text(map(str, seeds))
        where = f"{algorithm} on {problem}, seed{'s' * (len(seeds) > 1)} {listed}"
        what = "front" if len(record.objectives) > 1 else _value_beaten(results, problem, algorithm)
        if record.reference_kind == "best known":
            found.append(f"New best: {where}, beats the best-known {what}. Check the design.")
        elif record.reference_kind == "proven" and not results.cells[problem, algorithm].external:
            found.append(
                f"Error: {where}, beats the proven {what}. That is impossible, so the problem's "
                "evaluation or its reference is wrong."
            )
        else:
            kind = "proven" if record.reference_kind else "reference"
            error = ", which can only be an error" if record.reference_kind else ""
            found.append(
                f"Warning: {where}, lies clearly beyond the {kind} {what}{error}. "
                "Check that these are results of this problem, in its scale and its signs."
            )
    return found


def _value_beaten(results: StoredResults, problem: str, algorithm: str) -> str:
    record = results.problems[problem]
    [sign], [known] = record.signs, min(record.front or [])
    best = sign * np.nanmin(sign * results.scored[problem, algorithm].values("best"))
    return f"value ({best:.6g} against {sign * known:.6g})"


def is_pooled(results: StoredResults, problem: str) -> bool:
    """Return whether a score of the problem uses a front pooled from the runs."""
    return uses_pooled_front(results.problems[problem], results.settings)


def form_notes(results: StoredResults, problems: Sequence[str]) -> list[str]:
    """Return a sentence on the `form` of these problems, or none if they have no forms."""
    by_form: dict[str, list[str]] = {}
    for problem in problems:
        if form := results.problems[problem].form:
            by_form.setdefault(form, []).append(problem)
    parts = [
        f"form = {form} for {'all problems' if len(on) == len(problems) > 1 else ', '.join(on)}"
        for form, on in by_form.items()
    ]
    return [f"The definitions are those of {'; '.join(parts)}."] if parts else []


def caveats(results: StoredResults, problems: Iterable[str]) -> dict[str, list[str]]:
    """Return each caveat that these problems declare, with the problems that declare it."""
    found: dict[str, list[str]] = {}
    for problem in problems:
        for caveat in results.problems[problem].caveats:
            found.setdefault(caveat, []).append(problem)
    return found


def by_family(results: StoredResults, problems: Sequence[str]) -> list[str]:
    """Return the labels, with "NAME (all N)" in place of all N >= 3 variants of one problem."""
    names = {label: record.name or label for label, record in results.problems.items()}
    sizes, given = Counter(names.values()), Counter(names[label] for label in problems)
    complete = {name for name, count in given.items() if count == sizes[name] >= 3}
    shown = (f"{names[p]} (all {sizes[names[p]]})" if names[p] in complete else p for p in problems)
    return list(dict.fromkeys(shown))


def _list_text(words: Iterable[str], limit: int = 8) -> str:
    items = list(words)
    return ", ".join(items[:limit]) + f" and {len(items) - limit} more" * (len(items) > limit)


def _shared_notes(results: StoredResults) -> Iterator[str]:
    for caveat, problems in caveats(results, results.problems).items():
        yield f"{_list_text(by_family(results, problems), 30)}: {caveat}"
    meanings = {"proven": "proven optimal", "best known": "the best known, and not proven optimal"}
    for kind, meaning in meanings.items():
        if problems := [p.label for p in results.problems.values() if p.reference_kind == kind]:
            yield f"The reference of {_list_text(by_family(results, problems), 30)} is {meaning}."
    for name in results.settings.indicators or []:
        missing: dict[str, list[str]] = {}
        for problem, record in results.problems.items():
            if need := missing_requirement(name, record, results.measures):
                missing.setdefault(need, []).append(problem)
        for need, problems in missing.items():
            shown = by_family(results, problems)
            verb = "has" if len(shown) == 1 else "have"
            yield f"{_list_text(shown, 30)} {verb} no {name}, which needs {need}."


def _problem_notes(results: StoredResults, problem: str) -> Iterator[str]:
    algorithms = results.algorithms_on(problem)
    yield from reference_notes(results, problem)
    budgets: dict[int | None, list[str]] = {}
    for algorithm in algorithms:
        budgets.setdefault(results.cells[problem, algorithm].evaluations, []).append(algorithm)
    if len(budgets) > 1:
        groups = (f"{f'{b:,}' if b else 'unknown'} for {', '.join(a)}" for b, a in budgets.items())
        yield f"{problem} has unequal budgets: {'; '.join(groups)}."
    for name in ("hv", "hv-raw"):
        if name == "hv" or name not in results.settings.own_indicators:
            yield from _zero_hypervolume(results, problem, name)
    yield from _failed_evaluations(results, problem)


def _failed_evaluations(results: StoredResults, problem: str) -> Iterator[str]:
    cells = {a: results.scored[problem, a] for a in results.algorithms_on(problem)}
    counts = {a: int(np.nansum(scored.values("non_finite"))) for a, scored in cells.items()}
    causes: dict[str, str] = {}  # Each once, with the first design that it was seen for.
    for scored in cells.values():
        for cause in chain.from_iterable(scored.errors.values()):
            causes.setdefault(cause.partition(" The design that failed")[0], cause)
    if any(counts.values()):
        what = "were not finite or had an objective of magnitude 1e300 or more"
        what = f"failed, {what}" if causes else what
        by = _list_text(f"{count:,} of {algorithm}" for algorithm, count in counts.items() if count)
        yield f"{problem}: {sum(counts.values()):,} points {what}, and count as infeasible ({by})."
    for cause in list(causes.values())[:_MAX_ERRORS_SHOWN]:
        yield f"{problem}: an evaluation failed with {cause.rstrip('.')}."


def _zero_hypervolume(results: StoredResults, problem: str, name: str) -> Iterator[str]:
    reference = results.scoring_reference(problem)
    counts = {}
    for algorithm in results.algorithms_on(problem):
        rows = results.scored[problem, algorithm].rows
        counts[algorithm] = sum(row.get(name) == 0 and row.get("points", 0) > 0 for row in rows)
    if not any(counts.values()):
        return
    point = "each instance has its own"
    if (reference_point := reference.hv_reference_point) is not None:
        values = [f"{value + 0:.4g}" for value in reference_point * reference.problem.signs]
        is_uniform = len(values) > 3 and len(set(values)) == 1
        point = f"{values[0]} throughout" if is_uniform else ", ".join(values)
    runs = ", ".join(f"{_runs(n)} of {a}" for a, n in counts.items() if n)
    yield f"{problem}: {name} is 0 in {runs}: no point is inside the reference point ({point})."


def notes_on_cell(results: StoredResults, problem: str, algorithm: str) -> Iterator[str]:
    """Yield the notes on the runs of one algorithm on one problem."""
    cell, scored = results.cells[problem, algorithm], results.scored[problem, algorithm]
    for status, count in Counter(run.status for run in scored.failures).items():
        first = next(run for run in scored.failures if run.status == status)
        ending = "reached the timeout" if status == "timeout" else "failed"
        yield f"{count} of {cell.runs} runs {ending} (seed {first.seed}: {first.meta['error']})."
    if scored.missing:
        yield f"{len(scored.missing)} of {cell.runs} runs are missing; run the study again."
    for path in scored.damaged:
        yield f"{path} is damaged; run the study again."
    if "feasible-rate" in results.indicators(problem):
        finished = [row for row in scored.rows if row["status"] == "ok"]
        is_bundled = results.measures["feasible-rate"].kind != "own"
        if is_bundled and (unknown := sum("feasible-rate" not in row for row in finished)):
            yield f"no feasible-rate in {_runs(unknown)}, whose last population was not recorded."
    if infeasible := int((scored.values("feasible") == 0).sum()):
        yield f"{infeasible} of {cell.runs} runs found no feasible point."
    for cause, count in {"dominated": scored.dominated, **scored.left_out}.items():
        if count:
            rows = "row of its files is" if count == 1 else "rows of its files are"
            yield f"{count:,} {cause} {rows} left out."
    used = scored.values("evaluations")
    if cell.evaluations and len(used) and np.mean(used) < 0.9 * cell.evaluations:
        yield f"it stopped after {np.mean(used):,.0f} of {cell.evaluations:,} evaluations (mean)."


def _unlisted_notes(results: StoredResults) -> Iterator[str]:
    other_seeds, other_cells = results.store.unlisted_runs(results.manifest)
    if other_seeds:
        yield (
            f"Left out: {_runs(other_seeds)} in this folder with other seeds than the study's. To "
            "use them, set `runs` and `first_seed`, or join their own folder with `moarray merge`."
        )
    if other_cells:
        yield (
            f"Left out: {_runs(other_cells)} in this folder with other problems, algorithms, "
            "settings or code, which remain after an edit. If you copied them here, "
            "use `moarray merge` on their own folder."
        )


def _runs(count: int) -> str:
    return f"{count:,} run{'s' * (count != 1)}"


def _custom_indicator_notes(results: StoredResults) -> Iterator[str]:
    for name, description in results.settings.own_indicators.items():
        errors, missing = [], {}
        for (problem, algorithm), scored in results.scored.items():
            if name in results.indicators(problem):
                errors += scored.indicator_errors.get(name, [])
                finished = [row for row in scored.rows if row["status"] in FINISHED]
                missing[problem, algorithm] = sum(name not in row for row in finished)
        if errors:
            yield f"The indicator {name} failed on {_runs(len(errors))}, ranked last: {errors[0]}"
        if total := sum(missing.values()):
            where = _list_text((f"{a} on {p}" for (p, a), count in missing.items() if count), 4)
            advice = (
                " They were never scored with this code and this reference front; "
                f"report with --indicators FILE.py:{name} to do that."
            )
            yield (
                f"Left out of the tables of {name}: {_runs(total)} with no value of it ({where})."
                + ("" if description.precomputed else advice)
            )
