"""Run a sample of the leaderboard again, and test it against the shipped scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ...analysis.significance_tests import ALPHA, as_costs, can_be_significant, holm, rank_sum
from ...planning.leaderboard_plan import plan_sample
from ...records.leaderboard_scores import LeaderboardScores
from ..run_study import run_plan

SAMPLE_RUNS = 5
_RELATIVE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Check:
    """The new runs of one algorithm on one problem, against its shipped scores.

    Another processor or library version can change a run through rounding. So runs that are not
    equal are tested as a sample, against all the shipped runs.

    Attributes:
        problem: The problem's label.
        algorithm: The algorithm's label.
        runs: The number of new runs.
        equal: How many have the shipped score of their seed, in every indicator.
        p_holm: The p-value of the rank-sum test, after Holm's correction over the sample.
        verdict: "equal", "no significant difference", "too few runs", "failed" or "differs".
    """

    problem: str
    algorithm: str
    runs: int
    equal: int
    p_holm: float
    verdict: str

    @property
    def passed(self) -> bool:
        """Whether the new runs agree with the shipped scores."""
        return self.verdict in ("equal", "no significant difference")


def verify_scores(
    study: Path, scores: LeaderboardScores, tracks: Sequence[str], runs: int, jobs: int | None
) -> list[Check]:
    """Run each algorithm and each problem of these tracks at least once, with `runs` seeds."""
    plan = plan_sample(study, scores, tracks, runs)
    with TemporaryDirectory() as folder:
        scored = run_plan(plan, Path(folder), jobs, report=False).scored
    shipped = {(cell.record.problem, cell.record.algorithm): cell for cell in scores.cells}
    p_values, equal_runs = [], []
    for pair, new in scored.items():
        old = shipped[pair]
        values = {name: np.array([*new.sample(name).values()], float) for name in old.scores}
        is_equal = [
            np.isclose(values[name], old_values[:runs], _RELATIVE_TOLERANCE, 0, equal_nan=True)
            for name, old_values in old.scores.items()
        ]
        equal_runs.append(int(np.all(is_equal, axis=0).sum()))
        samples = values[old.indicator], np.array(old.scores[old.indicator])
        p_values.append(rank_sum(*(as_costs(sample, old.higher_is_better) for sample in samples)))

    checks = []
    for (pair, new), equal, p in zip(scored.items(), equal_runs, holm(p_values).tolist()):
        if new.failures:
            verdict = "failed"
        elif equal == runs:
            verdict = "equal"
        elif not can_be_significant(runs, scores.runs, len(scored)):
            verdict = "too few runs"
        else:
            verdict = "differs" if p <= ALPHA else "no significant difference"
        checks.append(Check(*pair, runs, equal, p, verdict))
    return checks
