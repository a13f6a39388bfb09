"""Finds an optimizer's biases by running it on a neutral problem and on variants of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.bias_audit import PROBES, Finding, checkpoints, findings, log_distances
from ..analysis.significance_tests import can_be_significant
from ..base.errors import InputError, unknown_name_error
from ..base.file_writing import file_stems, write_atomically
from ..plugins.registry import get_algorithm
from ..report.tables.table_formats import to_csv
from ..task import Task
from ..testing.audit_problems import NEUTRAL, AuditProblem
from .run_study import run_study

if TYPE_CHECKING:
    from pandas import DataFrame

COLUMNS = ("probe", "ratio", "p", "flagged")
RUNS = 15
EVALUATIONS = 3000
_MIN_GENERATIONS = 30


@dataclass(frozen=True)
class Audit:
    """The result of `audit`. Iterate over its findings, or select one as `audit["bounds"]`.

    Attributes:
        findings: One finding for each probe, which is a variant of the neutral problem.
        folder: The folder with the runs, the table and the figure.
        method: A sentence that gives the runs, the budget and the number of objectives.
        complete: Whether all runs succeeded.
    """

    findings: tuple[Finding, ...]
    folder: Path
    method: str
    complete: bool

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __getitem__(self, probe: str) -> Finding:
        if probe not in PROBES:
            raise unknown_name_error("probe", probe, PROBES)
        return {finding.probe: finding for finding in self}[probe]

    def __str__(self) -> str:
        return "\n".join([self.method, *map(str, self)])

    @property
    def flagged(self) -> list[str]:
        """The names of the probes that found a bias."""
        return [finding.probe for finding in self if finding.flagged]

    def rows(self) -> list[list[Any]]:
        """Return the probe, ratio, p-value and flag of each finding."""
        return [[getattr(finding, column) for column in COLUMNS] for finding in self]

    def to_frame(self) -> "DataFrame":
        """Return `rows` as a DataFrame."""
        from pandas import DataFrame

        return DataFrame(self.rows(), columns=COLUMNS)


def audit(
    algorithm: Any,
    out: str | Path | None = None,
    *,
    label: str | None = None,
    jobs: int | None = None,
    runs: int = RUNS,
    evaluations: int | None = None,
    n_obj: int | None = None,
    first_seed: int = 1,
    quiet: bool = False,
    **parameters: Any,
) -> Audit:
    """Test an optimizer for biases, such as a preference for the centre of the bounds.

    Args:
        algorithm: A name, "FILE.py:Class", or an optimizer object.
        out: The folder for audit.csv, audit.png, audit.pdf and the runs. Runs that it already
            holds are reused. The default is results/audit-LABEL.
        label: The optimizer's name in the output.
        jobs: The number of worker processes. The default is all cores.
        runs: The number of runs on each problem, at least 5.
        evaluations: The budget of a run. The default is 3,000, or 30 populations if that is more.
        n_obj: The number of objectives. The default is 2 if the optimizer allows it.
        first_seed: The seed of the first run.
        quiet: Show no progress.
        **parameters: The optimizer's parameters.

    Returns:
        The finding of each probe.
    """
    plugin = get_algorithm(algorithm, **parameters)
    label = label or (algorithm if isinstance(algorithm, str) else type(plugin).__name__)
    if not isinstance(runs, int) or not can_be_significant(runs, runs, len(PROBES)):
        raise InputError(f"with runs = {runs!r} no probe can be significant. Use 5 or more.")
    if n_obj is None:
        n_obj = max(plugin.min_objectives, min(plugin.max_objectives or 2, 2))
    if not isinstance(n_obj, int) or n_obj < 1:
        raise InputError(f"n_obj must be an integer of at least 1, not {n_obj!r}.")
    problems = {
        name: AuditProblem.model_validate({"probe": name, "n_obj": n_obj})
        for name in (NEUTRAL, *PROBES)
    }
    if (budget := evaluations) is None:
        population = plugin.first_batch(Task(problems[NEUTRAL], EVALUATIONS, 1))
        budget = max(EVALUATIONS, _MIN_GENERATIONS * population)
    folder = Path("results", f"audit-{file_stems([label])[label]}") if out is None else Path(out)

    common = {"use": AuditProblem, "n_obj": n_obj, "instance": "per-run"}
    study = {
        "title": f"Audit of {label}",
        "problems": [common | {"probe": name, "label": name} for name in problems],
        "algorithms": [{"use": plugin, "label": label}],
        "runs": runs,
        "first_seed": first_seed,
        "evaluations": budget,
        "indicators": ["igd+"],
    }
    results = run_study(study, folder, jobs=jobs, report=False, quiet=quiet)
    curves = {
        name: np.array([log_distances(p, run.result, budget) for run in results.runs(name, label)])
        for name, p in problems.items()
    }
    if np.isnan(curves[NEUTRAL]).any(axis=1).all():
        cause = next(results.runs(NEUTRAL, label)).meta.get("error", "it yielded no design.")
        raise InputError(f"{label} fails on the neutral problem, so it cannot be audited: {cause}")
    method = (
        f"{label}: {runs} runs of {budget:,} evaluations on each problem, "
        f"with {n_obj} objective{'s' * (n_obj > 1)}."
    )
    found = Audit(tuple(findings(curves, n_obj)), results.folder, method, results.complete)
    write_atomically(found.folder / "audit.csv", to_csv(COLUMNS, found.rows()))

    from ..report.figures.audit_plot import audit_figure
    from ..report.figures.style import figure_style, save_figure

    with figure_style():
        figure = audit_figure(label, found.findings, checkpoints(budget), curves)
        save_figure(figure, found.folder, "audit", method)
    return found
