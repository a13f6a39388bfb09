import ast
import doctest
from importlib import import_module

import pytest
from study_helpers import ROOT

PACKAGES = {
    "moarray": "moarray",
    "problems": "moarray_problems",
    "algorithms": "moarray_algorithms",
    "experiments": "moarray_experiments",
}
SOURCES = [path for folder in PACKAGES for path in sorted((ROOT / folder).rglob("*.py"))]


def module_name(path):
    folder, *rest = path.relative_to(ROOT).with_suffix("").parts
    return ".".join([PACKAGES[folder], *rest]).removesuffix(".__init__")


@pytest.mark.parametrize(
    "name", [module_name(path) for path in SOURCES if ">>> " in path.read_text("utf-8")]
)
def test_the_examples_in_the_docstrings_run(name, here):
    failed, attempted = doctest.testmod(import_module(name), optionflags=doctest.ELLIPSIS)
    assert (failed, attempted > 0) == (0, True)


def test_every_public_function_and_class_has_a_docstring():
    missing = [
        f"{module_name(path)}.{node.name}"
        for path in SOURCES
        for node in ast.parse(path.read_text("utf-8")).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and not node.name.startswith("_")
        and not ast.get_docstring(node)
        and "overload" not in map(ast.unparse, node.decorator_list)
    ]
    assert missing == []
