"""Define the keys of a study, and find and read study files."""

import re
import tomllib
import warnings
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from ..archive import checked_archive_size
from ..base import size_limits
from ..base.errors import InputError, unknown_name_error
from ..formats import read_text
from ..plugins.registry import (
    BUNDLED_PREFIX,
    listed_names,
    load_registered,
    registered_entry_points,
)
from ..records.report_settings import Count, Keys, ReportKeys, Seconds

# A file name in double quotes that is valid TOML only by chance, such as "C:\temp\new.py".
_PATH_WITH_ESCAPE = re.compile(r'("[\w.:/-]{1,99}\\([btnfr])[\w./\\-]{0,200}\.[a-z]\w*(:\w+)?")')


class Block(Keys):
    """The keys of a block, which runs each of its algorithms on each of its problems.

    The top level of a study has these keys too. A block inherits those that it does not set,
    except `title`.

    Attributes:
        problems: The problems, each a name or a table with the keys of `EntryKeys`.
        algorithms: The algorithms, in the same form.
        runs: The number of seeds, which are the same for every algorithm.
        evaluations: The budget of a run. A batch that would exceed it ends the run.
        timeout: The limit for each run in wall-clock seconds, without start-up and compilation.
        first_seed: The seed of the first run.
        journal: Whether to record each evaluation, so that an interrupted run can resume.
        start: Designs for the first population: a file, or a list of rows.
        archive: Makes each run's result this many of the nondominated designs among all that it
            evaluated, or "all" of them. In a block, `false` cancels the study's setting.
        title: At the top level, the report's heading. In a block, the name of a track, within
            which algorithms are ranked.
    """

    problems: list[Any] | None = None
    algorithms: list[Any] | None = None
    runs: Count | None = None
    evaluations: Count | None = None
    timeout: Seconds | None = None
    first_seed: Count = 1
    journal: bool = False
    start: Any = None
    archive: Annotated[Any, AfterValidator(checked_archive_size)] = None
    title: str | None = None


class StudyKeys(Block, ReportKeys):
    """The top-level keys of a study, in addition to those of `Block` and `ReportKeys`.

    Attributes:
        blocks: More groups of problems and algorithms, each with the keys of `Block`.
        published: Values from papers to compare with, each with the keys of `Published`.
        readings: For each interpretation of the paper that `published` tests, its description.
        counted_reading: The name of the one whose verdicts are counted.
        skip_unfit: Whether to leave out the pairs in which the algorithm cannot handle the
            problem. By default such a pair is an error.
        tuned: The tuning effort that `moarray tune` records, with the keys of `TuningRecord`.
        base_folder: The folder at which relative paths start, as a path from the study file.
    """

    blocks: list[dict[str, Any]] = Field(default_factory=list)
    published: list[dict[str, Any]] = Field(default_factory=list)
    readings: dict[str, str] = Field(default_factory=dict)
    counted_reading: str | None = None
    skip_unfit: bool = False
    tuned: list[dict[str, Any]] = Field(default_factory=list)
    base_folder: Path = Path()


class EntryKeys(Keys):
    """The keys of a problem's or an algorithm's table that are not its parameters.

    Attributes:
        use: A registered name, `file.py:Class` (relative to the study file) or
            `package.module:Class`. In Python also a class or an object. An algorithm may be a
            function. Without `use`, the key `command` names an external program.
        label: The name in tables. By default the name or class, with the parameters that
            distinguish it from other entries of that name.
        evaluations: The entry's own budget. An algorithm's overrides a problem's.
        grid: A list of values for each parameter to sweep. Each combination is one entry.
        parameters: Parameters whose names collide with one of these keys.
        results: In place of `use`: another tool's fronts, as one path or a path for each
            problem.
    """

    use: Any = None
    label: str | None = Field(None, pattern=r"\S")
    evaluations: Count | None = None
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    parameters: dict[str, Any] = Field(default_factory=dict)
    results: Path | dict[str, Path] | None = None


class AlgorithmOptions(Keys):
    """More keys of a table. If the plugin has a parameter of that name, the key sets it instead.

    Attributes:
        latex: The name in LaTeX tables, which is not escaped.
    """

    latex: str | None = Field(None, pattern=r"\S")


class ProblemOptions(AlgorithmOptions):
    """More keys of a problem's table. A parameter of the same name takes precedence.

    Attributes:
        reference: A file with the reference front.
        hv_reference: The hypervolume's reference point in the problem's units and signs: one
            number for each objective, or one for all.
        on_error: "infeasible" treats a design whose evaluation raises as infeasible. "raise"
            ends the run.
        start: Starting designs for this problem, in place of the block's.
    """

    reference: Path | None = None
    hv_reference: Any = None
    on_error: Literal["raise", "infeasible"] | None = None
    start: Any = None


def study_names() -> list[str]:
    """Return the sorted names of the installed studies."""
    return listed_names("studies")


def locate_study(study: str | Path) -> Path:
    """Return the path of a study file, or that of the installed study of this name."""
    path = Path(study).expanduser()
    if not path.is_file() and str(study) in registered_entry_points("studies"):
        package = load_registered("studies", str(study))
        return Path(str(files(package) / f"{str(study).removeprefix(BUNDLED_PREFIX)}.toml"))
    if path.is_dir():
        raise InputError(f"{study} is a folder. Name a study file, such as study.toml.")
    if not path.exists() and not path.suffix and len(path.parts) == 1:
        known = [*study_names(), *map(str, Path().glob("*.toml"))]
        raise unknown_name_error("study", str(study), known)
    return path


def read_study(path: Path) -> tuple[str, Mapping[str, Any]]:
    """The file's text, and its keys."""
    text = read_text(path, size_limits.STUDY_FILE_BYTES, keeps_words=True)
    return text, parse_toml(text, str(path))


def parse_toml(text: str, place: str) -> dict[str, Any]:
    """Parse TOML text. `place` names its source in the error message."""
    try:
        keys = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        advice = "Check the quotes, commas and brackets there."
        if any(sign in text for sign in "“”‘’−–\u00a0"):
            advice = "Replace typographic quotes, minus signs and spaces with plain ones."
        elif "\\" in text:
            advice += " Write a Windows path with / or in single quotes."
        raise InputError(f"{place} is not valid TOML: {error}. {advice}") from None
    if found := _PATH_WITH_ESCAPE.search(text):
        warnings.warn(
            f"{place}: in {found[1]}, TOML reads \\{found[2]} as a control character. "
            "Write a Windows path with / or in single quotes.",
            stacklevel=2,
        )
    return keys
