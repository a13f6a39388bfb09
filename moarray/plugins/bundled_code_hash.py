"""Hash the bundled code that a plugin uses, independently of the files that contain it.

The hash covers the plugin's class and every top-level function, class and constant that it refers
to, directly or through others. A reference is hashed as the position of its target in that list,
so neither the names of modules nor import statements enter the hash.
"""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from ..import_aliases import MOVED_MODULES, MOVED_NAMES
from ..provenance.file_hashes import file_digest, is_docstring, parse_source
from ..provenance.user_code import bundled_packages


class Reference(NamedTuple):
    """A top-level name in a module, or the module itself if `name` is empty."""

    module: str
    name: str = ""


@dataclass
class _Module:
    definitions: dict[str, list[ast.stmt]]
    imports: dict[str, list[Reference]]


def is_bundled(module: str | None) -> bool:
    """Whether a module belongs to moarray or to the plugins that are installed with it."""
    return (module or "").partition(".")[0] in bundled_packages()


@cache
def bundled_digest(references: tuple[Reference, ...]) -> str | None:
    """Hash these definitions and all that they use. Returns None if there is nothing to hash."""
    hasher = _Hasher()
    for reference in references:
        for target in _resolve(reference):
            hasher.position(target)
    trees = []
    for module, name in hasher.found:  # The list grows while it is read.
        trees.append(hasher.normalized(_parsed_module(module).definitions[name], module))
    return hashlib.sha256(repr(trees).encode()).hexdigest()[:16] if trees else None


def references_to(module: str, name: str) -> tuple[Reference, ...]:
    """The definition of this name, or all of the module's if it has none, as for a lambda."""
    names = _parsed_module(module).definitions
    return tuple(Reference(module, each) for each in ([name] if name in names else names))


def references_in(source: bytes) -> Iterator[Reference]:
    """The bundled definitions that a user's source file uses."""
    if (tree := parse_source(source)) is None:
        return
    imports = _imports(tree, package="")
    for node in ast.walk(tree):
        for target in _referenced_by(node, _Module({}, imports), ""):
            if target.name and is_bundled(target.module):
                yield target


class _Hasher:
    def __init__(self) -> None:
        self.found: list[Reference] = []

    def position(self, target: Reference) -> int | str:
        """Return the value that represents a reference in the hash, and queue new definitions."""
        if not is_bundled(target.module):
            return ".".join(target)
        definitions = _parsed_module(target.module).definitions
        if _is_public_interface(target) or target.name not in definitions:
            return target.name
        if target not in self.found:
            self.found.append(target)
        return self.found.index(target)

    def normalized(self, node: Any, module: str) -> Any:
        """A syntax tree as plain lists, without docstrings and imports."""
        if isinstance(node, list):
            skipped = ast.Import | ast.ImportFrom | ast.Pass
            kept = (each for each in node if not (is_docstring(each) or isinstance(each, skipped)))
            return [self.normalized(each, module) for each in kept]
        if isinstance(node, ast.Constant):
            return repr(node.value), _data_files(module.partition(".")[0]).get(node.value)
        if not isinstance(node, ast.AST):
            return node
        targets = _referenced_by(node, _parsed_module(module), module)
        if targets and all(target.name or not is_bundled(target.module) for target in targets):
            return [self.position(target) for target in targets]
        fields = ast.iter_fields(node)
        # Empty fields are left out, because they differ between versions of Python.
        children = [(name, self.normalized(value, module)) for name, value in fields if value]
        return type(node).__name__, children


def _is_public_interface(target: Reference) -> bool:
    """Every plugin uses these. If they counted, every upgrade would make all runs stale."""
    names = (*import_module("moarray").__all__, "Plugin", "FunctionProblem", "SingleObjective")
    return target.module.partition(".")[0] == "moarray" and target.name in names


def _referenced_by(node: ast.AST, scope: _Module, module: str) -> list[Reference]:
    """What a name, or an attribute of a bundled module, refers to."""
    if isinstance(node, ast.Name):
        local = [Reference(module, node.id)] if node.id in scope.definitions else []
        return local + [t for each in scope.imports.get(node.id, ()) for t in _resolve(each)]
    if isinstance(node, ast.Attribute):
        owners = _referenced_by(node.value, scope, module)
        modules = [each.module for each in owners if not each.name and is_bundled(each.module)]
        return [target for each in modules for target in _resolve(Reference(each, node.attr))]
    return []


@cache
def _resolve(reference: Reference) -> list[Reference]:
    """Follow imports to the place where a name is defined."""
    module, name = reference
    if not (name and is_bundled(module)):
        return [reference]
    scope = _parsed_module(module)
    if name in scope.definitions:
        return [reference]
    if imported := [each for each in scope.imports.get(name, ()) if each != reference]:
        return [target for each in imported for target in _resolve(each)]
    if new_name := MOVED_NAMES.get(module, {}).get(name):
        return _resolve(Reference(*new_name.split(":")))
    if _source_file(submodule := f"{module}.{name}") or submodule in MOVED_MODULES:
        return [Reference(submodule)]
    new_module = MOVED_MODULES.get(module)
    return _resolve(Reference(new_module, name)) if new_module else [reference]


@cache
def _parsed_module(name: str) -> _Module:
    path = _source_file(name)
    if path is None:
        return _Module({}, {})
    tree = parse_source(path.read_bytes()) or ast.Module([], [])
    definitions = defaultdict(list)
    for statement in tree.body:
        for each in dict.fromkeys(_defined_names(statement)):
            definitions[each].append(statement)
    package = name if path.name == "__init__.py" else name.rpartition(".")[0]
    return _Module(dict(definitions), _imports(tree, package))


def _defined_names(statement: ast.stmt) -> Iterator[str]:
    """The names that a statement assigns to, or whose values it may change."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        yield statement.name
        return
    for node in ast.walk(statement):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute | ast.Subscript) and isinstance(node.value, ast.Name):
            may_change = isinstance(node.ctx, ast.Store) or isinstance(statement, ast.Expr)
            if may_change:
                yield node.value.id


def _imports(tree: ast.Module, package: str) -> dict[str, list[Reference]]:
    """Return the imports by the name that they bind, including those inside functions."""
    found: dict[str, list[Reference]] = {}
    for name, reference in dict.fromkeys(_import_bindings(tree, package)):
        found.setdefault(name, []).append(reference)
    return found


def _import_bindings(tree: ast.Module, package: str) -> Iterator[tuple[str, Reference]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                module = alias.name if alias.asname else alias.name.partition(".")[0]
                yield alias.asname or module, Reference(module)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            module = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                yield alias.asname or alias.name, Reference(module, alias.name)


@cache
def _source_file(module: str) -> Path | None:
    """Found without importing the module, which may need a library that is not installed."""
    package, *parts = module.split(".")
    stem = _package_folder(package).joinpath(*parts)
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


@cache
def _package_folder(package: str) -> Path:
    spec = find_spec(package)
    assert spec is not None
    return Path(str(spec.origin)).parent


@cache
def _data_files(package: str) -> dict[Any, str | None]:
    """Hash the files in `data` folders. Code depends on one if it has its name as a string."""
    paths = sorted(_package_folder(package).glob("**/data/*.*"))
    return {name: file_digest(path) for path in paths for name in (path.name, path.stem)}
