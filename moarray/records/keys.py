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


class ReportSettings(Keys):
    indicators: list[str] | None = None
    baseline: str | None = None
    summary: Literal["mean", "median"] = "mean"
    shown_run: Literal["median", "best"] = "median"
