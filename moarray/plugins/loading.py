"""Import `file.py:Name` and `package.module:Name`."""

import hashlib
import sys
import traceback
from importlib import import_module, invalidate_caches
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from ..base.errors import InputError, unknown

FILE_MODULE_PREFIX = "_moarray_file_"

# Modules imported from beside a plugin file, with the bytes that they were made from.
_helpers: dict[str, tuple[Path, bytes]] = {}


def load_attribute(use: str, folder: Path) -> Any:
    if use.endswith(".py"):
        raise InputError(f"{use} names no class. Write {use}:ClassName.")
    source, _, name = use.rpartition(":")
    path = folder / Path(source).expanduser()
    if source.endswith(".py") and not path.is_file():
        raise InputError(f"the file {path} does not exist. Check the path in {use!r}.")
    try:
        module = _load_file(path.resolve()) if source.endswith(".py") else _import(source, folder)
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} does not load: {_cause(error, path.resolve())}") from None
    if not hasattr(module, name):
        own = [k for k, v in vars(module).items() if getattr(v, "__module__", 0) == module.__name__]
        raise InputError(f"{source}: {unknown('class', name, own)}")
    return getattr(module, name)


def is_local(module: ModuleType) -> bool:
    """Whether a module is a plugin file or its neighbour, which no worker could import."""
    return module.__name__.startswith(FILE_MODULE_PREFIX) or module.__name__ in _helpers


def local_modules() -> list[ModuleType]:
    modules = list(sys.modules.items())
    return [m for name, m in modules if getattr(m, "__name__", None) == name and is_local(m)]


def _load_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    _forget_outdated_helpers(path.parent)
    # The name changes with the text, so an edit in a live process is never missed.
    name = FILE_MODULE_PREFIX + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            _with_neighbours(path.parent, lambda: exec(compile(source, path, "exec"), vars(module)))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _import(name: str, folder: Path) -> ModuleType:
    top, folder = name.partition(".")[0], folder.resolve()
    _forget_outdated_helpers(folder)
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        if error.name != top or PathFinder.find_spec(top, [str(folder)]) is None:
            raise
    _with_neighbours(folder, lambda: import_module(name))
    return sys.modules[name]


def _with_neighbours(folder: Path, load: Any) -> None:
    """Run `load` with the modules in `folder` importable, and note those that it imports."""
    before, write_bytecode = set(sys.modules), sys.dont_write_bytecode
    # Last on the path, so a researcher's `random.py` shadows nothing. No bytecode, because
    # Python misses an edit that keeps the size within the same second.
    sys.path.append(str(folder))
    sys.dont_write_bytecode = True
    invalidate_caches()
    try:
        load()
    finally:
        sys.dont_write_bytecode = write_bytecode
        sys.path.remove(str(folder))
        for name in set(sys.modules) - before:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            stem = folder / name.replace(".", "/")
            if file in (stem.with_suffix(".py"), stem / "__init__.py"):
                _helpers[name] = (file, file.read_bytes())


def _forget_outdated_helpers(folder: Path) -> None:
    def outdated(name: str, path: Path, source: bytes) -> bool:
        rival = folder / f"{name}.py"
        shadowed = rival != path and rival.is_file()
        return shadowed or not path.is_file() or path.read_bytes() != source

    if any(outdated(name, *origin) for name, origin in _helpers.items()):
        for module in local_modules():
            del sys.modules[module.__name__]
        _helpers.clear()


def _cause(error: BaseException, path: Path) -> str:
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    if isinstance(error, SyntaxError):
        return f"line {error.lineno} of {Path(error.filename or path).name}: {error.msg}."
    return f"{f'line {lines[-1]}: ' if lines else ''}{type(error).__name__}: {error}"
