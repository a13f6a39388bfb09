"""Survival by rank, and within the last front by crowding or by an even spread.

Both return the survivors and a `standing` for each: lower is better, and its whole part is
the rank. `preferred` marks the members in scope. It acts only on the last front that fits in
part: with enough preferred members the choice is among them alone, and otherwise they all go
first. As a constraint on the ranking it would cut off the way to the front.
"""

from collections.abc import Callable

import numpy as np

from moarray import InputError, Population
from moarray.base.array_types import Floats, Indices, Mask

from .fronts.crowding import take_feasible_biobjective, take_least_crowded
from .fronts.nondominated_sorting import MEMBERS, STARTS, find_fronts
from .fronts.uniform_front import take_best_matched


def survive_by_crowding(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and crowding distance (Deb et al. 2002)."""
    rows, standing = select_by_crowding(population, n, preferred)
    return population[rows], standing


def survive_by_uniform_front(
    population: Population,
    n: int,
    preferred: Mask | None = None,
    remeasure: bool = False,
    ranked_on: Floats | None = None,
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and nearness to even targets along the front.

    Two objectives. `ranked_on` stands in for F in the ranking, as dynamic domination needs.
    """
    rows, standing = select_by_uniform_front(population, n, preferred, remeasure, ranked_on)
    return population[rows], standing


def feasible_first(
    population: Population, n: int, choose: Callable[[Floats, int], tuple[Indices, Floats]]
) -> tuple[Population, Floats]:
    """The best `n` for a selection that knows no constraints, and the standing of each.

    `choose(F, count)` picks among the feasible. The least violating fill the room that is left.
    """
    violation = population.violation
    n_feasible = len(violation) - int(np.count_nonzero(violation))
    order = np.argsort(violation, kind="stable")
    feasible, infeasible = order[:n_feasible], order[n_feasible:n]
    violation_ranks = (
        np.searchsorted(violation[infeasible], violation[infeasible]).astype(float) + 1
    )
    if n_feasible == 0:
        return population[infeasible], violation_ranks
    rows, standing = choose(population.F[feasible], min(n, n_feasible))
    survivors = population[np.concatenate([feasible[rows], infeasible])]
    return survivors, np.concatenate([standing, standing.max() + violation_ranks])


def select_by_crowding(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Indices, Floats]:
    F, violation = population.F, population.violation
    n = min(n, len(F))
    if (
        preferred is None
        and F.shape[1] == 2
        and (chosen := take_feasible_biobjective(F, violation, n))
    ):
        return chosen
    fronts = find_fronts(F, violation)
    first = _apply_scope(fronts, n, preferred, len(F))
    return take_least_crowded(F, violation, fronts, first, n)


def select_by_uniform_front(
    population: Population,
    n: int,
    preferred: Mask | None = None,
    remeasure: bool = False,
    ranked_on: Floats | None = None,
) -> tuple[Indices, Floats]:
    F, violation = population.F, population.violation
    if F.shape[1] != 2:
        raise InputError(f"uniform-front selection needs two objectives, not {F.shape[1]}.")
    if ranked_on is not None and len(ranked_on) != len(F):
        raise ValueError("ranked_on needs a row for each member")
    fronts, n = find_fronts(F if ranked_on is None else ranked_on, violation), min(n, len(F))
    first = _apply_scope(fronts, n, preferred, len(F))
    return take_best_matched(F, violation, fronts, first, n, remeasure)


def _apply_scope(fronts: Indices, n: int, preferred: Mask | None, size: int) -> Mask | None:
    """Narrow the last front to its preferred members, or else return those to take first."""
    if preferred is None or len(preferred) == 0:
        return None
    if len(preferred) != size:
        raise ValueError("preferred needs a row for each member")
    preferred = np.asarray(preferred, dtype=bool)
    members, starts = fronts[MEMBERS], fronts[STARTS]
    last = np.argmax(starts[1:] >= n)
    start, end = starts[last], starts[last + 1]
    inside = members[start:end][preferred[members[start:end]]]
    if start + len(inside) < n:
        return preferred
    members[start : start + len(inside)] = inside
    starts[last + 1] = start + len(inside)
    return None
