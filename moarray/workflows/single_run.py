"""One run in this process, with the problem and the algorithm given by name or as objects."""

from numbers import Real
from typing import Any

from ..base.errors import InputError
from ..plugins.registry import get_algorithm, get_problem
from ..search import Result, run_search
from ..task import Task


def minimize(problem: Any, algorithm: Any, *, evaluations: int, seed: int = 1) -> Result:
    """Run `algorithm` on `problem`. Each is an object, or a name as `get_problem` takes it.

    >>> minimize("zdt1", "nsga2", evaluations=1050, seed=1).evaluations
    1000
    """
    algorithm = get_algorithm(algorithm)
    budget, seed = _whole("evaluations", evaluations, 1), _whole("seed", seed, 0)
    return run_search(algorithm, Task(get_problem(problem), budget, seed))


def _whole(name: str, value: Any, least: int) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and value % 1 == 0 and value >= least):
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)
