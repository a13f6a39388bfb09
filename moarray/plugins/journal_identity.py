"""Whose a journal is: what must be equal for a run to replay it."""

from pathlib import Path
from typing import Any

from ..algorithm import Algorithm
from ..evaluation.journal import Journal
from ..evaluator import Evaluator
from ..function_problem import FunctionProblem
from ..parameters import Plugin
from ..problem import Problem
from ..provenance.input_files import watch
from .fingerprint import Fingerprint, as_json, short_hash
from .loading import home_of
from .module_globals import live_values

# A mended function may have a new name, and these change no value.
_FREE = ("function", "failures", "workers", "vectorized", "files")


def journalled(
    path: Path,
    problem: Problem,
    algorithm: Algorithm,
    budget: int,
    seed: int,
    on_error: str | None,
    folder: Path | None = None,
    passing: tuple[str, ...] = (),
) -> Evaluator:
    """`folder` is the project's: by default that of the problem's code, or else the working one."""
    home = home_of(problem)
    run = run_identity(problem, algorithm, seed)
    journal = Journal(path, run, folder or Path(home.folder if home else "."), passing)
    try:
        watch(_fingerprint(problem).files)
        return Evaluator(problem, budget, on_error, journal, lambda: code_parts(problem))
    except BaseException:
        journal.close()
        raise


def run_identity(problem: Problem, algorithm: Algorithm, seed: int) -> dict[str, Any]:
    """The first line of a journal, which says whose it is."""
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
    if not found.has_foreign_code:
        return now.items() <= recorded.items()
    # A journal leaves out what changes during a run, which a file does not.
    files = {name for name in now if name.startswith(("source ", "file "))}
    return files <= recorded.keys() and all(recorded.get(k, v) == v for k, v in now.items())


def code_parts(problem: Problem) -> dict[str, str]:
    """Beside the source: which function of it, private state, and values set in its modules."""
    function = problem.function if isinstance(problem, FunctionProblem) else None
    found = _fingerprint(problem)
    live = live_values(found.users_sources)
    # A plugin file's module is named by a hash of its path.
    values = {
        f"{Path(found.users_sources[module][0]).name}: {name}": digest[:16]
        for (module, name), (digest, _) in live.items()
    }
    return found.parts | values | {"state": found.settings, "function": as_json(function) or ""}


def _fingerprint(problem: Problem) -> Fingerprint:
    if isinstance(problem, FunctionProblem):
        return Fingerprint([problem.function, problem.data_files()])
    return Fingerprint(problem)


def _settings(plugin: Plugin) -> dict[str, Any]:
    free = _FREE if isinstance(plugin, FunctionProblem) else plugin.changes_no_result
    return {"class": type(plugin).__name__} | {
        name: _settings(value) if isinstance(value, Plugin) else _portable(value)
        for name, value in plugin.parameters().items()
        if name not in free
    }


def _portable(value: Any) -> Any:
    return value.name if isinstance(value, Path) else as_json(value)
