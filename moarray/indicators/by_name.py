"""The indicators by name: where each applies, and how it reads a run."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, unknown
from ..records.manifest import ProblemRecord
from ..records.report_settings import ReportSettings
from . import convergence, evenness
from .definition import Function, Indicator, indicator

Measure = Indicator
COARSE_FRONT_POINTS = 1000


@dataclass(frozen=True)
class ScoringReference:
    """What a problem's runs are measured against. A `pooled` front comes from the runs.

    `penalty_points` are nondominated points of the runs that are left out of a pooled front.
    """

    problem: ProblemRecord
    front: Floats | None
    pooled: bool
    rough: bool = False
    penalty_points: Floats | None = None

    def floored(self, F: Floats) -> Floats:
        floors = [-np.inf if floor is None else floor for floor in self.problem.floors or [None]]
        return np.maximum(F, floors)

    @cached_property
    def extremes(self) -> Floats | None:
        """The ideal and the nadir: as the problem states them, or else the front's."""
        if self.problem.ideal and self.problem.nadir:
            return self.floored(np.array([self.problem.ideal, self.problem.nadir]))
        if self.front is None:
            return None
        return self.floored(np.array([self.front.min(axis=0), self.front.max(axis=0)]))

    @property
    def hv_reference_point(self) -> Floats | None:
        """The reference point of `hv`, minimized and in raw units: as stated, or the default."""
        if self.problem.hv_reference:
            return np.array(self.problem.hv_reference)
        return None if self.extremes is None else convergence.default_reference(self.extremes)

    @cached_property
    def coarse(self) -> "ScoringReference":
        """For the many fronts of a trace: above three objectives, part of the front."""
        if len(self.problem.objectives) <= 3:
            return self
        front = self.front
        if front is not None and len(front) > COARSE_FRONT_POINTS:
            # At random, since a stride through a lattice would favour some directions.
            drawn = np.random.default_rng(0).permutation(len(front))[:COARSE_FRONT_POINTS]
            front = front[np.unique([*drawn, *front.argmin(axis=0), *front.argmax(axis=0)])]
        return replace(self, front=front, rough=True)


def _bundled(kind: str, meaning: str, function: Function, **options: Any) -> Indicator:
    fixed = {key: options.pop(key) for key in ("needs_true_front", "takes") if key in options}
    return replace(indicator(function, **options), kind=kind, meaning=meaning, **fixed)


_TO_FRONT = {"needs_true_front": True, "two_objectives": True}
MEASURES = {
    "expectation": _bundled(
        "evenness",
        "mean distance to even targets on the set's own front",
        evenness.expectation,
        two_objectives=True,
    ),
    "variance": _bundled(
        "evenness", "variance of those distances", evenness.variance, two_objectives=True
    ),
    "expectation-to-front": _bundled(
        "evenness",
        "mean distance to even targets on the reference front",
        evenness.expectation_to_front,
        **_TO_FRONT,
    ),
    "variance-to-front": _bundled(
        "evenness", "variance of those distances", evenness.variance_to_front, **_TO_FRONT
    ),
    "spacing": _bundled(
        "evenness", "deviation of the distances to the nearest neighbour", evenness.spacing
    ),
    "hv": _bundled(
        "convergence",
        "hypervolume, normalized by the reference front",
        convergence.hv,
        higher_is_better=True,
        takes=("reference_point", "rough"),
    ),
    "hv-gap": _bundled(
        "convergence",
        "the best-known hypervolume minus that of the returned set, not of all evaluated points",
        convergence.hv_gap,
        takes=("best_known",),
    ),
    "igd": _bundled(
        "convergence", "mean distance from the reference front to the set", convergence.igd
    ),
    "igd+": _bundled(
        "convergence", "as igd, counting only where the set is worse", convergence.igd_plus
    ),
    "igd-normalized": _bundled(
        "convergence",
        "igd, with each objective scaled by the front's range",
        convergence.igd_normalized,
        takes=("extremes",),
    ),
    "igd+-normalized": _bundled(
        "convergence",
        "igd+, with each objective scaled by the front's range",
        convergence.igd_plus_normalized,
        takes=("extremes",),
    ),
    "gd": _bundled(
        "convergence", "mean distance from the set to the reference front", convergence.gd
    ),
    "epsilon": _bundled(
        "convergence", "shift after which the set covers the reference front", convergence.epsilon
    ),
    "best": Indicator("single", "the best feasible value"),
    "success": Indicator(
        "single", "1 if the run ends feasible, so its mean is the success rate", True
    ),
    "last-improvement": Indicator("single", "evaluations until the last improvement"),
    "gap": Indicator(
        "single", "how far the best value falls short of the best known", needs_front=True
    ),
    "seconds": Indicator("time", "CPU time, without compilation and indicators"),
}
Measures = Mapping[str, Indicator]

# These say what a run did. Neither more nor less is better.
DESCRIPTIONS = ("last-improvement",)
_DEFAULTS = ("expectation", "variance", "hv", "igd+", "best", "success", "last-improvement", "gap")
_HYPERVOLUMES = ("hv", "hv-gap")
_MOOCORE_OBJECTIVES = 255


def check_names(names: Iterable[str], measures: Measures = MEASURES) -> None:
    for name in names:
        if name not in measures:
            raise InputError(f"indicators: {unknown('indicator', name, measures)}")


