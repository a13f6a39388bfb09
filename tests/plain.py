"""Short NumPy versions, written from the definitions, for tests and benchmarks to compare with."""

import numpy as np


def linear_levels(gaps, step_deg=0.1, main_lobe=4.76, nulls=(30, 32.5, 35)):
    places = np.cumsum(gaps, axis=1) - gaps[:, :1] / 2

    def factor(theta):
        return np.abs(np.cos(2 * np.pi * places[:, :, None] * np.sin(np.radians(theta))).mean(1))

    grid = np.append(np.arange(main_lobe, 90, step_deg), 90)
    return 20 * np.log10(np.column_stack([factor(grid).max(1), factor(nulls).sum(1)]))


def difference_steering(elements, spacing=10 / 19):
    places = (np.arange(elements) - (elements - 1) / 2) * spacing
    cosines = np.cos(np.radians(np.arange(1801) / 10))
    return np.sign(places)[:, None] * np.exp(2j * np.pi * np.outer(places, cosines))


def difference_figures(X, steering):
    """PD, SA, BW, SLL, SD and B0 of each design."""
    n = len(steering)
    patterns = np.abs((X[:, :n] * np.exp(1j * X[:, n:])) @ steering) ** 2
    figures = []
    for P in patterns:
        level = 10 * np.log10(np.maximum(P, 1e-20 * P.max()))
        slope = np.diff(level)
        minima = np.flatnonzero((slope[:-1] <= 0) & (slope[1:] >= 0)) + 1
        null = minima[np.argmin(np.abs(minima - 900))]
        left, right = null - _run(slope[:null][::-1] <= 0), null + _run(slope[null:] >= 0)
        start, end = left - _run(slope[:left][::-1] >= 0), right + _run(slope[right:] <= 0)
        peak, lobes = level[[left, right]].max(), (level[: start + 1].max(), level[end:].max())
        widths = (right - left) / 10, (end - start) / 10
        sides = max(lobes) - peak, lobes[0] - lobes[1]
        figures.append([level[left] - level[right], *widths, *sides, level[900] - peak])
    return np.array(figures)


def _run(flags):
    return len(flags) if flags.all() else int(np.argmin(flags))


def ranks(F):
    dominates = (F[:, None] <= F).all(axis=2) & (F[:, None] < F).any(axis=2)
    rank, front = np.full(len(F), -1), 0
    while (rank < 0).any():
        rank[(rank < 0) & ~dominates[rank < 0].any(axis=0)] = front
        front += 1
    return rank


def crowding(F):
    distance = np.zeros(len(F))
    for column in F.T:
        order = np.argsort(column)
        distance[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / np.ptp(column)
        distance[order[[0, -1]]] = np.inf
    return distance


def greedy_errors(distances):
    """For a matrix of points × targets: each point's distance, or infinity if it is left over."""
    distances, errors = distances.copy(), np.full(len(distances), np.inf)
    for _ in range(min(distances.shape)):
        point, target = np.unravel_index(np.argmin(distances), distances.shape)
        errors[point] = distances[point, target]
        distances[point], distances[:, target] = np.inf, np.inf
    return errors


def arc_positions(F):
    return np.append(0, np.cumsum(np.linalg.norm(np.diff(F, axis=0), axis=1)))


def even_errors(positions, targets):
    return greedy_errors(np.abs(positions[:, None] - np.linspace(0, positions.max(), targets)))
