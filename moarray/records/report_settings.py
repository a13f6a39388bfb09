"""What the keys of a study share, and those that reach the report."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number")
    return value


Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=1, le=2**62)]
Seconds = Annotated[float, BeforeValidator(_not_boolean), Field(gt=0, le=1e9)]


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


# The columns of results.csv that are no indicators.
RESERVED = (
    "problem",
    "algorithm",
    "seed",
    "status",
    "evaluations",
    "feasible",
    "points",
    "non_finite",
)


class ReportKeys(Keys):
    """As a user gives them: an indicator may be a name, file.py:NAME or a function."""

    indicators: list[Any] | None = None
    baseline: str | None = None
    summary: Literal["mean", "median"] = "mean"
    shown_run: Literal["median", "best"] = "median"


class CustomIndicator(Keys):
    """How to read the stored values of an indicator that is not bundled."""

    meaning: str = ""
    higher_is_better: bool = False
    needs_front: bool = False
    two_objectives: bool = False
    code: str = ""  # Values stored under another key came from other code.
    precomputed: bool = False  # by another tool, and stored in the runs themselves


class ReportSettings(ReportKeys):
    """As a results folder keeps them: names only."""

    indicators: list[str] | None = None
    own_indicators: dict[str, CustomIndicator] = Field(default_factory=dict)
