"""The study keys that control the report, and the base class and types of all study keys."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from ..base.errors import build_validated, error_context, unknown_name_error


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


class DesignChoice(Keys):
    """The keys of `shown_design`, which says which design stands for an algorithm's runs.

    Attributes:
        minimize: The objective in which the design is best; a maximized one is maximized. By
            default the design is the knee of the front.
        limits: The worst value allowed for other objectives, by name.
        run: Whether the design is from the best run or from the median run.
        problem: A problem's label. By default, every problem that has the named objectives.
    """

    minimize: str | None = None
    limits: dict[
        str, Annotated[float, BeforeValidator(_not_boolean), Field(allow_inf_nan=False)]
    ] = Field(default_factory=dict)
    run: Literal["best", "median"] = "best"
    problem: str | None = None

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.limits and self.minimize is None:
            raise ValueError("limits need minimize. Name the objective that chooses the design")
        if self.minimize in self.limits:
            raise ValueError(f"{self.minimize!r} is minimized, so take it out of limits")
        return self

    @property
    def _names(self) -> list[str]:
        return [] if self.minimize is None else [self.minimize, *self.limits]

    def applies(self, label: str, objectives: Sequence[str]) -> bool:
        """Return whether this is for the problem with this label and these objectives."""
        return self.problem in (None, label) and set(self._names) <= set(objectives)

    def check(self, objectives: Mapping[str, Sequence[str]]) -> None:
        """Raise InputError unless it applies to one of the problems, which are given by label."""
        with error_context("shown_design"):
            if self.problem is not None and self.problem not in objectives:
                raise unknown_name_error("problem", self.problem, objectives)
            candidates = [v for label, v in objectives.items() if self.problem in (None, label)]
            closest = max(candidates, key=lambda names: len(set(names) & set(self._names)))
            for name in self._names:
                if name not in closest:
                    raise unknown_name_error("objective", name, closest)


def _design_choices(value: Any) -> list[DesignChoice]:
    """Each table is validated separately, so that an error names the key inside it."""
    tables = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(table, Mapping | DesignChoice) for table in tables):
        raise ValueError('give a table such as { minimize = "f1", limits = { f2 = 0.5 } }')
    return [build_validated(DesignChoice, dict(table)) for table in tables]


class ReportKeys(Keys):
    """The study keys that control the report.

    Attributes:
        indicators: The indicators, each a name, `file.py:NAME` or a function. A problem gets
            those that apply to it, or the defaults if none does.
        baseline: The label of the algorithm to test against. By default the first on each
            problem.
        summary: The statistic that tables show.
        ranking: How algorithms are ranked across problems. "friedman" ranks their summaries on
            each problem. "van-elteren" tests each pair on all runs, for these problems only.
        shown_run: The run in the figure of the fronts, chosen by the first indicator.
        shown_design: A table with the keys of `DesignChoice`, or a list of them. A problem gets
            the first that applies to it.
        figure_titles: Whether figures have a title drawn in. A paper has it in the caption.
    """

    indicators: list[Any] | None = None
    baseline: str | None = None
    summary: Literal["mean", "median"] = "mean"
    ranking: Literal["friedman", "van-elteren"] = "friedman"
    shown_run: Literal["median", "best"] = "median"
    shown_design: Annotated[list[DesignChoice], BeforeValidator(_design_choices)] = []
    figure_titles: bool = True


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
