"""The beam and the highest lobe of an array of identical dual-mode patches.

TM11's pattern is real and even in θ, and TM21's imaginary and odd. So a port's pattern turns
into its conjugate at −θ, and into ± its conjugate at the mirrored element, so only a
quarter of the terms is computed.
"""

import numpy as np

from moarray.base.array_types import Complexes, Floats, Indices, Mask, Singles
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns
from ..mirrored_power import (
    BLOCK,
    compute_coarse_powers,
    highest_power,
    max_coarse_power,
    mirrored_tables,
)


class DualModeFactor:
    """Computes the power in the beam and in the highest lobe, for many designs at once.

    Args:
        patterns: The pattern of each port, in the shape (angles, ports × elements), from −90° to
            90°.
        beam: The value of each pattern in the direction of the beam.
        outside: Which angles lie outside the main lobe.
    """

    def __init__(self, patterns: Complexes, beam: Complexes, outside: Mask) -> None:
        broadside, elements = len(patterns) // 2, len(beam) // 2
        half = patterns[broadside:].reshape(-1, 2, elements)[:, :, : (elements + 1) // 2].copy()
        half[:, :, elements // 2 :] /= 2  # A centre element is its own mirror.
        self.tables = mirrored_tables(half.view(float).reshape(len(half), -1, 2))
        self.beam = np.stack([beam.real, beam.imag])
        runs = [
            (side, first, stop - 1)
            for side, counted in enumerate([outside[broadside:], outside[broadside::-1]])
            for first, stop in np.flatnonzero(np.diff(np.pad(counted, 1))).reshape(-1, 2)
        ]
        self.runs = np.array(runs, dtype=np.int64).reshape(-1, 3)

    def __call__(self, X: Floats) -> Floats:
        """Two rows: each design's power in the beam, and in its highest lobe."""
        points, _, coarse, stride, error_bounds = self.tables
        return _powers(X, self.beam, self.runs, points, coarse, stride, error_bounds)


@kernel
def _powers(
    X: Floats,
    beam: Floats,
    runs: Indices,
    points: Floats,
    coarse: Singles,
    stride: int,
    error_bounds: Floats,
) -> Floats:
    n, half = X.shape[1] // 3, (X.shape[1] // 3 + 1) // 2
    powers, terms = np.empty((2, len(X))), np.zeros((len(error_bounds), 4))
    coarse_power = np.empty((2, len(coarse) * BLOCK), np.float32)
    scaled, sums = terms.astype(np.float32), np.empty(4 * BLOCK, np.float32)
    cos, sin, re, im = np.empty(3 * n), np.empty(3 * n), np.empty(2 * n), np.empty(2 * n)
    for row in range(len(X)):
        for k in range(3 * n):
            turns = X[row, k] * (0.5 / np.pi)
            cos[k], sin[k] = cos_turns(turns), cos_turns(turns - 0.25)
        beam_re = beam_im = 0.0
        for k in range(2 * n):
            size, phase = cos[k] if k < n else sin[np.uint64(k - n)], np.uint64(n + k)
            re[k], im[k] = size * cos[phase], size * sin[phase]
            beam_re += re[k] * beam[0, k] - im[k] * beam[1, k]
            beam_im += re[k] * beam[1, k] + im[k] * beam[0, k]
        for port in range(2):
            for k in range(half):
                element, mirror = np.uint64(port * n + k), np.uint64(port * n + n - 1 - k)
                term, sign = np.uint64(port * half + k), 1.0 - 2 * port
                terms[term, 0] = re[element] + sign * re[mirror]
                terms[term, 1] = im[element] + sign * im[mirror]
                terms[term, 2] = re[element] - sign * re[mirror]
                terms[term, 3] = im[element] - sign * im[mirror]
        compute_coarse_powers(terms, error_bounds, coarse, scaled, sums, coarse_power)
        top = lobe = 0.0
        for run in range(len(runs)):
            first, stop = (runs[run, 1] + stride - 1) // stride, runs[run, 2] // stride + 1
            top = max(top, max_coarse_power(coarse_power, runs[run, 0], first, stop))
        for run in range(len(runs)):
            directions = runs[run, 0], runs[run, 1], runs[run, 2]
            lobe = max(lobe, highest_power(terms, points, coarse_power, stride, directions, top))
        powers[0, row], powers[1, row] = beam_re**2 + beam_im**2, lobe
    return powers
