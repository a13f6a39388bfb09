"""The tables across problems: the summary at the top of the report, and the rankings."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from ...analysis.caveats import by_family
from ...analysis.comparison import Comparison, Ranking, Summary, ranking_key
from ...analysis.problem_groups import baseline_among
from ...analysis.results import StoredResults
from ...analysis.significance_tests import ALPHA, PairwiseTests
from ...base.file_writing import file_stems
from ...indicators.by_name import UNRANKED_INDICATORS
from .comparisons import algorithm_label, direction, summary_cell
from .table_formats import Table

_MAX_NAMED = 8
PAIRWISE_NOTE = (
    "The win probability is the chance that a run beats a run of another algorithm on the same "
    "problem. Each pair is tested on all runs by van Elteren's test, with Holm's correction, at "
    "5 %. The result holds for these problems only."
)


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
        shown = {a: f"{value:.2f}" for a, value in ranking.values.items()} if ranking else {}
        order = list(dict.fromkeys([*shown, *present]))
        heading = ranking.measure if ranking else "mean rank"
    rows = []
    for algorithm in order:
        label = algorithm_label(results, algorithm, problems)
        outcomes = _outcomes(results, tables, algorithm, baseline)
        rows.append([label, shown.get(algorithm, "–"), *outcomes])
    header = ["algorithm", heading, f"{baseline} wins on", f"{baseline} loses on", "no difference"]
    note = "Wins and losses are by the rank-sum test, with Holm's correction, at 5 %."
    if any(s.verdict == "too few runs" for table in tables.values() for s in table.values()):
        note += " Some problems have too few runs for it."
    if ranking:
        note += f" {PAIRWISE_NOTE if ranking.pairs else _friedman_note(ranking)}"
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
    """Return the mean ranks with the wins and losses against the baseline, or `pairwise_table`."""
    results, test = comparison.results, ranking.test
    if ranking.pairs:
        title = f"Pairwise tests by {ranking.title}"
        return pairwise_table(
            title, ranking.pairs, lambda a: algorithm_label(results, a, ranking.problems)
        )
    tables = [comparison.by_track[ranking.track][p, ranking.indicator] for p in ranking.problems]
    rows = []
    for rank, algorithm in sorted(zip(test.mean_ranks, ranking.algorithms)):
        verdicts = [table[algorithm].verdict for table in tables]
        counts = [verdicts.count(verdict) for verdict in ("better", "same", "worse")]
        label = algorithm_label(results, algorithm, ranking.problems)
        rows.append([label, f"{rank:.2f}", " / ".join(map(str, counts)) if any(counts) else "–"])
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


def pairwise_table(title: str, pairs: PairwiseTests, label: Callable[[str], str] = str) -> Table:
    """Return each algorithm's place, and how many of the others it beats, ties and loses to."""
    rows = []
    for algorithm, probability in pairs.win_probability.items():
        beaten, tied, better = pairs.rivals(algorithm)
        place, counts = str(pairs.place(algorithm)), f"{len(beaten)} / {len(tied)} / {len(better)}"
        named = ", ".join(tied)
        if len(tied) > 2:  # Their names would not fit on a line.
            named = f"places {', '.join(str(pairs.place(other)) for other in tied)}"
        rows.append([place, label(algorithm), f"{probability:.3f}", counts, named])
    header = ["place", "algorithm", "win probability", "wins / ties / losses", "tied with"]
    return Table(title, header, rows, PAIRWISE_NOTE, labels=2, keep_together=True, wrap_cells=True)


def pairwise_outcome(pairs: PairwiseTests, algorithm: str) -> str:
    """Return a sentence on how an algorithm compares with all the others."""

    def named(algorithms: list[str]) -> str:
        if len(algorithms) == len(pairs.win_probability) - 1 > 1:
            return "all the others"
        return f"{len(algorithms)} others" if len(algorithms) > 3 else in_words(algorithms)

    beaten, tied, better = pairs.rivals(algorithm)
    parts = [f"significantly better than {named(beaten)}"] if beaten else []
    parts += [f"statistically tied with {named(tied)}"] if tied else []
    parts += [f"significantly worse than {named(better)}"] if better else []
    return f"It is {'; '.join(parts)}."


def in_words(names: list[str]) -> str:
    """Join names with commas and "and"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _friedman_note(ranking: Ranking) -> str:
    test = ranking.test
    note = (
        f"Friedman test over {len(ranking.problems)} problems: χ² = {test.statistic:.2f}, "
        f"p = {test.p:.3g} ({test.method}). "
        f"Nemenyi's critical difference is {test.critical_difference:.2f}."
    )
    return note + (" The ranks do not differ significantly." if test.p > ALPHA else "")
