"""Find and build plugins from a registered name, `file.py:Class`, `module:Class` or an object.

A name that both moarray and another package register means the other package's plugin, so that
a release which bundles a new name changes nobody's study. `moarray:NAME` is always the bundled
one.
"""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, PackageNotFoundError, distribution, entry_points
from inspect import isfunction
from pathlib import Path
from typing import Any

from ..algorithm import Algorithm
from ..base.errors import InputError, build_validated, error_context, unknown_name_error
from ..plugin_base import Plugin
from ..problem import Problem, SingleObjective
from .algorithm_adapter_base import user_name
from .function_algorithm import algorithm_class
from .loading import load_attribute, plugin_imports
from .program_algorithm import Program

_BASES: dict[str, type[Plugin]] = {"problem": Problem, "algorithm": Algorithm}
BUNDLED_PREFIX = "moarray:"


def get_problem(use: Any, /, **parameters: Any) -> Problem:
    """Create a problem.

    Args:
        use: A name from `problem_names()`, `"file.py:Class"`, `"package.module:Class"`, a name
            in another library such as `"pymoo:dtlz2"`, a `Problem` class or object, or a pymoo
            problem.
        **parameters: The problem's parameters, which `moarray show NAME` lists. For an object,
            they replace its values in a copy. In addition, `minimize` names the only objective
            to keep, and `limits` maps other objectives to limits, which become constraints.

    Returns:
        The problem, with its definition checked.

    Raises:
        InputError: If the name or a parameter is unknown, or a value is invalid.

    Examples:
        >>> get_problem("linear-position", elements=20).n_var
        10
        >>> get_problem("zdt1", minimize="f2", limits={"f1": 0.5}).n_obj
        1
    """
    problem: Problem = build_plugin("problem", use, parameters)
    return problem


def get_algorithm(use: Any, /, **parameters: Any) -> Algorithm:
    """Create an algorithm.

    Args:
        use: A name from `algorithm_names()`, `"file.py:Class"`, `"package.module:Class"`, an
            `Algorithm` class or object, a pymoo algorithm, a function that takes the task (also
            as `"file.py:function"`), or `{"command": [...]}` for an external program.
        **parameters: The algorithm's parameters, which `moarray show NAME` lists. For an
            object, they replace its values in a copy.

    Returns:
        The algorithm, ready for `minimize` or `run_study`.

    Raises:
        InputError: If the name or a parameter is unknown, or a value is invalid.

    Examples:
        >>> mode = get_algorithm("mode", F=0.5)
        >>> mode.F
        0.5
        >>> get_algorithm(mode, CR=0.9).F
        0.5
    """
    algorithm: Algorithm = build_plugin("algorithm", use, parameters)
    return algorithm


def problem_names() -> list[str]:
    """List the installed problems.

    Returns:
        The sorted names that `get_problem` and study files accept.

    Examples:
        >>> "zdt1" in problem_names()
        True
    """
    return listed_names("problems")


def algorithm_names() -> list[str]:
    """List the installed algorithms.

    Returns:
        The sorted names that `get_algorithm` and study files accept.

    Examples:
        >>> "nsga2" in algorithm_names()
        True
    """
    return listed_names("algorithms")


@cache
def registered_entry_points(group: str) -> dict[str, list[EntryPoint]]:
    """The entry points of `moarray.GROUP` by name, then the bundled ones as `moarray:NAME`.

    A name has several entry points only if several other packages register it.
    """
    bundled: list[EntryPoint] = []
    with suppress(PackageNotFoundError):
        bundled += distribution("moarray").entry_points.select(group=f"moarray.{group}")
    targets = {(entry.name, entry.value) for entry in bundled}
    others: dict[str, dict[str, EntryPoint]] = {}
    for entry in entry_points(group=f"moarray.{group}"):
        if (entry.name, entry.value) not in targets:
            others.setdefault(entry.name, {})[entry.value] = entry
    return (
        {name: list(entries.values()) for name, entries in others.items()}
        | {entry.name: [entry] for entry in bundled if entry.name not in others}
        | {BUNDLED_PREFIX + entry.name: [entry] for entry in bundled}
    )


def is_replaced(group: str, name: str) -> bool:
    """Whether another package has registered the name of a bundled entry point."""
    entries = registered_entry_points(group)
    bundled = entries.get(BUNDLED_PREFIX + name)
    return bundled is not None and entries[name][0].value != bundled[0].value


