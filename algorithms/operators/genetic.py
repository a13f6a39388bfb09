"""Binary tournament, simulated binary crossover and polynomial mutation (Deb et al. 2002)."""

import numpy as np
from numpy.random import Generator

from moarray.base.arrays import Floats, Indices
from moarray.base.compiled import inline_kernel, kernel

from .shapes import as_designs


def tournament(standing: Floats, n: int, rng: Generator) -> Indices:
    """The winners of `n` duels between random members. Lower `standing` wins; ties are random."""
    if len(standing) == 0:
        raise ValueError("a tournament needs at least one member")
    return _duels(standing, rng.random(2 * n))


def sbx(
    parents: Floats,
    xl: Floats,
    xu: Floats,
    rng: Generator,
    eta: float = 20.0,
    probability: float = 1.0,
    along_line: bool = False,
) -> Floats:
    """Two children of each pair of rows (0 and 1, 2 and 3, ...), clipped to the bounds.

    A pair is crossed with `probability`, and then each variable with probability ½.
    `along_line` crosses all its variables by one factor instead, which keeps the children on
    the line through their parents. An odd last row is copied.
    """
    parents = as_designs(parents, xl, xu)
    draws = rng.random((len(parents) // 2, parents.shape[1]))
    if along_line:
        draws[:] = 0.5 + draws[:, :1] / 2  # The upper half of the draws means "cross".
    if probability < 1:
        draws[rng.random(len(draws)) >= probability] = 0
    return _cross(parents, _spread_factors(draws, 1 / (eta + 1)), xl, xu)


def polynomial_mutation(
    X: Floats,
    xl: Floats,
    xu: Floats,
    rng: Generator,
    eta: float = 20.0,
    probability: float | None = None,
) -> Floats:
    """X with each variable mutated with `probability` (default 1/n_var), clipped to the bounds."""
    X = as_designs(X, xl, xu).copy()
    rate = 1 / X.shape[1] if probability is None else probability
    expected = X.size * rate
    position = 0
    while position < X.size and rate > 0:
        draws = rng.random((int(expected + 2 * expected**0.5) + 2, 2))
        position = _mutate(X, position, draws, rate, 1 / (eta + 1), xl, xu)
    return X


@kernel
def _duels(standing: Floats, draws: Floats) -> Indices:
    winners = np.empty(len(draws) // 2, np.int64)
    for i in range(len(winners)):
        a, b = int(draws[2 * i] * len(standing)), int(draws[2 * i + 1] * len(standing))
        winners[i] = b if standing[b] < standing[a] else a
    return winners


@kernel
def _spread_factors(draws: Floats, exponent: float) -> Floats:
    """SBX's β for each draw: 1 leaves a variable alone, and a minus sign swaps the children.

    One draw serves four choices. Its top three bits say whether to cross, to swap and to
    expand, and the rest is the uniform number behind β.
    """
    beta = np.empty_like(draws)
    source, target = draws.reshape(-1), beta.reshape(-1)
    for i in range(len(source)):
        eighth = np.int64(source[i] * 8)
        spread = _power(1 - (source[i] * 8 - eighth), -exponent if eighth & 1 else exponent)
        signed = -spread if eighth & 2 else spread
        target[i] = signed if eighth & 4 else 1.0
    return beta


@inline_kernel
def _power(base: float, exponent: float) -> float:
    """base ** exponent to 1e-10, without the library call that would stop vectorization."""
    bits = np.float64(base).view(np.int64)
    twos = (bits - 0x3FE6A09E667F3BCD) >> 52  # leaves a mantissa between √½ and √2
    mantissa = np.int64(bits - (twos << 52)).view(np.float64)
    s = (mantissa - 1) / (mantissa + 1)
    z = s * s
    log = 2 * s * (1 + z * (1 / 3 + z * (1 / 5 + z * (1 / 7 + z * (1 / 9 + z * (1 / 11))))))
    y = exponent * (twos + log * 1.4426950408889634)
    whole = np.floor(y + 0.5)
    r = (y - whole) * 0.6931471805599453
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320 + r * (1 / 362880))))
    exp = 1 + r * (1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    return exp * np.int64((np.int64(whole) + 1023) << 52).view(np.float64)


@kernel
def _cross(parents: Floats, beta: Floats, xl: Floats, xu: Floats) -> Floats:
    children = np.empty_like(parents)
    for row in range(len(parents)):
        pair = row // 2
        if pair == len(beta):
            for j in range(len(xl)):
                children[row, j] = parents[row, j]
            continue
        own, mate, spread, child = parents[row], parents[row ^ 1], beta[pair], children[row]
        for j in range(len(xl)):
            value = own[j] + 0.5 * (1 - spread[j]) * (mate[j] - own[j])
            child[j] = min(max(value, xl[j]), xu[j])
    return children


@kernel
def _mutate(
    X: Floats, position: int, draws: Floats, rate: float, exponent: float, xl: Floats, xu: Floats
) -> int:
    """Skip geometrically from one mutated variable to the next; return where the draws ran out."""
    per_log = 1 / np.log1p(-rate)
    for k in range(len(draws)):
        skip = np.log(1 - draws[k, 0]) * per_log
        if position + skip >= X.size:
            return X.size
        position += int(skip)
        i, j = position // len(xl), position % len(xl)
        u = draws[k, 1]
        size = 1 - _power(max(1 - abs(2 * u - 1), 1e-300), exponent)
        value = X[i, j] + (-size if u < 0.5 else size) * (xu[j] - xl[j])
        X[i, j] = min(max(value, xl[j]), xu[j])
        position += 1
    return position
