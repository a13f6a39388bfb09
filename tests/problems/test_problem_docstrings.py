"""The docstring of each bundled problem gives its source and every parameter."""

import inspect
import re
from importlib.metadata import entry_points

import pytest

BUNDLED = [
    entry
    for entry in entry_points(group="moarray.problems")
    if entry.module.startswith("moarray_problems")
]


@pytest.mark.parametrize("entry", BUNDLED, ids=lambda entry: entry.name)
def test_a_docstring_gives_the_source_and_exactly_the_parameters(entry):
    problem = entry.load()
    summary, _, text = inspect.cleandoc(problem.__doc__).partition("\n\n")
    assert "\n" not in summary  # `moarray list` shows only the first line.
    assert "Source: " in text
    assert set(re.findall(r"^    (\w+): ", text, re.MULTILINE)) == set(problem.model_fields)
