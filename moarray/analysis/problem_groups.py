"""The tracks of a study: the groups of problems and algorithms that are compared together."""

from collections.abc import Sequence

from .results import StoredResults

# The title of a block, or None for the blocks that have no title.
Track = str | None


def study_tracks(results: StoredResults) -> dict[Track, dict[str, list[str]]]:
    """For each track, its problems, and for each of those the algorithms that the track runs."""
    tracks: dict[Track, dict[str, list[str]]] = {}
    for problem, record in results.problems.items():
        cells = [results.cells[problem, a] for a in results.algorithms_on(problem)]
        of_problem = [track for cell in cells for track in cell.tracks] or [record.track]
        for cell in cells:
            for track in dict.fromkeys(cell.tracks or of_problem):
                tracks.setdefault(track, {}).setdefault(problem, []).append(cell.algorithm)
    return tracks


def baseline_among(results: StoredResults, algorithms: Sequence[str]) -> str:
    """The study's baseline if it is one of these algorithms, and otherwise the first of them."""
    return next((a for a in algorithms if a == results.settings.baseline), algorithms[0])
