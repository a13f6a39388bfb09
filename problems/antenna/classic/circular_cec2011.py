"""Problem 10 of the CEC 2011 competition (Das and Suganthan 2010), as its code defines it.

Element n of 12 stands at δₙ = 30°(n − 1), and the opposite one has its amplitude and the negative
of its phase. The field G(φ) = |Σ aₙ exp(j(6 cos(φ − δₙ) − 6 cos(180° − δₙ) + βₙ))| is sampled at
300 angles from 0° to 360°, with π as 3.141592654. That grid belongs to the problem.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from moarray.base.array_types import Floats
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns
from ..general.antenna_problem_base import AntennaProblem
from ..general.array_design import ArrayDesign
from ..pattern_plots import plot_excitations, plot_pattern
from ..stored_designs import BestKnownFrontProblem, stored_designs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIGURES = ("f", "sll_db", "fnbw_deg", "null_sum", "peak_deg")
_PI = 3.141592654  # The competition's value. It decides whether 0° or 360° is the higher sample.
_SAMPLES = 300
_COLUMNS = _SAMPLES + 4
_STEP_DEG = 360 / (_SAMPLES - 1)
_NULLS_RAD = (50.0, 120.0)  # The competition's code reads these as radians, not as degrees.


class CircularCEC2011(AntennaProblem, BestKnownFrontProblem):
    """CEC 2011's circular array of 12 elements: 6 amplitudes, then 6 phases in degrees.

    The objective is the sidelobe level in dB, plus penalties for the beamwidth, the nulls and the
    direction of the beam. The problem has no parameters.

    Source: problem 10 of the CEC 2011 competition (Das and Suganthan 2010), as its code defines it.
    """

    objectives = ("f",)
    reference_kind = "best known"

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        return np.repeat([0.2, -180], 6), np.repeat([1.0, 180], 6)

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        return _figures(X, _field_table())[:, 0]

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """The figures of merit of the design x, by name."""
        figures = _figures(self.as_design(x)[None], _field_table())[0].tolist()
        return dict(zip(FIGURES, figures)) | self.array_design(x).beam_measures()

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The ring that the design x describes. Its beam is at `peak_deg` on the horizon."""
        x, ring = self.as_design(x), 3 / np.pi * np.exp(1j * np.radians(30 * np.arange(12)))
        steering = np.exp(2j * np.pi * ring.real)  # toward φ = 180°
        half = x[:6] * np.exp(1j * np.radians(x[6:]))
        return ArrayDesign(
            np.column_stack([ring.real, ring.imag, np.zeros(12)]),
            np.append(half, half.conj()) * steering,
            beam=(90.0, float(_figures(x[None], _field_table())[0, -1])),
            is_horizon_cut=True,
            uniform_weights=steering,
        )

    def best_known(self) -> Floats:
        """The best-known designs, one in each row."""
        return np.array([stored_designs("classic-arrays")["circular"]])

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw the pattern and the elements of the design x in `figure`."""
        x = self.as_design(x)
        power = (_weights(x[None])[0] @ _field_table().reshape(12, -1))[1 : _SAMPLES + 1] ** 2
        phi = np.linspace(0, 360, _SAMPLES)
        amplitudes, phases = np.tile(x[:6], 2), np.append(x[6:], -x[6:])
        axes = figure.subplot_mosaic("PP;ab", height_ratios=[3, 2])
        plot_pattern(axes["P"], phi, power / power.max(), "φ (degrees)", self.describe(x)["sll_db"])
        ring = self.array_design(x).positions
        axes["a"].scatter(ring[:, 0], ring[:, 1], s=50 * amplitudes)
        axes["a"].set(xlabel="wavelengths; area is amplitude", xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
        axes["a"].set_aspect("equal")
        plot_excitations(axes["b"], {"": phases}, "phase (degrees)")


@cache
def _field_table() -> Floats:
    """The field of each of the 12 `_weights` in each direction, as a flat array.

    Opposite elements have conjugate weights, so the field is real. The directions are the 300
    samples, with a copy of the circular neighbour at each end, and then the two nulls.
    """
    phi = np.append(np.pad(np.linspace(0, 2 * _PI, _SAMPLES), 1, "wrap"), _NULLS_RAD)
    positions = _PI / 6 * np.arange(6)[:, None]
    phase = 6 * (np.cos(phi - positions) - np.cos(_PI - positions))
    return np.vstack([np.cos(phase), -np.sin(phase)]).ravel()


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
    """The `FIGURES` of each design, one design in each row."""
    figures, weights = np.empty((len(X), 5)), _weights(X)
    magnitude, w = np.empty(_COLUMNS), np.empty(12)
    # Non-negative floats have the same order as their bits, and integer comparisons vectorize.
    bits = magnitude.view(np.int64)
    for row in range(len(X)):
        for n in range(12):
            w[n] = weights[row, n]
        for k in range(_COLUMNS):
            field = 0.0
            for n in range(12):
                field += w[n] * table[n * _COLUMNS + k]
            magnitude[k] = abs(field)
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
        sll_db = 20 * np.log10(np.int64(second).view(np.float64) / magnitude[peak])
        width = _distance_to_minimum_deg(magnitude, peak, -1)
        width += _distance_to_minimum_deg(magnitude, peak, 1)
        nulls = (magnitude[-2] + magnitude[-1]) / magnitude[peak]
        peak_deg = (peak - 1) * _STEP_DEG
        squint = abs(peak_deg - 180)
        figures[row, 0] = sll_db + max(width - 80, 0) + nulls + (squint if squint >= 5 else 0)
        figures[row, 1], figures[row, 2] = sll_db, width
        figures[row, 3], figures[row, 4] = nulls, peak_deg
    return figures


@kernel
def _distance_to_minimum_deg(magnitude: Floats, peak: int, side: int) -> float:
    """The angle from the peak to the nearest minimum on one side (−1 or 1).

    The search ends at 0° and 360°, whose samples never count as minima.
    """
    for steps in range(1, _SAMPLES // 2 + 1):
        k = peak + side * steps
        if k <= 1 or k >= _SAMPLES:
            break
        if magnitude[np.uint64(k)] < min(magnitude[np.uint64(k - 1)], magnitude[np.uint64(k + 1)]):
            return steps * _STEP_DEG
    return 180.0
