"""The keys of a study, and where study files are found."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from ..base import size_limits
from ..base.errors import InputError, unknown
from ..formats import read_text
from ..plugins.registry import BUNDLED_PREFIX, listed_names, load_registered, registered
from ..records.report_settings import Count, Keys, ReportKeys, Seconds


class Block(Keys):
    """Every algorithm on every problem. What a block leaves out, it takes from the study."""

    problems: list[Any] | None = None
    algorithms: list[Any] | None = None
    runs: Count | None = None
    evaluations: Count | None = None
    timeout: Seconds | None = None
    first_seed: Count = 1
    journal: bool = False
    start: Any = None
    title: str | None = None  # A block's names a track, within which algorithms are ranked.


class StudyKeys(Block, ReportKeys):
    blocks: list[dict[str, Any]] = Field(default_factory=list)
    published: list[dict[str, Any]] = Field(default_factory=list)
    skip_unfit: bool = False


class EntryKeys(Keys):
    """The keys of a problem's or an algorithm's table that are not its parameters."""

    use: Any = None
    label: str | None = Field(None, pattern=r"\S")
    evaluations: Count | None = None
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    parameters: dict[str, Any] = Field(default_factory=dict)
    results: Path | dict[str, Path] | None = None


class AlgorithmOptions(Keys):
    """More keys of a table. A plugin that has a parameter of such a name gets it instead."""

    latex: str | None = Field(None, pattern=r"\S")


class ProblemOptions(AlgorithmOptions):
    reference: Path | None = None
    hv_reference: Any = None
    on_error: Literal["raise", "infeasible"] | None = None
    start: Any = None


def study_names() -> list[str]:
    return listed_names("studies")


def locate(study: str | Path) -> Path:
    """The file itself, or the bundled study of that name."""
    path = Path(study).expanduser()
    if not path.is_file() and str(study) in registered("studies"):
        package = load_registered("studies", str(study))
        return Path(str(files(package) / f"{str(study).removeprefix(BUNDLED_PREFIX)}.toml"))
    if path.is_dir():
        raise InputError(f"{study} is a folder. Name a study file, such as study.toml.")
    if not path.exists() and not path.suffix and len(path.parts) == 1:
        raise unknown("study", str(study), [*study_names(), *map(str, Path().glob("*.toml"))])
    return path


def read_study(path: Path) -> tuple[str, Mapping[str, Any]]:
    """The file's text, and its keys."""
    text = read_text(path, size_limits.STUDY_FILE_BYTES, keeps_words=True)
    return text, parse_toml(text, str(path))


def parse_toml(text: str, place: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        mend = "Check the quotes, commas and brackets there."
        if any(sign in text for sign in "“”‘’−–\u00a0"):
            mend = "Replace typographic quotes, minus signs and spaces with plain ones."
        elif "\\" in text:
            mend += " Write a Windows path with / or in single quotes."
        raise InputError(f"{place} is not valid TOML: {error}. {mend}") from None
