"""Apply a custom reference front or hypervolume reference point, in studies and in `score`."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from ..base.errors import InputError, error_context
from ..formats import ImportSummary
from ..indicators.by_name import choose_indicators, known_indicators
from ..indicators.reference_front_warnings import point_text
from ..records.manifest import ProblemRecord
from ..records.report_settings import ReportSettings


def set_reference_front(problem: ProblemRecord, file: ImportSummary) -> None:
    """Replace the problem's front by the points of a file.

    What the problem states about its scale still holds: its ideal and nadir, its floors, its
    hypervolume reference point and its best-known hypervolume.
    """
    points = np.vstack([run.F for run in file.only_runs()])
    if not len(points):
        raise InputError(f"{file.path} holds no feasible point. Give another reference front.")
    if not np.isfinite(points).all():
        raise InputError(f"{file.path} holds NaN or infinity. Remove those rows.")
    problem.front, problem.continuous_front, problem.reference_kind = points.tolist(), False, None


def set_hv_reference(problem: ProblemRecord, given: Any) -> None:
    """Replace the reference point of `hv`. Set the reference front first.

    `given` is in raw units and the problem's own signs: one number for each objective, or one
    number for all.
    """
    n_obj = len(problem.objectives)
    values = list(given) if isinstance(given, list | tuple | np.ndarray) else [given] * n_obj
    if len(values) != n_obj or not all(map(_is_finite_number, values)):
        raise InputError(
            f"hv_reference is {given!r:.60}. Give one finite number for all objectives, or a list "
            f"with one for each of the {n_obj}: {', '.join(problem.objectives)}."
        )
    point = np.array(values, dtype=float) * problem.signs
    if known := [problem.ideal] if problem.ideal else problem.front:
        ideal = np.min(known, axis=0)
        if (point <= ideal).any():
            raise InputError(
                f"hv_reference {point_text(problem, point)} must be worse in every objective than "
                f"the ideal point {point_text(problem, ideal)}, or hv is 0 even for the reference "
                "front. Give it in the problem's own units and signs."
            )
    problem.hv_reference = point.tolist()


def set_hv_references(
    problems: Iterable[ProblemRecord], given: Any, settings: ReportSettings
) -> None:
    """Call `set_hv_reference` for each problem that is scored by `hv` or `hv-raw`."""
    measures = known_indicators(settings)
    names = {name for name in ("hv", "hv-raw") if measures[name].kind != "own"}
    scored = [p for p in problems if names & {*choose_indicators(p, settings.indicators, measures)}]
    if not scored:
        raise InputError(
            "--hv-reference changes only hv and hv-raw, and neither is computed here. Add one to "
            "--indicators, or leave it out."
        )
    for problem in scored:
        with error_context(problem.label):
            set_hv_reference(problem, given)


def _is_finite_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(float(value)) < np.inf
