"""Builds a results folder from other tools' fronts or indicator values, for `moarray score`."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..base.errors import InputError, build_validated, unknown_name_error
from ..formats import Columns, FrontReader, ImportedRun, ImportSummary, read_runs
from ..planning.custom_references import set_hv_references, set_reference_front
from ..planning.external_results import expected_names, external_cell_record
from ..planning.indicator_entries import plan_indicators
from ..planning.plugin_entries import build_entries
from ..planning.precomputed_scores import precomputed_cells, precomputed_settings
from ..planning.problem_records import problem_record
from ..records.manifest import CellRecord, Manifest, ProblemRecord
from ..records.report_settings import ReportKeys, ReportSettings
from ..store.external_results import store_external, store_scores
from ..store.results_folder import MANIFEST, Store
from .study_results import Results
from .write_report import finish_study

_UNNAMED = "fronts"


def score_files(
    files: Sequence[Path],
    out: Path,
    problem: Mapping[str, Any] | None,
    reference: Path | None,
    settings: Mapping[str, Any],
    command: str,
    given: Columns | None = None,
    say: Callable[[str], None] = lambda line: None,
    hv_reference: Any = None,
) -> Results:
    """Import the files as runs, score them, and write results.csv.

    Args:
        files: One file for each algorithm, unless a column names several algorithms.
        out: The results folder.
        problem: The problem as a study entry, or None to take its objectives from the files.
        reference: A file that replaces the problem's reference front.
        settings: Report keys. Those that are None are ignored.
        command: The command line, which the manifest records.
        given: The meaning of the columns, as far as the user has stated it.
        say: Called with a line that describes how each file was read.
        hv_reference: The hypervolume's reference point in raw units, or one number for all.
    """
    given = given or Columns()
    keys = build_validated(ReportKeys, {k: v for k, v in settings.items() if v is not None})
    stems = _stems(files)
    known = [_problem(problem)] if problem else []
    n_obj = None
    if reference and not (problem or given.objectives):
        with suppress(InputError):  # It is read again below, and refused there.
            n_obj = read_runs(reference)[0].shape[1]
    reader = FrontReader(given, list(map(expected_names, known)), n_obj)
    imported = []
    for path in files:
        imported.append(reader.read(path))
        say(imported[-1].guess)
    labels = _labels(imported, stems, given)

    functions: Mapping[str, Any] = {}
    cells: Sequence[tuple[CellRecord, Any]]
    if tables := [file.path for file in imported if file.values]:
        if reference or hv_reference is not None or len(tables) < len(files):
            raise InputError(
                f"{tables[0]} holds indicator values, which cannot be compared with fronts or "
                "take a --reference or an --hv-reference. Score it separately."
            )
        report = precomputed_settings(imported, keys, given.maximize)
        cells = precomputed_cells(imported, labels, list(report.own_indicators))
        names = dict.fromkeys(cell.problem for cell, _ in cells)
        records = [ProblemRecord(label=name, objectives=[]) for name in names]
        say(_directions(report))
    else:
        problems = {record.label: record for record in known} or _found_problems(reader)
        if reference:
            say(f"Reference {_set_reference(reader, reference, problems).guess}")
        records = list({record.label: record for record in problems.values()}.values())
        report, functions = plan_indicators(keys, Path(), records)
        if hv_reference is not None:
            set_hv_references(records, hv_reference, report)
        cells = list(_front_cells(imported, labels, problems))
    manifest = Manifest(
        title="Scores",
        command=command,
        report=report,
        problems=records,
        cells=[cell for cell, _ in cells],
    )
    if report.baseline not in (None, *manifest.algorithms):
        raise unknown_name_error("baseline", report.baseline, manifest.algorithms)
    store = Store(out)
    write: Callable[..., None] = store_scores if tables else store_external
    with store.locked():
        if (out / MANIFEST).exists() and not all(c.external for c in store.read_manifest().cells):
            raise InputError(f"{out} holds a study, whose report would be lost. Use another --out.")
        store.write_manifest(manifest)
        for cell, runs in cells:
            write(store, cell, runs)
    return finish_study(out, {}, functions, report=False, jobs=1)


def _directions(report: ReportSettings) -> str:
    words = (
        f"{'more' if report.own_indicators[name].higher_is_better else 'less'} {name}"
        for name in report.indicators or ()
    )
    return f"Taken as better: {', '.join(words)}. --maximize names those of which more is better."


def _front_cells(
    files: Sequence[ImportSummary], labels: list[dict[str, str]], problems: dict[str, ProblemRecord]
) -> Iterator[tuple[CellRecord, list[ImportedRun]]]:
    for file, names in zip(files, labels):
        for (name, algorithm), runs in file.runs.items():
            label, fronts = names[algorithm], [run.F for run in runs]
            problem = problems[name].label
            yield external_cell_record(file.path, label, problem, fronts, None, label), runs


def _problem(item: Mapping[str, Any]) -> ProblemRecord:
    entry = build_entries("problem", [item], Path())[0]
    entry.label = entry.name
    return problem_record(entry)


def _found_problems(reader: FrontReader) -> dict[str, ProblemRecord]:
    """By the names that the files give them. A file that gives none joins the only problem."""
    records = {
        name: ProblemRecord(
            label=name or _UNNAMED,
            objectives=[*found.objectives],
            maximize=[*found.maximize],
            sampled_front=True,
        )
        for name, found in reader.found.items()
    }
    named = [record for name, record in records.items() if name]
    if "" in records and named:
        if len(named) > 1 or named[0].signs != records[""].signs:
            raise InputError(
                f"some files hold {', '.join(record.label for record in named)}, and others do "
                "not say which problem. Give each a column `problem`, or choose with --problem."
            )
        records[""] = named[0]
    return records


def _set_reference(
    reader: FrontReader, path: Path, problems: dict[str, ProblemRecord]
) -> ImportSummary:
    labels = sorted({record.label for record in problems.values()})
    if len(labels) > 1:
        raise InputError(
            f"--reference is the front of one problem, but the files hold {', '.join(labels)}. "
            "Leave it out, or choose one with --problem."
        )
    name, record = next(iter(problems.items()))
    imported = reader.read_reference(path, reader.found[name])
    set_reference_front(record, imported)
    if record.ideal:
        imported.remarks.append("hv is scaled by the problem's ideal and nadir, not by this file")
    return imported


def _labels(
    files: Sequence[ImportSummary], stems: list[str], given: Columns
) -> list[dict[str, str]]:
    """For each file, its algorithms' labels: the file's name, or the names in its column."""
    pairs = [[*file.runs, *file.values] for file in files]
    problems = {problem.lower() for file_pairs in pairs for problem, _ in file_pairs if problem}
    use_column_names = len(problems) > 1 or given.algorithm_column is not None
    labels = []
    for file, stem in zip(files, stems):
        uses_names = use_column_names or file.values or len(file.algorithms) > 1
        labels.append({name: name if name and uses_names else stem for name in file.algorithms})
    cells = [
        (problem.lower() if len(problems) > 1 else "", names[name])
        for names, file_pairs in zip(labels, pairs)
        for problem, name in file_pairs
    ]
    shared = {label for (_, label), count in Counter(cells).items() if count > 1}
    for names, stem in zip(labels, stems):
        for name, label in names.items():
            if name and label in shared:
                names[name] = f"{label} ({stem})"
    return labels


def _stems(files: Sequence[Path]) -> list[str]:
    """Return the shortest form of the file names in which they are all different."""
    names = [file.absolute().name for file in files]
    stems = [Path(name.removesuffix(".xz").removesuffix(".gz")).stem for name in names]
    for labels in (stems, names, list(map(str, files))):
        if len(set(labels)) == len(files):
            return labels
    raise InputError("a file is named twice. Name each one once.")
