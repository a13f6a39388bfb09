import ast
import subprocess
import sys
from collections import Counter
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest
from study_helpers import ROOT

PACKAGES = {
    "moarray": "moarray",
    "problems": "moarray_problems",
    "algorithms": "moarray_algorithms",
}


# A folder may import only those before it. "" is the top level, which plugin authors use.
ORDER = ["provenance", "processes", "base", "evaluation", "", "formats", "plugins", "records"]
ORDER += ["indicators", "testing", "planning", "execution", "store", "analysis", "report"]
ORDER += ["workflows", "cli"]
STAGES = {"planning", "execution", "store", "analysis", "report"}
READS = {("analysis", "store"), ("report", "analysis")}  # A stage may read what came before it.
FACADES = {"moarray", "moarray.__main__"}


@cache
def sources():
    found = {}
    for folder, package in PACKAGES.items():
        for path in (ROOT / folder).rglob("*.py"):
            parts = path.relative_to(ROOT / folder).with_suffix("").parts
            found[".".join([package, *parts])] = path.read_text("utf-8")
    return found


def import_graph(modules):
    """Imports in functions and under TYPE_CHECKING count too."""
    graph = {}
    for module, text in modules.items():
        names = []
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), folder_of(module))
                for alias in node.names:
                    full = f"{base}.{alias.name}"
                    names.append(full if {full, f"{full}.__init__"} & modules.keys() else base)
        own = (name for name in names if name.startswith("moarray"))
        graph[module] = {name if name in modules else f"{name}.__init__" for name in own}
    return graph


def folder_of(module):
    return module.rpartition(".")[0]


def layout_errors(modules):
    graph = {
        module: imported
        for module, imported in import_graph(modules).items()
        if module.removesuffix(".__init__") not in FACADES
    }
    folders = {}
    for module, imported in graph.items():
        folders.setdefault(folder_of(module), set()).update(map(folder_of, imported))
        for target in imported:
            if target not in modules or not allowed(module, target):
                yield f"{module} imports {target}"
    for name, edges in (("modules", graph), ("folders", folders)):
        try:
            TopologicalSorter({node: after - {node} for node, after in edges.items()}).prepare()
        except CycleError as error:
            yield f"a cycle of {name}: {error.args[1]}"


def allowed(module, target):
    (package, *path, _), (other, *other_path, _) = module.split("."), target.split(".")
    if package != "moarray":
        return other in (package, "moarray")
    pair = own, theirs = "".join(path[:1]), "".join(other_path[:1])
    if other != "moarray" or (target == "moarray.__init__" and own != "cli"):
        return False
    if own != theirs and {own, theirs} <= STAGES:
        return pair in READS
    return ORDER.index(theirs) <= ORDER.index(own)


def test_imports_follow_the_order_of_the_folders():
    assert list(layout_errors(sources())) == []


@pytest.mark.parametrize(
    ("module", "line"),
    [
        ("moarray.store.results_folder", "def f():\n    from ..analysis import results"),
        ("moarray.execution.local_pool", "from ..store.results_folder import Store"),
        ("moarray.task", "if TYPE_CHECKING:\n    from .search_loop import Result"),
        ("moarray.base.errors", "import moarray_problems"),
        ("moarray_problems.suites.zdt", "from moarray_algorithms import operators"),
        ("moarray_algorithms.operators.survival", "from ..single_objective import ga"),
        ("moarray_algorithms.genetic_settings", "from moarray.errors import unknown"),
    ],
)
def test_a_backward_import_is_found(module, line):
    assert list(layout_errors(sources() | {module: f"{sources()[module]}\n{line}"}))


def test_no_folder_has_more_than_16_modules():
    modules = [name for name in sources() if not name.endswith("__")]
    assert max(Counter(map(folder_of, modules)).values()) <= 16


def test_every_folder_is_a_package():
    assert {f"{folder_of(name)}.__init__" for name in sources()} <= sources().keys()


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
