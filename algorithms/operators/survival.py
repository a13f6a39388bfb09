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
from moarray.base.jit import nonallocating_kernel

from .fronts.crowding import crowding_distance as crowding_distance  # Released from this module.
from .fronts.crowding import take_from_plane, take_least_crowded
from .fronts.nondominated_sorting import MEMBERS, STARTS, find_fronts
from .fronts.stable_sort import SPARE
from .fronts.uniform_front import take_best_matched


def survive_by_crowding(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and crowding distance (Deb et al. 2002)."""
    rows, standing = crowded_rows(population, n, preferred)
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
    rows, standing = uniform_rows(population, n, preferred, remeasure, ranked_on)
    return population[rows], standing


def feasible_first(
    population: Population, n: int, choose: Callable[[Floats, int], tuple[Indices, Floats]]
) -> tuple[Population, Floats]:
    """The best `n` for a selection that knows no constraints, and the standing of each.

    `choose(F, count)` picks among the feasible. The least violating fill the room that is left.
    """
    violation = population.violation
    n_feasible = len(violation) - int(np.count_nonzero(violation))
    if n_feasible == len(violation):
        rows, standing = choose(population.F, min(n, n_feasible))
        return population[rows], standing
    order = np.argsort(violation, kind="stable")
    feasible, infeasible = order[:n_feasible], order[n_feasible:n]
    behind = np.searchsorted(violation[infeasible], violation[infeasible]).astype(float) + 1
    if n_feasible == 0:
        return population[infeasible], behind
    rows, standing = choose(population.F[feasible], min(n, n_feasible))
    survivors = population[np.concatenate([feasible[rows], infeasible])]
    return survivors, np.concatenate([standing, standing.max() + behind])


def crowded_rows(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Indices, Floats]:
    F, violation = population.F, population.violation
    n = n if n < len(F) else len(F)
    if preferred is None and F.shape[1] == 2 and (chosen := take_from_plane(F, violation, n)):
        return chosen
    fronts = find_fronts(F, violation)
    first = None if preferred is None else _apply_scope(fronts, n, preferred, len(F))
    return take_least_crowded(F, violation, fronts, first, n)


def uniform_rows(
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
    first = None if preferred is None else _apply_scope(fronts, n, preferred, len(F))
    return take_best_matched(F, violation, fronts, first, n, remeasure)


def _apply_scope(fronts: Indices, n: int, preferred: Mask, size: int) -> Mask | None:
    """Narrow the last front to its preferred members, or else return those to take first."""
    if len(preferred) == 0:
        return None
    if len(preferred) != size:
        raise ValueError("preferred needs a row for each member")
    preferred = np.asarray(preferred, dtype=bool)
    return None if _narrow(fronts, n, preferred) else preferred


@nonallocating_kernel
def _narrow(fronts: Indices, n: int, preferred: Mask) -> bool:
    members, starts, inside = fronts[MEMBERS], fronts[STARTS], fronts[SPARE]
    last = 0
    while starts[last + 1] < n:
        last += 1
    end = starts[last]
    for k in range(starts[last], starts[last + 1]):
        inside[end] = members[k]
        end += preferred[members[k]]
    if end < n:
        return False
    for k in range(starts[last], end):
        members[k] = inside[k]
    starts[last + 1] = end
    return True