def check_scorable(problem: ProblemRecord, asked: Iterable[str]) -> None:
    n_obj = len(problem.objectives)
    if n_obj > _MOOCORE_OBJECTIVES:
        raise InputError(
            f"{problem.label} has {n_obj} objectives, and fronts can be scored with up to "
            f"{_MOOCORE_OBJECTIVES}. Use fewer."
        )
    if "hv" in asked and n_obj > convergence.HV_OBJECTIVES:
        raise InputError(
            f"indicators: hv takes up to {convergence.HV_OBJECTIVES} objectives, and "
            f"{problem.label} has {n_obj}. Use igd+ in its place."
        )


def lacks(name: str, problem: ProblemRecord, measures: Measures = MEASURES) -> str | None:
    """What the indicator needs and the problem does not have."""
    measure, n_obj = measures[name], len(problem.objectives)
    if measure.two_objectives and n_obj != 2:
        return "two objectives"
    if measure.kind in ("time", "own"):
        return None
    if n_obj == 0:
        return "fronts"
    if name == "success":
        return None
    if (measure.kind == "single") != (n_obj == 1):
        return "one objective" if n_obj > 1 else "several objectives"
    if measure.needs_true_front and not (problem.front and problem.continuous_front):
        return "a continuous reference front"
    if name == "hv-gap" and not (problem.best_known_hv is not None and problem.ideal):
        return "a best-known hypervolume, with an ideal and a nadir"
    if name in _HYPERVOLUMES and n_obj > convergence.HV_OBJECTIVES:
        return f"at most {convergence.HV_OBJECTIVES} objectives"
    return None


def applies(name: str, problem: ProblemRecord, measures: Measures = MEASURES) -> bool:
    return lacks(name, problem, measures) is None


def chosen_for(
    problem: ProblemRecord, asked: list[str] | None, measures: Measures = MEASURES
) -> list[str]:
    """Those asked for that apply, or else the usual ones. Evenness never stands alone."""
    names = [name for name in dict.fromkeys(asked or []) if applies(name, problem, measures)]
    # With several objectives, `success` is shown only on request, and says nothing of the front.
    extra = {"success"} if len(problem.objectives) > 1 else set()
    if set(names) <= extra:
        usual = ("hv-gap", "hv") if applies("hv-gap", problem) else _DEFAULTS
        names = [n for n in usual if applies(n, problem, measures) and n not in extra] + names
    kinds = {measures[name].kind for name in names}
    alone = "evenness" in kinds and "convergence" not in kinds
    return [*names, leading(problem, [])] if alone else names


def leading(problem: ProblemRecord, names: list[str], measures: Measures = MEASURES) -> str:
    """The indicator that follows a run's progress, and stands beside an evenness.

    A user's own leads where the study names no convergence indicator.
    """
    if len(problem.objectives) <= 1:
        return "best" if problem.objectives or not names else names[0]
    converging = [name for name in names if measures[name].kind == "convergence"]
    able = converging or [name for name in names if measures[name].kind == "own"]
    usual = "hv-gap" if applies("hv-gap", problem) else "igd+"
    return usual if usual in able or not able else able[0]


def uses_front(name: str, problem: ProblemRecord, measures: Measures = MEASURES) -> bool:
    """A hypervolume takes only the front's ranges, which the problem may state itself."""
    has_ranges = name in _HYPERVOLUMES and problem.ideal and measures[name].kind != "own"
    return measures[name].needs_front and not has_ranges


def pools(problem: ProblemRecord, settings: ReportSettings) -> bool:
    """Whether a score of this problem will rest on a front pooled from the study's runs."""
    measures = MEASURES | {
        name: Indicator("own", "", two_objectives=own.two_objectives, needs_front=own.needs_front)
        for name, own in settings.own_indicators.items()
    }
    if problem.front or not problem.objectives:
        return False
    names = chosen_for(problem, settings.indicators, measures)
    names.append(leading(problem, names, measures))
    return any(uses_front(name, problem, measures) for name in names)


def score(name: str, F: Floats, yardstick: ScoringReference) -> float:
    """A bundled indicator of the feasible, minimized points F. `best` has the problem's sign."""
    measure, front, problem = MEASURES[name], yardstick.front, yardstick.problem
    if measure.kind == "single":
        best = float(F.min(initial=np.inf))
        gap = np.inf if front is None else best - float(front.min())
        return {"best": best * problem.signs[0], "success": float(len(F) > 0), "gap": gap}[name]
    if measure.kind == "evenness":
        return measure(F, front) if measure.needs_front else measure(F)
    if len(F) == 0:
        return 0.0 if name == "hv" else np.inf
    front = yardstick.extremes if name in _HYPERVOLUMES else front
    if front is None:
        return np.nan
    known = {
        "reference_point": problem.hv_reference,
        "best_known": problem.best_known_hv,
        "extremes": yardstick.extremes,
        "rough": yardstick.rough,
    }
    extra = {key: known[key] for key in measure.takes}
    return measure(yardstick.floored(F), yardstick.floored(front), **extra)


def is_approximate(name: str, F: Floats, yardstick: ScoringReference) -> bool:
    if name not in _HYPERVOLUMES or yardstick.extremes is None:
        return False
    corner = yardstick.problem.hv_reference if name == "hv" else yardstick.extremes[1]
    inside, _ = convergence.inside_corner(yardstick.floored(F), yardstick.extremes, corner)
    return not convergence.is_quick(inside)
