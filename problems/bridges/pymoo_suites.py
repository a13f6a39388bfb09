"""Size checks, true fronts and caveats for pymoo's ZDT, DTLZ and WFG problems."""

import re
from typing import Any

from moarray import InputError
from moarray.base.array_types import Floats

from ..suites import dtlz, front_sampling, wfg, zdt
from ..suites.shifted_instances import OPTIMUM_CAVEATS

# These inherit the front of the problem without constraints, which their constraints cut or move.
_WRONG_FRONTS = {"C3DTLZ1", "DC1DTLZ1", "DC1DTLZ3", "DC3DTLZ1", "DC3DTLZ3"}


def check_size(problem: Any) -> None:
    """Raise InputError if the number of variables does not fit the number of objectives.

    pymoo keeps its default n_var at any n_obj, and then computes wrong values.
    """
    name, n_var, n_obj = _suite_name(problem), problem.n_var, problem.n_obj
    if name and n_var < n_obj:
        raise InputError(
            f"{name} with {n_obj} objectives needs at least {n_obj} variables, and has {n_var}. "
            f"Set n_var = {_native_problem(name, n_obj).n_var}, the usual size."
        )
    sized = getattr(problem, "problem", problem)
    if name.startswith("WFG") and (sized.l < 1 or sized.k + sized.l != n_var):
        raise InputError(
            f"{name} needs n_var = k + l with l above 0, and has n_var = {n_var}, k = {sized.k} "
            f"and l = {sized.l}. Set n_var = {sized.k + max(sized.l, 2)}."
        )


def caveats(problem: Any) -> list[str]:
    """Warnings for the report about the size, the optimum and the front of a pymoo problem."""
    if not (name := _suite_name(problem)) or not _pymoo_class_name(problem):
        return []
    native, notes = _native_problem(name, problem.n_obj), []
    if problem.n_var != native.n_var:
        notes.append(f"It has {problem.n_var} variables, where the usual size is {native.n_var}.")
    if name.startswith("WFG"):
        return notes + native.replace(k=problem.k, l=problem.l).caveats()
    advice = "moarray's own ZDT and DTLZ move it with `instance`."
    notes.append(f"{OPTIMUM_CAVEATS[native.textbook_optimum]} {advice}")
    return [*notes, *native.replace(instance=1).caveats()]


def has_wrong_front(problem: Any) -> bool:
    """Whether pymoo's front for this problem ignores the constraints."""
    return _pymoo_class_name(problem) in _WRONG_FRONTS


def front_from_shape(problem: Any) -> Floats | None:
    """The analytic front, for problems where pymoo downloads it, samples it randomly or fails."""
    name = _pymoo_class_name(problem)
    if name == "InvertedDTLZ1":
        return (1 - front_sampling.simplex(problem.n_obj, None)) / 2
    if re.fullmatch(r"WFG\d|DTLZ[567]", name):
        return _native_problem(name, problem.n_obj).reference_front()
    return None


def ideal_and_nadir(problem: Any) -> tuple[Floats, Floats] | None:
    """The ranges for normalizing, if the usual front is only a part of the true front."""
    name = _pymoo_class_name(problem)
    if name not in ("WFG3", "DTLZ5", "DTLZ6"):
        return None
    ranges: tuple[Floats, Floats] | None = _native_problem(name, problem.n_obj).ideal_and_nadir()
    return ranges


def _pymoo_class_name(problem: Any) -> str:
    """The name of the class, or "" for a user's subclass, which may compute something else."""
    kind = type(problem)
    return kind.__name__ if kind.__module__.startswith("pymoo.problems") else ""


def _suite_name(problem: Any) -> str:
    """The ZDT, DTLZ or WFG problem that `problem` extends or wraps, or ""."""
    kinds = type(getattr(problem, "problem", problem)).__mro__
    names = (kind.__name__ for kind in kinds if kind.__module__.startswith("pymoo.problems"))
    return next((name for name in names if re.fullmatch(r"(DTLZ|WFG)\d|ZDT[1-46]", name)), "")


def _native_problem(name: str, n_obj: int) -> Any:
    if name.startswith("ZDT"):
        return getattr(zdt, name)()
    return getattr(wfg if name.startswith("WFG") else dtlz, name)(n_obj=n_obj)
