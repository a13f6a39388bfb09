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


def cosine_table(places, low=0.0, high=1.0, density=128):
    """cos(2π x u) with u in steps of 1 / (density × aperture). 128 loses up to 0.005 dB."""
    u = np.linspace(low, high, int(density * 2 * np.max(places) * (high - low)) + 2)
    return np.cos(2 * np.pi * places[..., None] * u)


def highest_db(weights, table):
    return 20 * np.log10(np.abs(weights @ table).max(axis=1) / weights.sum(axis=1))


def sidelobe_and_beamwidth(F):
    """Of array factors that are sampled evenly from u = 0 to 1."""
    level = np.abs(F)
    stops = (level[:, 1:] > level[:, :-1]) | (F[:, 1:] <= 0)
    stops[:, -1] = True
    first = stops.argmax(axis=1)
    level[np.arange(F.shape[1]) <= first[:, None]] = 0
    width = 2 * np.degrees(np.arcsin(first / (F.shape[1] - 1)))
    highest = np.where(first < F.shape[1] - 2, level.max(axis=1) / F[:, 0], 1e-16)
    return np.column_stack([20 * np.log10(highest), width])


def sparse_factors(Y, aperture, density=128):
    m = Y.shape[1]
    free = np.arange(1, m + 1) / 2 + np.sort(Y, axis=1) * (aperture - m - 1) / 2
    places = np.column_stack([free, np.full(len(Y), aperture / 2)])
    return 1 + 2 * cosine_table(places, density=density).sum(axis=1)


def circular_steering(pi=3.141592654):
    phi, places = np.append(np.linspace(0, 2 * pi, 300), [50, 120]), pi / 6 * np.arange(12)[:, None]
    return np.exp(6j * (np.cos(phi - places) - np.cos(pi - places)))


def circular_f(X, steering, pi=3.141592654):
    half = X[:, :6] * np.exp(1j * X[:, 6:] * pi / 180)
    field = np.abs(np.hstack([half, half.conj()]) @ steering)
    G, step = field[:, :300], 360 / 299
    before, after = np.roll(G, 1, axis=1), np.roll(G, -1, axis=1)
    second, top = np.sort(G * ((before < G) & (after <= G)), axis=1)[:, -2:].T
    minima = (before > G) & (after > G)
    minima[:, [0, -1]] = False
    peak = G.argmax(axis=1)
    offsets, width = np.arange(300) - peak[:, None], 0
    for steps in (offsets, -offsets):
        nearest = np.where(minima & (steps > 0), steps, 300).min(axis=1)
        width = width + np.where(nearest <= 150, nearest * step, 180)
    squint = np.abs(peak * step - 180)
    penalties = np.maximum(width - 80, 0) + squint * (squint >= 5)
    return 20 * np.log10(second / top) + field[:, 300:].sum(axis=1) / top + penalties
