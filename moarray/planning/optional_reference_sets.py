"""Ask a problem for PlatEMO's reference set, its unconstrained front and its feasible region."""

from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message
from ..problem import Problem
from ..records.manifest import ProblemRecord
from ..records.reference_sets import ReferenceSets, reference_file_name
from ..reference_mixins import KnownFeasibleRegion, PlatemoReference

_UNCONSTRAINED_POINTS = 1000


def add_reference_sets(record: ProblemRecord, problem: Problem) -> None:
    """Add to the record what the problem's mixins give."""
    sets: dict[str, Any] = {}
    if isinstance(problem, PlatemoReference) and _is_current(problem, "platemo_front"):
        front = sets["platemo_front"] = minimized_points(problem, "platemo_front")
        largest = minimized_points(problem, "platemo_maximum") if front is None else front
        record.platemo_points = 0 if front is None else len(front)
        record.platemo_maximum = None if largest is None else largest.max(axis=0).tolist()
        record.why_no_platemo_front = call(problem, "why_no_platemo_front")
    if isinstance(problem, KnownFeasibleRegion) and _is_current(problem, "unconstrained_front"):
        form = record.parameters.get("form")
        record.form = form if isinstance(form, str) else None
        if problem.n_obj <= 3:
            sets["unconstrained_front"] = minimized_points(
                problem, "unconstrained_front", _UNCONSTRAINED_POINTS
            )
        if problem.n_obj == 2:
            sets |= _region_outline(problem)
    if data := ReferenceSets(**sets).encode():
        record.reference_file, record.reference_data = reference_file_name(data), data


def call(problem: Problem, method: str, *arguments: Any) -> Any:
    """Call a method of the problem. Any error becomes an InputError that names the method."""
    try:
        return getattr(problem, method)(*arguments)
    except Exception as error:
        raise InputError(f"{method}(): {as_error_message(error)}") from None


def minimized_points(problem: Problem, method: str, *arguments: Any) -> Floats | None:
    """The points that a method of the problem returns, checked and minimized."""
    if (given := call(problem, method, *arguments)) is None:
        return None
    points = np.array(given, dtype=float, ndmin=2 if method == "platemo_maximum" else 0)
    if not (points.shape[1:] == (problem.n_obj,) and len(points) and np.isfinite(points).all()):
        raise InputError(
            f"{method}() gave the shape {points.shape}. "
            f"Return finite numbers in the shape (n, {problem.n_obj}), or None."
        )
    return points * problem.objective_signs


def defining_module(problem: Problem, member: str) -> str:
    """The name of the module of the class from which the problem has this member."""
    owners = (cls for cls in type(problem).__mro__ if member in vars(cls))
    return next(owners, type(problem)).__module__


def _is_current(problem: Problem, method: str) -> bool:
    """False if a user's subclass of a bundled problem has its own front, but not its own method."""
    front, other = (defining_module(problem, name) for name in ("reference_front", method))
    return front.startswith("moarray_problems.") or not other.startswith("moarray_problems.")


def _region_outline(problem: Problem) -> dict[str, Any]:
    """The outline takes far less space than the grid."""
    from contourpy import contour_generator

    if (grid := call(problem, "feasible_region")) is None:
        return {}
    try:
        f1, f2, feasible = (np.asarray(part, dtype=float) for part in grid)
        polygons: Any = contour_generator(f1, f2, feasible, fill_type="ChunkCombinedOffset")
    except (TypeError, ValueError):
        raise InputError(
            "feasible_region() must return three 2D arrays of one shape: f1, f2 and feasible."
        ) from None
    [points], [offsets] = polygons.filled(0.5, 1.5)
    if points is None:
        return {}
    outline = (points * problem.objective_signs).astype(np.float32)
    return {"region_outline": outline, "region_starts": offsets[:-1]}
