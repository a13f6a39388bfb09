"""Problem 10 of the CEC 2011 competition (Das and Suganthan 2010), as its code defines it."""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from moarray import Problem
from moarray.base.array_types import Floats
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns
from ..pattern_plots import excitation_axes, pattern_axes
from ..stored_designs import stored_designs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = ("f", "sll_db", "fnbw_deg", "null_sum", "peak_deg")
_PI = 3.141592654  # The competition's. It decides between the samples at 0° and 360°.
_SAMPLES = 300
_COLUMNS = _SAMPLES + 4
_STEP_DEG = 360 / (_SAMPLES - 1)
_NULLS_RAD = (50.0, 120.0)  # Radians indeed.


class CircularCEC2011(Problem):
    """CEC 2011's circular array of 12 elements: 6 amplitudes, then 6 phases in degrees."""

    objectives = ("f",)
    reference_kind = "best known"

    def bounds(self) -> tuple[Floats, Floats]:
        return np.repeat([0.2, -180], 6), np.repeat([1.0, 180], 6)

    def compute(self, X: Floats) -> Floats:
        return _figures(X, _table())[:, 0]

    def describe(self, x: ArrayLike) -> dict[str, float]:
        return dict(zip(FIGURES, _figures(self.as_design(x)[None], _table())[0].tolist()))

    def best_known(self) -> Floats:
        return np.array([stored_designs("classic-arrays")["circular"]])

    def reference_front(self, n_points: int | None = None) -> Floats:
        return self.evaluate(self.best_known()).F

    def plot(self, x: Floats, figure: "Figure") -> None:
        x = self.as_design(x)
        power = (_weights(x[None])[0] @ _table().reshape(12, -1))[1 : _SAMPLES + 1] ** 2
        phi = np.linspace(0, 360, _SAMPLES)
        amplitudes, phases = np.tile(x[:6], 2), np.append(x[6:], -x[6:])
        axes = figure.subplot_mosaic("PP;ab", height_ratios=[3, 2])
        pattern_axes(axes["P"], phi, power / power.max(), "φ (degrees)", self.describe(x)["sll_db"])
        ring = np.exp(1j * np.radians(30 * np.arange(12))) * 3 / np.pi
        axes["a"].scatter(ring.real, ring.imag, s=50 * amplitudes)
        axes["a"].set(xlabel="wavelengths; area is amplitude", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
        axes["a"].set_aspect("equal")
        excitation_axes(axes["b"], {"": phases}, "phase (degrees)")


@cache
def _table() -> Floats:
    """What each of the `_weights` adds to the field, in which opposite elements are conjugates.

    The samples lie between copies of their neighbours around the circle. The nulls follow.
    """
    phi = np.append(np.pad(np.linspace(0, 2 * _PI, _SAMPLES), 1, "wrap"), _NULLS_RAD)
    places = _PI / 6 * np.arange(6)[:, None]
    turn = 6 * (np.cos(phi - places) - np.cos(_PI - places))
    return np.vstack([np.cos(turn), -np.sin(turn)]).ravel()


@kernel
def _weights(X: Floats) -> Floats:
    """a cos β of the first six elements, then a sin β."""
    weights = np.empty_like(X)
    flat = weights.reshape(-1)
    for row in range(len(X)):
        for n in range(6):
            weights[row, n] = X[row, 6 + n] * (_PI / np.pi / 360)
            weights[row, 6 + n] = weights[row, n] - 0.25
    for k in range(len(flat)):
        flat[k] = cos_turns(flat[k])
    for row in range(len(X)):
        for n in range(6):
            weights[row, n] *= X[row, n]
            weights[row, 6 + n] *= X[row, n]
    return weights


@kernel
def _figures(X: Floats, table: Floats) -> Floats:
    figures, weights, G, w = np.empty((len(X), 5)), _weights(X), np.empty(_COLUMNS), np.empty(12)
    bits = G.view(np.int64)  # Floats from 0 upward sort like their bits, which vectorizes.
    for row in range(len(X)):
        for n in range(12):
            w[n] = weights[row, n]
        for k in range(_COLUMNS):
            field = 0.0
            for n in range(12):
                field += w[n] * table[n * _COLUMNS + k]
            G[k] = abs(field)
        top = second = 0
        for k in range(_SAMPLES + 2):
            top = max(top, bits[k])
        peak = 1
        while peak < _SAMPLES and bits[peak] != top:
            peak += 1
        beam = peak if peak > 1 or bits[0] < top else _SAMPLES
        for k in range(1, _SAMPLES + 1):
            is_lobe = (bits[k] > bits[k - 1]) & (bits[k] >= bits[k + 1]) & (k != beam)
            second = max(second, bits[k] if is_lobe else 0)
        sll_db = 20 * np.log10(np.int64(second).view(np.float64) / G[peak])
        width = _to_minimum_deg(G, peak, -1) + _to_minimum_deg(G, peak, 1)
        nulls = (G[-2] + G[-1]) / G[peak]
        peak_deg = (peak - 1) * _STEP_DEG
        squint = abs(peak_deg - 180)
        figures[row, 0] = sll_db + max(width - 80, 0) + nulls + (squint if squint >= 5 else 0)
        figures[row, 1], figures[row, 2] = sll_db, width
        figures[row, 3], figures[row, 4] = nulls, peak_deg
    return figures


@kernel
def _to_minimum_deg(G: Floats, peak: int, side: int) -> float:
    """The search ends at 0° and 360°, whose samples are never minima."""
    for steps in range(1, _SAMPLES // 2 + 1):
        k = peak + side * steps
        if k <= 1 or k >= _SAMPLES:
            break
        if G[np.uint64(k)] < min(G[np.uint64(k - 1)], G[np.uint64(k + 1)]):
            return steps * _STEP_DEG
    return 180.0
