"""The user's options for reading a file of fronts or of indicator values."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..base.errors import InputError

Column = str | int  # a heading, or a position from 1


@dataclass(frozen=True)
class Columns:
    """The user's options for the columns of a file.

    A column is given by its heading, by its position from 1, or as a range such as "4-6".

    Args:
        objectives: The columns of the objectives, in the problem's order.
        run_column: The column that identifies the run.
        algorithm_column: The column that identifies the algorithm.
        maximize: The objectives or indicators for which higher values are better.
        ignore: Columns to ignore, whatever their headings.
        constraints: Columns of constraint values, besides those that their headings mark as such.
        feasible_if: "nonpositive" if a constraint is met at 0 or below, or "nonnegative" if at 0
            or above. The default is "nonpositive", with an error if the values contradict it.
        values_of: The name of an indicator, if the file holds its values and not a front.
        indicators: Columns with unknown headings to score in a table of indicator values.
        file_names: What the names of a folder's files mean, such as "{algorithm}_{run}.csv".

    Examples:
        >>> Columns(objectives=["1-2"], constraints=["3-4"], feasible_if="nonnegative").feasible_if
        'nonnegative'
    """

    objectives: Sequence[Column] = ()
    run_column: Column | None = None
    algorithm_column: Column | None = None
    maximize: Sequence[Column] = ()
    ignore: Sequence[Column] = ()
    constraints: Sequence[Column] = ()
    feasible_if: str | None = None
    values_of: str | None = None
    indicators: Sequence[str] = ()
    file_names: str | None = None

    def __post_init__(self) -> None:
        if self.feasible_if not in (None, "nonpositive", "nonnegative"):
            raise InputError(
                f"--feasible-if (feasible_if) is {self.feasible_if!r}. Write nonpositive if a "
                "constraint is met at 0 or below, or nonnegative if it is met at 0 or above."
            )
