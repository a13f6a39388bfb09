"""portfolio against multistart SLSQP, on linear arrays that it was not tuned on.

Run it with `python -m moarray_experiments.portfolio_arrays`.
"""

from itertools import product
from typing import Any

import numpy as np
from scipy.optimize import minimize

import moarray
from moarray.base.array_types import Floats

CASES = {20: (28.0, 55.0), 26: (18.0, 38.0, 41.0), 32: (24.0, 27.0, 60.0), 36: (15.0, 33.0)}
NULL_DB = -60.0
STARTS = 400
_SAMPLES_IN_A_WINDOW = 24


def descend(problem: Any, gaps: Floats) -> Floats:
    """The gaps at a local minimum of the highest sidelobe, with the nulls at NULL_DB or below.

    The variables are the gaps and a level, which limits the peak in each window of angles.
    """
    n = len(gaps)
    edge = np.sin(np.radians(problem.main_lobe_deg))
    windows = np.linspace(edge, 1, 4 * n * _SAMPLES_IN_A_WINDOW).reshape(4 * n, -1)
    nulls = np.sin(np.radians(problem.nulls))
    signs = np.array(list(product((-1, 1), repeat=len(nulls))))  # These bound a sum of moduli.
    to_phases = 2 * np.pi * (np.tri(n) - np.eye(1, n) / 2)
    allowed = 0.999 * 10 ** (NULL_DB / 20)

    def factor(u: Floats, z: Floats) -> Floats:
        return np.asarray(np.cos(u[..., None] * (to_phases @ z[:n])).mean(axis=-1))

    def slopes(u: Floats, z: Floats) -> Floats:
        return np.asarray(-u[:, None] * np.sin(np.outer(u, to_phases @ z[:n])) @ to_phases / n)

    def margins(z: Floats) -> Floats:
        peaks = np.abs(factor(windows, z)).max(axis=1)
        return np.concatenate([z[n] - peaks, allowed - signs @ factor(nulls, z)])

    def jacobian(z: Floats) -> Floats:
        u = windows[np.arange(len(windows)), np.abs(factor(windows, z)).argmax(axis=1)]
        rows = np.vstack([np.sign(factor(u, z))[:, None] * slopes(u, z), signs @ slopes(nulls, z)])
        return np.column_stack([-rows, np.arange(len(rows)) < len(u)])

    found = minimize(
        lambda z: z[n],
        np.append(gaps, 0.2),
        jac=lambda z: np.eye(n + 1)[n],
        bounds=[*zip(problem.xl, problem.xu), (0, 1)],
        constraints={"type": "ineq", "fun": margins, "jac": jacobian},
        method="SLSQP",
        options={"maxiter": 80, "ftol": 1e-7},
    )
    return np.asarray(np.clip(found.x[:n], problem.xl, problem.xu))


def lowest_sidelobes_db(F: Floats) -> float:
    """The lowest sidelobe level among the rows of F whose nulls reach NULL_DB, or 0."""
    return float(F[F[:, 1] <= NULL_DB, 0].min(initial=0))


def best_known_db(problem: Any, starts: int = STARTS) -> float:
    """The lowest sidelobe level that SLSQP finds from `starts` random starting points.

    Half of them lie around gaps that widen outward, and half around the best design so far.
    """
    rng, best_db = np.random.default_rng(0), 0.0
    best = widening = 0.4 + 0.4 * np.linspace(0, 1, problem.n_var) ** 2
    for k in range(starts):
        start = (best if k % 2 else widening) + rng.normal(0, rng.uniform(0.05, 0.2), len(best))
        gaps = descend(problem, np.clip(start, problem.xl, problem.xu))
        if (level_db := lowest_sidelobes_db(problem.evaluate(gaps).F)) < best_db:
            best, best_db = gaps, level_db
    return best_db


def main() -> None:
    """Run both methods on each case, and print their sidelobe levels."""
    portfolio = moarray.get_algorithm("moarray:portfolio", scope={"null_db": (-100, -50)})
    for elements, nulls in CASES.items():
        problem = moarray.get_problem("moarray:linear-position", elements=elements, nulls=nulls)
        runs = (
            moarray.minimize(problem, portfolio, evaluations=800_000, seed=k + 1) for k in range(10)
        )
        levels_db = np.sort([lowest_sidelobes_db(run.F) for run in runs])
        slsqp_db = best_known_db(problem)
        close = np.sum(levels_db <= min(slsqp_db, levels_db[0]) + 0.1)
        print(f"{elements} elements, nulls {nulls}: SLSQP {slsqp_db:.3f} dB")
        print(f"  {close} of 10 runs within 0.1 dB of the best: {levels_db.round(3)}", flush=True)


if __name__ == "__main__":
    main()
