"""Collect the scores to ship from a finished run of the leaderboard's study."""

from ...analysis.results import StoredResults
from ...base.errors import InputError
from ...records.leaderboard_scores import LeaderboardScores, ShippedCell

# The progress is only drawn. A best value needs more digits, because its gap to the optimum is.
_DIGITS, _DIGITS_OF_BEST = 3, 10


def collect_scores(results: StoredResults) -> LeaderboardScores:
    """Return the scores of all runs. They must have finished, and come from the same versions."""
    if not results.complete:
        raise InputError(f"{results.folder} has missing or failed runs. Run the study again.")
    if mixed := [name for name, found in results.versions.items() if len(found) > 1]:
        raise InputError(
            f"{results.folder} has runs from different versions of {', '.join(mixed)}. "
            "Run the study again with --fresh."
        )
    references = {problem: results.scoring_reference(problem) for problem in results.problems}
    return LeaderboardScores(
        versions={name: min(found) for name, found in results.versions.items()},
        command=results.manifest.command or "",
        pooled_fronts={
            problem: reference.front.tolist()
            for problem, reference in references.items()
            if reference.pooled and reference.front is not None
        },
        cells=[_shipped_cell(results, *pair) for pair in results.cells],
    )


def _shipped_cell(results: StoredResults, problem: str, algorithm: str) -> ShippedCell:
    scored, indicator = results.scored[problem, algorithm], results.leading(problem)
    digits = _DIGITS_OF_BEST if indicator == "best" else _DIGITS
    return ShippedCell(
        record=results.cells[problem, algorithm],
        indicator=indicator,
        higher_is_better=results.higher_is_better(problem, indicator),
        scores={name: scored.values(name).tolist() for name in results.indicators(problem)},
        feasible=[row["feasible"] for row in scored.rows],
        checkpoints=[curve[:, 0].astype(int).tolist() for curve in scored.progress],
        progress=[[float(f"{v:.{digits}g}") for v in curve[:, 1]] for curve in scored.progress],
    )
