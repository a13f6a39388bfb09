"""One run in this process, with the problem and the algorithm given by name or as objects."""

from contextlib import ExitStack
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..base.errors import InputError
from ..evaluator import Evaluator
from ..plugins.loading import home_of
from ..plugins.local_imports import at_home, hosted
from ..plugins.registry import get_algorithm, get_problem
from ..provenance.input_files import recording
from ..search_loop import run_search
from ..task import Task
from .run_result import Result, viewed


def minimize(
    problem: Any,
    algorithm: Any,
    *,
    evaluations: int,
    seed: int = 1,
    start: ArrayLike | Path | None = None,
    journal: str | Path | None = None,
    on_error: Literal["raise", "infeasible"] | None = None,
) -> Result:
    """Run `algorithm` on `problem`. Each is an object, or a name as `get_problem` takes it.

    `start` has designs for the first population, or names a file of them. `journal` names a file
    that records each evaluation, from which the same call resumes. `on_error` replaces the
    problem's own.

    >>> minimize("zdt1", "nsga2", evaluations=1050, seed=1).evaluations
    1000
    """
    algorithm, problem = get_algorithm(algorithm), get_problem(problem)
    budget, seed = _whole("evaluations", evaluations, 1), _whole("seed", seed, 0)
    if isinstance(start, str | Path):
        from ..formats import read_designs

        choices = problem.optional_member("choices", {})
        start = read_designs(Path(start).expanduser(), problem.n_var, problem.from_printed, choices)
    with ExitStack() as stack:
        if journal is None:
            evaluator = Evaluator(problem, budget, on_error)
        else:
            from ..plugins.journal_identity import journalled

            stack.enter_context(recording())
            path = Path(journal).expanduser()
            evaluator = journalled(path, problem, algorithm, budget, seed, on_error)
        stack.callback(evaluator.close)
        task = Task(problem, budget, seed, start=start, evaluator=evaluator)
        if home_of(problem, only_local=True) or home_of(algorithm, only_local=True):
            problem_home, home = home_of(problem), home_of(algorithm)
            evaluator.evaluate = hosted(evaluator.evaluate, problem_home, home)
            stack.enter_context(at_home(home or problem_home))
        return viewed(run_search(algorithm, task))


def _whole(name: str, value: Any, least: int) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and value % 1 == 0 and value >= least):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
