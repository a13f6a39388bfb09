"""The Problem class, which checks what a subclass defines, and its single-objective form."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .base.array_types import Floats, Indices
from .base.errors import InputError, build_validated, unknown_name_error
from .population import Population
from .problem_interface import ProblemDefinition
from .problem_validation import (
    MalformedOutputError,
    checked_bounds,
    checked_columns,
    checked_integers,
    checked_signs,
    none_returned_error,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Problem(ProblemDefinition):
    """The base class of problems. A subclass defines `objectives`, `bounds` and `compute`.

    Annotated class attributes are parameters: they are validated, and a study file can set them.
    `ProblemDefinition` lists everything else that a subclass may define.

    Attributes:
        n_var: The number of variables.
        n_obj: The number of objectives.

    Examples:
        >>> class Schaffer(Problem):
        ...     distance: float = 2.0
        ...     objectives = ("left", "right")
        ...
        ...     def bounds(self):
        ...         return [-10], [10]
        ...
        ...     def compute(self, X):
        ...         return np.column_stack([X[:, 0] ** 2, (X[:, 0] - self.distance) ** 2])
        >>> Schaffer().evaluate([[0], [3]]).F.tolist()
        [[0.0, 4.0], [9.0, 1.0]]
        >>> Schaffer(distance=1).describe([3])
        {'left': 9.0, 'right': 4.0}
    """

    if TYPE_CHECKING:
        n_var: int = 0
        n_obj: int = 0
    else:

        def __getattr__(self, name: str) -> Any:
            # Not properties, so that a subclass is free to make either a parameter.
            if name == "n_var":
                return len(self.xl)
            if name == "n_obj":
                return len(self.objectives)
            return super().__getattr__(name)

    def describe(self, x: ArrayLike) -> dict[str, Any]:
        """The objectives, constraints and chosen options of the design `x`, by name."""
        member = self.evaluate(self.as_design(x))
        values = [*(member.F[0] * self.objective_signs).tolist(), *member.G[0].tolist()]
        chosen = {
            f"x{k}": options[int(np.clip(member.X[0, k], 0, len(options) - 1))]
            for k, options in self.optional_member("choices", {}).items()
        }
        return dict(zip((*self.objectives, *self.constraints), values)) | chosen

    @property
    def n_constr(self) -> int:
        """The number of constraints."""
        return len(self.constraints)

    @property
    def xl(self) -> Floats:
        """The lower bounds, as a read-only array."""
        return self._checked_bounds[0]

    @property
    def xu(self) -> Floats:
        """The upper bounds, as a read-only array."""
        return self._checked_bounds[1]

    @property
    def objective_signs(self) -> Floats:
        """−1 for each maximized objective, and 1 for the others."""
        maximize = self.optional_member("maximize", ())
        return checked_signs(type(self).__name__, maximize, self.objectives)

    @cached_property
    def whole_variables(self) -> Indices:
        """The indices of the integer variables and the choice variables."""
        integers = self.optional_member("integers", ())
        choices = self.optional_member("choices", {})
        return checked_integers(type(self).__name__, integers, choices, self.xl, self.xu)

    def evaluate(self, X: ArrayLike) -> Population:
        """Evaluate designs, without counting them against any budget.

        Args:
            X: One design, or one design in each row.

        Returns:
            The designs, with integer variables rounded, and their minimized objectives and
            their constraints.
        """
        n_var, n_obj, n_constr = self._sizes
        try:
            X = self.with_whole_values(X)
        except (TypeError, ValueError):
            raise InputError(f"X must be an array of numbers with shape (n, {n_var}).") from None
        if X.ndim != 2 or X.shape[1] != n_var:
            raise InputError(
                f"X has shape {X.shape}, but {type(self).__name__} takes (n, {n_var})."
            )
        if len(X) == 0:
            return Population(X, np.empty((0, n_obj)), np.empty((0, n_constr)))
        # A copy, so that a `compute` that writes to its input cannot change the designs.
        values: Any = self.compute(X.copy())
        name, G = type(self).__name__, None
        if n_constr:
            if values is None:
                raise none_returned_error(f"{name}.compute")
            if not (isinstance(values, tuple) and len(values) == 2):
                raise MalformedOutputError(
                    f"{name} names constraints, so compute must return F, G."
                )
            values, G = values[0], checked_columns(name, values[1], "G", len(X), n_constr)
        F = checked_columns(name, values, "F", len(X), n_obj)
        return Population(X, F * self._signs, G)

    def with_whole_values(self, X: ArrayLike) -> Floats:
        """A copy of X with one design in each row, and with the integer variables rounded."""
        designs = np.array(X, dtype=float, order="C", ndmin=2)
        if len(integers := self.whole_variables) and designs.shape[1:] == self.xl.shape:
            designs[:, integers] = np.rint(designs[:, integers]) + 0.0  # + 0 turns −0 into 0.
        return designs

    def as_design(self, x: ArrayLike) -> Floats:
        """`x` as a vector, after a check of its length."""
        design = np.array(x, dtype=float).reshape(-1)
        if len(design) != len(self.xl):
            raise InputError(f"a design has {len(self.xl)} variables here, not {len(design)}.")
        return design

    def single_objective(
        self, minimize: str, limits: Mapping[str, float] | None = None
    ) -> "Problem":
        """This problem with one objective kept, and limits on others as constraints.

        Args:
            minimize: The name of the objective to optimize.
            limits: The worst value allowed for other objectives, by name.
        """
        values = {"problem": self, "minimize": minimize, "limits": limits or {}}
        reduced: SingleObjective = build_validated(SingleObjective, values)
        for name in (reduced.minimize, *reduced.limits):
            if name not in self.objectives:
                raise unknown_name_error("objective", name, self.objectives)
        if minimize in reduced.limits:
            raise InputError(f"{minimize!r} is minimized, so take it out of `limits`.")
        return reduced

    def to_pymoo(self) -> Any:
        """This problem as a pymoo problem, for use with pymoo's `minimize`."""
        from .as_pymoo_problem import PymooView

        return PymooView(self, self.evaluate, self.reference_front)

    def check_definition(self) -> None:
        """Raise InputError unless the names and the bounds are valid."""
        name = type(self).__name__
        for kind in ("objectives", "constraints"):
            names = getattr(self, kind)
            if not isinstance(names, tuple | list) or not all(isinstance(n, str) for n in names):
                raise InputError(f'{name}.{kind} must be a tuple of names, such as ("a",).')
        if not self.objectives:
            raise InputError(f'{name} names no objectives. Add objectives = ("f1", "f2").')
        if self.n_var != len(self.xl):
            raise InputError(f"{name} has n_var {self.n_var}, but bounds for {len(self.xl)}.")
        _ = self.objective_signs, self.whole_variables

    def optional_member(self, name: str, nothing: Any) -> Any:
        """The attribute `integers`, `choices`, `maximize` or `on_error`.

        Args:
            name: The name of the attribute.
            nothing: Returned if the problem has a parameter of that name with another meaning,
                such as a flag `maximize: bool`.
        """
        value = getattr(self, name)
        if isinstance(nothing, str):
            fits = value in ("raise", "infeasible")
        elif isinstance(nothing, Mapping):
            fits = isinstance(value, Mapping)
        else:
            fits = isinstance(value, tuple | list | set | range | np.ndarray)
        return value if fits or name not in type(self).model_fields else nothing

    @cached_property
    def _signs(self) -> Floats:
        return self.objective_signs

    @cached_property
    def _sizes(self) -> tuple[int, int, int]:
        self.check_definition()
        return len(self.xl), len(self.objectives), len(self.constraints)

    @cached_property
    def _checked_bounds(self) -> tuple[Floats, Floats]:
        return checked_bounds(type(self).__name__, self.bounds())


