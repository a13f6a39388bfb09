"""The table of bundled indicators, the problems to which each applies, and scoring by name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base.array_types import Floats
from ..base.errors import InputError, unknown_name_error
from ..records.manifest import ProblemRecord
from ..records.report_settings import ReportSettings
from . import convergence, evenness, platemo
from .definition import Function, Indicator, indicator

COARSE_FRONT_POINTS = 1000


@dataclass(frozen=True)
class ScoringReference:
    """The reference front and the scales with which a problem's runs are scored.

    Attributes:
        problem: The problem's record.
        front: The reference front, minimized, or None if there is none.
        pooled: Whether the front is made of the study's own runs.
        rough: Whether a hypervolume may be approximated coarsely, for speed.
        penalty_points: Nondominated points of the runs that are left out of a pooled front.
    """

    problem: ProblemRecord
    front: Floats | None
    pooled: bool
    rough: bool = False
    penalty_points: Floats | None = None

    def floored(self, F: Floats) -> Floats:
        """Return F with each value raised to at least the problem's `objective_floors`."""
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
    def platemo_front(self) -> Floats | None:
        """PlatEMO's reference set, or a part of it if the reference is `rough`."""
        front = self.problem.reference_sets().platemo_front
        return _coarse_front(front) if self.rough else front

    def front_for(self, name: str) -> Floats | None:
        """The points that the bundled indicator `name` gets as its front."""
        if name == "igd-platemo":
            return self.platemo_front
        if name == "hv-platemo" and self.problem.platemo_maximum:
            return np.array([self.problem.platemo_maximum])
        return self.extremes if name in HYPERVOLUMES else self.front

    @cached_property
    def coarse(self) -> "ScoringReference":
        """A faster reference for traces. Above three objectives, it has part of the front."""
        if len(self.problem.objectives) <= 3:
            return self
        return replace(self, front=_coarse_front(self.front), rough=True)


def _coarse_front(front: Floats | None) -> Floats | None:
    if front is None or len(front) <= COARSE_FRONT_POINTS:
        return front
    # At random, since a stride through a lattice would favour some directions.
    drawn = np.random.default_rng(0).permutation(len(front))[:COARSE_FRONT_POINTS]
    return front[np.unique([*drawn, *front.argmin(axis=0), *front.argmax(axis=0)])]


def _evenness(function: Function, meaning: str, **options: Any) -> Indicator:
    return replace(indicator(function), kind="evenness", meaning=meaning, **options)


def _convergence(function: Function, meaning: str, **options: Any) -> Indicator:
    return replace(indicator(function), kind="convergence", meaning=meaning, **options)


_TO_FRONT = {"needs_true_front": True, "two_objectives": True}
BUNDLED_INDICATORS = {
    "expectation": _evenness(
        evenness.expectation,
        "mean distance to even targets on the set's own front",
        two_objectives=True,
    ),
    "variance": _evenness(evenness.variance, "variance of those distances", two_objectives=True),
    "expectation-to-front": _evenness(
        evenness.expectation_to_front,
        "mean distance to even targets on the reference front",
        **_TO_FRONT,
    ),
    "variance-to-front": _evenness(
        evenness.variance_to_front, "variance of those distances", **_TO_FRONT
    ),
    "spacing": _evenness(evenness.spacing, "deviation of the distances to the nearest neighbour"),
    "spread": _evenness(evenness.spread, "generalized spread of the gaps and the ends"),
    "hv": _convergence(
        convergence.hv,
        "hypervolume, normalized by the reference front",
        higher_is_better=True,
        takes=("reference_point", "rough"),
    ),
    "hv-gap": _convergence(
        convergence.hv_gap,
        "the best-known hypervolume minus that of the result, as in COCO only with archive = all",
        takes=("best_known",),
    ),
    "hv-platemo": _convergence(
        platemo.hv_platemo,
        "hypervolume, scaled from the origin as in PlatEMO",
        higher_is_better=True,
        takes=("rough",),
    ),
    "hv-raw": _convergence(
        convergence.hv_raw, "hypervolume in the problem's own units", higher_is_better=True
    ),
    "igd": _convergence(convergence.igd, "mean distance from the reference front to the set"),
    "igd+": _convergence(convergence.igd_plus, "as igd, counting only where the set is worse"),
    "igd-normalized": _convergence(
        convergence.igd_normalized,
        "igd, with each objective scaled by the front's range",
        takes=("extremes",),
    ),
    "igd+-normalized": _convergence(
        convergence.igd_plus_normalized,
        "igd+, with each objective scaled by the front's range",
        takes=("extremes",),
    ),
    "igd-platemo": _convergence(convergence.igd, "igd against PlatEMO's reference set"),
    "r2": _convergence(
        convergence.r2,
        "mean of the best weighted Tchebycheff values, normalized by the reference front",
        takes=("extremes",),
    ),
    "gd": _convergence(convergence.gd, "mean distance from the set to the reference front"),
    "epsilon": _convergence(
        convergence.epsilon, "shift after which the set covers the reference front"
    ),
    "best": Indicator("single", "the best feasible value"),
    "success": Indicator(
        "single", "1 if the run ends feasible, so its mean is the success rate", True
    ),
    "last-improvement": Indicator("single", "evaluations until the last improvement"),
    "gap": Indicator(
        "single", "how far the best value falls short of the best known", needs_front=True
    ),
    "feasible-rate": Indicator(
        "population", "the share of feasible members in the last population", True
    ),
    "seconds": Indicator("time", "CPU time, without compilation and indicators"),
}
Measures = Mapping[str, Indicator]

