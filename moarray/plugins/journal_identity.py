"""The settings and code that must be unchanged for a run to replay a journal."""

from pathlib import Path
from typing import Any

from ..algorithm import Algorithm
from ..evaluation.journal import Journal
from ..evaluator import Evaluator
from ..function_problem import FunctionProblem
from ..plugin_base import Plugin
from ..problem import Problem
from ..provenance.input_files import watch
from .fingerprint import Fingerprint, as_json, short_hash
from .globals_hash import constant_globals
from .loading import plugin_folder

# A corrected function may have a new name, and the others do not affect any value.
_IGNORED_PARAMETERS = ("function", "failures", "workers", "vectorized", "files")


def journaling_evaluator(
    path: Path,
    problem: Problem,
    algorithm: Algorithm,
    budget: int,
    seed: int,
    on_error: str | None,
    folder: Path | None = None,
    passing: tuple[str, ...] = (),
) -> Evaluator:
    """Create an evaluator that records its evaluations in a journal, and replays earlier ones.

    Args:
        path: The journal file.
        problem: The problem to evaluate.
        algorithm: The algorithm of the run.
        budget: The largest number of evaluations.
        seed: The seed of the run.
        on_error: What to do if an evaluation raises: "raise" or "infeasible".
        folder: The project's folder. By default that of the problem's code, or the working
            folder.
        passing: Prefixes of temporary paths, which are not recorded as inputs.
    """
    home = plugin_folder(problem)
    run = run_identity(problem, algorithm, seed)
    journal = Journal(path, run, folder or Path(home.folder if home else "."), passing)
    try:
        watch(_fingerprint(problem).files)
        return Evaluator(problem, budget, on_error, journal, lambda: code_parts(problem))
    except BaseException:
        journal.close()
        raise


def run_identity(problem: Problem, algorithm: Algorithm, seed: int) -> dict[str, Any]:
    """Return the settings that identify a run. They are the first line of its journal."""
    return {
        "n_var": problem.n_var,
        "objectives": list(problem.objectives),
        "constraints": list(problem.constraints),
        "bounds": short_hash([problem.xl.tolist(), problem.xu.tolist()]),
        "problem": _settings(problem),
        "optimizer": _settings(algorithm),
        "seed": seed,
    }


def has_same_source(problem: Problem, recorded: dict[str, str]) -> bool:
    """Whether the problem's source and declared files are those of a journal's `code_parts`."""
    found = _fingerprint(problem)
    now = found.parts
    if not found.has_external_code:
        return now.items() <= recorded.items()
    # A journal omits the parts that change during a run. Files are never among those.
    files = {name for name in now if name.startswith(("source ", "file "))}
    return files <= recorded.keys() and all(recorded.get(k, v) == v for k, v in now.items())


def code_parts(problem: Problem) -> dict[str, str]:
    """Return hashes of the problem's source, function, private state and module variables."""
    function = problem.function if isinstance(problem, FunctionProblem) else None
    found = _fingerprint(problem)
    live = constant_globals(found.user_sources)
    # A plugin file's module is named by a hash of its path.
    values = {
        f"{Path(found.user_sources[module][0]).name}: {name}": digest[:16]
        for (module, name), (digest, _) in live.items()
    }
    return found.parts | values | {"state": found.settings, "function": as_json(function) or ""}


def _fingerprint(problem: Problem) -> Fingerprint:
    if isinstance(problem, FunctionProblem):
        return Fingerprint([problem.function, problem.data_files()])
    return Fingerprint(problem)


def _settings(plugin: Plugin) -> dict[str, Any]:
    is_function = isinstance(plugin, FunctionProblem)
    ignored = _IGNORED_PARAMETERS if is_function else plugin.changes_no_result
    return {"class": type(plugin).__name__} | {
        name: _settings(value) if isinstance(value, Plugin) else _without_folder(value)
        for name, value in plugin.parameters().items()
        if name not in ignored
    }


def _without_folder(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _without_folder(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_folder(item) for item in value]
    return value.name if isinstance(value, Path) else as_json(value)
