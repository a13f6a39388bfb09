"""`[[published]]`: a paper's figures as data, to set beside a study's results."""

import math
from typing import Any, Literal

from pydantic import Field

from ..base.errors import InputError, error_context, unknown, validated
from .manifest import Manifest
from .report_settings import Count, Keys


class Published(Keys):
    """`values` has a row for each problem, with a number (or nan) for each of `algorithms`.

    With `computed`, a function of the results gives ours, and `values` is keyed by its names.
    """

    source: str
    measure: str
    statistic: Literal["mean", "median", "best", "rate", "ratio", "single"] = "mean"
    algorithms: list[str] = Field(default_factory=list)
    values: dict[str, list[float] | float]
    runs: Count | None = None
    where: dict[str, float] = Field(default_factory=dict)
    relative_to: str | None = None
    computed: str | None = None
    unit: Literal["dB", "degrees"] | None = None
    better: Literal["lower", "higher", "equal"] | None = None
    targets: dict[str, float] = Field(default_factory=dict)
    not_comparable: str | None = None
    plot: bool = False

    def rows(self) -> dict[str, dict[str, float]]:
        names = self.algorithms or [""]
        listed = {row: v if isinstance(v, list) else [v] for row, v in self.values.items()}
        return {
            row: {name: value for name, value in zip(names, values) if not math.isnan(value)}
            for row, values in listed.items()
        }


def read_published(items: list[dict[str, Any]], manifest: Manifest) -> list[Published]:
    tables = []
    for number, item in enumerate(items, 1):
        with error_context(f"published, item {number}"):
            tables.append(validated(Published, item))
            _check(tables[-1], manifest)
    return tables


def _check(table: Published, manifest: Manifest) -> None:
    if not table.algorithms and not table.computed:
        raise InputError(
            "The key 'algorithms' is missing; list the labels that the values are for."
        )
    for row, given in table.values.items():
        count = len(given) if isinstance(given, list) else 1
        if count != max(len(table.algorithms), 1):
            raise InputError(
                f"values: {row} has {count} numbers for {len(table.algorithms)} algorithms. "
                "Write nan where there is none."
            )
    if table.statistic == "ratio" and table.relative_to not in table.algorithms:
        raise InputError("a ratio needs `relative_to`, one of the labels in `algorithms`.")
    if table.statistic == "rate" and table.runs is None:
        raise InputError("a rate needs `runs`: its values count the successes among that many.")
    if table.computed:
        return
    problems = {problem.label: problem for problem in manifest.problems}
    for row, values in table.rows().items():
        if row not in problems:
            raise unknown("problem", row, problems)
        present = [cell.algorithm for cell in manifest.cells if cell.problem == row]
        for algorithm in values.keys() - set(present):
            raise InputError(f"on {row}: {unknown('algorithm', algorithm, present)}")
        for name in table.where.keys() - set(problems[row].objectives):
            raise InputError(f"where: {unknown('objective', name, problems[row].objectives)}")
        if table.statistic == "ratio" and not values.get(str(table.relative_to)):
            raise InputError(f"values: {row} needs a value for {table.relative_to}.")
        if table.statistic == "rate" and not all(
            0 <= v <= (table.runs or 0) for v in values.values()
        ):
            raise InputError(f"values: {row} must count successes, from 0 to `runs`.")
