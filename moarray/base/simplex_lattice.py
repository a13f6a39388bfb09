"""Lattices on the unit simplex, for optimizers' directions and for problems' fronts."""

from itertools import combinations
from math import comb

import numpy as np

from .array_types import Floats

# The values for 3, 5, 8, 10 and 15 objectives are from Li, Deb, Zhang and Kwong (2015).
_USUAL_DIVISIONS = {2: (99, 0), 3: (12, 0), 4: (8, 0), 5: (6, 0), 6: (4, 1)}
_USUAL_DIVISIONS |= dict.fromkeys(range(7, 11), (3, 2)) | dict.fromkeys((11, 12), (2, 2))
_USUAL_DIVISIONS |= dict.fromkeys(range(13, 26), (2, 1))


def usual_divisions(n_obj: int) -> tuple[int, int]:
    """The divisions of the outer and the inner layer that papers use for `n_obj` objectives.

    >>> [count_weights(m, *usual_divisions(m)) for m in (3, 5, 8, 10, 15)]
    [91, 210, 156, 275, 135]
    """
    return _USUAL_DIVISIONS.get(n_obj, (1, 1))


def count_weights(n_obj: int, outer: int, inner: int = 0) -> int:
    """The number of vectors in two layers with `outer` and `inner` divisions."""
    return sum(comb(divisions + n_obj - 1, n_obj - 1) for divisions in (outer, inner) if divisions)


def most_divisions(n: int, n_obj: int) -> int:
    """The divisions of the finest lattice with at most `n` vectors."""
    divisions = 0
    while count_weights(n_obj, divisions + 1) <= n:
        divisions += 1
    return divisions


def layered_weights(n_obj: int, outer: int, inner: int = 0) -> Floats:
    """A lattice (Das and Dennis 1998), and with `inner` a second one at half the size."""
    return np.vstack([_lattice(outer, n_obj), _lattice(inner, n_obj) / 2 + 1 / (2 * n_obj)])


def fitting_divisions(n: int, n_obj: int) -> tuple[int, int]:
    """The divisions of the finest outer and inner layer with at most `n` vectors in total.

    The inner layer is used only if a single layer would have no vector inside the simplex.
    """
    outer = most_divisions(n, n_obj)
    if outer >= n_obj:
        return outer, 0
    outer = max(most_divisions(n - n_obj, n_obj), 1)
    return outer, most_divisions(n - count_weights(n_obj, outer), n_obj)


def _lattice(divisions: int, n_obj: int) -> Floats:
    if divisions == 0:
        return np.empty((0, n_obj))
    places = divisions + n_obj - 1
    bars = np.array(list(combinations(range(places), n_obj - 1)))
    return (np.diff(bars, prepend=-1, append=places, axis=1) - 1) / divisions
