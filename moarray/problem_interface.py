"""The attributes and methods that a problem may define, with their defaults."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from .base.array_types import Floats
from .base.errors import InputError
from .plugin_base import Plugin

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# These may be parameters as well as constants, so pydantic's warning does not apply.
warnings.filterwarnings("ignore", 'Field name "(integers|choices|maximize|on_error)" .* "Problem"')


class ProblemDefinition(Plugin):
    """The part of `Problem` that subclasses override.

    Each attribute may be a constant or a property. All objective values that a problem states
    have its own signs: maximized objectives are not negated.

    Attributes:
        objectives: The names of the objectives.
        constraints: The names of the constraints. A constraint is satisfied if it is ≤ 0.
        continuous_front: False if the front consists only of the points of the reference front.
        hv_reference: The hypervolume's reference point in raw units. By default, it is 1.1 on
            the normalized front.
        objective_floors: For each objective, the value below which it earns no better score.
        integers: The indices of the variables that take only integer values.
        choices: The named options of variables, by index. Such a variable is an integer, from 0
            to the index of its last option.
        maximize: The names of the objectives for which larger values are better.
        reference_kind: Whether the reference front is "proven" to be optimal or the "best known".
        on_error: With "infeasible", an exception or None from `compute` makes only that design
            infeasible. With "raise", it ends the run.
    """

    if TYPE_CHECKING:
        # A subclass may give any of these as a constant or as a property.
        @property
        def objectives(self) -> tuple[str, ...]: ...
        @property
        def constraints(self) -> tuple[str, ...]: ...
        @property
        def continuous_front(self) -> bool: ...
        @property
        def hv_reference(self) -> Sequence[float] | None: ...
        @property
        def objective_floors(self) -> Sequence[float] | None: ...
        @property
        def integers(self) -> Sequence[int]: ...
        @property
        def choices(self) -> Mapping[int, Sequence[Any]]: ...
        @property
        def maximize(self) -> Sequence[str]: ...
        @property
        def reference_kind(self) -> Literal["proven", "best known"] | None: ...
    else:
        objectives: ClassVar[tuple[str, ...]] = ()
        constraints: ClassVar[tuple[str, ...]] = ()
        continuous_front: ClassVar[bool] = True
        hv_reference: ClassVar[Sequence[float] | None] = None
        objective_floors: ClassVar[Sequence[float] | None] = None
        integers: ClassVar[Sequence[int]] = ()
        choices: ClassVar[Mapping[int, Sequence[Any]]] = {}
        maximize: ClassVar[Sequence[str]] = ()
        reference_kind: ClassVar[str | None] = None
        on_error: ClassVar[str] = "raise"

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        """The lower bounds and the upper bounds, each with one value for each variable."""
        raise InputError(f"{type(self).__name__} needs a method bounds(self).")

    def compute(self, X: Floats) -> ArrayLike | tuple[ArrayLike, ArrayLike]:
        """Compute the objectives and the constraints of a batch of designs.

        Args:
            X: The designs, one in each row.

        Returns:
            F with a row for each design, or (F, G) if the problem has constraints.
        """
        raise InputError(f"{type(self).__name__} needs a method compute(self, X).")

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The true or best-known front (one row, for a single objective), or None.

        Args:
            n_points: The approximate number of points, or None for the problem's default.
        """
        return None

    def best_known(self) -> Floats | None:
        """The best designs known, one in each row, or None."""
        return None

    def ideal_and_nadir(self) -> tuple[ArrayLike, ArrayLike] | None:
        """The best and worst value of each objective for normalization, or None for the front's."""
        return None

    def best_known_hv(self) -> float | None:
        """The best hypervolume known, with the ideal scaled to 0 and the nadir to 1."""
        return None

    def caveats(self) -> list[str]:
        """Sentences that a reader of any result on this problem should know. Reports print them."""
        return []

    def starting_design(self) -> Floats | None:
        """A design that optimizers should start from, or None."""
        return None

    def start_box(self) -> tuple[Floats, Floats] | None:
        """The part of the bounds in which to draw the first population, or None for all."""
        return None

    def plot(self, x: Floats, figure: "Figure") -> None:
        """Draw one design. Reports call this method if a subclass overrides it.

        Args:
            x: The design.
            figure: An empty matplotlib figure.
        """
        axes = figure.subplots()
        axes.plot(np.arange(1, len(x) + 1), x, "o")
        axes.set(xlabel="variable", ylabel="value")

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """Read a design from the notation that papers use for this problem.

        Args:
            cells: The text of the cells of one table row.

        Returns:
            The design, or None if the cells are the plain values of the variables.
        """
        return None

    def data_files(self) -> list[Path]:
        """Files whose change makes stored runs stale; by default, the `Path` parameters."""
        return [value for value in self.parameters().values() if isinstance(value, Path)]

    def rows_at_once(self) -> int:
        """How many single designs are computed in parallel, or 0 if `compute` takes batches."""
        return 0
