"""The tables across problems: the summary at the top of the report, and the mean ranks."""

import math
from collections import defaultdict
from dataclasses import dataclass

from ...analysis.caveats import by_family
from ...analysis.comparison import Comparison, Ranking, Summary, ranking_key
from ...analysis.problem_groups import baseline_among
from ...analysis.results import StoredResults
from ...analysis.significance_tests import ALPHA
from ...base.file_writing import file_stems
from ...indicators.by_name import UNRANKED_INDICATORS
from .comparisons import algorithm_label, direction, summary_cell
from .table_formats import Table

_MAX_NAMED = 8


@dataclass(frozen=True)
class Answer:
    """A table at the top of the report, and the ranking, indicator and track that it shows."""

    table: Table
    ranking: Ranking | None
    indicator: str
    track: str | None


def answers(comparison: Comparison) -> list[Answer]:
    """For each track: the ranks by its main indicator, and where the baseline wins and loses."""
    results = comparison.results
    rankings = {(ranking.indicator, ranking.track): ranking for ranking in comparison.rankings}
    indicators_and_tracks = dict.fromkeys(
        (results.headline(problem), track)
        for track, problems in comparison.members.items()
        for problem in problems
    )
    found = []
    for name, track in indicators_and_tracks:
        if name not in UNRANKED_INDICATORS and track in comparison.tracks(name):
            ranking = rankings.get((name, track))
            table = _summary_table(comparison, name, track, ranking)
            found.append(Answer(table, ranking, name, track))
    return found


def _summary_table(
    comparison: Comparison, name: str, track: str | None, ranking: Ranking | None
) -> Table:
    results, problems = comparison.results, comparison.tracks(name)[track]
    tables = {problem: comparison.by_track[track][problem, name] for problem in problems}
    present = [a for a in results.algorithms if any(a in table for table in tables.values())]
    baseline = baseline_among(results, present)
    if len(problems) == 1:
        [table] = tables.values()
        order = sorted(present, key=lambda a: ranking_key(table[a]))
        heading, shown = name, {a: summary_cell(table[a], name, results) for a in present}
    else:
        ranks = dict(zip(ranking.algorithms, ranking.test.mean_ranks)) if ranking else {}
        order = sorted(present, key=lambda a: ranks.get(a, math.inf))
        heading, shown = "mean rank", {a: f"{rank:.2f}" for a, rank in ranks.items()}
    rows = []
    for algorithm in order:
        label = algorithm_label(results, algorithm, problems)
        outcomes = _outcomes(results, tables, algorithm, baseline)
        rows.append([label, shown.get(algorithm, "–"), *outcomes])
    header = ["algorithm", heading, f"{baseline} wins on", f"{baseline} loses on", "no difference"]
    note = "Wins and losses are by the rank-sum test, with Holm's correction, at 5 %."
    if any(s.verdict == "too few runs" for table in tables.values() for s in table.values()):
        note += " Some problems have too few runs for it."
    note += f" {_friedman_note(ranking)}" if ranking else ""
    on = problems[0] if len(problems) == 1 else f"{len(problems)} problems"
    title = f"{f'{track}: by' if track else 'By'} {name} on {on}"
    title += f" ({direction(results, name, problems)})"
    return Table(title, header, rows, note, keep_together=True, wrap_cells=True)


def _outcomes(
    results: StoredResults, tables: dict[str, dict[str, Summary]], algorithm: str, baseline: str
) -> list[str]:
    """Where the baseline wins and loses against the algorithm, and how often it does neither."""
    if algorithm == baseline:
        return ["–"] * 3
    problems = defaultdict(list)  # by the verdict on the algorithm
    for problem, table in tables.items():
        if algorithm in table and table[algorithm].baseline == baseline:
            problems[table[algorithm].verdict].append(problem)
    wins, losses = (_count_and_names(results, problems[v]) for v in ("worse", "better"))
    return [wins, losses, str(len(problems["same"]))]


def _count_and_names(results: StoredResults, problems: list[str]) -> str:
    names = by_family(results, problems)
    named = ", ".join(names[:_MAX_NAMED]) + ", …" * (len(names) > _MAX_NAMED)
    return f"{len(problems)}: {named}" if problems else "0"


def ranking_file_suffix(comparison: Comparison, ranking: Ranking) -> str:
    """Return the end of the names of a ranking's files, from its indicator and its track."""
    indicator = file_stems(comparison.indicators)[ranking.indicator]
    tracks = file_stems(dict.fromkeys(r.track for r in comparison.rankings if r.track))
    return f"{indicator}_{tracks[ranking.track]}" if ranking.track else indicator


def ranking_table(comparison: Comparison, ranking: Ranking) -> Table:
    """Return the mean ranks, with the counts of wins and losses against the baseline."""
    results, test = comparison.results, ranking.test
    tables = [comparison.by_track[ranking.track][p, ranking.indicator] for p in ranking.problems]
    rows = []
    for rank, algorithm in sorted(zip(test.mean_ranks, ranking.algorithms)):
        verdicts = [table[algorithm].verdict for table in tables]
        counts = [verdicts.count(verdict) for verdict in ("better", "same", "worse")]
        label = algorithm_label(results, algorithm, ranking.problems)
        rows.append([label, f"{rank:.2f}", " / ".join(map(str, counts)) if any(counts) else ""])
    note = _friedman_note(ranking)
    if len(ranking.problems) < 5:
        note += " With fewer than 5 problems the test is weak."
    present = {algorithm for table in tables for algorithm in table}
    if left_out := len(present) - len(ranking.algorithms):
        note += f" Left out, for lack of results on some problem: {left_out} of the algorithms."
    if results.measures[ranking.indicator].kind == "evenness":
        note += " This ranks evenness alone; read it beside the ranks for convergence."
    header = ["algorithm", "mean rank", "better / same / worse"]
    return Table(f"Mean ranks by {ranking.title}", header, rows, note)


def _friedman_note(ranking: Ranking) -> str:
    test = ranking.test
    note = (
        f"Friedman test over {len(ranking.problems)} problems: χ² = {test.statistic:.2f}, "
        f"p = {test.p:.3g} ({test.method}). "
        f"Nemenyi's critical difference is {test.critical_difference:.2f}."
    )
    return note + (" The ranks do not differ significantly." if test.p > ALPHA else "")
