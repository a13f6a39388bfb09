"""The power of a field that is E + jO in one direction and E − jO in its mirror image.

E and O are sums of real tables with complex coefficients. The highest power on a fine grid is
found exactly from a coarse one: between two coarse samples, the field leaves their chord by no
more than a known slack, so few fine samples can be the highest. The coarse grid only screens, so
single precision will do for it.
"""

from typing import NamedTuple

import numpy as np

from moarray.base.array_types import Floats, Singles
from moarray.base.jit import kernel

Reals = Floats | Singles
Parts = tuple[float, ...]

BLOCK = 64  # Directions that are summed together. A fixed number lets the compiler vectorize.
_MOST_SLACK = 0.025  # of a term's size; more would leave too many samples to look at
_ROUNDING = 1e-5  # likewise; it covers single precision


class MirroredTables(NamedTuple):
    """Coefficients come as (terms, 4): the real and imaginary parts for E, then for O."""

    points: Floats  # (directions, terms, E or O)
    fine: Floats  # the same in blocks: (blocks, terms × 2 × BLOCK)
    coarse: Singles  # likewise, for every `stride`-th direction
    stride: int
    slack: Floats  # for each term, the most that (E's, O's) entries leave a chord


def mirrored_tables(points: Floats) -> MirroredTables:
    """Tables for directions that run from the mirror's plane outward, in even steps."""
    points = np.ascontiguousarray(np.pad(points, ((0, 0), (0, points.shape[1] % 2), (0, 0))))
    steps, size = len(points) - 1, np.abs(points).max()
    strides = [k for k in range(1, 7) if steps % k == 0]
    allowed = [k for k in strides if _slack(points, k).max() <= _MOST_SLACK * size]
    stride = min(allowed, key=lambda k: steps // k // BLOCK)  # the finest with the fewest blocks
    fine, coarse = _blocks(points), _blocks(points[::stride]).astype(np.float32)
    return MirroredTables(points, fine, coarse, stride, _slack(points, stride) + _ROUNDING * size)


def _slack(points: Floats, stride: int) -> Floats:
    before, after = points[:-1:stride], points[stride::stride]
    off_chord = [
        points[k:-1:stride] - before - k / stride * (after - before) for k in range(stride)
    ]
    return np.linalg.norm(off_chord, axis=3).max(axis=(0, 1))


def _blocks(points: Floats) -> Floats:
    padded = np.pad(points, ((0, -len(points) % BLOCK), (0, 0), (0, 0)))
    blocks = padded.reshape(-1, BLOCK, 2 * points.shape[1]).transpose(0, 2, 1)
    return np.ascontiguousarray(blocks).reshape(len(blocks), -1)


@kernel
def block_powers(coefficients: Reals, blocks: Reals, block: int, sums: Reals, power: Reals) -> None:
    """Write a block's |E + jO|² and |E − jO|² to the rows of `power`, using 4 × BLOCK `sums`."""
    terms = len(coefficients)
    for lane in range(4 * BLOCK):
        sums[lane] = 0.0
    for odd in range(2):
        for term in range(0, terms, 4):  # Four terms in a pass save trips through memory.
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
    """The tuples' length is known to the compiler, which needs it to vectorize the lanes."""
    part = 2 * odd
    for lane in range(BLOCK):
        real, imaginary = sums[part * BLOCK + lane], sums[(part + 1) * BLOCK + lane]
        for i in range(len(re)):
            entry = blocks[block, np.uint64((2 * (term + i) + odd) * BLOCK + lane)]
            real, imaginary = real + re[i] * entry, imaginary + im[i] * entry
        sums[part * BLOCK + lane], sums[(part + 1) * BLOCK + lane] = real, imaginary


@kernel
def screen(
    coefficients: Floats,
    slacks: Floats,
    coarse: Singles,
    scaled: Singles,
    sums: Singles,
    power: Singles,
) -> float:
    """Write the coarse powers, with the field in units of its slack, and return that slack."""
    c, slack = coefficients, 1e-300
    for i in range(len(c)):
        slack += slacks[i] * np.sqrt(c[i, 0] ** 2 + c[i, 1] ** 2 + c[i, 2] ** 2 + c[i, 3] ** 2)
    for i in range(len(c)):
        for part in range(4):
            scaled[i, part] = c[i, part] * (1 / slack)
    for block in range(len(coarse)):
        block_powers(scaled, coarse, block, sums, power)
    return slack


@kernel
def largest(power: Singles, side: int, first: int, stop: int) -> float:
    """Floats from 0 upward sort like their bits, and an integer maximum vectorizes."""
    highest = np.int32(0)
    for k in range(first, stop):
        highest = max(highest, np.float32(power[side, np.uint64(k)]).view(np.int32))
    return float(np.int32(highest).view(np.float32))


@kernel
def highest_power(
    coefficients: Floats,
    points: Floats,
    screened: Singles,
    stride: int,
    run: tuple[int, int, int],
    top: float,
) -> float:
    """The highest power of a `run` (a side, a first and a last direction), if it reaches `top`.

    `top` is in the units of the `screened` powers.
    """
    side, first, last = run
    threshold, highest = np.float32(max(np.sqrt(top) - 1, 0.0) ** 2), 0.0
    low, high = np.int32(last), np.int32(0)
    for node in range(first // stride, (last + stride - 1) // stride + 1):
        is_near = screened[side, np.uint64(node)] >= threshold
        low = min(low, np.int32(node if is_near else last))
        high = max(high, np.int32(node if is_near else 0))
    for node in range(low, high + 1):
        if screened[side, np.uint64(node)] >= threshold:
            stop = min((node + 1) * stride, last + 1)
            for k in range(max((node - 1) * stride + 1, first), stop):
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
