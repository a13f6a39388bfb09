"""`moarray.json`: all that a report needs to know about a study, without its plugins."""

from typing import Any

from pydantic import BaseModel, Field

from .keys import ReportSettings

FORMAT = 1


class ProblemRecord(BaseModel):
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


class CellRecord(BaseModel):
    """One algorithm on one problem, with the seeds 1 to `runs`."""

    problem: str
    algorithm: str
    source: str
    parameters: dict[str, Any] = Field(default_factory=dict)
    evaluations: int | None
    runs: int
    timeout: float | None = None
    external: bool = False
    folder: str = Field(pattern=r"^[0-9a-f]+-[0-9a-f]+$")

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
