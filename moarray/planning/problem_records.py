"""What a results folder keeps of a problem, so that a report needs no plugin."""

from pathlib import Path
from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, as_error_message, error_context
from ..formats import Columns, FrontReader
from ..plugins.fingerprint import as_json, class_name
from ..plugins.loading import home_of
from ..plugins.local_imports import at_home
from ..plugins.registry import with_instance
from ..problem import Problem
from ..records.manifest import ProblemRecord
from .custom_references import set_hv_reference, set_reference_front
from .external_results import expected
from .plugin_entries import PER_RUN, Entry


def problem_record(entry: Entry, folder: Path = Path()) -> ProblemRecord:
    """`folder` is the study's, from which a `reference` file is found."""
    problem, reference = entry.plugin, entry.options.reference
    with error_context(entry.label), at_home(home_of(problem, only_local=True)):
        front = None if reference else _front(problem)
        parameters = as_json(problem.parameters())
        if entry.per_run_instance:
            _check_one_yardstick(problem)
            parameters |= {"instance": PER_RUN}
        ideal, nadir = _asked(problem, "ideal_and_nadir") or (None, None)
        floors = _point(problem, problem.objective_floors, "objective_floors")
        record = ProblemRecord(
            label=str(entry.label),
            name=entry.name,
            use=entry.use or entry.name,
            source=class_name(type(problem)),
            given=as_json(entry.given),
            parameters=parameters,
            key=entry.key,
            latex=entry.options.latex,
            swept=entry.swept,
            n_var=problem.n_var,
            objectives=list(problem.objectives),
            maximize=[
                name for name, sign in zip(problem.objectives, problem.objective_signs) if sign < 0
            ],
            constraints=list(problem.constraints),
            front=None if front is None else (front * problem.objective_signs).tolist(),
            continuous_front=problem.continuous_front,
            reference_kind=None if front is None else problem.reference_kind,
            hv_reference=_point(problem, _own_hv_reference(problem), "hv_reference"),
            floors=floors and [f if np.isfinite(f) else None for f in floors],
            ideal=_point(problem, ideal, "the ideal"),
            nadir=_point(problem, nadir, "the nadir"),
            best_known_hv=_asked(problem, "best_known_hv"),
            bibtex=problem.bibtex,
            caveats=_asked(problem, "caveats"),
        )
        if reference:
            with error_context("reference"):
                reader, path = FrontReader(Columns()), folder / reference.expanduser()
                set_reference_front(record, reader.read_reference(path, expected(record)))
        if entry.options.hv_reference is not None:
            set_hv_reference(record, entry.options.hv_reference)
        return record


def _own_hv_reference(problem: Problem) -> Any:
    """None also where the problem has a parameter of this name that is not a point."""
    point = problem.optional_member("hv_reference", ())
    return point if point is not None and len(point) else None


def _check_one_yardstick(problem: Problem) -> None:
    other = with_instance(problem, 2)
    methods = ("reference_front", "ideal_and_nadir", "best_known_hv")
    pairs = [(_asked(problem, method), _asked(other, method)) for method in methods]
    pairs += [(problem.objective_floors, other.objective_floors)]
    pairs += [(_own_hv_reference(problem), _own_hv_reference(other))]
    if not all(np.array_equal(*pair) for pair in pairs):
        raise InputError(
            "its instances have different fronts or scales, so their runs cannot share a row. "
            'In place of instance = "per-run", write grid = { instance = [1, 2, 3] }.'
        )


def _asked(problem: Problem, method: str) -> Any:
    try:
        return getattr(problem, method)()
    except Exception as error:
        raise InputError(f"{method}(): {as_error_message(error)}") from None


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
    return (
        None
        if values is None
        else (np.asarray(values, dtype=float) * problem.objective_signs).tolist()
    )
