import ast
import doctest
import importlib
import pkgutil
import subprocess
import sys

import pytest
from studies import ROOT

PACKAGES = {
    "moarray": "moarray",
    "problems": "moarray_problems",
    "algorithms": "moarray_algorithms",
}


@pytest.mark.parametrize("folder", PACKAGES)
def test_imports_run_one_way(folder):
    forbidden = {
        "moarray_problems",
        "moarray_algorithms",
        "moarray_experiments",
        "problems",
        "algorithms",
    }
    imported = set()
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                imported.add(node.module.partition(".")[0])
    assert "numpy" in imported
    assert not imported & forbidden


@pytest.mark.parametrize("package", PACKAGES.values())
def test_docstring_examples_run(package):
    found = pkgutil.walk_packages(importlib.import_module(package).__path__, f"{package}.")
    modules = [importlib.import_module(m.name) for m in found if not m.name.endswith("__main__")]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(outcome.attempted for outcome in outcomes) > 0
    assert sum(outcome.failed for outcome in outcomes) == 0


@pytest.mark.parametrize("command", ["--help", "list"])
def test_help_and_list_import_nothing_heavy(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "moarray", command],
        capture_output=True,
        text=True,
    )
    modules = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in modules
    assert not modules & {"numba", "pandas", "matplotlib", "scipy", "pymoo"}
