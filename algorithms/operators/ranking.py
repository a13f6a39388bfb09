"""Nondominated sorting, in n log n for two objectives and never with an n × n matrix."""

import numpy as np

from moarray.base.arrays import Floats, Indices
from moarray.base.compiled import inline_kernel, kernel

from .sorting import column, sorted_by


def nondominated_ranks(F: Floats, violation: Floats | None = None) -> Indices:
    """Each row's front, from 0. Infeasible rows follow the feasible ones, by their violation.

    >>> nondominated_ranks(np.array([[0.0, 1], [1, 0], [1, 1], [0, 1]])).tolist()
    [0, 0, 1, 0]
    """
    F = np.ascontiguousarray(F, dtype=float)
    given = np.zeros(len(F)) if violation is None else violation
    members, starts = sort_fronts(F, np.where(np.isfinite(F).all(axis=1), given, np.inf))
    ranks = np.empty(len(F), dtype=np.int64)
    ranks[members] = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    return ranks


@kernel
def dynamic_objectives(F: Floats, violation: Floats, alpha: float) -> Floats:
    """gᵢ = fᵢ − α fⱼ, after scaling both objectives by their range over the nondominated set.

    Dominance on g is weaker than usual for α > 0 and stronger for α < 0 (Han et al. 2017).
    """
    if F.shape[1] != 2 or len(violation) != len(F):
        raise ValueError("dynamic domination needs two objectives and a violation for each row")
    # With two objectives, the ends of the nondominated set are the two lexicographic minima.
    left = right = (np.inf, np.inf)
    for i in range(len(F)):
        if violation[i] == 0:
            if (F[i, 0], F[i, 1]) < left:
                left = (F[i, 0], F[i, 1])
            if (F[i, 1], F[i, 0]) < right:
                right = (F[i, 1], F[i, 0])
    range_1, range_2 = right[1] - left[0], left[1] - right[0]
    scale_1, scale_2 = 1 / range_1 if range_1 > 0 else 1.0, 1 / range_2 if range_2 > 0 else 1.0
    G = np.empty_like(F)
    for i in range(len(F)):
        f1, f2 = F[i, 0] * scale_1, F[i, 1] * scale_2
        G[i, 0], G[i, 1] = f1 - alpha * f2, f2 - alpha * f1
    return G


@kernel
def sort_fronts(F: Floats, violation: Floats) -> tuple[Indices, Indices]:
    """Rows grouped by front: front k is `members[starts[k]:starts[k + 1]]`, by rising f1."""
    n = len(F)
    feasible: Indices = np.empty(n, np.int64)
    infeasible: Indices = np.empty(n, np.int64)
    n_feasible = 0
    for i in range(n):
        feasible[n_feasible] = infeasible[i - n_feasible] = i
        n_feasible += violation[i] == 0
    feasible = _lexicographic(F, feasible[:n_feasible])
    infeasible = sorted_by(violation, infeasible[: n - n_feasible])

    ranks = np.empty(n, np.int64)
    n_fronts = _rank_sorted(F, feasible, ranks)
    for k, row in enumerate(infeasible):
        n_fronts += k == 0 or violation[row] != violation[infeasible[k - 1]]
        ranks[row] = n_fronts - 1

    starts = np.zeros(n_fronts + 2, np.int64)
    for i in range(n):
        starts[ranks[i] + 2] += 1
    for front in range(n_fronts):
        starts[front + 2] += starts[front + 1]
    members = np.empty(n, np.int64)
    for group in (feasible, infeasible):
        for row in group:
            members[starts[ranks[row] + 1]] = row
            starts[ranks[row] + 1] += 1
    return members, starts[:-1]


@kernel
def _rank_sorted(F: Floats, rows: Indices, ranks: Indices) -> int:
    """Bisect for the first front that does not dominate each row (Zhang et al. 2015)."""
    newest = np.empty(len(rows), np.int64)  # of each front
    previous = np.empty(len(F), np.int64)  # of each row, within its front
    n_fronts = 0
    for row in rows:
        low, high = 0, n_fronts
        while low < high:
            middle = (low + high) // 2
            rival = newest[middle]
            if F.shape[1] == 2:  # The newest member has the front's lowest f2, so it decides.
                dominated = (F[rival, 1] < F[row, 1]) | (
                    (F[rival, 1] == F[row, 1]) & (F[rival, 0] < F[row, 0])
                )
            else:
                while rival >= 0 and not _dominates(F, rival, row):
                    rival = previous[rival]
                dominated = rival >= 0
            low, high = (middle + 1, high) if dominated else (low, middle)
        previous[row] = newest[low] if low < n_fronts else -1
        newest[low], ranks[row] = row, low
        n_fronts = max(n_fronts, low + 1)
    return n_fronts


@inline_kernel
def _dominates(F: Floats, a: int, b: int) -> bool:
    better = False
    for j in range(F.shape[1]):
        if F[a, j] > F[b, j]:
            return False
        better |= F[a, j] < F[b, j]
    return better


@kernel
def _lexicographic(F: Floats, rows: Indices) -> Indices:
    rows = sorted_by(F[:, 0].copy(), rows)
    start = 0
    while start < len(rows):
        end, equal = start + 1, True
        while end < len(rows) and F[rows[end], 0] == F[rows[start], 0]:
            for j in range(1, F.shape[1]):
                equal &= F[rows[end], j] == F[rows[start], j]
            end += 1
        if not equal:
            for j in range(F.shape[1] - 1, 0, -1):
                tied = rows[start:end].copy()
                for k, place in enumerate(sorted_by(column(F, tied, j), np.arange(len(tied)))):
                    rows[start + k] = tied[place]
        start = end
    return rows