# These describe a run. Neither a higher nor a lower value is better.
UNRANKED_INDICATORS = ("last-improvement",)
_DEFAULTS = ("expectation", "variance", "hv", "igd+", "best", "success", "last-improvement", "gap")
HYPERVOLUMES = ("hv", "hv-gap", "hv-platemo", "hv-raw")
# These say whether a run ends feasible, and nothing about its front.
FEASIBILITY_INDICATORS = ("success", "feasible-rate")
# Users had indicators of these names before moarray did, so theirs keep the name.
SHARED_NAMES = ("spread", "hv-platemo", "hv-raw", "igd-platemo", "r2", "feasible-rate")
RESERVED_NAMES = tuple(name for name in BUNDLED_INDICATORS if name not in SHARED_NAMES)
_MOOCORE_OBJECTIVES = 255
_FLAGS = {"higher_is_better", "two_objectives", "needs_front"}


def known_indicators(settings: ReportSettings) -> dict[str, Indicator]:
    """Return the bundled indicators, and the study's custom ones without their functions."""
    return BUNDLED_INDICATORS | {
        name: Indicator("own", record.meaning, name=name, **record.model_dump(include=_FLAGS))
        for name, record in settings.own_indicators.items()
    }


def check_names(names: Iterable[str], measures: Measures = BUNDLED_INDICATORS) -> None:
    """Raise InputError if a name is not in `measures`."""
    for name in names:
        if name not in measures:
            raise InputError(f"indicators: {unknown_name_error('indicator', name, measures)}")


def check_scorable(problem: ProblemRecord, requested: Iterable[str]) -> None:
    """Raise InputError if the problem has too many objectives for the requested indicators."""
    n_obj = len(problem.objectives)
    if n_obj > _MOOCORE_OBJECTIVES:
        raise InputError(
            f"{problem.label} has {n_obj} objectives, and fronts can be scored with up to "
            f"{_MOOCORE_OBJECTIVES}. Use fewer."
        )
    volumes = [name for name in requested if name in HYPERVOLUMES and name != "hv-gap"]
    if volumes and n_obj > convergence.HV_OBJECTIVES:
        raise InputError(
            f"indicators: {volumes[0]} takes up to {convergence.HV_OBJECTIVES} objectives, and "
            f"{problem.label} has {n_obj}. Use igd+ in its place."
        )


def missing_requirement(
    name: str, problem: ProblemRecord, measures: Measures = BUNDLED_INDICATORS
) -> str | None:
    """Return, in words, what the indicator needs and the problem does not have, or None."""
    measure, n_obj = measures[name], len(problem.objectives)
    if measure.two_objectives and n_obj != 2:
        return "two objectives"
    if measure.kind in ("time", "own"):
        return None
    if n_obj == 0:
        return "fronts"
    if name in FEASIBILITY_INDICATORS:
        return None
    if (measure.kind == "single") != (n_obj == 1):
        return "one objective" if n_obj > 1 else "several objectives"
    if measure.needs_true_front and not (problem.front and problem.continuous_front):
        return "a continuous reference front"
    if name == "hv-gap" and not (problem.best_known_hv is not None and problem.ideal):
        return "a best-known hypervolume, with an ideal and a nadir"
    if name == "igd-platemo" and not (problem.platemo_points and problem.reference_data):
        return "PlatEMO's reference set"
    if name in HYPERVOLUMES and n_obj > convergence.HV_OBJECTIVES:
        return f"at most {convergence.HV_OBJECTIVES} objectives"
    return None


