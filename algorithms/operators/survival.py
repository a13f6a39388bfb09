"""Survival by rank, and within the last front by crowding distance or by even spacing.

Both return a `standing` for each survivor: lower is better, and its integer part is the rank.
`preferred` marks the members in scope. It affects only the last front, which fits in part. If
enough of its members are preferred, only they compete. Otherwise they are all taken first. Using
the scope in the ranking would block the path to the front.
"""

from collections.abc import Callable

import numpy as np

from moarray import InputError, Population
from moarray.base.array_types import Floats, Indices, Mask

from .fronts.crowding import take_least_crowded
from .fronts.nondominated_sorting import MEMBERS, STARTS, find_fronts
from .fronts.uniform_front_selection import take_best_matched


def survive_by_crowding(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and crowding distance (Deb et al. 2002).

    Args:
        population: The candidates.
        n: The number of survivors.
        preferred: Marks the candidates to take first from the last front.

    Returns:
        The survivors and their standing. Lower is better, and the integer part is the rank.

    Examples:
        >>> population = Population([[0], [1], [2]], [[0, 1], [2, 2], [1, 0]])
        >>> survivors, standing = survive_by_crowding(population, 2)
        >>> survivors.F.tolist()
        [[0.0, 1.0], [1.0, 0.0]]
    """
    rows, standing = select_by_crowding(population, n, preferred)
    return population[rows], standing


def survive_by_uniform_front(
    population: Population,
    n: int,
    preferred: Mask | None = None,
    remeasure: bool = False,
    ranked_on: Floats | None = None,
) -> tuple[Population, Floats]:
    """The best `n` by violation, rank and distance to evenly spaced targets (Han et al. 2017).

    Args:
        population: The candidates, with two objectives.
        n: The number of survivors.
        preferred: Marks the candidates to take first from the last front.
        remeasure: Match a second time, along the line through the chosen points only.
        ranked_on: Values to rank by instead of F, such as `dynamic_objectives`.

    Returns:
        The survivors and their ranks.
    """
    rows, standing = select_by_uniform_front(population, n, preferred, remeasure, ranked_on)
    return population[rows], standing


def feasible_first(
    population: Population, n: int, choose: Callable[[Floats, int], tuple[Indices, Floats]]
) -> tuple[Population, Floats]:
    """Apply a selection that ignores constraints to the feasible members first.

    Args:
        population: The candidates.
        n: The number of survivors. The least violating members fill any remaining places.
        choose: `choose(F, count)` returns `count` rows of F and their standing.

    Returns:
        The survivors and their standing, where lower is better.
    """
    violation = population.violation
    n_feasible = len(violation) - int(np.count_nonzero(violation))
    order = np.argsort(violation, kind="stable")
    feasible, infeasible = order[:n_feasible], order[n_feasible:n]
    violation_ranks = np.searchsorted(violation[infeasible], violation[infeasible]) + 1
    if n_feasible == 0:
        return population[infeasible], violation_ranks.astype(float)
    rows, standing = choose(population.F[feasible], min(n, n_feasible))
    survivors = population[np.concatenate([feasible[rows], infeasible])]
    return survivors, np.concatenate([standing, standing.max() + violation_ranks])


def select_by_crowding(
    population: Population, n: int, preferred: Mask | None = None
) -> tuple[Indices, Floats]:
    """Like `survive_by_crowding`, but return the row indices of the survivors."""
    F, violation = population.F, population.violation
    n = min(n, len(F))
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
    """Like `survive_by_uniform_front`, but return the row indices of the survivors."""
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
