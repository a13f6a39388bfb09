"""The optimizer portfolio with one component removed, for the study portfolio-ablation."""

from pydantic import field_validator

from moarray.base.errors import unknown_name_error
from moarray_algorithms.portfolio.optimizer import PARTS, Portfolio


class Without(Portfolio):
    """portfolio without one of its components.

    Attributes:
        part: The name of the component to remove, one of `PARTS`.
    """

    part: str

    @field_validator("part")
    @classmethod
    def _check_part(cls, part: str) -> str:
        if part not in PARTS:
            raise ValueError(str(unknown_name_error("part", part, sorted(PARTS))))
        return part

    def parts(self) -> frozenset[str]:
        """The names of the components that remain."""
        return PARTS - {self.part}
