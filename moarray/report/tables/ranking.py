"""Who comes first across problems: the answer that opens the page, and the mean ranks."""

import math
from dataclasses import dataclass

from ...analysis.caveats import by_family
from ...analysis.comparison import Comparison, Ranking, Summary, standing
from ...analysis.results import Results
from ...analysis.significance_tests import ALPHA
from ...analysis.tracks import baseline_among
from ...indicators.by_name import DESCRIPTIONS
from .comparisons import direction, marked, summary_cell
from .table_formats import Table

_MOST_NAMED = 8


@dataclass(frozen=True)
class Answer:
    table: Table
    ranking: Ranking | None


def answers(comparison: Comparison) -> list[Answer]:
    """For each track: the ranks by its main indicator, and where the baseline wins and loses."""
    results = comparison.results
    rankings = {(ranking.indicator, ranking.track): ranking for ranking in comparison.rankings}
    asked = dict.fromkeys(
        (results.headline(problem), track)
        for track, problems in comparison.members.items()
        for problem in problems
    )
    found = []
    for name, track in asked:
        if name not in DESCRIPTIONS and (problems := comparison.tracks(name).get(track)):
            ranking = rankings.get((name, track))
            found.append(Answer(_answer(comparison, name, track, problems, ranking), ranking))
    return found


def _answer(
    comparison: Comparison,
    name: str,
    track: str | None,
    problems: list[str],
    ranking: Ranking | None,
) -> Table:
    results = comparison.results
    tables = {problem: comparison.by_track[track][problem, name] for problem in problems}
    present = [a for a in results.algorithms if any(a in table for table in tables.values())]
    baseline = baseline_among(results, present)
    if len(problems) == 1:
        [table] = tables.values()
        order = sorted(present, key=lambda a: standing(table[a]))
        heading, shown = name, {a: summary_cell(table[a], name, results) for a in present}
    else:
        ranks = dict(zip(ranking.algorithms, ranking.test.mean_ranks)) if ranking else {}
        order = sorted(present, key=lambda a: ranks.get(a, math.inf))
        heading, shown = "mean rank", {a: f"{rank:.2f}" for a, rank in ranks.items()}
    rows = [
        [marked(results, a, problems), shown.get(a, "–"), *_outcomes(results, tables, a, baseline)]
        for a in order
    ]
    header = ["algorithm", heading, f"{baseline} wins on", f"{baseline} loses on", "no difference"]
    note = "Wins and losses are by the rank-sum test, with Holm's correction, at 5 %."
    if any(s.verdict == "too few runs" for table in tables.values() for s in table.values()):
        note += " Some problems have too few runs for it."
    note += f" {_friedman_note(ranking)}" if ranking else ""
    on = problems[0] if len(problems) == 1 else f"{len(problems)} problems"
    title = f"{f'{track}: by' if track else 'By'} {name} on {on}"
    title += f" ({direction(results, name, problems)})"
    return Table(title, header, rows, note, whole=True, prose=True)


def _outcomes(
    results: Results, tables: dict[str, dict[str, Summary]], algorithm: str, baseline: str
) -> list[str]:
    """Where the baseline wins and loses against the algorithm, and how often it does neither."""
    if algorithm == baseline:
        return ["–"] * 3
    verdicts = {
        problem: table[algorithm].verdict
        for problem, table in tables.items()
        if algorithm in table and table[algorithm].baseline == baseline
    }
    wins, losses, ties = (
        [problem for problem in verdicts if verdicts[problem] == verdict]
        for verdict in ("worse", "better", "same")
    )
    return [_counted(results, wins), _counted(results, losses), str(len(ties))]


def _counted(results: Results, problems: list[str]) -> str:
    names = by_family(results, problems)
    named = ", ".join(names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)
    return f"{len(problems)}: {named}" if problems else "0"


def ranking_table(comparison: Comparison, ranking: Ranking) -> Table:
    results, test = comparison.results, ranking.test
    rows = []
    for rank, algorithm in sorted(zip(test.mean_ranks, ranking.algorithms)):
        verdicts = [
            comparison.by_track[ranking.track][problem, ranking.indicator][algorithm].verdict
            for problem in ranking.problems
        ]
        counts = " / ".join(str(verdicts.count(v)) for v in ("better", "same", "worse"))
        tested = any(v in ("better", "same", "worse") for v in verdicts)
        rows.append([marked(results, algorithm, ranking.problems), f"{rank:.2f}", counts * tested])
    note = _friedman_note(ranking)
    if len(ranking.problems) < 5:
        note += " With fewer than 5 problems the test is weak."
    present = {
        a for problem in ranking.problems for a in comparison.members[ranking.track][problem]
    }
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
    return note + " The ranks do not differ significantly." * (test.p > ALPHA)
