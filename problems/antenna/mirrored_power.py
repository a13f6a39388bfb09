"""Finds the highest power of a field that is E + jO in a direction and E − jO in its mirror image.

The even part E and the odd part O are sums of real tables with complex coefficients. The highest
power on a fine grid of directions is found in two steps. First, a coarse grid is computed in single
precision. Between two coarse samples, the field differs from their linear interpolation by at most
a known error bound. So the second step needs only the few fine samples near the highest coarse
ones, and its result is exact.
"""

from typing import NamedTuple

import numpy as np

from moarray.base.array_types import Floats, Singles
from moarray.base.jit import kernel

Reals = Floats | Singles
Parts = tuple[float, ...]

BLOCK = 64  # Directions that are summed together. A fixed number lets the compiler vectorize.
_MAX_INTERPOLATION_ERROR = 0.025  # relative to a term; more would leave too many fine samples
_ROUNDING = 1e-5  # relative to a term; it covers the error of single precision


class MirroredTables(NamedTuple):
    """The tables of E and O on the fine and the coarse grid.

    The matching coefficients have the shape (terms, 4): the real and imaginary parts for E, then
    those for O.
    """

    points: Floats  # (directions, terms, E or O)
    fine: Floats  # the same in blocks: (blocks, terms × 2 × BLOCK)
    coarse: Singles  # the same, for every `stride`-th direction
    stride: int
    error_bound: Floats  # for each term, the largest error of interpolating the coarse grid


