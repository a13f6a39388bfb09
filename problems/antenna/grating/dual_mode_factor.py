"""The beam and the highest lobe of an array of identical dual-mode patches.

TM11's pattern is real and even in θ, and TM21's imaginary and odd. So a port's pattern turns
into its conjugate at −θ, and into ± its conjugate at the mirrored element, which leaves a
quarter of the sum.
"""

import numpy as np

from moarray.base.array_types import Complexes, Floats, Indices, Mask, Singles
from moarray.base.jit import kernel

from ..fast_cosine import cos_turns
from ..mirrored_power import BLOCK, highest_power, largest, mirrored_tables, screen


class DualModeFactor:
    """`patterns` is (angles, ports × elements) from −90° to 90°; lobes count where `outside`."""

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
        points, _, coarse, stride, slacks = self.tables
        return _powers(X, self.beam, self.runs, points, coarse, stride, slacks)


@kernel
def _powers(
    X: Floats,
    beam: Floats,
    runs: Indices,
    points: Floats,
    coarse: Singles,
    stride: int,
    slacks: Floats,
) -> Floats:
    n, half = X.shape[1] // 3, (X.shape[1] // 3 + 1) // 2
    powers, terms = np.empty((2, len(X))), np.zeros((len(slacks), 4))
    far, sums = np.empty((2, len(coarse) * BLOCK), np.float32), np.empty(4 * BLOCK, np.float32)
    scaled = terms.astype(np.float32)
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
                own, mirror = np.uint64(port * n + k), np.uint64(port * n + n - 1 - k)
                term, sign = np.uint64(port * half + k), 1.0 - 2 * port
                terms[term, 0], terms[term, 2] = (
                    re[own] + sign * re[mirror],
                    re[own] - sign * re[mirror],
                )
                terms[term, 1], terms[term, 3] = (
                    im[own] + sign * im[mirror],
                    im[own] - sign * im[mirror],
                )
        screen(terms, slacks, coarse, scaled, sums, far)
        top = lobe = 0.0
        for run in range(len(runs)):
            first, stop = (runs[run, 1] + stride - 1) // stride, runs[run, 2] // stride + 1
            top = max(top, largest(far, runs[run, 0], first, stop))
        for run in range(len(runs)):
            directions = runs[run, 0], runs[run, 1], runs[run, 2]
            lobe = max(lobe, highest_power(terms, points, far, stride, directions, top))
        powers[0, row], powers[1, row] = beam_re**2 + beam_im**2, lobe
    return powers
