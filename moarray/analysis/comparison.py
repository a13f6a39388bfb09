"""Each algorithm's summary on a problem, its test against the baseline, and ranks overall."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.array_types import Floats
from ..indicators.by_name import DESCRIPTIONS
from . import significance_tests
from .results import Results
from .scoring.cell_scores import OF_THE_RUN
from .significance_tests import ALPHA, Friedman
from .tracks import Track, baseline_among, study_tracks


@dataclass
class Summary:
    """`centre` and `spread` are of the runs with a finite score; the tests use them all.

    `runs` includes those that failed.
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
    verdict: str = ""  # better, same, worse, too few runs, or nothing for the baseline itself
    approximate: bool = False
    higher_is_better: bool = False


@dataclass(frozen=True)
class Ranking:
    indicator: str
    algorithms: list[str]
    problems: list[str]
    test: Friedman
    track: str | None = None

    @property
    def title(self) -> str:
        return f"{self.indicator} ({self.track})" if self.track else self.indicator


class Comparison:
    """The summaries and tests of a study. Algorithms are tested only within a track.

    `by_track[track][problem, indicator]` has a summary for each algorithm of that track.
    `summaries[problem, indicator]` has all algorithms on the problem, each as in its first track.
    """

    def __init__(self, results: Results) -> None:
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

    def baseline(self, problem: str) -> str:
        """The chosen one, or the first algorithm where that does not run."""
        return self.results.baseline(problem)

    def problems_with(self, name: str) -> list[str]:
        return [problem for problem in self.results.problems if (problem, name) in self.summaries]

    @cached_property
    def indicators(self) -> list[str]:
        return sorted(dict.fromkeys(name for _, name in self.summaries), key="seconds".__eq__)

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
        for name in (n for n in self.indicators if n not in ("seconds", *DESCRIPTIONS)):
            for track, problems in self.tracks(name).items():
                tables = [self.by_track[track][problem, name] for problem in problems]
                common = [a for a in algorithms if all(a in t and t[a].runs for t in tables)]
                if len(problems) >= 2 and len(common) >= 2:
                    orders = [_places([standing(table[a]) for a in common]) for table in tables]
                    test = significance_tests.friedman(np.array(orders, dtype=float))
                    rankings.append(Ranking(name, common, problems, test, track))
        return rankings

    def _from_first_tracks(self, problem: str, name: str) -> dict[str, Summary]:
        tables = [self.by_track[track][problem, name] for track in self.tracks_of(problem)]
        return {
            algorithm: next(table[algorithm] for table in tables if algorithm in table)
            for algorithm in self.results.algorithms_on(problem)
        }

    def _summarize(self, problem: str, name: str, algorithms: list[str]) -> dict[str, Summary]:
        table = {algorithm: self._summary(problem, algorithm, name) for algorithm in algorithms}
        if name in DESCRIPTIONS:
            return table
        keys = {a: standing(summary) for a, summary in table.items() if summary.runs}
        for algorithm, key in keys.items():
            table[algorithm].best = key == min(keys.values()) < max(keys.values())
        baseline = baseline_among(self.results, algorithms)
        rivals = [summary for a, summary in table.items() if a != baseline and summary.runs]
        if table[baseline].runs and rivals:
            _test(rivals, table[baseline], baseline)
        return table

    def _summary(self, problem: str, algorithm: str, name: str) -> Summary:
        scored = self.results.scored[problem, algorithm]
        values = np.array([*scored.sample(name).values()], dtype=float)
        if len(values) == len(scored.failures) < len(scored.rows):
            values = values[:0]  # Not known for any finished run, which is not the same as worst.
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
        return summary


def columns(results: Results, problem: str) -> list[str]:
    """A problem's indicators and the time, without what other tools' files cannot hold."""
    names = list(dict.fromkeys([*results.indicators(problem), "seconds"]))
    if all(results.cells[problem, a].external for a in results.algorithms_on(problem)):
        own = results.settings.own_indicators
        return [name for name in names if name not in OF_THE_RUN or name in own] or names
    return names


def compared(results: Results) -> Comparison:
    """The one comparison of these results, which the terminal and the report share."""
    if "_comparison" not in vars(results):
        vars(results)["_comparison"] = Comparison(results)
    comparison: Comparison = vars(results)["_comparison"]
    return comparison


def standing(summary: Summary) -> tuple[float, float]:
    """Fewer failed and undefined runs first, so that a mean over the lucky ones cannot win."""
    centre = -summary.centre if summary.higher_is_better else summary.centre
    return 1 - summary.defined / max(summary.runs, 1), centre if summary.defined else np.inf


def _places(keys: list[tuple[float, float]]) -> list[int]:
    return [sorted(keys).index(key) for key in keys]


def _test(rivals: list[Summary], baseline: Summary, label: str) -> None:
    adjusted = significance_tests.holm([_compare(rival, baseline) for rival in rivals])
    for rival, p_holm in zip(rivals, adjusted):
        rival.baseline, rival.p_holm = label, float(p_holm)
        if not significance_tests.can_be_significant(rival.runs, baseline.runs, len(rivals)):
            rival.verdict = "too few runs"
        elif p_holm > ALPHA:
            rival.verdict = "same"
        else:
            rival.verdict = "better" if rival.a12 > 0.5 else "worse"


def _compare(rival: Summary, baseline: Summary) -> float:
    rival.p = significance_tests.rank_sum(rival.costs, baseline.costs)
    rival.a12 = significance_tests.a12(rival.costs, baseline.costs)
    return rival.p
