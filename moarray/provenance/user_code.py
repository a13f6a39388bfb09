"""Distinguish the user's files and modules from those of Python, libraries and moarray."""

import os
import re
import sys
import sysconfig
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, distribution
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

_SYSTEM_FOLDERS = ["/proc", "/sys", "/dev", "/etc", "/usr/lib", "/usr/share", "/var/cache"]
_SYSTEM_FOLDERS += ["/System/Library", "/Library/Fonts", "/private/etc"]  # macOS
_CACHES_IN_HOME = [".cache", ".config/matplotlib", ".matplotlib", "Library/Caches"]
_CACHES_IN_HOME += ["AppData/Local/matplotlib", "AppData/Local/numba"]
_FOLDER_VARIABLES = ("NUMBA_CACHE_DIR", "MPLCONFIGDIR", "SYSTEMROOT")
_MEMORY_DISK = "/dev/shm/"  # where jobs on a cluster keep their data
_INSTALLER_FOLDERS = ("site-packages", "dist-packages", "__pycache__", ".egg-info", ".dist-info")


@cache
def bundled_packages() -> frozenset[str]:
    """moarray, and the packages of the plugins that are installed with it."""
    with suppress(PackageNotFoundError):
        return frozenset(e.module.partition(".")[0] for e in distribution("moarray").entry_points)
    return frozenset({"moarray"})


@lru_cache(maxsize=8192)
def is_user_path(path: str) -> bool:
    """Whether an absolute path is outside the folders of the system and of installed packages."""
    path = os.path.normcase(path)
    is_installed = any(part.endswith(_INSTALLER_FOLDERS) for part in path.split(os.sep))  # noqa: PTH206
    library = max((f for f in _library_folders() if f"{path}{os.sep}".startswith(f)), default="")
    is_on_memory_disk = library == "/dev/" and path.startswith(_MEMORY_DISK)
    return not is_installed and (not library or is_on_memory_disk)


def user_module_file(module: ModuleType | None) -> str | None:
    """Return the file of a user's module, or None for any other module."""
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return file if isinstance(file, str) and is_user_path(os.path.abspath(file)) else None  # noqa: PTH100


@cache
def _library_folders() -> tuple[str, ...]:
    # On Windows these are not absolute, and /dev would become the user's C:\dev.
    folders = [folder for folder in _SYSTEM_FOLDERS if Path(folder).is_absolute()]
    folders += map(sysconfig.get_path, ("stdlib", "platstdlib", "purelib", "platlib"))
    folders += [os.path.expanduser(f"~/{name}") for name in _CACHES_IN_HOME]  # noqa: PTH111
    folders += [os.environ.get(name, "") for name in _FOLDER_VARIABLES]
    folders += [entry for entry in sys.path if re.search(r"python\d+t?\.zip$", entry)]
    # `pip install --target` puts libraries anywhere.
    folders += [entry for entry in sys.path if entry and any(Path(entry).glob("numpy-*.dist-info"))]
    for package in bundled_packages():
        spec = find_spec(package)
        folders += list(spec.submodule_search_locations or []) if spec else []
    return tuple(os.path.normcase(f"{Path(each).absolute()}{os.sep}") for each in folders if each)
