"""Whose a journal is: what must be equal for a run to replay it."""

from pathlib import Path
from typing import Any

from ..accounts.journal import Journal
from ..algorithm import Algorithm
from ..evaluation import Evaluator
from ..function_problem import FunctionProblem
from ..parameters import Plugin
from ..problem import Problem
from .fingerprint import Fingerprint, as_json, short_hash
from .live_values import live_values
from .loading import home_of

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
    run = {
        "n_var": problem.n_var,
        "objectives": list(problem.objectives),
        "constraints": list(problem.constraints),
        "bounds": short_hash([problem.xl.tolist(), problem.xu.tolist()]),
        "problem": _settings(problem),
        "optimizer": _settings(algorithm),
        "seed": seed,
    }
    journal = Journal(path, run, folder or Path(home.folder if home else "."), passing)
    try:
        return Evaluator(problem, budget, on_error, journal, lambda: _code(problem))
    except BaseException:
        journal.close()
        raise


def _code(problem: Problem) -> dict[str, str]:
    """Beside the source: which function of it, private state, and values set in its modules."""
    function = problem.function if isinstance(problem, FunctionProblem) else None
    found = Fingerprint(problem if function is None else [function, problem.data_files()])
    live = live_values(found.users_sources)
    # A plugin file's module is named by a hash of its path.
    values = {
        f"{Path(found.users_sources[module][0]).name}: {name}": digest[:16]
        for (module, name), (digest, _) in live.items()
    }
    return found.parts | values | {"state": found.settings, "function": as_json(function) or ""}


def _settings(plugin: Plugin) -> dict[str, Any]:
    free = _FREE if isinstance(plugin, FunctionProblem) else plugin.changes_no_result
    return {"class": type(plugin).__name__} | {
        name: _settings(value) if isinstance(value, Plugin) else _portable(value)
        for name, value in plugin.parameters().items()
        if name not in free
    }


def _portable(value: Any) -> Any:
    return value.name if isinstance(value, Path) else as_json(value)
