"""`merge_results`: merges several results folders into one, and writes its report."""

import shlex
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..analysis.results import override_settings
from ..base.errors import InputError, unknown_name_error
from ..indicators.by_name import choose_indicators
from ..records.manifest import Manifest
from ..records.report_settings import ReportSettings
from ..store.merge_conflicts import Source
from ..store.merging import join, refuse_conflicts
from ..store.results_folder import MANIFEST, Store
from .study_results import Results
from .write_report import finish_study

_COMMAND = "moarray merge "


def merge_results(
    folders: Sequence[str | Path],
    out: str | Path,
    *,
    indicators: Sequence[Any] | None = None,
    baseline: str | None = None,
    report: bool = True,
    quiet: bool = False,
    jobs: int | None = None,
    on_scored: Callable[[Results], None] | None = None,
) -> Results:
    """Merge results folders that have different seeds, problems or algorithms.

    The folders are not changed. A run that is in several of them counts once.

    Args:
        folders: Two or more results folders.
        out: A new folder, or one that an earlier merge wrote.
        indicators: Names, "file.py:NAME" strings or functions that replace the folders' indicators.
        baseline: The label of the algorithm that the others are tested against.
        report: Write the report, and not only results.csv.
        quiet: Print no progress and no remarks.
        jobs: The number of cores for scoring and drawing. The default is all of them.
        on_scored: Called with the results after scoring and before the report.

    Returns:
        The merged results.

    Raises:
        InputError: A label stands for different settings, code or data in two of the folders.
    """
    if isinstance(folders, str | Path) or len(folders := list(folders)) < 2:
        raise InputError("merging takes a list of two or more results folders.")
    paths, store = [Path(folder).expanduser() for folder in folders], Store(Path(out).expanduser())
    _check_target(store, paths)
    sources = [Source.read(Store(path, memory_limit=0)) for path in paths]
    refuse_conflicts(sources)
    settings, functions = override_settings(
        _joined_settings([source.manifest for source in sources]),
        {"indicators": indicators, "baseline": baseline},
    )
    labels = [label for source in sources for label in source.manifest.algorithms]
    if baseline not in (None, *labels):
        raise unknown_name_error("baseline", baseline, labels)
    command = _COMMAND + shlex.join([*map(str, folders), "--out", str(out)])
    with store.locked():
        join(sources, store, settings, command)
        for line in () if quiet else _remarks(sources, settings):
            print("".join(c if c.isprintable() else " " for c in line), file=sys.stderr)
        return finish_study(
            store, {}, functions, report=report, quiet=quiet, jobs=jobs, on_scored=on_scored
        )


def _check_target(store: Store, sources: Sequence[Path]) -> None:
    """Allow only a new folder or an earlier merge, so that the same command can be repeated."""
    for source in sources:
        if store.folder.resolve().is_relative_to(source.resolve()):
            raise InputError(
                f"{store.folder} would change {source}, which is being merged. "
                "Give --out a new folder."
            )
    if (store.folder / MANIFEST).exists():
        lines = (store.read_manifest().command or "").splitlines()
        if not any(line.startswith(_COMMAND) for line in lines):
            raise InputError(
                f"{store.folder} holds a study of its own. Give --out a new folder, and name "
                "this one among those to merge if its runs belong there."
            )


def _joined_settings(manifests: Sequence[Manifest]) -> ReportSettings:
    """Combine all indicators. Each other setting comes from the first folder that sets it."""
    reports = [manifest.report for manifest in manifests]
    values: dict[str, Any] = {}
    custom: dict[str, Any] = {}
    for report in reversed(reports):
        values |= report.model_dump(exclude_defaults=True)
        custom |= report.own_indicators
    values["own_indicators"] = custom
    if any(report.indicators for report in reports):
        lists = (
            each.report.indicators or [n for p in each.problems for n in choose_indicators(p, None)]
            for each in manifests
        )
        values["indicators"] = list(dict.fromkeys(name for names in lists for name in names))
    return ReportSettings(**values)


def _remarks(sources: Sequence[Source], settings: ReportSettings) -> Iterator[str]:
    runs = [(pair, seed) for s in sources for pair, h in s.inventories.items() for seed in h.runs]
    repeated = len(runs) - len(set(runs))
    twice = f"; {repeated:,} more were repeats, and count once" * bool(repeated)
    yield f"Merged {len(set(runs)):,} runs from {len(sources)} folders{twice}."
    for source in sources:
        for inventory in source.inventories.values():
            yield from (f"{path} is damaged, and is left out." for path in inventory.damaged)
        if unlisted := sum(source.store.unlisted_runs(source.manifest)):
            yield (
                f"{source.store.folder} also holds {unlisted:,} runs that its last study does not "
                "name. They are left out, as they are in its own report."
            )
    for key in ("baseline", "summary"):
        if len({getattr(source.manifest.report, key) for source in sources} - {None}) > 1:
            yield f"The folders differ in their {key}; the report takes {getattr(settings, key)}."
