"""The `[[tuned]]` tables that `moarray tune` writes: the effort behind an algorithm's values."""

from typing import Any

from pydantic import Field

from .report_settings import Count, Keys


class TuningRecord(Keys):
    """The keys of a `[[tuned]]` table.

    Attributes:
        algorithm: The algorithm's label.
        values: The values that were chosen. It is empty if the starting values were the best.
        ranges: The range or the choices of each tuned parameter.
        trials: The number of settings that were tried, including the starting values.
        runs: The number of runs of each trial on each problem.
        first_seed: The seed of the first of those runs.
        evaluations: The sum of the budgets of all runs of all trials.
        indicators: The indicators by which the trials were ranked.
        other_instances: The problems that were tuned on instances which the study does not use.
        tuner: The method and its version.
    """

    algorithm: str
    values: dict[str, Any] = Field(default_factory=dict)
    ranges: dict[str, Any]
    trials: Count
    runs: Count
    first_seed: Count
    evaluations: Count
    indicators: list[str] = Field(min_length=1)
    other_instances: list[str] = Field(default_factory=list)
    tuner: str

    @property
    def seeds(self) -> range:
        """The seeds of the runs of each trial."""
        return range(self.first_seed, self.first_seed + self.runs)
