"""Binary tournaments and simulated binary crossover (Deb et al. 2002).

SBX crosses each variable with probability 1/2, and then swaps it between the children with
probability 1/2. A line crossover crosses all variables of a pair by one factor. The children then
stay on the line through their parents, which suits coupled variables.
"""

import numpy as np
from numpy.random import Generator

from moarray import Population
from moarray.base.array_types import Floats, Indices
from moarray.base.jit import kernel, nonallocating_kernel

from .fast_power import power
from .repair import Repair, clipped, repaired
from .shape_checks import as_designs


def tournament(standing: Floats, n: int, rng: Generator) -> Indices:
    """Select parents by binary tournaments between random members.

    Args:
        standing: A value for each member. The lower one wins, and ties are random.
        n: The number of tournaments.
        rng: The random generator.

    Returns:
        The indices of the winners.

    Examples:
        >>> tournament(np.array([2.0, 0.0, 1.0]), 4, np.random.default_rng(1)).shape
        (4,)
    """
    if len(standing) == 0:
        raise ValueError("a tournament needs at least one member")
    winners = np.empty(n, np.int64)
    _binary_tournaments(np.asarray(standing), rng.random(2 * n), winners)
    return winners


def dominance_tournament(members: Population, crowding: Floats, n: int, rng: Generator) -> Indices:
    """The winners of `n` tournaments by violation, dominance and lower `crowding`, as in pymoo."""
    a, b = rng.integers(len(members), size=(2, n))
    first, second = members[a], members[b]
    undecided_for_a = ~second.better_than(first) & (crowding[a] <= crowding[b])
    return np.where(first.better_than(second) | undecided_for_a, a, b)


def sbx(
    parents: Floats,
    xl: Floats,
    xu: Floats,
    rng: Generator,
    eta: float = 20.0,
    probability: float = 1.0,
    along_line: bool = False,
    repair: Repair = "clip",
) -> Floats:
    """Simulated binary crossover. Each variable of a crossed pair is crossed with probability ½.

    Args:
        parents: Rows 0 and 1 are a pair, then 2 and 3, and so on. An odd last row is copied.
        xl: The lower bounds.
        xu: The upper bounds.
        rng: The random generator.
        eta: The distribution index. Larger values keep children nearer to their parents.
        probability: The probability that a pair is crossed.
        along_line: Cross all variables by one factor, so that the children stay on the line through
            their parents.
        repair: See `repaired`. "bounded" is Deb's form, whose distribution ends at the bounds.

    Returns:
        One child for each parent, within the bounds.

    Examples:
        >>> parents = np.array([[0.2, 0.4], [0.6, 0.8]])
        >>> sbx(parents, np.zeros(2), np.ones(2), np.random.default_rng(1)).shape
        (2, 2)
    """
    xl, xu = np.asarray(xl, np.float64), np.asarray(xu, np.float64)
    children = sbx_unchecked(parents, xl, xu, rng, eta, probability, along_line, repair)
    return np.minimum(np.maximum(children, xl), xu)


