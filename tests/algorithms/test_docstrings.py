"""The docstrings of the bundled optimizers list their parameters."""

import re

import pytest

import moarray


@pytest.mark.parametrize("name", moarray.algorithm_names())
def test_the_docstring_lists_exactly_the_parameters(name):
    algorithm = moarray.get_algorithm(name)
    section = algorithm.__doc__.partition("Attributes:")[2].partition("Examples:")[0]
    assert set(re.findall(r"^ +(\w+): ", section, re.MULTILINE)) == set(algorithm.parameters())
