"""`minimize`: runs one algorithm on one problem, in the calling process."""

from contextlib import ExitStack
from numbers import Real
from pathlib import Path
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..archive import checked_archive_size
from ..base.errors import InputError
from ..evaluator import Evaluator
from ..plugins.loading import plugin_folder
from ..plugins.local_imports import importing_from, with_own_imports
from ..plugins.registry import get_algorithm, get_problem
from ..provenance.input_files import recording
from ..search_loop import run_search
from ..task import Task
from .run_result import Result, as_result


def minimize(
    problem: Any,
    algorithm: Any,
    *,
    evaluations: int,
    seed: int = 1,
    start: ArrayLike | Path | None = None,
    journal: str | Path | None = None,
    on_error: Literal["raise", "infeasible"] | None = None,
    archive: int | Literal["all"] | None = None,
) -> Result:
    """Run one algorithm on one problem, in this process.

    Args:
        problem: A `Problem`, or a name that `get_problem` accepts.
        algorithm: An `Algorithm`, a function, or anything else that `get_algorithm` accepts.
        evaluations: The budget. A run never exceeds it, and uses less if the algorithm's next
            generation does not fit.
        seed: The random seed, 0 or more. The same seed gives the same result.
        start: Designs for the first population, one in each row, or the path of a file of them.
        journal: The path of a file that records each evaluation. If the run is interrupted, the
            same call resumes from it.
        on_error: What happens if an evaluation raises an exception: "raise" stops the run, and
            "infeasible" counts the design as infeasible. The default is the problem's setting.
        archive: Makes the result this many of the feasible, nondominated designs among all that
            were evaluated, or "all" of them. The default is the algorithm's own result.

    Returns:
        The final designs with their objective values, and the history of the run.

    Raises:
        InputError: An argument is invalid, or the algorithm cannot solve this kind of problem.

    Examples:
        >>> result = minimize("zdt1", "nsga2", evaluations=1050, seed=1)
        >>> result.evaluations, result.X.shape[1], result.F.shape[1]
        (1000, 30, 2)
    """
    algorithm, problem = get_algorithm(algorithm), get_problem(problem)
    budget, seed = _check_integer("evaluations", evaluations, 1), _check_integer("seed", seed, 0)
    archive = checked_archive_size(archive)
    if isinstance(start, str | Path):
        from ..formats import read_designs

        choices = problem.optional_member("choices", {})
        start = read_designs(Path(start).expanduser(), problem.n_var, problem.from_printed, choices)
    with ExitStack() as stack:
        if journal is None:
            evaluator = Evaluator(problem, budget, on_error)
        else:
            from ..plugins.journal_identity import journaling_evaluator

            stack.enter_context(recording())
            path = Path(journal).expanduser()
            evaluator = journaling_evaluator(path, problem, algorithm, budget, seed, on_error)
        stack.callback(evaluator.close)
        task = Task(problem, budget, seed, start=start, evaluator=evaluator, archive=archive)
        if plugin_folder(problem, only_local=True) or plugin_folder(algorithm, only_local=True):
            problem_home, home = plugin_folder(problem), plugin_folder(algorithm)
            evaluator.evaluate = with_own_imports(evaluator.evaluate, problem_home, home)
            stack.enter_context(importing_from(home or problem_home))
        return as_result(run_search(algorithm, task))


def _check_integer(name: str, value: Any, minimum: int) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and value % 1 == 0 and value >= minimum):
        raise InputError(f"{name} must be an integer of at least {minimum}, not {value!r}.")
    return int(value)
