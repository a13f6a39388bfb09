"""The indicators by name: where each applies, and how it reads a run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.errors import InputError, unknown
from ..records.manifest import ProblemRecord
from . import convergence, evenness


@dataclass(frozen=True)
class Yardstick:
    """What a problem's runs are measured against. A `pooled` front comes from the runs."""

    problem: ProblemRecord
    front: Floats | None
    pooled: bool

    def floored(self, F: Floats) -> Floats:
        floors = [-np.inf if floor is None else floor for floor in self.problem.floors or [None]]
        return np.maximum(F, floors)


@dataclass(frozen=True)
class Measure:
    kind: str  # evenness, convergence, single (objective) or time
    meaning: str
    higher_is_better: bool = False
    needs_true_front: bool = False
    two_objectives: bool = False


MEASURES = {
    "expectation": Measure(
        "evenness", "mean distance to even targets on the set's own front", two_objectives=True
    ),
    "variance": Measure("evenness", "variance of those distances", two_objectives=True),
    "expectation-to-front": Measure(
        "evenness",
        "mean distance to even targets on the reference front",
        needs_true_front=True,
        two_objectives=True,
    ),
    "variance-to-front": Measure(
        "evenness", "variance of those distances", needs_true_front=True, two_objectives=True
    ),
    "spacing": Measure("evenness", "deviation of the distances to the nearest neighbour"),
    "hv": Measure("convergence", "hypervolume, normalized by the reference front", True),
    "igd": Measure("convergence", "mean distance from the reference front to the set"),
    "igd+": Measure("convergence", "as igd, counting only where the set is worse"),
    "gd": Measure("convergence", "mean distance from the set to the reference front"),
    "epsilon": Measure("convergence", "shift after which the set covers the reference front"),
    "best": Measure("single", "the best feasible value"),
    "success": Measure(
        "single", "1 if the run ends feasible, so its mean is the success rate", True
    ),
    "last-improvement": Measure("single", "evaluations until the last improvement"),
    "gap": Measure("single", "the best value minus the best known"),
    "seconds": Measure("time", "CPU time, without compilation and indicators"),
}
_DEFAULTS = ("expectation", "variance", "hv", "igd+", "best", "success", "last-improvement", "gap")
# The exact hypervolume takes minutes for each run beyond this.
_DEFAULT_HV_OBJECTIVES = 6


def check_names(names: Iterable[str]) -> None:
    for name in names:
        if name not in MEASURES:
            raise InputError(f"indicators: {unknown('indicator', name, MEASURES)}")


def applies(name: str, problem: ProblemRecord) -> bool:
    measure, n_obj = MEASURES[name], len(problem.objectives)
    if measure.kind == "time":
        return True
    if measure.needs_true_front and not (problem.front and problem.continuous_front):
        return False
    return (measure.kind == "single") == (n_obj == 1) and (n_obj == 2 or not measure.two_objectives)


def chosen_for(problem: ProblemRecord, asked: list[str] | None) -> list[str]:
    """Those asked for that apply, or else the usual ones. Evenness never stands alone."""
    names = [name for name in dict.fromkeys(asked or []) if applies(name, problem)]
    if not names:
        many = len(problem.objectives) > _DEFAULT_HV_OBJECTIVES
        names = [n for n in _DEFAULTS if applies(n, problem) and not (many and n == "hv")]
    kinds = {MEASURES[name].kind for name in names}
    return [*names, "igd+"] if "evenness" in kinds and "convergence" not in kinds else names


def leading(problem: ProblemRecord, names: list[str]) -> str:
    """The indicator that follows a run's progress, and stands beside an evenness."""
    if len(problem.objectives) == 1:
        return "best"
    converging = [name for name in names if MEASURES[name].kind == "convergence"]
    return "igd+" if "igd+" in converging or not converging else converging[0]


def score(name: str, F: Floats, yardstick: Yardstick) -> float:
    """An indicator of the feasible points F."""
    measure, front = MEASURES[name], yardstick.front
    if measure.kind == "single":
        best = float(F.min(initial=np.inf))
        gap = np.inf if front is None else best - float(front.min())
        return {"best": best, "success": float(len(F) > 0), "gap": gap}[name]
    function: Callable[..., float] = getattr(
        evenness if measure.kind == "evenness" else convergence,
        name.replace("-", "_").replace("+", "_plus"),
    )
    if measure.kind == "evenness":
        return function(F, front) if measure.needs_true_front else function(F)
    if len(F) == 0:
        return 0.0 if name == "hv" else np.inf
    if front is None:
        return np.nan
    extra = (yardstick.problem.hv_reference,) if name == "hv" else ()
    return function(yardstick.floored(F), yardstick.floored(front), *extra)