def listed_names(group: str) -> list[str]:
    """One name for each entry point. It has the prefix only where that is needed."""
    return sorted(
        name
        for name in registered_entry_points(group)
        if not name.startswith(BUNDLED_PREFIX)
        or is_replaced(group, name.removeprefix(BUNDLED_PREFIX))
    )


def replacement_label(group: str, name: str) -> str:
    """The name with its package, for tables in which the bundled plugin has the plain name."""
    package = registered_entry_points(group)[name][0].dist
    return f"{name} ({package.name if package else 'installed'})"


def warn_of_replacement(group: str, name: str) -> None:
    """Warn that `name` means another package's plugin, and show how to name the bundled one."""
    warnings.warn(
        f"{name!r} means {_target_text(registered_entry_points(group)[name][0])}, "
        "although moarray bundles a "
        f"plugin of that name too. For the bundled one, write {BUNDLED_PREFIX}{name}.",
        stacklevel=1,  # From one place, so that Python shows it once.
    )


def load_registered(group: str, name: str) -> Any:
    """Import the object of an entry point. Raises InputError if it is ambiguous or broken."""
    entries = registered_entry_points(group)[name]
    if len(entries) > 1:
        raise InputError(
            f"the name {name!r} is taken by both {' and '.join(map(_target_text, entries))}. "
            "Uninstall one, or use the one you mean as module:Class."
        )
    if is_replaced(group, name):
        warn_of_replacement(group, name)
    try:
        return entries[0].load()
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the plugin {name!r}, {_target_text(entries[0])}, does not load: "
            f"{type(error).__name__}: {error}. Repair or uninstall that package."
        ) from None


def _target_text(entry: EntryPoint) -> str:
    """Call this only for messages, because reading a package's name is slow."""
    return f"{entry.value} (package {entry.dist.name if entry.dist else 'unknown'})"


def working_plugins(kind: str) -> dict[str, type[Plugin]]:
    """Every installed plugin that loads, with a warning for each that does not."""
    plugins = {}
    for name in listed_names(f"{kind}s"):
        try:
            plugins[name] = _plugin_class(kind, name)
        except InputError as error:
            warnings.warn(str(error), stacklevel=2)
    return plugins


def find_class(use: str, folder: Path = Path()) -> tuple[str, type[Plugin]]:
    """The kind and class of a plugin that may be either a problem or an algorithm."""
    head = split_use(use)[0]
    names = {kind: registered_entry_points(f"{kind}s") for kind in _BASES}
    kinds = [kind for kind in _BASES if use in names[kind] or _has_name_parameter(kind, head)]
    # Another package's algorithm also wins over a bundled problem of the same name.
    others = [kind for kind in kinds if BUNDLED_PREFIX + head not in names[kind]]
    if others and len(others) < len(kinds):
        warn_of_replacement(f"{others[0]}s", head)
    if kinds:
        kind = (others or kinds)[0]
        return kind, _plugin_class(kind, use if use in names[kind] else head)
    if use.startswith(BUNDLED_PREFIX):
        raise unknown_name_error("plugin", use, [*names["problem"], *names["algorithm"]])
    if ":" not in use and not use.endswith(".py"):
        raise unknown_name_error("plugin", use, [*problem_names(), *algorithm_names()])
    found = load_attribute(use, folder)
    found = _as_plugin("algorithm", found)
    model = found if isinstance(found, type) else type(found)
    for kind, base in _BASES.items():
        if issubclass(model, base):
            return kind, model
    raise InputError(
        f"{use} is neither a moarray.Problem nor a moarray.Algorithm subclass, nor a function."
    )


def _plugin_class(kind: str, name: str) -> type[Plugin]:
    found = load_registered(f"{kind}s", name)
    if kind == "algorithm" and isfunction(found):
        return algorithm_class(found)
    if not (isinstance(found, type) and issubclass(found, _BASES[kind])):
        raise InputError(f"the plugin {name!r} is not a subclass of moarray.{kind.title()}.")
    return found


