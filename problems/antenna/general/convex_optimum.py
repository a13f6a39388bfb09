"""The proven optimum, where the problem is a second-order cone program.

With the field in the scan direction fixed at 1, a limit on a level or on the directivity is a
cone. A program on a few sidelobe directions bounds the optimum. The peaks of its solution are added
to these directions, until the solution's continuous value meets the bound.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from moarray import InputError
from moarray.base.array_types import Complexes, Floats, Indices

from .array_pattern import decibels
from .layouts import distances, mirror_images
from .measures import MAXIMIZED, Measures

MAX_UNKNOWNS = 256  # The solver's time grows with the cube of this number.
_GAP_DB = 0.001
_MARGIN_DB = 1e-4  # Limits are tightened by this, so that the solution meets them despite rounding.
_MAX_ROUNDS = 60


@dataclass(frozen=True)
class Optimum:
    """The optimal `design`, or else the `reason` why a convex problem has none."""

    design: Floats | None = None
    reason: str | None = None


def convex_optimum(measures: Measures, goal: str, limits: Mapping[str, float]) -> Optimum:
    """Find the best design for one goal, to 0.001 dB.

    Limits that are not convex are left out. If the solution meets them anyway, it is still optimal.

    Args:
        measures: The array, with its variables and nulls.
        goal: The measure to optimize.
        limits: The limit of each measure that has one.

    Returns:
        The optimum. It has neither a design nor a reason if the problem is not convex.
    """
    feed = measures.feed
    is_discrete = "on" in feed.vary or (feed.phase_bits and "phase" in feed.vary)
    if goal not in ("sll_db", MAXIMIZED) or "amplitude" not in feed.vary or is_discrete:
        return Optimum()
    joined = _symmetric_groups(measures, "null_db" in limits)
    symmetric = replace(measures, feed=replace(feed, groups=joined[feed.groups]))
    if (unknowns := len(symmetric.feed.bounds()[0])) > MAX_UNKNOWNS:
        return Optimum(
            reason=f"the cone program has {unknowns} unknowns, and the limit is {MAX_UNKNOWNS}"
        )
    try:
        solution = _ConeProgram(symmetric, goal, limits).solve()
    except InputError as error:
        return Optimum(reason=str(error))
    design = solution.reshape(len(feed.vary), -1)[:, joined].ravel()
    for (name, limit), value in zip(limits.items(), measures(design[None], tuple(limits))[0]):
        if not (value >= limit if name == MAXIMIZED else value <= limit):
            return Optimum(reason=f"the cone program's solution does not meet the limit on {name}")
    return Optimum(design)


def _symmetric_groups(measures: Measures, has_nulls: bool) -> Indices:
    """A new number for each group, which is the same for groups that are mirror images.

    If the problem is symmetric, the mean of an optimum and its mirror image is optimal too, by
    convexity. So only symmetric designs need to be searched.
    """
    array, groups = measures.array, measures.feed.groups
    centre = (array.positions.min(axis=0) + array.positions.max(axis=0)) / 2
    directions = np.vstack([array.beam, measures.nulls]) if has_nulls else array.beam[None]
    joined = np.arange(groups.max() + 1)
    for axis in () if array.element.is_sampled else (0, 1):
        images = mirror_images(array.positions, centre, axis, 1e-12)
        mirrored = directions * np.where(np.arange(3) == axis, -1, 1)
        is_kept = distances(mirrored, directions).min(axis=1) <= 1e-12
        if (images >= 0).all() and is_kept.all() and abs(array.beam[axis]) <= 1e-12:
            image_group = np.empty_like(joined)
            image_group[groups] = groups[images]
            joined = np.maximum(joined, joined[image_group])
    return np.unique(joined, return_inverse=True)[1]


class _ConeProgram:
    """The unknowns are real: the groups' amplitudes, or their real and then imaginary parts."""

    def __init__(self, measures: Measures, goal: str, limits: Mapping[str, float]) -> None:
        self.measures, self.goal = measures, goal
        self.limits = {name: limit for name, limit in limits.items() if name != goal}
        self.array, self.feed = measures.array, measures.feed
        self.is_complex = "phase" in self.feed.vary
        beam = self.feed.by_group(self.array.responses(self.array.beam[None]))[0]
        rows = beam if self.is_complex else np.vstack([beam.real, beam.imag])
        _, singular, right = np.linalg.svd(rows)
        first = right[0] * (1 if self.is_complex else np.sign(right[0].sum()))
        if singular[1:].sum() > 1e-9 * singular[0] or (not self.is_complex and first.min() < -1e-9):
            raise InputError(
                "the elements differ in phase or polarization in the scan direction, "
                "so the problem is not convex"
            )
        # Fields are scaled so that the unknowns are near 1, whatever the files' unit.
        self.scale = singular[0] * np.sqrt(len(first))
        self.beam = self._real(first[None, None] / np.sqrt(len(first)))[0]

    def solve(self) -> Floats:
        """The optimal design."""
        has_sidelobes = "sll_db" in (self.goal, *self.limits)
        directions, unit = np.zeros((0, 3)), 0.1
        if has_sidelobes:
            samples = self.measures.sidelobes.samples.directions
            count = min(4 * self.beam.shape[1] + 16, len(samples))
            directions = samples[np.linspace(0, len(samples) - 1, count).astype(int)]
        for _ in range(_MAX_ROUNDS):
            values, bound = self._solve_on(directions, unit)
            design, bound_db = self._design(values), float(decibels(np.array(bound**2)))
            value = self.measures(design[None], (self.goal,))[0, 0]
            is_solved = (-value if self.goal == MAXIMIZED else value) <= bound_db + _GAP_DB
            if not has_sidelobes:
                if is_solved:
                    return design
                break
            allowed_db = self.limits.get("sll_db", bound_db + _GAP_DB / 2)
            peaks = self.measures.sidelobe_peaks(values)
            beam = self.array.beam_power(self.feed.weights(values[None]))
            above = peaks[decibels(peaks[:, 3] / beam) > allowed_db, :3]
            if is_solved and (self.goal == "sll_db" or not len(above)):
                return design
            if not len(above):
                break
            distinct = np.unique(above.round(4), axis=0, return_index=True)[1]
            directions, unit = np.vstack([directions, above[distinct]]), max(bound, 1e-7)
        raise InputError("the cone program did not reach the precision of 0.001 dB")

    def _solve_on(self, directions: Floats, unit: float) -> tuple[Floats | Complexes, float]:
        """The groups' values, and a lower bound on the goal as a field ratio near `unit`."""
        norms = {"sll_db": self._fields(directions), "null_db": self._fields(self.measures.nulls)}
        if MAXIMIZED in (self.goal, *self.limits):
            norms[MAXIMIZED] = self._mean_power_root
        cones = [(rows / unit, True) for rows in norms[self.goal]]
        for name in sorted(norms.keys() & self.limits.keys()):
            limit_db = -self.limits[name] if name == MAXIMIZED else self.limits[name]
            cones += [(rows / 10 ** ((limit_db - _MARGIN_DB) / 20), False) for rows in norms[name]]
        ratio = None
        if "dynamic_range_db" in self.limits and not self.is_complex:
            ratio = 10 ** (max(self.limits["dynamic_range_db"] - _MARGIN_DB, 0) / 20)
        x, bound = _minimize_norm(cones, self.beam, not self.is_complex, ratio)
        half = len(x) // 2
        return x[:half] + 1j * x[half:] if self.is_complex else np.maximum(x, 0), bound * unit

    def _fields(self, directions: Floats) -> Floats:
        return self._real(self.feed.by_group(self.array.responses(directions)) / self.scale)

    @property
    def _mean_power_root(self) -> Floats:
        """One matrix R, with ‖R x‖² the mean power."""
        columns = self.feed.by_group(self.array.mean_power_matrix.astype(complex))
        matrix: np.ndarray = self.feed.by_group(columns.conj().T)
        values, vectors = np.linalg.eigh(matrix)
        root = np.sqrt(np.maximum(values, 0))[:, None] * vectors.conj().T
        return self._real(root[None] / self.scale)

    def _real(self, rows: Complexes) -> Floats:
        """Matrices that give the real and imaginary parts of `rows @ values` from the unknowns."""
        if self.is_complex:
            rows = np.concatenate([rows, 1j * rows], axis=2)
        return np.concatenate([rows.real, rows.imag], axis=1)

    def _design(self, values: Floats | Complexes) -> Floats:
        amplitudes = np.abs(values) / np.abs(values).max()
        return np.append(amplitudes, np.angle(values, deg=True)) if self.is_complex else amplitudes