def applies(name: str, problem: ProblemRecord, measures: Measures = BUNDLED_INDICATORS) -> bool:
    """Return whether the indicator `name` can be computed for the problem."""
    return missing_requirement(name, problem, measures) is None


def choose_indicators(
    problem: ProblemRecord, requested: list[str] | None, measures: Measures = BUNDLED_INDICATORS
) -> list[str]:
    """Return the requested indicators that apply to the problem, or else the default ones.

    A convergence indicator is added to evenness indicators, which alone do not show quality.
    """
    names = [name for name in dict.fromkeys(requested or []) if applies(name, problem, measures)]
    # These are shown only on request, and do not replace the defaults.
    extra = {"success"} if len(problem.objectives) > 1 else set()
    extra |= {name for name in names if measures[name].kind == "population"}
    if set(names) <= extra:
        default = ("hv-gap", "hv") if applies("hv-gap", problem) else _DEFAULTS
        names = [n for n in default if applies(n, problem, measures) and n not in extra] + names
    kinds = {measures[name].kind for name in names}
    has_only_evenness = "evenness" in kinds and "convergence" not in kinds
    return [*names, leading(problem, [])] if has_only_evenness else names


def leading(
    problem: ProblemRecord, names: list[str], measures: Measures = BUNDLED_INDICATORS
) -> str:
    """Return the indicator that measures the progress of a run.

    It is a custom indicator if `names` has one and has no convergence indicator.
    """
    if len(problem.objectives) <= 1:
        return "best" if problem.objectives or not names else names[0]
    converging = [name for name in names if measures[name].kind == "convergence"]
    candidates = converging or [name for name in names if measures[name].kind == "own"]
    default = "hv-gap" if applies("hv-gap", problem) else "igd+"
    return default if default in candidates or not candidates else candidates[0]


def uses_front(name: str, problem: ProblemRecord, measures: Measures = BUNDLED_INDICATORS) -> bool:
    """Return whether the indicator needs the front. Some need only what the problem states."""
    if measures[name].kind == "own":
        return measures[name].needs_front
    stated = {
        "hv": problem.ideal,
        "hv-gap": problem.ideal,
        "hv-platemo": problem.platemo_maximum or problem.ideal,
        "hv-raw": problem.hv_reference or problem.ideal,
        "igd-platemo": True,
    }
    return (measures[name].needs_front or name in stated) and not stated.get(name)


def uses_pooled_front(problem: ProblemRecord, settings: ReportSettings) -> bool:
    """Return whether a score of this problem will use a front pooled from the study's runs."""
    measures = known_indicators(settings)
    if problem.front or not problem.objectives:
        return False
    names = choose_indicators(problem, settings.indicators, measures)
    names.append(leading(problem, names, measures))
    return any(uses_front(name, problem, measures) for name in names)


def score(name: str, F: Floats, reference: ScoringReference) -> float:
    """A bundled indicator of the feasible, minimized points F. `best` has the problem's sign."""
    measure, front, problem = BUNDLED_INDICATORS[name], reference.front, reference.problem
    if measure.kind == "single":
        best = float(F.min(initial=np.inf))
        gap = np.inf if front is None else best - float(front.min())
        return {"best": best * problem.signs[0], "success": float(len(F) > 0), "gap": gap}[name]
    if measure.kind == "evenness":
        if not measure.needs_front:
            return measure(F)
        return np.nan if front is None else measure(F, front)
    if len(F) == 0:
        return {"hv": 0.0, "hv-raw": 0.0, "hv-platemo": np.nan}.get(name, np.inf)
    if name == "hv-raw":
        point = reference.hv_reference_point
        return (
            np.nan if point is None else measure(reference.floored(F), point, rough=reference.rough)
        )
    if (front := reference.front_for(name)) is None:
        return np.nan
    known = {
        "reference_point": problem.hv_reference,
        "best_known": problem.best_known_hv,
        "extremes": reference.extremes,
        "rough": reference.rough,
    }
    extra = {key: known[key] for key in measure.takes}
    return measure(reference.floored(F), reference.floored(front), **extra)


def is_approximate(name: str, F: Floats, reference: ScoringReference) -> bool:
    """Return whether `score` gives an approximation for these arguments."""
    if name not in HYPERVOLUMES:
        return False
    F, front, upper = reference.floored(F), reference.front_for(name), reference.hv_reference_point
    if name == "hv-gap" and front is not None:
        upper = front[1]
    elif name == "hv-platemo" and front is not None:
        upper = convergence.default_reference(platemo.platemo_extremes(F, front))
    return upper is not None and not convergence.is_exact_hv_fast(F[(upper > F).all(axis=1)])