class SingleObjective(Problem):
    """Minimizes one objective of `problem` while others stay no worse than their `limits`.

    Attributes:
        problem: The multiobjective problem.
        minimize: The name of the objective to optimize.
        limits: The worst value allowed for other objectives, by name.
    """

    problem: Problem
    minimize: str
    limits: dict[str, float]

    @property
    def objectives(self) -> tuple[str, ...]:
        return (self.minimize,)

    @property
    def constraints(self) -> tuple[str, ...]:
        return (*self.problem.constraints, *(f"{name}_limit" for name in self.limits))

    @property
    def integers(self) -> Sequence[int]:
        return self.problem.whole_variables.tolist()

    @property
    def choices(self) -> Mapping[int, Sequence[Any]]:
        return dict(self.problem.optional_member("choices", {}))

    @property
    def maximize(self) -> Sequence[str]:
        sign = self.problem.objective_signs[list(self.problem.objectives).index(self.minimize)]
        return self.objectives if sign < 0 else ()

    @property
    def on_error(self) -> str:
        return str(self.problem.optional_member("on_error", "raise"))

    def rows_at_once(self) -> int:
        return self.problem.rows_at_once()

    @property
    def reference_kind(self) -> Literal["proven", "best known"] | None:
        # Between the samples of a proven front lie values that are a little better.
        kind = self.problem.reference_kind
        return None if kind == "proven" and self.problem.continuous_front else kind

    @property
    def bibtex(self) -> str:  # type: ignore[override]
        return self.problem.bibtex

    def caveats(self) -> list[str]:
        return self.problem.caveats()

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        return self.problem.from_printed(cells)

    def bounds(self) -> tuple[Floats, Floats]:
        return self.problem.xl, self.problem.xu

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        full = self.problem.evaluate(X)
        value, excess = self._objective_and_excess(full.F * self.problem.objective_signs)
        value[np.isinf(full.violation)] = np.nan
        return (value, np.hstack([full.G, excess])) if self.constraints else value

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The best value within the limits on the full front, or among its stored designs."""
        front, designs = self.problem.reference_front(), self.problem.best_known()
        if front is None:
            return None
        if self.problem.continuous_front:
            front = np.vstack([front, self.problem.reference_front(20_000)])  # type: ignore[list-item]
        if designs is not None:
            stored = self.problem.evaluate(designs).F * self.problem.objective_signs
            front = np.vstack([front, stored])
        value, excess = self._objective_and_excess(front)
        minimized = value[(excess <= 0).all(axis=1)] * self.objective_signs
        return minimized.min(keepdims=True) * self.objective_signs if len(minimized) else None

    def starting_design(self) -> Floats | None:
        return self.problem.starting_design()

    def start_box(self) -> tuple[Floats, Floats] | None:
        return self.problem.start_box()

    def describe(self, x: ArrayLike) -> dict[str, Any]:
        return self.problem.describe(x)

    def plot(self, x: Floats, figure: "Figure") -> None:
        self.problem.plot(x, figure)

    def data_files(self) -> list[Path]:
        return self.problem.data_files()

    def _objective_and_excess(self, F: Floats) -> tuple[Floats, Floats]:
        column = list(self.problem.objectives).index
        limited = [column(name) for name in self.limits]
        limits = np.array(list(self.limits.values()))
        excess = (F[:, limited] - limits) * self.problem.objective_signs[limited]
        return F[:, [column(self.minimize)]], excess
