"""portfolio with one part taken out, for its ablation."""

from pydantic import field_validator

from moarray.base.errors import unknown
from moarray_algorithms.portfolio.optimizer import PARTS, Portfolio


class Without(Portfolio):
    """portfolio without one of its parts."""

    part: str

    @field_validator("part")
    @classmethod
    def _check_part(cls, part: str) -> str:
        if part not in PARTS:
            raise ValueError(str(unknown("part", part, sorted(PARTS))))
        return part

    def parts(self) -> frozenset[str]:
        return PARTS - {self.part}
