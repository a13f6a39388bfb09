"""Summarizes each algorithm's runs, tests them against the baseline, and ranks the algorithms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.array_types import Floats
from ..indicators.by_name import UNRANKED_INDICATORS
from . import significance_tests
from .problem_groups import Track, baseline_among, study_tracks
from .results import StoredResults
from .scoring.cell_scores import NOT_FROM_FRONT
from .significance_tests import ALPHA, Friedman, PairwiseTests


@dataclass
class Summary:
    """The statistics of one indicator over the runs of one algorithm on one problem.

    Attributes:
        runs: The number of runs, including those that failed.
        defined: The number of runs with a finite score.
        centre: The median or the mean of the finite scores.
        spread: Their interquartile range or standard deviation.
        costs: The scores of all runs as the tests use them (see `as_costs`).
        best: Whether this algorithm ranks first on the problem.
        baseline: The label of the algorithm that it was tested against.
        p: The p-value of the rank-sum test.
        p_holm: That p-value after Holm's correction.
        a12: The probability that one of its runs beats a run of the baseline.
        verdict: "better", "same", "worse" or "too few runs". Empty if there was no test.
        approximate: Whether any score is an approximation.
        higher_is_better: The direction of the indicator.
        feasible: The number of runs that ended feasible. It is None if the problem has no
            constraints.
    """

    runs: int
    defined: int
    centre: float
    spread: float
    costs: Floats
    best: bool = False
    baseline: str | None = None
    p: float = np.nan
    p_holm: float = np.nan
    a12: float = np.nan
    verdict: str = ""
    approximate: bool = False
    higher_is_better: bool = False
    feasible: int | None = None


@dataclass(frozen=True)
class Ranking:
    """The ranking of some algorithms on several problems, for one indicator.

    It is by `pairs` if the study has `ranking = "van-elteren"`, and otherwise by Friedman's `test`.
    """

    indicator: str
    algorithms: list[str]
    problems: list[str]
    test: Friedman
    track: str | None = None
    pairs: PairwiseTests | None = None

    @property
    def values(self) -> dict[str, float]:
        """The mean rank or the win probability of each algorithm, from the best to the worst."""
        if self.pairs:
            return self.pairs.win_probability
        ranks = zip(self.algorithms, self.test.mean_ranks.tolist())
        return dict(sorted(ranks, key=lambda item: item[1]))

    @property
    def measure(self) -> str:
        """What `values` holds."""
        return "win probability" if self.pairs else "mean rank"

    @property
    def title(self) -> str:
        """The indicator, followed by the track if that has a title."""
        return f"{self.indicator} ({self.track})" if self.track else self.indicator


class Comparison:
    """The summaries and tests of a study. Algorithms are tested only within a track.

    `by_track[track][problem, indicator]` has a summary for each algorithm of that track.
    `summaries[problem, indicator]` has all algorithms on the problem, each as in its first track.
    """

    def __init__(self, results: StoredResults) -> None:
        self.results = results
        self.members = study_tracks(results)
        self.by_track = {
            track: {
                (problem, name): self._summarize(problem, name, algorithms)
                for problem, algorithms in problems.items()
                for name in columns(results, problem)
            }
            for track, problems in self.members.items()
        }
        self.summaries = {
            (problem, name): self._from_first_tracks(problem, name)
            for problem in results.problems
            for name in columns(results, problem)
        }

    @property
    def tables(self) -> list[dict[str, Summary]]:
        """The summaries of every track, problem and indicator."""
        return [table for tables in self.by_track.values() for table in tables.values()]

    def tracks_of(self, problem: str) -> list[Track]:
        """The tracks that have this problem."""
        return [track for track, problems in self.members.items() if problem in problems]

    def label(self, problem: str, track: Track) -> str:
        """The problem's label, followed by the track's title if it is in several tracks."""
        return f"{problem} ({track})" if track and len(self.tracks_of(problem)) > 1 else problem

    def problems_with(self, name: str) -> list[str]:
        """Return the problems for which the indicator `name` is computed."""
        return [problem for problem in self.results.problems if (problem, name) in self.summaries]

    @cached_property
    def indicators(self) -> list[str]:
        """The names of all indicators in the tables, with "seconds" last."""
        names = dict.fromkeys(name for _, name in self.summaries)
        return sorted(names, key=lambda name: name == "seconds")

    def tracks(self, name: str) -> dict[Track, list[str]]:
        """The problems that have values of this indicator, by the track that they are in."""
        found: dict[Track, list[str]] = {}
        for problem in self.problems_with(name):
            for track in self.tracks_of(problem):
                if any(summary.runs for summary in self.by_track[track][problem, name].values()):
                    found.setdefault(track, []).append(problem)
        return found

    @cached_property
    def rankings(self) -> list[Ranking]:
        """For each indicator and track, over the algorithms with results on all its problems."""
        return self.rankings_among(self.results.algorithms)

    def rankings_among(self, algorithms: Sequence[str]) -> list[Ranking]:
        """The rankings as they would be if the study had only these algorithms."""
        rankings = []
        for name in (n for n in self.indicators if n not in ("seconds", *UNRANKED_INDICATORS)):
            for track, problems in self.tracks(name).items():
                tables = [self.by_track[track][problem, name] for problem in problems]
                common = [a for a in algorithms if all(a in t and t[a].runs for t in tables)]
                if len(problems) >= 2 and len(common) >= 2:
                    keys = [[ranking_key(table[a]) for a in common] for table in tables]
                    orders = [[sorted(row).index(key) for key in row] for row in keys]
                    test = significance_tests.friedman(np.array(orders, dtype=float))
                    pairs = None
                    if self.results.settings.ranking == "van-elteren":
                        pairs = PairwiseTests({a: [t[a].costs for t in tables] for a in common})
                    rankings.append(Ranking(name, common, problems, test, track, pairs))
        return rankings

    def _from_first_tracks(self, problem: str, name: str) -> dict[str, Summary]:
        tables = [self.by_track[track][problem, name] for track in self.tracks_of(problem)]
        return {
            algorithm: next(table[algorithm] for table in tables if algorithm in table)
            for algorithm in self.results.algorithms_on(problem)
        }

    def _summarize(self, problem: str, name: str, algorithms: list[str]) -> dict[str, Summary]:
        table = {algorithm: self._summary(problem, algorithm, name) for algorithm in algorithms}
        if name in UNRANKED_INDICATORS:
            return table
        keys = {a: ranking_key(summary) for a, summary in table.items() if summary.runs}
        for algorithm, key in keys.items():
            table[algorithm].best = key == min(keys.values()) < max(keys.values())
        baseline = baseline_among(self.results, algorithms)
        others = [summary for a, summary in table.items() if a != baseline and summary.runs]
        if table[baseline].runs and others:
            _test_against_baseline(others, table[baseline], baseline)
        return table

    def _summary(self, problem: str, algorithm: str, name: str) -> Summary:
        scored = self.results.scored[problem, algorithm]
        sample = scored.sample(name)
        values = np.array([*sample.values()], dtype=float)
        if len(values) == len(scored.failures) < len(scored.rows):
            values = values[:0]  # No finished run has a value: it is unknown, not the worst.
        finite = values[np.isfinite(values)]
        centre = spread = np.nan
        if len(finite) and (self.results.settings.summary == "mean" or name == "success"):
            centre, spread = finite.mean(), finite.std(ddof=1) if len(finite) > 1 else np.nan
        elif len(finite):
            low, centre, high = np.percentile(finite, [25, 50, 75])
            spread = high - low if len(finite) > 1 else np.nan
        higher = self.results.higher_is_better(problem, name)
        costs = significance_tests.as_costs(np.where(np.isfinite(values), values, np.nan), higher)
        summary = Summary(len(values), len(finite), float(centre), float(spread), costs)
        summary.approximate, summary.higher_is_better = name in scored.approximate, higher
        if len(values) and _has_constraints(self.results, problem):
            rows = [row for row in scored.rows if row["seed"] in sample]
            summary.feasible = sum(bool(row.get("feasible")) for row in rows)
        return summary


def columns(results: StoredResults, problem: str) -> list[str]:
    """Return a problem's indicators and "seconds", except those that imported fronts lack."""
    names = list(dict.fromkeys([*results.indicators(problem), "seconds"]))
    if all(results.cells[problem, a].external for a in results.algorithms_on(problem)):
        known = {"feasible-rate", *results.settings.own_indicators}
        return [name for name in names if name not in NOT_FROM_FRONT or name in known] or names
    return names


