"""Minimax weights under equalities and a norm cap, as a second-order cone program.

Clarabel is slow on thousands of dense cones. Lawson's iteration finds the few directions that
decide the optimum, and Clarabel solves on those, plus any that its answer violates.
"""

from dataclasses import dataclass

import numpy as np

from moarray import InputError
from moarray.base.array_types import Complexes, Floats, Mask

_LAWSON_GAP_DB = 0.03
_EXPONENT = 0.75  # Lawson uses 0.5; near 1 the weights oscillate.
_ACTIVE_DB = 0.15
_VIOLATION_DB = 0.003
_ROUNDS = 20


@dataclass(frozen=True)
class Synthesis:
    """The solution of a cone program.

    Attributes:
        weights: The complex weights, with a row for each element and a column for each port.
        sidelobe_db: Their highest sidelobe level.
    """

    weights: Complexes
    sidelobe_db: float


def minimax_weights(
    sidelobes: Complexes, equalities: Complexes, targets: Complexes, max_power: float
) -> Synthesis:
    """Minimize the largest row norm of `sidelobes @ W`, with `equalities @ W = targets`.

    ‖W‖² is at most `max_power`; without that cap the optimum is superdirective.
    """
    # The equalities are ill-conditioned, so they are eliminated: W = least_norm + free @ Y.
    left, singular, right = np.linalg.svd(equalities)
    rank = int((singular > 1e-11 * singular[0]).sum())
    least_norm = right[:rank].conj().T @ (left[:, :rank].conj().T @ targets / singular[:rank, None])
    if np.abs(equalities @ least_norm - targets).max() > 1e-7:
        raise InputError(
            "the cone program is infeasible: no weights give both the beam and the null. "
            "Use more elements, or fewer null directions."
        )
    needed = float(np.linalg.norm(least_norm) ** 2)
    if needed > max_power:
        raise InputError(
            f"the cone program is infeasible: the beam and the null need {needed / max_power:.3g} "
            "times the allowed weight power. Move the null away from the beam, use more "
            "elements, or raise power_cap."
        )
    free, radius = right[rank:].conj().T, np.sqrt(max_power - needed)
    offset, basis = sidelobes @ least_norm, sidelobes @ free
    Y = _solve(offset, basis, radius) if free.size else np.zeros((0, 2), complex)
    return Synthesis(least_norm + free @ Y, float(_levels_db(offset + basis @ Y).max()))


def _solve(offset: Complexes, basis: Complexes, radius: float) -> Complexes:
    Y, bound_db = _lawson(offset, basis, radius)
    levels = _levels_db(offset + basis @ Y)
    best, best_db = Y, levels.max()
    active: Mask = levels > best_db - _ACTIVE_DB
    for _ in range(_ROUNDS):
        Y = _clarabel(offset[active], basis[active], radius)
        levels = _levels_db(offset + basis @ Y)
        if levels.max() < best_db:
            best, best_db = Y, levels.max()
        bound_db = max(bound_db, levels[active].max())
        if best_db <= bound_db + _VIOLATION_DB or not (levels[~active] > bound_db).any():
            return best
        active |= levels > bound_db
    raise InputError(
        f"the cone program was not solved: after {_ROUNDS} rounds the sidelobes are still "
        f"{best_db - bound_db:.2g} dB above their lower bound. Lower power_cap."
    )


def _lawson(offset: Complexes, basis: Complexes, radius: float) -> tuple[Complexes, float]:
    """Reweighted least squares. Its weighted mean is a lower bound on the optimum."""
    row_weights = np.full(len(basis), 1 / len(basis))
    # It only picks the directions, for which single precision is enough.
    offset, basis = offset.astype(np.complex64), basis.astype(np.complex64)
    for _ in range(2000):
        rows = np.flatnonzero(row_weights > 1e-4 * row_weights.max())
        near = basis[rows]
        weighted = near.conj().T * row_weights[rows].astype(np.float32)
        Y = _capped_least_squares(weighted @ near, weighted @ offset[rows], radius)
        parts = (offset + basis @ Y.astype(np.complex64)).view(np.float32)
        power = np.einsum("ij,ij->i", parts, parts).astype(float) + 1e-300
        bound = row_weights[rows] @ power[rows] / row_weights[rows].sum()
        if 10 * np.log10(power.max() / bound) < _LAWSON_GAP_DB:
            break
        # The floor lets a direction that was left out come back when its level rises.
        row_weights = np.maximum(row_weights, 5e-5 * row_weights.max()) * power**_EXPONENT
        row_weights /= row_weights.sum()
    return Y, float(10 * np.log10(bound))


def _capped_least_squares(normal: Complexes, slope: Complexes, radius: float) -> Complexes:
    from scipy.optimize import brentq

    values, vectors = np.linalg.eigh(normal.astype(complex))
    values = np.maximum(values, 1e-7 * values[-1])
    rotated = vectors.conj().T @ slope
    power = (np.abs(rotated) ** 2).sum(axis=1)

    def excess(shift: float) -> float:
        return float(np.sqrt((power / (values + shift) ** 2).sum()) - radius)

    shift = brentq(excess, 0, np.sqrt(power.sum()) / radius) if excess(0) > 0 else 0.0
    return -vectors @ (rotated / (values + shift)[:, None])


def _clarabel(offset: Complexes, basis: Complexes, radius: float) -> Complexes:
    import clarabel
    from scipy import sparse

    # The variables are the level t, then for each port the real and imaginary parts of Y.
    points, n = basis.shape
    cones = np.zeros((points, 5, 1 + 4 * n))
    cones[:, 0, 0] = 1
    constants = np.zeros((points, 5))
    for port in range(2):
        columns = slice(1 + 2 * n * port, 1 + 2 * n * (port + 1))
        cones[:, 1 + 2 * port, columns] = np.hstack([basis.real, -basis.imag])
        cones[:, 2 + 2 * port, columns] = np.hstack([basis.imag, basis.real])
    constants[:, 1:] = np.ascontiguousarray(offset).view(float)
    cap = sparse.diags(np.append(0.0, np.ones(4 * n)))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-6
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix((1 + 4 * n, 1 + 4 * n)),
        np.append(1.0, np.zeros(4 * n)),
        -sparse.vstack([sparse.csc_matrix(cones.reshape(5 * points, -1)), cap]).tocsc(),
        np.concatenate([constants.ravel(), [radius], np.zeros(4 * n)]),
        [*[clarabel.SecondOrderConeT(5)] * points, clarabel.SecondOrderConeT(1 + 4 * n)],
        settings,
    ).solve()
    # "Almost" means within Clarabel's looser tolerances, and the caller measures the true level.
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        raise InputError(
            f"the cone program was not solved: Clarabel stopped with {solution.status}. "
            "Lower power_cap or move the null away from the beam, which conditions it better."
        )
    parts = np.array(solution.x[1:]).reshape(2, 2, n)
    Y = (parts[:, 0] + 1j * parts[:, 1]).T
    return Y * min(1.0, radius / max(float(np.linalg.norm(Y)), 1e-300))


def _levels_db(field: Complexes) -> Floats:
    return 10 * np.log10((np.abs(field) ** 2).sum(axis=1) + 1e-300)