def mirrored_tables(points: Floats) -> MirroredTables:
    """Build the tables from `points`, in the shape (directions, terms, E or O).

    The directions run outward from the plane of symmetry, in equal steps.
    """
    points = np.ascontiguousarray(np.pad(points, ((0, 0), (0, points.shape[1] % 2), (0, 0))))
    steps, size = len(points) - 1, np.abs(points).max()
    strides = [k for k in range(1, 7) if steps % k == 0]
    allowed = [
        k
        for k in strides
        if _interpolation_error(points, k).max() <= _MAX_INTERPOLATION_ERROR * size
    ]
    stride = min(allowed, key=lambda k: steps // k // BLOCK)  # the finest with the fewest blocks
    fine, coarse = _blocks(points), _blocks(points[::stride]).astype(np.float32)
    return MirroredTables(
        points, fine, coarse, stride, _interpolation_error(points, stride) + _ROUNDING * size
    )


def _interpolation_error(points: Floats, stride: int) -> Floats:
    before, after = points[:-1:stride], points[stride::stride]
    errors = [points[k:-1:stride] - before - k / stride * (after - before) for k in range(stride)]
    return np.linalg.norm(errors, axis=3).max(axis=(0, 1))


def _blocks(points: Floats) -> Floats:
    padded = np.pad(points, ((0, -len(points) % BLOCK), (0, 0), (0, 0)))
    blocks = padded.reshape(-1, BLOCK, 2 * points.shape[1]).transpose(0, 2, 1)
    return np.ascontiguousarray(blocks).reshape(len(blocks), -1)


@kernel
def block_powers(coefficients: Reals, blocks: Reals, block: int, sums: Reals, power: Reals) -> None:
    """Write |E + jO|² and |E − jO|² for one block of directions to the two rows of `power`.

    `blocks` is a fine or a coarse table, and `sums` is a work array of 4 × BLOCK values.
    """
    terms = len(coefficients)
    for lane in range(4 * BLOCK):
        sums[lane] = 0.0
    for odd in range(2):
        for term in range(0, terms, 4):  # Four terms in each pass need fewer memory accesses.
            re, im = _pair(coefficients, term, odd)
            if term + 4 <= terms:
                next_re, next_im = _pair(coefficients, term + 2, odd)
                _add_terms(sums, re + next_re, im + next_im, blocks, block, term, odd)
            else:
                _add_terms(sums, re, im, blocks, block, term, odd)
    for lane in range(BLOCK):
        even_re, even_im = sums[lane], sums[BLOCK + lane]
        odd_re, odd_im = sums[2 * BLOCK + lane], sums[3 * BLOCK + lane]
        k = np.uint64(block * BLOCK + lane)
        power[0, k] = (even_re - odd_im) ** 2 + (even_im + odd_re) ** 2
        power[1, k] = (even_re + odd_im) ** 2 + (even_im - odd_re) ** 2


@kernel
def _pair(c: Reals, term: int, odd: int) -> tuple[Parts, Parts]:
    re, im = 2 * odd, 2 * odd + 1
    return (c[term, re], c[term + 1, re]), (c[term, im], c[term + 1, im])


@kernel
def _add_terms(
    sums: Reals, re: Parts, im: Parts, blocks: Reals, block: int, term: int, odd: int
) -> None:
    """Add terms to the sums. The compiler needs tuples of known length to vectorize the loop."""
    part = 2 * odd
    for lane in range(BLOCK):
        real, imaginary = sums[part * BLOCK + lane], sums[(part + 1) * BLOCK + lane]
        for i in range(len(re)):
            entry = blocks[block, np.uint64((2 * (term + i) + odd) * BLOCK + lane)]
            real, imaginary = real + re[i] * entry, imaginary + im[i] * entry
        sums[part * BLOCK + lane], sums[(part + 1) * BLOCK + lane] = real, imaginary


@kernel
def compute_coarse_powers(
    coefficients: Floats,
    error_bounds: Floats,
    coarse: Singles,
    scaled: Singles,
    sums: Singles,
    power: Singles,
) -> float:
    """Compute the powers on the coarse grid, and return the error bound of the field.

    Args:
        coefficients: The coefficients of one design.
        error_bounds: The error bound of each term.
        coarse: The coarse table.
        scaled: A work array in the shape of `coefficients`.
        sums: A work array of 4 × BLOCK values.
        power: Receives the powers, with the field in units of the returned error bound.
    """
    c, error_bound = coefficients, 1e-300
    for i in range(len(c)):
        error_bound += error_bounds[i] * np.sqrt(
            c[i, 0] ** 2 + c[i, 1] ** 2 + c[i, 2] ** 2 + c[i, 3] ** 2
        )
    for i in range(len(c)):
        for part in range(4):
            scaled[i, part] = c[i, part] * (1 / error_bound)
    for block in range(len(coarse)):
        block_powers(scaled, coarse, block, sums, power)
    return error_bound


@kernel
def max_coarse_power(power: Singles, side: int, first: int, stop: int) -> float:
    """The maximum of `power[side, first:stop]`.

    Non-negative floats have the same order as their bits, and an integer maximum vectorizes.
    """
    highest = np.int32(0)
    for k in range(first, stop):
        highest = max(highest, np.float32(power[side, np.uint64(k)]).view(np.int32))
    return float(np.int32(highest).view(np.float32))


@kernel
def highest_power(
    coefficients: Floats,
    points: Floats,
    coarse_power: Singles,
    stride: int,
    run: tuple[int, int, int],
    top: float,
) -> float:
    """The highest power in a range of fine directions. It is exact if the range reaches `top`.

    Args:
        coefficients: The coefficients of one design.
        points: The fine table, not in blocks.
        coarse_power: The powers from `compute_coarse_powers`.
        stride: The number of fine steps in one coarse step.
        run: The range: its side (0 or 1), its first direction and its last direction.
        top: The highest coarse power of interest, in the units of `coarse_power`.
    """
    side, first, last = run
    threshold, highest = np.float32(max(np.sqrt(top) - 1, 0.0) ** 2), 0.0
    low, high = np.int32(last), np.int32(0)
    for sample in range(first // stride, (last + stride - 1) // stride + 1):
        is_near = coarse_power[side, np.uint64(sample)] >= threshold
        low = min(low, np.int32(sample if is_near else last))
        high = max(high, np.int32(sample if is_near else 0))
    for sample in range(low, high + 1):
        if coarse_power[side, np.uint64(sample)] >= threshold:
            stop = min((sample + 1) * stride, last + 1)
            for k in range(max((sample - 1) * stride + 1, first), stop):
                highest = max(highest, _power(coefficients, points, k, 1.0 - 2 * side))
            first = max(first, stop)
    return highest


@kernel
def _power(coefficients: Floats, points: Floats, k: int, sign: float) -> float:
    even_re = even_im = odd_re = odd_im = 0.0
    for i in range(len(coefficients)):
        even, odd = points[np.uint64(k), i, 0], points[np.uint64(k), i, 1]
        even_re += coefficients[i, 0] * even
        even_im += coefficients[i, 1] * even
        odd_re += coefficients[i, 2] * odd
        odd_im += coefficients[i, 3] * odd
    return (even_re - sign * odd_im) ** 2 + (even_im + sign * odd_re) ** 2
