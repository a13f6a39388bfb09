"""A problem made from a plain Python function."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from .base.array_types import Floats
from .base.errors import InputError, build_validated
from .problem import Problem
from .problem_validation import MalformedOutputError, add_design_note, none_returned_error


class FunctionProblem(Problem):
    """A plain function with bounds. `from_function` creates it and explains its parameters."""

    function: Callable[..., Any]
    lower: list[float]
    upper: list[float]
    objective_names: tuple[str, ...]
    constraint_names: tuple[str, ...]
    vectorized: bool
    integer_indices: tuple[int, ...] = ()
    named_choices: dict[int, tuple[Any, ...]] = Field(default_factory=dict)
    maximized: tuple[str, ...] = ()
    failures: str = "raise"
    files: tuple[Path, ...] = ()
    workers: int = Field(1, ge=1, le=1024)

    changes_no_result = ("workers",)

    @property
    def on_error(self) -> str:
        return self.failures

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.objective_names

    @property
    def constraints(self) -> tuple[str, ...]:
        return self.constraint_names

    @property
    def integers(self) -> Sequence[int]:
        return self.integer_indices

    @property
    def choices(self) -> Mapping[int, Sequence[Any]]:
        return self.named_choices

    @property
    def maximize(self) -> Sequence[str]:
        return self.maximized

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        return self.lower, self.upper

    def data_files(self) -> list[Path]:
        return list(self.files)

    def rows_at_once(self) -> int:
        return 0 if self.vectorized else self.workers

    def compute(self, X: Floats) -> Any:
        if self.vectorized:
            return self.function(X)
        in_parallel = self.workers > 1 and len(X) > 1
        rows = self._evaluate_in_parallel(X) if in_parallel else [*map(self._evaluate_one, X)]
        if not self.constraints:
            return _stack_rows(rows, "objectives", self.n_obj)
        if not all(isinstance(row, tuple) and len(row) == 2 for row in rows):
            raise MalformedOutputError(
                "from_function names constraints, so the function must return F, G as a tuple."
            )
        F, G = zip(*rows)
        objectives = _stack_rows(F, "objectives", self.n_obj)
        return objectives, _stack_rows(G, "constraints", self.n_constr)

    def _evaluate_one(self, x: Floats) -> Any:
        try:
            if (values := self.function(x.copy())) is None:
                raise none_returned_error(getattr(self.function, "__name__", "the function"))
        except Exception as error:
            add_design_note(error, x)
            raise
        if isinstance(values, float) and not math.isfinite(values):  # It applies to all values.
            F = [values] * self.n_obj
            return (F, [values] * self.n_constr) if self.constraints else F
        return values

    def _evaluate_in_parallel(self, X: Floats) -> list[Any]:
        from .processes.parallel_rows import ParallelRows, seeded_by_design

        def row(x: Floats) -> Any:
            with seeded_by_design(x):
                return self._evaluate_one(x)

        rows: list[Any] = [None] * len(X)
        with closing(ParallelRows(row, self.workers)) as pool:
            for k, outcome in pool.each(list(X)):
                if isinstance(outcome, Exception):
                    raise add_design_note(outcome, X[k])
                rows[k] = outcome
        return rows


def from_function(
    function: Callable[..., Any],
    xl: ArrayLike,
    xu: ArrayLike,
    *,
    objectives: int | Sequence[str] = 1,
    constraints: int | Sequence[str] = 0,
    vectorized: bool = False,
    integers: Sequence[int] = (),
    choices: Mapping[int, Sequence[Any]] | None = None,
    maximize: Sequence[str] = (),
    on_error: Literal["raise", "infeasible"] = "raise",
    workers: int = 1,
    data_files: Sequence[str | Path] = (),
) -> Problem:
    """Make a problem from a plain function.

    Args:
        function: Maps a design to its objectives, or to the tuple (objectives, constraints).
        xl: The lower bound of each variable.
        xu: The upper bound of each variable.
        objectives: The number of objectives, or their names. The default names are f1, f2, ...
        constraints: The number of constraints, or their names. Each is satisfied if it is ≤ 0.
        vectorized: Whether the function takes all designs of a batch at once, one in each row.
        integers: The indices of the variables that take only integer values.
        choices: The named options of variables, by index. The function gets an option's index.
        maximize: The names of the objectives for which larger values are better.
        on_error: With "infeasible", an exception or None from the function makes only that
            design infeasible. With "raise", it ends the run.
        workers: The number of processes that evaluate the designs of a batch in parallel.
        data_files: Files whose change makes stored runs stale, such as a program that the
            function starts.

    Returns:
        A problem for `minimize` or a study.

    Examples:
        >>> problem = from_function(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [-5], [5], objectives=2)
        >>> problem.describe([3])
        {'f1': 9.0, 'f2': 1.0}
    """
    if on_error not in ("raise", "infeasible"):
        raise InputError(f'on_error is "raise" or "infeasible", not {on_error!r}.')
    if vectorized and workers != 1:
        raise InputError("workers evaluate single designs, so leave out `vectorized` or `workers`.")
    objectives = numbered_names("f", objectives) if isinstance(objectives, int) else objectives
    constraints = numbered_names("g", constraints) if isinstance(constraints, int) else constraints
    values = {
        "function": function,
        "lower": np.atleast_1d(xl).tolist(),
        "upper": np.atleast_1d(xu).tolist(),
        "objective_names": objectives,
        "constraint_names": constraints,
        "vectorized": vectorized,
        "integer_indices": _checked_indices(integers),
        "named_choices": _checked_choices({} if choices is None else choices),
        "maximized": _checked_names(maximize),
        "failures": on_error,
        "workers": workers,
        "files": _checked_files(data_files),
    }
    problem: Problem = build_validated(FunctionProblem, values, "parameter")
    problem.check_definition()
    return problem


def numbered_names(letter: str, count: int) -> tuple[str, ...]:
    """`count` default names, such as ("f1", "f2") for the letter "f"."""
    return tuple(f"{letter}{k + 1}" for k in range(count))


def _checked_files(given: Sequence[str | Path]) -> list[Path]:
    names = [given] if isinstance(given, str | Path) else given
    paths = [Path(name).expanduser().absolute() for name in names]
    for path in paths:
        if not path.exists():
            raise InputError(f"data_files: {path} does not exist. Check the path.")
    return paths


def _checked_indices(integers: Any) -> list[Any]:
    indices = list(integers) if np.iterable(integers) else [None]
    # A mask would be read as the indices 0 and 1.
    if any(k is None or isinstance(k, bool | np.bool_) for k in indices):
        raise InputError(f"integers lists indices of variables, such as [0], not {integers!r:.60}.")
    return indices


def _checked_names(maximize: Any) -> list[str]:
    names: list[Any] = list(maximize) if np.iterable(maximize) else [None]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'maximize lists names of objectives, such as ["f1"], not {maximize!r}.')
    return [maximize] if isinstance(maximize, str) else names


def _checked_choices(choices: Any) -> dict[int, list[Any]]:
    if not isinstance(choices, Mapping) or not all(
        np.iterable(options) and not isinstance(options, str) for options in choices.values()
    ):
        raise InputError('choices gives a variable\'s index its options, as in {0: ["a", "b"]}.')
    return {k: list(options) for k, options in choices.items()}


def _stack_rows(rows: Sequence[Any], kind: str, columns: int) -> Any:
    """The function's results as rows. `Problem.evaluate` refuses None and complex numbers."""
    with suppress(ValueError):  # The rows differ in length.
        table = np.array(rows)
        if table.dtype == float and table.ndim <= 2 and table.size == len(rows) * columns:
            return table.reshape(len(rows), columns)
    flat = []
    for row in rows:
        try:
            flat.append([None] * columns if row is None else np.reshape(row, columns))
            np.array(flat[-1], dtype=complex)
        except (TypeError, ValueError):
            raise MalformedOutputError(
                f"the function gave {row!r:.60} for the {kind}, where from_function names "
                f"{columns}. Return that many numbers, or change `{kind}`."
            ) from None
    return flat
