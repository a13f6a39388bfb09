"""Read and check a study's `[[published]]` tables: values from papers to compare with."""

import math
from typing import Any, Literal

from pydantic import Field

from ..base.errors import InputError, build_validated, error_context, unknown_name_error
from .manifest import Manifest
from .report_settings import Count, Keys


class Published(Keys):
    """The keys of a `[[published]]` table.

    Attributes:
        source: The paper and the table that the values come from.
        measure: An indicator, "seconds", an objective, a name in the problem's `describe`, or a
            name given to `task.log`, whose last value is used.
        statistic: How the runs are summarized.
        algorithms: The labels of the algorithms that the values are for.
        values: For each problem's label, a number (or nan) for each of `algorithms`. With
            `computed`, the keys are that function's row names.
        runs: The number of runs in the paper.
        where: Upper limits on objectives. Only the points within them count.
        relative_to: For a ratio, the algorithm in the denominator.
        computed: `module:function`, which takes the results and returns the values to compare.
        unit: The unit, if the measure's name does not end in `_db` or `_deg`.
        better: Which values are better.
        targets: For each row, a value to be close to.
        not_comparable: The reason why the values are shown but not judged.
        plot: With the statistic "best", whether to draw that design.
        label: The name of the values in tables and sentences. By default, the statistic and the
            measure.
        reading: The interpretation of the paper that is tested, one of the study's `readings`.
        counted: Whether the verdicts enter the counts. Of the tables with a `reading`, only those
            with the study's `counted_reading` can count.
        note: Text to show below the table, after the description of its reading.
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
    label: str | None = Field(None, pattern=r"\S")
    reading: str | None = None
    counted: bool = True
    note: str = ""

    def rows(self) -> dict[str, dict[str, float]]:
        """Return the values by row and algorithm, without those that are nan."""
        names = self.algorithms or [""]
        listed = {row: v if isinstance(v, list) else [v] for row, v in self.values.items()}
        return {
            row: {name: value for name, value in zip(names, values) if not math.isnan(value)}
            for row, values in listed.items()
        }


def read_published(
    items: list[dict[str, Any]],
    manifest: Manifest,
    readings: dict[str, str] | None = None,
    counted_reading: str | None = None,
) -> list[Published]:
    """Validate the tables, and check that they name problems and algorithms of the study.

    Args:
        items: The `[[published]]` tables.
        manifest: The planned study.
        readings: The description of each interpretation of the paper, by name.
        counted_reading: The name of the one whose verdicts are counted.
    """
    tables, readings = [], readings or {}
    if readings and counted_reading is None:
        raise InputError(
            "The key 'counted_reading' is missing; name the one of `readings` whose verdicts count."
        )
    for number, item in enumerate(items, 1):
        with error_context(f"published, item {number}"):
            table: Published = build_validated(Published, item)
            _check_table(table, manifest)
            if table.reading is not None:
                if table.reading not in readings:
                    raise InputError(
                        f"reading: {table.reading!r} is not in the study's [readings]. "
                        "Correct the name, or describe the reading there."
                    )
                counted = table.counted and table.reading == counted_reading
                note = f"{readings[table.reading]} {table.note}".strip()
                table = table.model_copy(update={"counted": counted, "note": note})
            tables.append(table)
    used = [table.reading for table in tables if table.reading is not None]
    if counted_reading is not None and counted_reading not in used:
        raise InputError(
            f"counted_reading: no [[published]] table has reading = {counted_reading!r}. "
            "Correct the name, or add it to the tables that count."
        )
    return tables


def _check_table(table: Published, manifest: Manifest) -> None:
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
            raise unknown_name_error("problem", row, problems)
        present = [cell.algorithm for cell in manifest.cells if cell.problem == row]
        for algorithm in values.keys() - set(present):
            raise InputError(f"on {row}: {unknown_name_error('algorithm', algorithm, present)}")
        objectives = problems[row].objectives
        for name in table.where.keys() - set(objectives):
            raise InputError(f"where: {unknown_name_error('objective', name, objectives)}")
        if table.statistic == "ratio" and not values.get(str(table.relative_to)):
            raise InputError(f"values: {row} needs a value for {table.relative_to}.")
        are_counts = all(0 <= value <= (table.runs or 0) for value in values.values())
        if table.statistic == "rate" and not are_counts:
            raise InputError(f"values: {row} must count successes, from 0 to `runs`.")
