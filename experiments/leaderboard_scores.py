"""Replace the shipped scores, and the tables in the docs, with those of a finished study.

In a checkout:

    moarray run leaderboard --no-report
    python -m moarray_experiments.leaderboard_scores results/leaderboard docs/leaderboard.md
"""

import re
import sys
from pathlib import Path

import numpy as np

import moarray
from moarray.analysis.significance_tests import as_costs
from moarray.planning.leaderboard_plan import leaderboard_study
from moarray.records.leaderboard_scores import LeaderboardScores, ShippedCell
from moarray.workflows.leaderboard.collection import collect_scores
from moarray.workflows.leaderboard.ranking import shipped_standings

_MARKED = re.compile(r"(<!-- standings: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)


def with_standings(page: str, scores: LeaderboardScores) -> str:
    """Return the page with a track's table between `<!-- standings: TITLE -->` and its end."""
    return _MARKED.sub(lambda found: f"{found[1]}\n{_table(scores, found[2])}\n\n{found[3]}", page)


def _table(scores: LeaderboardScores, track: str) -> str:
    """The standings, with the problems on which each optimizer has the best median."""
    medians: dict[str, dict[str, float]] = {}
    for cell in scores.cells_of(track):
        medians.setdefault(cell.record.problem, {})[cell.record.algorithm] = _median_cost(cell)
    table = shipped_standings(scores, track)
    rows = [[*table.header[:4], "best median on"], ["---"] * 5]
    for place, algorithm, probability, counts, _ in table.rows:
        best_on = [p for p, found in medians.items() if found[algorithm] == min(found.values())]
        rows.append([place, f"`{algorithm}`", probability, counts, ", ".join(best_on)])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _median_cost(cell: ShippedCell) -> float:
    return float(np.median(as_costs(np.array(cell.scores[cell.indicator]), cell.higher_is_better)))


if __name__ == "__main__":
    folder, page = map(Path, sys.argv[1:])
    collected = collect_scores(moarray.load_results(folder))
    collected.write(leaderboard_study())
    page.write_text(with_standings(page.read_text("utf-8"), collected), "utf-8", newline="\n")
