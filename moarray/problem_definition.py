"""All that a problem's author may state or write, with what holds if they do not."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from .base.array_types import Floats
from .base.errors import InputError
from .parameters import Plugin

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# These may be parameters as well as constants, so pydantic's warning would be a false alarm.
warnings.filterwarnings("ignore", 'Field name "(integers|choices|maximize|on_error)" .* "Problem"')


class ProblemDefinition(Plugin):
    """The half of `Problem` that subclasses replace. The other half is derived from it."""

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
        # False if nothing lies between the points of the reference front.
        continuous_front: ClassVar[bool] = True
        # The hypervolume's reference point in raw units, in place of 1.1 on the normalized front.
        hv_reference: ClassVar[Sequence[float] | None] = None
        # Values below which an objective earns nothing more.
        objective_floors: ClassVar[Sequence[float] | None] = None
        # The indices of the variables that take whole values only.
        integers: ClassVar[Sequence[int]] = ()
        # Named options by variable index. Such a variable is whole, from 0 to its last option.
        choices: ClassVar[Mapping[int, Sequence[Any]]] = {}
        # The objectives for which more is better. All that a problem states is in its own sign.
        maximize: ClassVar[Sequence[str]] = ()
        # Whether the reference front is "proven" to be optimal, or only the "best known".
        reference_kind: ClassVar[str | None] = None
        # With "infeasible", an exception or None from `compute` costs only that design.
        on_error: ClassVar[str] = "raise"

    def bounds(self) -> tuple[ArrayLike, ArrayLike]:
        """The lower and the upper limit of each variable."""
        raise InputError(f"{type(self).__name__} needs a method bounds(self).")

    def compute(self, X: Floats) -> ArrayLike | tuple[ArrayLike, ArrayLike]:
        """F with a row for each row of X, or (F, G) when `constraints` names some."""
        raise InputError(f"{type(self).__name__} needs a method compute(self, X).")

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        """The true or best-known front (one row, for a single objective), or None."""
        return None

    def best_known(self) -> Floats | None:
        """The best designs known, one in each row, or None."""
        return None

    def ideal_and_nadir(self) -> tuple[ArrayLike, ArrayLike] | None:
        """The best and worst value of each objective, to scale by in place of the front's own."""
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
        """Draw one design on a matplotlib figure. Reports call it where a subclass defines it."""
        axes = figure.subplots()
        axes.plot(np.arange(1, len(x) + 1), x, "o")
        axes.set(xlabel="variable", ylabel="value")

    def from_printed(self, cells: Sequence[str]) -> Floats | None:
        """The design that papers print as these cells, or None if they are plain variables."""
        return None

    def data_files(self) -> list[Path]:
        """Files whose change makes stored runs stale; by default, the `Path` parameters."""
        return [value for value in self.parameters().values() if isinstance(value, Path)]

    def rows_at_once(self) -> int:
        """How many designs are computed side by side, each on its own; 0 for a batch in one go."""
        return 0