def _minimize_norm(
    cones: list[tuple[Floats, bool]], beam: Floats, is_positive: bool, ratio: float | None
) -> tuple[Floats, float]:
    """Minimize t with ‖M x‖ ≤ t for each (M, True), ‖M x‖ ≤ 1 for each (M, False), and a beam of 1.

    If `is_positive`, x ≥ m ≥ 0, and with a `ratio` also x ≤ ratio × m.
    """
    import clarabel
    from scipy import sparse

    # The columns are x, m and t. Each block is A and b, for b − A (x, m, t) in its cone.
    n = beam.shape[1]
    beam = beam[: 1 if is_positive else 2]
    fixed = np.pad(beam, [(0, 0), (0, 2)])
    if ratio is None:
        fixed = np.vstack([fixed, np.eye(n + 2)[n]])
    parts = [(fixed, np.eye(len(fixed))[0], clarabel.ZeroConeT)]
    if is_positive:
        signs = [np.column_stack([-np.eye(n), np.ones(n), np.zeros(n)])]
        if ratio is not None:
            signs.append(np.column_stack([np.eye(n), np.full(n, -ratio), np.zeros(n)]))
        parts += [(rows, np.zeros(n), clarabel.NonnegativeConeT) for rows in signs]
    for matrix, is_goal in cones:
        sizes = np.abs(matrix).max(axis=1)
        if not sizes.any():
            continue
        # Symmetric arrays have no imaginary part, which halves the work.
        rows = np.pad(-matrix[sizes > 1e-12 * sizes.max()], [(1, 0), (0, 2)])
        rows[0, -1] = -float(is_goal)
        parts.append(
            (rows, (np.arange(len(rows)) == 0) * (1.0 - is_goal), clarabel.SecondOrderConeT)
        )
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    # Fields in nearby directions are nearly dependent, which the default 1e-8 cannot handle.
    settings.static_regularization_constant = 1e-6
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-6
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((n + 2, n + 2)),
        np.eye(n + 2)[-1],
        sparse.csc_matrix(np.vstack([rows for rows, _, _ in parts])),
        np.concatenate([constants for _, constants, _ in parts]),
        [cone(len(rows)) for rows, _, cone in parts],
        settings,
    ).solve()
    if "PrimalInfeasible" in str(solution.status):
        raise InputError("no design meets all the limits in require")
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise InputError(f"the cone solver stopped with {solution.status}")
    return np.array(solution.x[:n]), max(min(solution.obj_val, solution.obj_val_dual), 0.0)
