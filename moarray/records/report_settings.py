"""The study keys that control the report, and the base class and types of all study keys."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number")
    return value


Count = Annotated[int, BeforeValidator(_not_boolean), Field(ge=1, le=2**62)]
Seconds = Annotated[float, BeforeValidator(_not_boolean), Field(gt=0, le=1e9)]


class Keys(BaseModel):
    """The base class of tables in a study file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True)


# The columns of results.csv that are not indicators.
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
    """The study keys that control the report.

    Attributes:
        indicators: The indicators, each a name, `file.py:NAME` or a function. A problem gets
            those that apply to it, or the defaults if none does.
        baseline: The label of the algorithm to test against. By default the first on each
            problem.
        summary: The statistic that tables show.
        shown_run: The run in the figure of the fronts, chosen by the first indicator.
    """

    indicators: list[Any] | None = None
    baseline: str | None = None
    summary: Literal["mean", "median"] = "mean"
    shown_run: Literal["median", "best"] = "median"


class CustomIndicator(Keys):
    """The stored description of an indicator that is not bundled.

    Attributes:
        meaning: What it measures.
        higher_is_better: Whether it is maximized.
        needs_front: Whether it needs a reference front.
        two_objectives: Whether it applies only to problems with two objectives.
        code: The hash of its code. Values stored under another hash are out of date.
        precomputed: Whether another tool computed the values, which are then stored in the
            runs.
    """

    meaning: str = ""
    higher_is_better: bool = False
    needs_front: bool = False
    two_objectives: bool = False
    code: str = ""
    precomputed: bool = False


class ReportSettings(ReportKeys):
    """The report keys as a results folder stores them.

    Attributes:
        indicators: The names of the indicators.
        own_indicators: The descriptions of the custom indicators, by name.
    """

    indicators: list[str] | None = None
    own_indicators: dict[str, CustomIndicator] = Field(default_factory=dict)
