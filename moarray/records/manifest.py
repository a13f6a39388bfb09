"""The contents of `moarray.json`: all that a report needs to know about a study."""

import json
from typing import Any, Literal

from pydantic import BaseModel, Field

from ..base.objective_signs import objective_signs
from .reference_sets import ReferenceSets
from .report_settings import ReportSettings
from .study_source import StudySource
from .tuning_record import TuningRecord

FORMAT = 4


def format_label(name: str, settings: dict[str, Any]) -> str:
    """Return the label of a problem or an algorithm that shows these parameter values.

    >>> format_label("mode", {"F": 0.5})
    'mode (F=0.5)'
    """
    shown = (f"{k}={v if isinstance(v, str) else json.dumps(v)}" for k, v in settings.items())
    return f"{name} ({', '.join(shown)})" if settings else name


class ProblemRecord(BaseModel):
    """A problem in a results folder. Points in objective space have all objectives minimized.

    Attributes:
        label: The name in tables.
        use: The study's `use` key.
        source: The class, as `module:Class`.
        given: The parameters that the study set.
        parameters: All parameters.
        objectives: The names of the objectives.
        constraints: The names of the constraints.
        front: The reference front.
        continuous_front: Whether that front is a sample of a continuous one.
        hv_reference: The hypervolume's reference point.
        floors: For each objective, the value below which an improvement does not count.
        name: The problem's name, which is the same for all its parameter values.
        latex: The name in LaTeX tables.
        swept: The values that came from a `grid`.
        n_var: The number of variables.
        maximize: The names of the objectives that are maximized.
        reference_kind: Whether the reference front is proven or only the best known.
        caveats: Warnings to show with the results.
        ideal: The ideal point.
        nadir: The nadir point.
        best_known_hv: The best known hypervolume.
        bibtex: The problem's references.
        track: The first of its tracks, for cells that name none.
        key: The hash of its settings and code.
        platemo_maximum: The largest value of each objective in PlatEMO's reference set.
        platemo_points: The number of points of that set, or 0 if it is not stored.
        why_no_platemo_front: Why that set cannot be rebuilt.
        form: Whose definition it follows, if the tools define its suite differently.
        sampled_front: Whether the reference front is only a sample of the true front.
        axis_labels: The name with its unit of each objective or measure that has one.
        reference_file: The name of the file in `references/` that holds its `reference_sets`.
        reference_data: The contents of that file, or None if it is missing or damaged.
    """

    label: str
    use: str | None = None
    source: str | None = None
    given: dict[str, Any] = Field(default_factory=dict)
    parameters: dict[str, Any] = Field(default_factory=dict)
    objectives: list[str]
    constraints: list[str] = Field(default_factory=list)
    front: list[list[float]] | None = None
    continuous_front: bool = False
    hv_reference: list[float] | None = None
    floors: list[float | None] | None = None
    name: str | None = None
    latex: str | None = None
    swept: dict[str, Any] = Field(default_factory=dict)
    n_var: int | None = None
    maximize: list[str] = Field(default_factory=list)
    reference_kind: Literal["proven", "best known"] | None = None
    caveats: list[str] = Field(default_factory=list)
    ideal: list[float] | None = None
    nadir: list[float] | None = None
    best_known_hv: float | None = None
    bibtex: str = ""
    track: str | None = None
    key: str | None = None
    platemo_maximum: list[float] | None = None
    platemo_points: int = 0
    why_no_platemo_front: str | None = None
    form: str | None = None
    sampled_front: bool = False
    axis_labels: dict[str, str] = Field(default_factory=dict)
    reference_file: str | None = Field(default=None, pattern=r"^[0-9a-f]+\.npz$")
    reference_data: bytes | None = Field(default=None, exclude=True, repr=False)

    def reference_sets(self) -> ReferenceSets:
        """Return PlatEMO's reference set, the unconstrained front and the feasible region."""
        return ReferenceSets.decode(self.reference_data)

    @property
    def signs(self) -> list[int]:
        """-1 for each maximized objective and 1 for the others, to convert stored points back."""
        return [int(sign) for sign in objective_signs(self.objectives, self.maximize)]


class CellRecord(BaseModel):
    """One algorithm on one problem in a results folder.

    Attributes:
        problem: The problem's label.
        algorithm: The algorithm's label.
        source: The algorithm's class, or the file that its runs were imported from.
        parameters: The algorithm's parameters.
        evaluations: The budget of a run, if known.
        runs: The number of seeds.
        timeout: The time limit of a run in seconds.
        external: Whether another tool did the runs.
        folder: The name of the folder of its runs.
        seed_ranges: The first and last seed of each range. None means the seeds 1 to `runs`.
        key: The hash of the algorithm's settings and code.
        bibtex: The algorithm's references.
        latex: The algorithm's name in LaTeX tables.
        family: The algorithm's label without the values from its `grid`.
        swept: The values from its `grid`.
        tracks: The titles of the blocks that list this pair, with None for a block without a
            title. If empty, the cell belongs to every track of its problem.
        archive: The study's `archive` setting.
        has_default_archive: Whether a run's result is an archive if the algorithm gives none.
        tuning: How its parameters were tuned, if `moarray tune` chose them.
        shipped_with: The version of moarray whose leaderboard scores stand in for its runs.
    """

    problem: str
    algorithm: str
    source: str
    parameters: dict[str, Any] = Field(default_factory=dict)
    evaluations: int | None
    runs: int
    timeout: float | None = None
    external: bool = False
    folder: str = Field(pattern=r"^[0-9a-f]+-[0-9a-f]+$")
    seed_ranges: list[tuple[int, int]] | None = None
    key: str | None = None
    bibtex: str = ""
    latex: str | None = None
    family: str | None = None
    swept: dict[str, Any] = Field(default_factory=dict)
    tracks: list[str | None] = Field(default_factory=list)
    archive: int | Literal["all"] | None = None
    has_default_archive: bool = False
    tuning: TuningRecord | None = None
    shipped_with: str | None = None

    @property
    def seeds(self) -> list[int]:
        """The seeds of all its runs."""
        ranges = self.seed_ranges or [(1, self.runs)]
        return [seed for first, last in ranges for seed in range(first, last + 1)]

    @property
    def scoped(self) -> bool:
        """Whether the algorithm searches only a part of the front."""
        return bool(self.parameters.get("scope"))


class Manifest(BaseModel):
    """The description of a results folder.

    Attributes:
        format: The version of the stored format.
        title: The report's heading.
        command: The command that created the folder.
        study_text: The text of the study file.
        report: The settings of the report.
        notes: Notes to show in the report.
        problems: The problems.
        cells: The pairs of a problem and an algorithm.
        sources: How to repeat the study, or each of the merged studies.
    """

    format: int = FORMAT
    title: str
    command: str | None = None
    study_text: str | None = None
    report: ReportSettings = ReportSettings()
    notes: list[str] = Field(default_factory=list)
    problems: list[ProblemRecord]
    cells: list[CellRecord]
    sources: list[StudySource] = Field(default_factory=list)

    @property
    def algorithms(self) -> list[str]:
        """The labels of the algorithms, in the study's order."""
        return list(dict.fromkeys(cell.algorithm for cell in self.cells))
