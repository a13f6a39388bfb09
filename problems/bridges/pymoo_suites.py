"""What pymoo does not say of its ZDT, DTLZ and WFG: sizes, true fronts and caveats."""

import inspect
import re
from typing import Any

from moarray import InputError
from moarray.base.array_types import Floats

from ..suites import dtlz, front_sampling, wfg, zdt
from ..suites.instances import OPTIMUM_CAVEATS

# These inherit the front of the problem without constraints, which their constraints cut or move.
_WRONG_FRONTS = {"C3DTLZ1", "DC1DTLZ1", "DC1DTLZ3", "DC3DTLZ1", "DC3DTLZ3"}


def check_size(problem: Any) -> None:
    """pymoo keeps its default n_var at any n_obj, and then computes nonsense."""
    name, n_var, n_obj = _textbook_name(problem), problem.n_var, problem.n_obj
    if name and n_var < n_obj:
        raise InputError(
            f"{name} with {n_obj} objectives needs at least {n_obj} variables, and has {n_var}. "
            f"Set n_var = {_usual(name, n_obj).n_var}, the usual size."
        )
    sized = getattr(problem, "problem", problem)
    if name.startswith("WFG") and (sized.l < 1 or sized.k + sized.l != n_var):
        raise InputError(
            f"{name} needs n_var = k + l with l above 0, and has n_var = {n_var}, k = {sized.k} "
            f"and l = {sized.l}. Set n_var = {sized.k + max(sized.l, 2)}."
        )


def caveats(problem: Any) -> list[str]:
    if not (name := _textbook_name(problem)) or not _is_pymoos(problem):
        return []
    usual, said = _usual(name, problem.n_obj), []
    if problem.n_var != usual.n_var:
        said.append(f"It has {problem.n_var} variables, where the usual size is {usual.n_var}.")
    if name.startswith("WFG"):
        return said + usual.replace(k=problem.k, l=problem.l).caveats()
    mend = "moarray's own ZDT and DTLZ move it with `instance`."
    said.append(f"{OPTIMUM_CAVEATS[usual.textbook_optimum]} {mend}")
    return [*said, *usual.replace(instance=1).caveats()]


def has_wrong_front(problem: Any) -> bool:
    return _is_pymoos(problem) and type(problem).__name__ in _WRONG_FRONTS


def front_from_shape(problem: Any) -> Floats | None:
    """The front, where pymoo's own is a download, a random sample or an error."""
    name = type(problem).__name__ if _is_pymoos(problem) else ""
    if name == "InvertedDTLZ1":
        return (1 - front_sampling.simplex(problem.n_obj, None)) / 2
    if re.fullmatch(r"WFG\d|DTLZ[567]", name):
        return _usual(name, problem.n_obj).reference_front()
    return None


def ideal_and_nadir(problem: Any) -> tuple[Floats, Floats] | None:
    """The scale of the indicators, where the usual front is only a part of the true one."""
    name = type(problem).__name__ if _is_pymoos(problem) else ""
    if name not in ("WFG3", "DTLZ5", "DTLZ6"):
        return None
    ranges: tuple[Floats, Floats] | None = _usual(name, problem.n_obj).ideal_and_nadir()
    return ranges


def takes_directions(problem: Any) -> bool:
    inner = getattr(problem, "problem", problem)  # the convex and the scaled forms wrap another
    method = getattr(inner, "_calc_pareto_front", problem._calc_pareto_front)
    return problem.n_obj > 1 and "ref_dirs" in inspect.signature(method).parameters


def front_at_directions(problem: Any) -> Any:
    return problem.pareto_front(front_sampling.simplex(problem.n_obj, None), use_cache=False)


def _is_pymoos(problem: Any) -> bool:
    """A user's subclass may compute something else."""
    return type(problem).__module__.startswith("pymoo.problems")


def _textbook_name(problem: Any) -> str:
    kinds = type(getattr(problem, "problem", problem)).__mro__
    names = (kind.__name__ for kind in kinds if kind.__module__.startswith("pymoo.problems"))
    return next((name for name in names if re.fullmatch(r"(DTLZ|WFG)\d|ZDT[1-46]", name)), "")


def _usual(name: str, n_obj: int) -> Any:
    if name.startswith("ZDT"):
        return getattr(zdt, name)()
    return getattr(wfg if name.startswith("WFG") else dtlz, name)(n_obj=n_obj)
