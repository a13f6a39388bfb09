"""What a results folder keeps of a problem, so that a report needs no plugin."""

from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, explained, located
from ..plugins.fingerprint import as_json, class_name
from ..problem import Problem
from ..records.manifest import ProblemRecord
from .entries import Entry


def problem_record(entry: Entry) -> ProblemRecord:
    problem = entry.plugin
    with located(entry.label):
        front = _front(problem)
        ideal, nadir = _asked(problem, "ideal_and_nadir") or (None, None)
        floors = _point(problem, problem.objective_floors, "objective_floors")
        return ProblemRecord(
            label=str(entry.label),
            name=entry.name,
            use=entry.use or entry.name,
            source=class_name(type(problem)),
            given=as_json(entry.given),
            parameters=as_json(problem.parameters()),
            n_var=problem.n_var,
            objectives=list(problem.objectives),
            maximize=[name for name, sign in zip(problem.objectives, problem.signs) if sign < 0],
            constraints=list(problem.constraints),
            front=None if front is None else (front * problem.signs).tolist(),
            continuous_front=problem.continuous_front,
            reference_kind=None if front is None else problem.reference_kind,
            hv_reference=_point(problem, problem.hv_reference, "hv_reference"),
            floors=floors and [f if np.isfinite(f) else None for f in floors],
            ideal=_point(problem, ideal, "the ideal"),
            nadir=_point(problem, nadir, "the nadir"),
            best_known_hv=_asked(problem, "best_known_hv"),
            bibtex=problem.bibtex,
            caveats=_asked(problem, "caveats"),
        )


def _asked(problem: Problem, method: str) -> Any:
    try:
        return getattr(problem, method)()
    except Exception as error:
        raise InputError(f"{method}(): {explained(error)}") from None


def _front(problem: Problem) -> Floats | None:
    front = _asked(problem, "reference_front")
    front = None if front is None else np.asarray(front, dtype=float)
    if front is not None and not (
        front.shape[1:] == (problem.n_obj,) and len(front) and np.isfinite(front).all()
    ):
        raise InputError(
            f"reference_front() gave the shape {front.shape}. "
            f"Return finite numbers in the shape (n, {problem.n_obj}), or None."
        )
    return front


def _point(problem: Problem, values: Any, name: str) -> Any:
    """A point in the problem's own signs, as a minimized one."""
    if values is not None and len(values) != problem.n_obj:
        raise InputError(f"{name} needs a value for each of the objectives.")
    return None if values is None else (np.asarray(values, dtype=float) * problem.signs).tolist()
