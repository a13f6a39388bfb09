"""`moarray.json`: all that a report needs to know about a study, without its plugins."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from .report_settings import ReportSettings

FORMAT = 3


class ProblemRecord(BaseModel):
    """Every value in objective space is minimized here, as in a run; `signs` turns it back."""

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
    name: str | None = None  # The same for all sizes of a problem.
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
    track: str | None = None  # The first of its tracks, for cells that name none.
    key: str | None = None  # of its settings and its code

    @property
    def signs(self) -> list[int]:
        return [-1 if name in self.maximize else 1 for name in self.objectives]


class CellRecord(BaseModel):
    """One algorithm on one problem, with `runs` seeds."""

    problem: str
    algorithm: str
    source: str
    parameters: dict[str, Any] = Field(default_factory=dict)
    evaluations: int | None
    runs: int
    timeout: float | None = None
    external: bool = False
    folder: str = Field(pattern=r"^[0-9a-f]+-[0-9a-f]+$")
    # The first and the last seed of each stretch; None stands for the seeds 1 to `runs`.
    seed_ranges: list[tuple[int, int]] | None = None
    key: str | None = None  # of the algorithm's settings and code
    bibtex: str = ""
    latex: str | None = None
    # The entry's label without its grid's values, and those values.
    family: str | None = None
    swept: dict[str, Any] = Field(default_factory=dict)
    # The titles of the blocks that list this pair; None stands for a block without a title.
    # If the list is empty, the cell belongs to every track of its problem.
    tracks: list[str | None] = Field(default_factory=list)

    @property
    def seeds(self) -> list[int]:
        ranges = self.seed_ranges or [(1, self.runs)]
        return [seed for first, last in ranges for seed in range(first, last + 1)]

    @property
    def scoped(self) -> bool:
        return bool(self.parameters.get("scope"))


class Manifest(BaseModel):
    format: int = FORMAT
    title: str
    command: str | None = None
    study_text: str | None = None
    report: ReportSettings = ReportSettings()
    notes: list[str] = Field(default_factory=list)
    problems: list[ProblemRecord]
    cells: list[CellRecord]

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(cell.algorithm for cell in self.cells))
