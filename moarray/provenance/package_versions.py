"""The installed versions of packages and of all that they require."""

import json
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution, packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


def packages_of_modules(modules: Iterable[str]) -> set[str]:
    """The installed packages that provide these top-level modules."""
    wanted = set(modules) - sys.stdlib_module_names
    known = packages_distributions() if wanted else {}
    return {package for module in wanted for package in known.get(module, ())}


def installed_versions(packages: Iterable[str]) -> dict[str, str]:
    """The versions of these packages and of their requirements, as far as they are installed."""
    versions: dict[str, str] = {}
    pending = list(packages)
    while pending:
        if (name := canonicalize_name(pending.pop())) not in versions:
            with suppress(PackageNotFoundError):
                found = distribution(name)
                versions[name] = found.version
                needed = map(Requirement, found.requires or ())
                pending += [r.name for r in needed if not r.marker or r.marker.evaluate()]
    return versions


def is_from_source(package: str) -> bool:
    """Whether a package was installed from a folder or a repository, and not from an index."""
    with suppress(PackageNotFoundError, ValueError):
        origin = json.loads(distribution(package).read_text("direct_url.json") or "{}")
        is_conda = (distribution(package).read_text("INSTALLER") or "").strip() == "conda"
        return bool(origin) and not is_conda
    return False
