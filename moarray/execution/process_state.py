"""Undoes what a plugin leaves behind in a process, so that no run depends on the one before."""

import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.machinery import EXTENSION_SUFFIXES
from types import ModuleType

import cloudpickle.cloudpickle

from ..plugins import local_imports
from ..plugins.serialization import SerializedPlugin
from ..provenance.user_code import users_file


class ProcessState:
    def __init__(self) -> None:
        self._libraries = {"__main__", "__mp_main__"}
        self.threads = threading.active_count()

    @contextmanager
    def cleaned(self, parcels: Sequence[SerializedPlugin]) -> Iterator[None]:
        """Inside, the user's modules and the plugins' installed packages are imported afresh."""
        packages = {package for parcel in parcels for package in parcel.packages} - {"__main__"}
        path, folder, before = list(sys.path), os.getcwd(), self._forget(packages)  # noqa: PTH109
        try:
            yield
        finally:
            self._forget(packages)
            sys.modules.update(before)  # They are a script's, if it debugs a study.
            sys.path[:] = path
            os.chdir(folder)

    def is_spoiled(self) -> bool:
        """Whether a run has left a thread or a process running."""
        try:
            has_children = hasattr(os, "WNOHANG") and bool(os.waitpid(-1, os.WNOHANG))
        except ChildProcessError:
            has_children = False
        return has_children or threading.active_count() > self.threads

    def _forget(self, packages: set[str]) -> dict[str, ModuleType]:
        own = {}
        for name in sys.modules.keys() - self._libraries:
            if users_file(sys.modules[name]) or _is_users_namespace(sys.modules[name]):
                own[name] = sys.modules[name]
            else:
                self._libraries.add(name)
        if installed := packages & self._libraries:
            own |= {k: m for k, m in list(sys.modules.items()) if k.partition(".")[0] in installed}
        # Compiled extensions cannot be loaded twice, so their packages stay.
        files = {name: str(getattr(module, "__file__", "")) for name, module in own.items()}
        compiled = {
            k.partition(".")[0] for k, f in files.items() if f.endswith(tuple(EXTENSION_SUFFIXES))
        }
        own = {
            name: module for name, module in own.items() if name.partition(".")[0] not in compiled
        }
        local_imports.forget(own)
        # Or a class from a script would be the same object each time it is unpickled.
        cloudpickle.cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID.clear()
        return own


def _is_users_namespace(module: ModuleType) -> bool:
    """A folder without __init__.py keeps its modules as attributes too."""
    is_namespace = type(module) is ModuleType and "__path__" in vars(module)
    if not is_namespace or vars(module).get("__file__"):
        return False
    return any(users_file(member) for member in vars(module).values())