def sbx_unchecked(
    parents: Floats,
    xl: Floats,
    xu: Floats,
    rng: Generator,
    eta: float,
    probability: float,
    along_line: bool,
    repair: Repair,
) -> Floats:
    """`sbx` for parents that are known to be within the bounds."""
    parents = as_designs(parents, xl, xu)
    (n, n_var), children = parents.shape, parents.copy()
    draws = rng.random(n // 2 * n_var)
    if along_line:
        draws = np.repeat(0.5 + draws[::n_var] / 2, n_var)  # The upper half means "cross".
    if probability < 1:
        draws.reshape(-1, n_var)[rng.random(n // 2) >= probability] = 0
    if repair == "bounded":
        _cross_bounded(children, draws, eta + 1.0, xl, xu)
        return children
    positions = np.empty(len(draws), np.int64)
    if repair == "clip":
        _cross(children, draws, 1 / (eta + 1), xl, xu, positions)
        return children
    _cross(children, draws, 1 / (eta + 1), xl - np.inf, xu + np.inf, positions)
    return repaired(children, parents, xl, xu, rng, repair)


@nonallocating_kernel
def _binary_tournaments(standing: Floats, draws: Floats, winners: Indices) -> None:
    for i in range(len(winners)):
        a, b = np.int64(draws[2 * i] * len(standing)), np.int64(draws[2 * i + 1] * len(standing))
        winners[i] = b if standing[b] < standing[a] else a


@nonallocating_kernel
def _cross(
    X: Floats, draws: Floats, exponent: float, xl: Floats, xu: Floats, positions: Indices
) -> None:
    """Cross the pairs of X in place.

    The top three bits of a draw say whether to cross, to swap and to expand, and the rest is the
    uniform number for β. The draws that cross are gathered, and replaced by β, with a minus sign
    for a swap. `positions` packs the row and the column of each.
    """
    n_var, count = len(xl), 0
    for pair in range(len(X) // 2):
        for j in range(n_var):
            draw = draws[np.uint64(pair * n_var + j)]
            draws[np.uint64(count)], positions[np.uint64(count)] = draw, pair << 33 | j
            count += draw >= 0.5
    for k in range(count):
        eighth = np.int32(draws[k] * 8)
        spread = power(1 - (draws[k] * 8 - eighth), -exponent if eighth & 1 else exponent)
        draws[k] = -spread if eighth & 2 else spread
    for k in range(count):
        first, second = np.uint64(positions[k] >> 32), np.uint64(positions[k] >> 32 | 1)
        column = np.uint64(positions[k] & 0xFFFFFFFF)
        a, b, fraction = X[first, column], X[second, column], 0.5 * (1 - draws[k])
        X[second, column] = clipped(b + fraction * (a - b), xl[column], xu[column])
        X[first, column] = clipped(a + fraction * (b - a), xl[column], xu[column])


@kernel
def _cross_bounded(X: Floats, draws: Floats, order: float, xl: Floats, xu: Floats) -> None:
    """Cross the pairs of X in place. A draw's top two bits say whether to cross and to swap.

    The crossed variables are gathered first, so that the powers run in one vectorized loop.
    """
    n_var, count = len(xl), 0
    to_cross = np.empty((len(draws) + 1, 2), np.int64)
    beta, uniform = np.empty(2 * len(draws) + 2), np.empty(2 * len(draws) + 2)
    for pair in range(len(X) // 2):
        for j in range(n_var):
            to_cross[count, 0], to_cross[count, 1] = pair, j
            count += (draws[pair * n_var + j] >= 0.5) & (X[2 * pair, j] != X[2 * pair + 1, j])
    for k in range(count):
        pair, j = to_cross[k, 0], to_cross[k, 1]
        low, high = min(X[2 * pair, j], X[2 * pair + 1, j]), max(X[2 * pair, j], X[2 * pair + 1, j])
        # The spread factors that would put a child on the lower and on the upper bound.
        beta[2 * k] = 1 + 2 * (low - xl[j]) / (high - low)
        beta[2 * k + 1] = 1 + 2 * (xu[j] - high) / (high - low)
        quarters = 4 * draws[pair * n_var + j]
        uniform[2 * k] = uniform[2 * k + 1] = quarters - np.floor(quarters)
    for k in range(2 * count):
        fraction = uniform[k] * (2 - power(clipped(beta[k], 1.0, 1e300), -order))
        base, exponent = (fraction, 1 / order) if fraction <= 1 else (2 - fraction, -1 / order)
        beta[k] = power(base + 1e-300, exponent)
    for k in range(count):
        pair, j = to_cross[k, 0], to_cross[k, 1]
        a, b, swap = X[2 * pair, j], X[2 * pair + 1, j], draws[pair * n_var + j] >= 0.75
        middle, half = (a + b) / 2, abs(a - b) / 2
        X[2 * pair + swap, j] = clipped(middle - beta[2 * k] * half, xl[j], xu[j])
        X[2 * pair + 1 - swap, j] = clipped(middle + beta[2 * k + 1] * half, xl[j], xu[j])
