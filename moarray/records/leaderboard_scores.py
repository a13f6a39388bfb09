"""The leaderboard's scores that ship with moarray, as one file of compressed JSON."""

import lzma
from collections.abc import Sequence
from pathlib import Path

from pydantic import BaseModel, ConfigDict, ValidationError

from ..base.errors import InputError, unknown_name_error
from ..base.file_writing import write_atomically
from .manifest import CellRecord

ALL_TRACKS = "all"


class ShippedCell(BaseModel):
    """One algorithm on one problem. Each list has an item for each seed, from seed 1.

    Attributes:
        record: The settings of the runs.
        indicator: The indicator by which the algorithms are ranked.
        higher_is_better: Its direction.
        scores: The unrounded values of each indicator. NaN or infinity means that a run has none.
        feasible: Whether the run found a feasible design.
        checkpoints: The numbers of evaluations at which the run was scored.
        progress: The rounded values of `indicator` at these checkpoints.
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    record: CellRecord
    indicator: str
    higher_is_better: bool
    scores: dict[str, list[float]]
    feasible: list[bool]
    checkpoints: list[list[int]]
    progress: list[list[float]]


class LeaderboardScores(BaseModel):
    """The scores of every run of the leaderboard's study.

    Attributes:
        versions: The version of moarray, of Python and of each library that made the runs.
        command: The command that made them.
        pooled_fronts: For each problem without a known front, the one pooled from these runs.
        cells: The scores of each algorithm on each problem.
    """

    model_config = ConfigDict(ser_json_inf_nan="constants")

    versions: dict[str, str]
    command: str
    pooled_fronts: dict[str, list[list[float]]]
    cells: list[ShippedCell]

    @classmethod
    def read(cls, study: Path) -> "LeaderboardScores":
        """Read the scores that lie beside this study file."""
        path = scores_path(study)
        try:
            return cls.model_validate_json(lzma.decompress(path.read_bytes()))
        except (OSError, lzma.LZMAError, ValidationError):
            raise InputError(f"{path} is missing or damaged. Install moarray again.") from None

    def write(self, study: Path) -> None:
        """Write the scores beside this study file."""
        text = self.model_dump_json(exclude_defaults=True)
        write_atomically(scores_path(study), lzma.compress(text.encode(), preset=9))

    @property
    def runs(self) -> int:
        """The number of seeds."""
        return min(cell.record.runs for cell in self.cells)

    @property
    def tracks(self) -> list[str]:
        """The titles of the tracks."""
        return list(dict.fromkeys(str(t) for cell in self.cells for t in cell.record.tracks))

    def cells_of(self, track: str) -> list[ShippedCell]:
        """The cells of the track with this title."""
        return [cell for cell in self.cells if track in cell.record.tracks]

    def select_tracks(self, names: Sequence[str]) -> list[str]:
        """The titles of the tracks whose name starts with one of `names`, or of "all"."""
        by_name = {track_name(title): title for title in self.tracks}
        chosen = set()
        for name in map(track_name, names):
            found = {t for n, t in by_name.items() if name == ALL_TRACKS or n.startswith(name)}
            if not (name and found):
                raise unknown_name_error("track", name, [*by_name, ALL_TRACKS])
            chosen |= found
        return [title for title in self.tracks if title in chosen]


def scores_path(study: Path) -> Path:
    """The file with the scores of a study file."""
    return study.with_name(f"{study.stem}-scores.json.xz")


def track_name(title: str) -> str:
    """The name by which `--track` selects a track.

    >>> track_name("WFG and UF")
    'wfg-and-uf'
    """
    return "-".join(title.lower().split())
