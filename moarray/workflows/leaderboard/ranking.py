"""Rank the user's optimizer against the leaderboard's shipped scores, or show their standings."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.comparison import Summary, get_comparison, ranking_key
from ...analysis.significance_tests import PairwiseTests, as_costs
from ...base.array_types import Floats
from ...base.errors import InputError
from ...base.file_writing import file_stems
from ...planning.leaderboard_plan import entrant_entry, leaderboard_study, plan_entrant
from ...records.leaderboard_scores import LeaderboardScores
from ...report.tables.ranking import pairwise_outcome, pairwise_table
from ...report.tables.table_formats import Table
from ...report.web.readable_numbers import readable
from ..audit import Audit, audit
from ..run_study import run_plan
from ..study_results import Results

# By the verdict on the rival.
_OUTCOMES = {"worse": "better", "better": "worse", "same": "no difference"}


@dataclass(frozen=True)
class TrackResult:
    """The user's optimizer in one track.

    Attributes:
        track: The track's title.
        label: The optimizer's label.
        indicator: The indicator by which it is ranked.
        tests: The tests of all pairs of optimizers.
        summaries: The statistics of the indicator, by problem and by optimizer.
    """

    track: str
    label: str
    indicator: str
    tests: PairwiseTests
    summaries: Mapping[str, Mapping[str, Summary]]

    def __str__(self) -> str:
        count = len(self.tests.win_probability)
        outcome = pairwise_outcome(self.tests, self.label)
        return f"{self.track}: {self.label} is in place {self.place} of {count}. {outcome}"

    @property
    def place(self) -> int:
        """The optimizer's place, from 1."""
        return self.tests.place(self.label)

    def best_rival(self, problem: str) -> str:
        """Return the rival with the best median on a problem."""
        rivals = {a: summary for a, summary in self.summaries[problem].items() if a != self.label}
        return min(rivals, key=lambda rival: ranking_key(rivals[rival]))

    def outcome(self, problem: str) -> str:
        """Against `best_rival`: "better", "no difference", "worse" or "too few runs"."""
        verdict = self.summaries[problem][self.best_rival(problem)].verdict
        return _OUTCOMES.get(verdict, verdict)

    def standings(self) -> Table:
        """Return the table of all optimizers."""
        title = _title(self.track, self.indicator, len(self.summaries))
        return pairwise_table(title, self.tests, lambda a: f"► {a}" if a == self.label else a)

    def against_best_rivals(self) -> Table:
        """Return a table with the optimizer and its best rival on each problem."""
        rows = []
        for problem, summaries in self.summaries.items():
            rival = self.best_rival(problem)
            own, theirs = _median(summaries[self.label]), _median(summaries[rival])
            rows.append([problem, own, rival, theirs, self.outcome(problem)])
        header = ["problem", self.label, "best rival", "its median", "yours is"]
        title = f"{self.track}: your median against that of the best rival on each problem"
        return Table(title, header, rows, "Rank-sum test with Holm's correction, at 5 %.")


@dataclass(frozen=True)
class LeaderboardResult:
    """The result of `run_leaderboard`.

    Attributes:
        tracks: The optimizer's result in each track that it ran in.
        audit: Its audit, or None if that could not be done.
        notes: What was left out, and why.
        results: Its runs and the rivals' scores, as those of a study.
    """

    tracks: list[TrackResult]
    audit: Audit | None
    notes: list[str]
    results: Results

    def __str__(self) -> str:
        return "\n".join([*map(str, self.tracks), *self.notes])


def run_leaderboard(
    algorithm: Any,
    out: str | Path | None = None,
    *,
    tracks: str | Sequence[str] | None = None,
    runs: int | None = None,
    jobs: int | None = None,
    report: bool = True,
    quiet: bool = False,
    command: str | None = None,
) -> LeaderboardResult:
    """Run and audit one optimizer, and rank it against the scores that ship with moarray.

    Args:
        algorithm: The optimizer, as an item of a study's `algorithms`: a name, "file.py:NAME", a
            function, a class, an object, or a dict with `use` and parameters.
        out: The results folder, whose runs are reused. By default `results/leaderboard-LABEL`.
        tracks: The names of the tracks or their beginnings, or "all". By default the first
            track, which has the standard suites.
        runs: The number of seeds, if fewer than the rivals have.
        jobs: The number of worker processes, by default one for each core.
        report: Whether to write the report.
        quiet: Whether to hide messages and progress.
        command: The command line that the report gives as its origin.

    Returns:
        Its place in each track, its audit, and its runs.
    """
    study = leaderboard_study()
    scores = LeaderboardScores.read(study)
    names = [tracks] if isinstance(tracks, str) else tracks
    titles = scores.select_tracks(names) if names else scores.tracks[:1]
    entrant = entrant_entry(algorithm, scores)
    label = str(entrant.label)
    plan = plan_entrant(study, scores, entrant, titles, scores.runs if runs is None else runs)
    plan.manifest.command = command
    default = Path("results", f"leaderboard-{file_stems([label])[label]}")
    folder = default if out is None else Path(out).expanduser()
    results = run_plan(plan, folder, jobs, report=report, quiet=quiet)

    notes, findings = list(plan.manifest.notes), None
    try:
        plugin = plan.cells[0].algorithm.plugin
        findings = audit(plugin, folder / "audit", label=label, jobs=jobs, quiet=True)
    except InputError as error:
        notes.append(f"There is no audit: {error}")
    return LeaderboardResult(_track_results(results, label), findings, notes, results)


def shipped_tests(scores: LeaderboardScores, track: str) -> PairwiseTests:
    """Test all pairs of the bundled optimizers in the track with this title."""
    costs: dict[str, list[Floats]] = {}
    for cell in scores.cells_of(track):
        values = np.array(cell.scores[cell.indicator])
        costs.setdefault(cell.record.algorithm, []).append(as_costs(values, cell.higher_is_better))
    return PairwiseTests(costs)


def shipped_standings(scores: LeaderboardScores, track: str) -> Table:
    """Return the table of the bundled optimizers in the track with this title."""
    cells = scores.cells_of(track)
    title = _title(track, cells[0].indicator, len({cell.record.problem for cell in cells}))
    return pairwise_table(title, shipped_tests(scores, track))


def _track_results(results: Results, label: str) -> list[TrackResult]:
    comparison, found = get_comparison(results), []
    for track, problems in comparison.members.items():
        name = results.headline(next(iter(problems)))
        summaries = {problem: comparison.by_track[track][problem, name] for problem in problems}
        algorithms = next(iter(problems.values()))
        tests = PairwiseTests({a: [s[a].costs for s in summaries.values()] for a in algorithms})
        found.append(TrackResult(str(track), label, name, tests, summaries))
    return found


def _title(track: str, indicator: str, n_problems: int) -> str:
    by = "the best value" if indicator == "best" else indicator
    return f"{track}: by {by} on {n_problems} problem{'s' * (n_problems > 1)}"


def _median(summary: Summary) -> str:
    if not summary.defined:
        return "no value"
    in_some = f" in {summary.defined}/{summary.runs} runs" * (summary.defined < summary.runs)
    return readable(summary.centre) + in_some