def build_plugin(kind: str, use: Any, parameters: dict[str, Any], folder: Path = Path()) -> Any:
    """Create the plugin that `use` names.

    Args:
        kind: "problem" or "algorithm".
        use: A name, `file.py:Class`, `module:Class`, a class or an object.
        parameters: The plugin's parameters.
        folder: The folder to which paths in `use` and in `parameters` are relative.
    """
    parameters = dict(parameters)
    if kind == "algorithm" and isinstance(use, Mapping) and "command" in use and "use" not in use:
        use, parameters = Program, {**use, **parameters}
    if use is Program:
        parameters = {"working_folder": Path()} | parameters
    target = _resolve(kind, use, parameters, folder) if isinstance(use, str) else use
    target = _as_plugin(kind, target)
    model = target if isinstance(target, type) else type(target)
    if not issubclass(model, _BASES[kind]):
        raise InputError(
            f"{use!r} is not a moarray.{kind.title()}. Subclass that"
            + (
                ", or wrap a function with moarray.from_function."
                if kind == "problem"
                else ", or give a function that takes the task."
            )
        )
    reduction = {
        key: parameters.pop(key)
        for key in ("minimize", "limits")
        if kind == "problem" and key in parameters and key not in model.model_fields
    }
    with error_context(use if isinstance(use, str) else model.__name__), plugin_imports(target):
        plugin = _instantiate(target, parameters, folder)
        if isinstance(plugin, Problem):
            plugin.check_definition()
            if reduction and "minimize" not in reduction:
                raise InputError("`limits` needs `minimize`, the name of the objective to keep.")
            if reduction:
                return plugin.single_objective(**reduction)
    return plugin


def _instantiate(target: Any, parameters: dict[str, Any], folder: Path) -> Plugin:
    if isinstance(target, Plugin):
        if not parameters:
            return target
        given = {name: getattr(target, name) for name in target.model_fields_set}
        target, parameters = type(target), {**given, **parameters}
    parameters = target.with_absolute_paths(parameters, folder)
    plugin: Plugin = build_validated(target, parameters, "parameter")
    return plugin


def split_use(use: str) -> tuple[str, str | None]:
    """The name in `use`, and what follows its colon.

    >>> split_use("moarray:pymoo:dtlz2"), split_use("zdt1")
    (('moarray:pymoo', 'dtlz2'), ('zdt1', None))
    """
    prefix = BUNDLED_PREFIX if use.startswith(BUNDLED_PREFIX) else ""
    head, colon, tail = use.removeprefix(prefix).partition(":")
    return prefix + head, tail if colon else None


def _resolve(kind: str, use: str, parameters: dict[str, Any], folder: Path) -> Any:
    head, tail = split_use(use)
    registered = registered_entry_points(f"{kind}s")
    if use in registered:
        return _plugin_class(kind, use)
    if tail is not None and _has_name_parameter(kind, head):  # pymoo:dtlz2
        parameters["name"] = tail
        return _plugin_class(kind, head)
    if use.startswith(BUNDLED_PREFIX):
        bundled = [name for name in registered if name.startswith(BUNDLED_PREFIX)]
        raise unknown_name_error(kind, use, bundled)
    names = listed_names(f"{kind}s")
    # pymoo:nsga2 is a misspelling of pymoo-nsga2, and not an object in the package pymoo.
    if f"{head}-{tail}" not in names and (tail is not None or use.endswith(".py")):
        return load_attribute(use, folder)
    raise unknown_name_error(kind, use, names)


def _has_name_parameter(kind: str, head: str) -> bool:
    is_registered = head in registered_entry_points(f"{kind}s")
    return is_registered and "name" in _plugin_class(kind, head).model_fields


def _as_plugin(kind: str, value: Any) -> Any:
    """The plugin or plugin class for a value, or the value itself if there is none."""
    if not isinstance(value, type | Plugin):
        value = _adapt(value)
    is_function = callable(value) and not isinstance(value, type | Plugin)
    return algorithm_class(value) if is_function and kind == "algorithm" else value


def _adapt(value: Any) -> Any:
    """Wrap an object of another library as a plugin, or return it if no adapter accepts it."""
    # A bundled adapter whose name is taken comes last, for the objects that the others decline.
    for name in sorted(listed_names("adapters"), key=lambda name: name.startswith(BUNDLED_PREFIX)):
        try:
            adapt = load_registered("adapters", name)
        except InputError as error:
            warnings.warn(str(error), stacklevel=2)
            continue
        if (plugin := adapt(value)) is not None:
            return plugin
    return value


def with_instance(problem: Problem, instance: int) -> Problem:
    """Return a copy of a problem with another instance number."""
    if isinstance(problem, SingleObjective):
        return problem.replace(problem=with_instance(problem.problem, instance))
    return problem.replace(instance=instance)


def parameter_types(kind: str, use: Any, folder: Path) -> dict[str, Any]:
    """The annotation of each parameter of the plugin that `use` names."""
    target = _resolve(kind, use, {}, folder) if isinstance(use, str) else use
    target = _as_plugin(kind, target) if callable(target) else target
    model = target if isinstance(target, type) else type(target)
    fields = model.model_fields if issubclass(model, Plugin) else {}
    return {user_name(name): field.annotation for name, field in fields.items()}
