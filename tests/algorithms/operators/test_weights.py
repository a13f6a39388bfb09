import numpy as np
import pytest
from pymoo.util.ref_dirs import get_reference_directions

from moarray_algorithms.operators import even_weights


def as_set(weights):
    return {tuple(row) for row in weights.round(9)}


@pytest.mark.parametrize(
    ("n", "n_obj", "layers"),
    [(91, 3, [12]), (210, 5, [6]), (156, 8, [3, 2]), (275, 10, [3, 2]), (135, 15, [2, 1])],
)
def test_the_usual_sizes_give_the_usual_layers(n, n_obj, layers):
    theirs = [
        get_reference_directions("das-dennis", n_obj, n_partitions=divisions, scaling=scale)
        for divisions, scale in zip(layers, (1.0, 0.5))
    ]
    assert as_set(even_weights(n, n_obj)) == as_set(np.vstack(theirs))


@pytest.mark.parametrize("n_obj", [3, 4, 5, 10, 15])
def test_any_size_gives_distinct_weights_with_some_inside(n_obj):
    for n in [*range(2, 36), 55, 100, 120, 220]:
        weights = even_weights(n, n_obj)
        assert len(as_set(weights)) == len(weights) == n
        assert np.allclose(weights.sum(axis=1), 1)
        assert (weights > 0).all(axis=1).any() == (n > n_obj)
