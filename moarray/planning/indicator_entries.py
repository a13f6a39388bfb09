"""Resolve and check the `indicators` of a study."""

from pathlib import Path

from ..indicators.by_name import check_scorable
from ..indicators.custom import describe, resolve
from ..indicators.definition import Indicator
from ..records.manifest import ProblemRecord
from ..records.report_settings import ReportKeys, ReportSettings


def plan_indicators(
    keys: ReportKeys, folder: Path, problems: list[ProblemRecord]
) -> tuple[ReportSettings, dict[str, Indicator]]:
    """The settings for the manifest, and the custom indicators by name."""
    names, custom = resolve(keys.indicators or [], folder)
    for problem in problems:
        check_scorable(problem, names)
    for choice in keys.shown_design:
        choice.check({problem.label: problem.objectives for problem in problems})
    values = {key: getattr(keys, key) for key in ReportKeys.model_fields}
    values["indicators"] = None if keys.indicators is None else names
    described = {name: describe(found) for name, found in custom.items()}
    return ReportSettings(**values, own_indicators=described), custom
