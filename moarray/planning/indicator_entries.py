"""The items of a study's `indicators`."""

from pathlib import Path
from typing import Any

from ..indicators.named import check_names
from ..records.keys import ReportSettings
from ..records.manifest import ProblemRecord
from .study_file import StudyKeys


def plan_indicators(
    keys: StudyKeys, folder: Path, problems: list[ProblemRecord]
) -> tuple[ReportSettings, dict[str, Any]]:
    """The settings for the manifest, and the user's own indicators by name."""
    check_names(keys.indicators or [])
    return ReportSettings(**{k: getattr(keys, k) for k in ReportSettings.model_fields}), {}
