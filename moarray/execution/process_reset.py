"""Resets a process between runs, so that no run depends on the one before."""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import EXTENSION_SUFFIXES
from types import ModuleType

from ..base.compat import forget_pickled_classes
from ..plugins import local_imports
from ..plugins.serialization import SerializedPlugin
from ..processes.operating_system import has_child_processes
from ..provenance.user_code import user_module_file


class ProcessState:
    """Tracks the modules and threads of this process, to find what a run has added."""

    def __init__(self) -> None:
        self._libraries = {"__main__", "__mp_main__"}
        self._threads = threading.active_count()
        self._forgets_classes = True

    @contextmanager
    def fresh_imports(self, plugins: Sequence[SerializedPlugin]) -> Iterator[None]:
        """Within this block, the user's modules and the plugins' packages are imported again."""
        packages = {package for plugin in plugins for package in plugin.packages} - {"__main__"}
        path, folder, before = list(sys.path), os.getcwd(), self._unload_modules(packages)  # noqa: PTH109
        try:
            yield
        finally:
            self._unload_modules(packages)
            sys.modules.update(before)  # A script that debugs a study still uses them.
            sys.path[:] = path
            os.chdir(folder)

    def needs_restart(self) -> bool:
        """Return whether a run has left something that cannot be reset, such as a thread."""
        has_threads = threading.active_count() > self._threads
        return has_child_processes() or has_threads or not self._forgets_classes

    def _unload_modules(self, packages: set[str]) -> dict[str, ModuleType]:
        modules = {}
        for name in sys.modules.keys() - self._libraries:
            if user_module_file(sys.modules[name]) or _is_users_namespace(sys.modules[name]):
                modules[name] = sys.modules[name]
            else:
                self._libraries.add(name)
        if installed := packages & self._libraries:
            modules |= {k: m for k, m in list(sys.modules.items()) if _package(k) in installed}
        # Compiled extensions cannot be loaded twice, so their packages stay.
        compiled = {_package(name) for name, module in modules.items() if _is_compiled(module)}
        modules = {k: m for k, m in modules.items() if _package(k) not in compiled}
        local_imports.unload_modules(modules)
        # Otherwise a class from a script would be the same object each time it is unpickled.
        self._forgets_classes = forget_pickled_classes()
        return modules


def _package(module_name: str) -> str:
    return module_name.partition(".")[0]


def _is_compiled(module: ModuleType) -> bool:
    return str(getattr(module, "__file__", "")).endswith(tuple(EXTENSION_SUFFIXES))


def _is_users_namespace(module: ModuleType) -> bool:
    """Return whether this is a folder without __init__.py that holds modules of the user."""
    is_namespace = type(module) is ModuleType and "__path__" in vars(module)
    if not is_namespace or vars(module).get("__file__"):
        return False
    return any(user_module_file(member) for member in vars(module).values())
