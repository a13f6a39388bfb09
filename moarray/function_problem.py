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
from .base.errors import InputError, validated
from .problem import Problem
from .problem_validation import Malformed, name_design, no_value


class FunctionProblem(Problem):
    """A plain function with bounds."""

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
        rows = self._side_by_side(X) if self.workers > 1 and len(X) > 1 else [*map(self._row, X)]
        if not self.constraints:
            return _table(rows, "objectives", self.n_obj)
        if not all(isinstance(row, tuple) and len(row) == 2 for row in rows):
            raise Malformed(
                "from_function names constraints, so the function must return F, G as a tuple."
            )
        F, G = zip(*rows)
        return _table(F, "objectives", self.n_obj), _table(G, "constraints", self.n_constr)

    def _row(self, x: Floats) -> Any:
        try:
            if (values := self.function(x.copy())) is None:
                raise no_value(getattr(self.function, "__name__", "the function"))
        except Exception as error:
            name_design(error, x)
            raise
        if isinstance(values, float) and not math.isfinite(values):  # One NaN stands for all.
            F = [values] * self.n_obj
            return (F, [values] * self.n_constr) if self.constraints else F
        return values

    def _side_by_side(self, X: Floats) -> list[Any]:
        from .processes.parallel_rows import ParallelRows, own_noise

        def row(x: Floats) -> Any:
            with own_noise(x):
                return self._row(x)

        rows: list[Any] = [None] * len(X)
        with closing(ParallelRows(row, self.workers)) as crew:
            for k, answer in crew.each(list(X)):
                if isinstance(answer, Exception):
                    raise name_design(answer, X[k])
                rows[k] = answer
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
    """A problem whose `function` maps a design to its objectives, or to (objectives, constraints).

    `objectives` and `constraints` are counts or names. With `vectorized`, the function gets
    all designs at once, one in each row. `integers`, `choices`, `maximize` and `on_error` are as on
    a Problem. `workers` processes evaluate the designs of a batch side by side. A change in one
    of the `data_files`, such as a program that the function starts, makes stored runs stale.

    >>> problem = from_function(lambda x: [x[0] ** 2, (x[0] - 2) ** 2], [-5], [5], objectives=2)
    >>> problem.describe([3])
    {'f1': 9.0, 'f2': 1.0}
    """
    if on_error not in ("raise", "infeasible"):
        raise InputError(f'on_error is "raise" or "infeasible", not {on_error!r}.')
    if vectorized and workers != 1:
        raise InputError(
            "workers share out single designs, so leave out `vectorized` or `workers`."
        )
    values = {
        "function": function,
        "lower": np.atleast_1d(xl).tolist(),
        "upper": np.atleast_1d(xu).tolist(),
        "objective_names": numbered("f", objectives) if isinstance(objectives, int) else objectives,
        "constraint_names": (
            numbered("g", constraints) if isinstance(constraints, int) else constraints
        ),
        "vectorized": vectorized,
        "integer_indices": _indices(integers),
        "named_choices": _options({} if choices is None else choices),
        "maximized": _names(maximize),
        "failures": on_error,
        "workers": workers,
        "files": _files(data_files),
    }
    problem: Problem = validated(FunctionProblem, values, "parameter")
    problem.check_definition()
    return problem


def numbered(letter: str, count: int) -> tuple[str, ...]:
    return tuple(f"{letter}{k + 1}" for k in range(count))


def _files(given: Sequence[str | Path]) -> list[Path]:
    names = [given] if isinstance(given, str | Path) else given
    paths = [Path(name).expanduser().absolute() for name in names]
    for missing in (path for path in paths if not path.exists()):
        raise InputError(f"data_files: {missing} does not exist. Check the path.")
    return paths


def _indices(integers: Any) -> list[Any]:
    indices = list(integers) if np.iterable(integers) else [None]
    # A mask would pass for the indices 0 and 1.
    if any(k is None or isinstance(k, bool | np.bool_) for k in indices):
        raise InputError(f"integers lists indices of variables, such as [0], not {integers!r:.60}.")
    return indices


def _names(maximize: Any) -> list[str]:
    names: list[Any] = list(maximize) if np.iterable(maximize) else [None]
    if not all(isinstance(name, str) for name in names):
        raise InputError(f'maximize lists names of objectives, such as ["f1"], not {maximize!r}.')
    return [maximize] if isinstance(maximize, str) else names


def _options(choices: Any) -> dict[int, list[Any]]:
    if not isinstance(choices, Mapping) or not all(
        np.iterable(options) and not isinstance(options, str) for options in choices.values()
    ):
        raise InputError('choices gives a variable\'s index its options, as in {0: ["a", "b"]}.')
    return {k: list(options) for k, options in choices.items()}


def _table(rows: Sequence[Any], kind: str, columns: int) -> Any:
    """Plain numbers as an array. None and complex numbers are for the Problem to refuse."""
    with suppress(ValueError):  # The rows are uneven.
        table = np.array(rows)
        if table.dtype == float and table.ndim <= 2 and table.size == len(rows) * columns:
            return table.reshape(len(rows), columns)
    flat = []
    for row in rows:
        try:
            flat.append([None] * columns if row is None else np.reshape(row, columns))
            np.array(flat[-1], dtype=complex)
        except (TypeError, ValueError):
            raise Malformed(
                f"the function gave {row!r:.60} for the {kind}, where from_function names "
                f"{columns}. Return that many numbers, or change `{kind}`."
            ) from None
    return flat
