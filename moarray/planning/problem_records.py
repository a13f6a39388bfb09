"""Create a problem's record for the manifest, so that a report does not need the plugin."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError, error_context
from ..formats import Columns, FrontReader
from ..plugins.fingerprint import as_json, class_name
from ..plugins.loading import plugin_imports
from ..plugins.registry import with_instance
from ..problem import Problem, SingleObjective
from ..records.manifest import ProblemRecord
from .custom_references import set_hv_reference, set_reference_front
from .external_results import expected_names
from .optional_reference_sets import add_reference_sets, call, defining_module, minimized_points
from .plugin_entries import PER_RUN, Entry


def problem_record(entry: Entry, folder: Path = Path()) -> ProblemRecord:
    """Describe a problem's entry. A `reference` file is relative to the study's `folder`."""
    problem, reference = entry.plugin, entry.options.reference
    with error_context(entry.label), plugin_imports(problem):
        front = None if reference else minimized_points(problem, "reference_front")
        parameters = as_json(problem.parameters())
        if entry.per_run_instance:
            _check_instances_share_scale(problem)
            parameters |= {"instance": PER_RUN}
        ideal, nadir = call(problem, "ideal_and_nadir") or (None, None)
        floors = _minimized_point(problem, problem.objective_floors, "objective_floors")
        signs = problem.objective_signs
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
            maximize=[name for name, sign in zip(problem.objectives, signs) if sign < 0],
            constraints=list(problem.constraints),
            front=None if front is None else front.tolist(),
            continuous_front=problem.continuous_front,
            sampled_front=problem.continuous_front or _is_bridged(problem),
            reference_kind=None if front is None else problem.reference_kind,
            hv_reference=_minimized_point(problem, _declared_hv_reference(problem), "hv_reference"),
            floors=floors and [f if np.isfinite(f) else None for f in floors],
            ideal=_minimized_point(problem, ideal, "the ideal"),
            nadir=_minimized_point(problem, nadir, "the nadir"),
            best_known_hv=call(problem, "best_known_hv"),
            bibtex=problem.bibtex,
            caveats=call(problem, "caveats"),
            axis_labels=_axis_labels(problem),
        )
        add_reference_sets(record, problem)
        if reference:
            with error_context("reference"):
                reader, path = FrontReader(Columns()), folder / reference.expanduser()
                set_reference_front(record, reader.read_reference(path, expected_names(record)))
        if entry.options.hv_reference is not None:
            set_hv_reference(record, entry.options.hv_reference)
        return record


def _axis_labels(problem: Problem) -> dict[str, str]:
    """A parameter of this name, or an attribute that is not a mapping, has another meaning."""
    full = problem.problem if isinstance(problem, SingleObjective) else problem
    labels = (
        None if "axis_labels" in type(full).model_fields else getattr(full, "axis_labels", None)
    )
    return {str(k): str(v) for k, v in labels.items()} if isinstance(labels, Mapping) else {}


def _is_bridged(problem: Problem) -> bool:
    """Another library's front is a sample, although nothing may be interpolated in it."""
    return defining_module(problem, "continuous_front").startswith("moarray_problems.bridges.")


def _declared_hv_reference(problem: Problem) -> Any:
    """None also where the problem has a parameter of this name that is not a point."""
    point = problem.optional_member("hv_reference", ())
    return point if point is not None and len(point) else None


def _check_instances_share_scale(problem: Problem) -> None:
    other = with_instance(problem, 2)
    methods = ("reference_front", "ideal_and_nadir", "best_known_hv")
    pairs = [(call(problem, method), call(other, method)) for method in methods]
    pairs += [(problem.objective_floors, other.objective_floors)]
    pairs += [(_declared_hv_reference(problem), _declared_hv_reference(other))]
    if not all(np.array_equal(*pair) for pair in pairs):
        raise InputError(
            "its instances have different fronts or scales, so their runs cannot share a row. "
            'In place of instance = "per-run", write grid = { instance = [1, 2, 3] }.'
        )


def _minimized_point(problem: Problem, values: Any, name: str) -> Any:
    """Negate the maximized objectives of a point. `name` is for the error message."""
    if values is None:
        return None
    if len(values) != problem.n_obj:
        raise InputError(f"{name} needs a value for each of the objectives.")
    return (np.asarray(values, dtype=float) * problem.objective_signs).tolist()