def _has_constraints(results: StoredResults, problem: str) -> bool:
    """Other tools' files show constraints only by their infeasible rows."""
    cells = (results.scored[problem, a] for a in results.algorithms_on(problem))
    return bool(results.problems[problem].constraints) or any(
        c.left_out["infeasible"] for c in cells
    )


def get_comparison(results: StoredResults) -> Comparison:
    """Return the comparison of these results. It is computed once, and then reused."""
    if "_comparison" not in vars(results):
        vars(results)["_comparison"] = Comparison(results)
    comparison: Comparison = vars(results)["_comparison"]
    return comparison


def ranking_key(summary: Summary) -> tuple[float, float]:
    """Return a sort key: first the fraction of runs without a score, then the centre.

    This order prevents an algorithm from winning because its worst runs failed.
    """
    centre = -summary.centre if summary.higher_is_better else summary.centre
    return 1 - summary.defined / max(summary.runs, 1), centre if summary.defined else np.inf


def _test_against_baseline(others: list[Summary], baseline: Summary, label: str) -> None:
    for other in others:
        other.p = significance_tests.rank_sum(other.costs, baseline.costs)
        other.a12 = significance_tests.a12(other.costs, baseline.costs)
    adjusted = significance_tests.holm([other.p for other in others])
    for other, p_holm in zip(others, adjusted):
        other.baseline, other.p_holm = label, float(p_holm)
        if not significance_tests.can_be_significant(other.runs, baseline.runs, len(others)):
            other.verdict = "too few runs"
        elif p_holm > ALPHA:
            other.verdict = "same"
        else:
            other.verdict = "better" if other.a12 > 0.5 else "worse"
