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


def difference_figures_at_once(X, steering):
    """The same without a loop over the designs."""
    n, k = len(steering), np.arange(1801, dtype=np.int16)
    P = np.abs((X[:, :n] * np.exp(1j * X[:, n:])) @ steering) ** 2
    P = np.maximum(P, 1e-20 * P.max(axis=1, keepdims=True))
    rises, falls = P[:, 1:] > P[:, :-1], P[:, 1:] < P[:, :-1]

    def next_right(stops, start):
        stops = stops & (k[:-1] >= start[:, None].astype(np.int16))
        return np.where(stops.any(axis=1), stops.argmax(axis=1), 1800)

    def next_left(stops, start):
        return 1800 - next_right(np.ascontiguousarray(stops[:, ::-1]), 1800 - start)

    null = 1 + np.where(~rises[:, :-1] & ~falls[:, 1:], abs(k[1:-1] - 900), 999).argmin(axis=1)
    left, right = next_left(rises, null), next_right(falls, null)
    start, end = next_left(falls, left), next_right(rises, right)
    outside = k <= start[:, None].astype(np.int16), k >= end[:, None].astype(np.int16)
    lobes = 10 * np.log10([P.max(axis=1, where=side, initial=0) for side in outside])
    peaks = 10 * np.log10(P[np.arange(len(P)), [left, right]])
    widths, top = [(right - left) / 10, (end - start) / 10], peaks.max(axis=0)
    sides = lobes.max(axis=0) - top, lobes[0] - lobes[1]
    return np.column_stack([peaks[0] - peaks[1], *widths, *sides, 10 * np.log10(P[:, 900]) - top])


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


def grating_figures(X, patterns):
    """The lobe and the gain in dB. The first column of `patterns` is the beam's direction."""
    n = X.shape[1] // 3
    weights = np.hstack([np.cos(X[:, :n]), np.sin(X[:, :n])]) * np.exp(1j * X[:, n:])
    field = np.abs(weights @ patterns)
    return 20 * np.log10([field[:, 1:].max(axis=1) / field[:, 0], field[:, 0] / np.sqrt(n)]).T


def polarized_tables(problem):
    from moarray_problems.antenna.polarized import polarization

    watched = polarization.direction_cosines(problem.watched)
    uv = np.vstack([watched, problem.sidelobe_set(round(2.5 * problem.size))])
    steering = np.sqrt(1 - uv[:, :1] ** 2) * polarization.steering(uv, problem.places)
    wanted = np.radians(np.repeat([problem.beam_polarization, problem.null_polarization], 9, 0))
    equalities = problem.equalities(whole_null=problem.correction == "all")
    return steering.T.copy(), polarization.projection(problem.watched), wanted, *equalities


def polarized_figures(X, problem, tables):
    """The polarization error, the sidelobe level and the null's level of each row of keys."""
    steering, projection, wanted, C, targets = tables
    live = np.ones((len(X), len(steering)))
    off = np.argsort(-X, axis=1, kind="stable")[:, problem.n_live - 4 :]
    np.put_along_axis(live, problem.keyed[off], 0, axis=1)
    rows, weights = C * live[:, None], problem.full_weights * live[:, :, None]
    adjoint = rows.conj().transpose(0, 2, 1)
    weights = weights + adjoint @ np.linalg.solve(rows @ adjoint, targets - rows @ weights)
    sums = (weights.transpose(0, 2, 1).reshape(-1, len(steering)) @ steering).reshape(len(X), 2, -1)
    power = (np.abs(sums) ** 2).sum(axis=1)
    H, V = np.einsum("kfp,dpk->fdk", projection, sums[:, :, :18])
    s0, s1, s23 = abs(H) ** 2 + abs(V) ** 2, abs(H) ** 2 - abs(V) ** 2, 2 * H.conj() * V
    error = np.stack([np.arctan2(s23.real, s1), np.arcsin(s23.imag / s0)], axis=-1) / 2 - wanted
    pmse = (((error + np.pi / 2) % np.pi - np.pi / 2) ** 2).sum(axis=2).mean(axis=1)
    levels = np.array([power[:, 18:].max(axis=1), power[:, 9:18].max(axis=1)]) / power[:, 4]
    return np.column_stack([pmse, *10 * np.log10(levels)])


def grating_patterns(problem):
    from moarray_problems.antenna.grating.element_patterns import cavity_patterns

    theta = np.linspace(-90, 90, 721)
    theta = np.append(problem.scan, theta[np.abs(theta - problem.scan) >= problem.main_lobe])
    places = problem.spacing * (np.arange(problem.elements) - (problem.elements - 1) / 2)
    patterns = cavity_patterns(theta, places, problem.radii_mm, problem.frequency_ghz)
    return patterns.reshape(len(theta), -1).T.copy()
