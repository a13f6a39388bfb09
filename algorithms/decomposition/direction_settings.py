"""The settings of optimizers that take their population from a set of directions."""

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from moarray import Algorithm, InputError, Task
from moarray.base import size_limits
from moarray.base.array_types import Floats
from moarray.base.simplex_lattice import count_weights, layered_weights, usual_divisions

from ..genetic_settings import GeneticAlgorithm
from ..operators import Repair, even_weights


class ReferenceDirectionAlgorithm(Algorithm):
    """An optimizer with a member for each direction."""

    min_objectives = 2

    pop_size: Annotated[int, Field(ge=2)] | None = Field(
        None, description="population size; by default it follows the directions"
    )
    divisions: PositiveInt | tuple[PositiveInt, NonNegativeInt] | None = Field(
        None, description="divisions of the lattice of directions, or [outer, inner] for two layers"
    )

    def directions(self, task: Task) -> Floats:
        """Rows that sum to 1: from `divisions`, else from `pop_size`, else the usual ones."""
        if self.divisions is None and self.pop_size is not None:
            return even_weights(self.pop_size, task.n_obj)
        return layered_weights(task.n_obj, *self._layers(task))

    def n_directions(self, task: Task) -> int:
        """The number of directions, computed without building them."""
        if self.divisions is None and self.pop_size is not None:
            return self.pop_size
        return count_weights(task.n_obj, *self._layers(task))

    def first_batch(self, task: Task) -> int:
        return self.n_directions(task)

    def check(self, task: Task) -> None:
        n = self.n_directions(task)
        size_limits.check_size(
            size_limits.POPULATION_VALUES,
            n * max(n, self.first_batch(task)),
            "directions × population",
            "Lower `divisions` or `pop_size`.",
        )
        super().check(task)
        if self.pop_size not in (None, self.first_batch(task)):
            raise InputError(
                f"`divisions` gives {n} directions for {task.n_obj} objectives, each with one "
                f"member, and `pop_size` is {self.pop_size}. Give only one of the two."
            )

    def _layers(self, task: Task) -> tuple[int, int]:
        if self.divisions is None:
            return usual_divisions(task.n_obj)
        return (self.divisions, 0) if isinstance(self.divisions, int) else self.divisions


class ReferenceDirectionGA(ReferenceDirectionAlgorithm, GeneticAlgorithm):  # type: ignore[misc]
    """A genetic algorithm with the SBX settings that papers on many objectives use."""

    crossover_eta: float = Field(30.0, ge=0, description="distribution index of SBX")
    repair: Repair = "bounded"
