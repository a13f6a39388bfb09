"""The top of the page: the answer in a sentence, the ranking, and the caveats that affect them."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ...analysis.archive_use import unequal_archive_notes
from ...analysis.comparison import Comparison, Summary, ranking_key
from ...analysis.problem_groups import baseline_among
from ...analysis.reference_caveats import reference_notes
from ...analysis.significance_tests import ALPHA
from ..tables.comparisons import caveat_notes, direction
from ..tables.paper_table import Score
from ..tables.ranking import Answer, in_words, pairwise_outcome
from ..tables.table_formats import to_latex
from .page_tables import algorithm_cell, anchor, score_cell, verdict_in_words
from .parts import Block, Cell, PageTable, Picture

_MAX_NAMED = 3


class Standings:
    """The order of the algorithms of one track, by one indicator.

    Attributes:
        keys: For each ranked algorithm, from the best: a key that is equal for tied ones.
        leaders: The algorithms in first place. It is empty if none has a value.
        pairs: The pairwise tests, if the ranking is by them.
        entrant: The optimizer that is ranked against the leaderboard's scores, if there is one.
    """

    def __init__(self, comparison: Comparison, answer: Answer) -> None:
        self.results, self.answer, self.name = comparison.results, answer, answer.indicator
        self.problems = comparison.tracks(self.name)[answer.track]
        self.tables = {p: comparison.by_track[answer.track][p, self.name] for p in self.problems}
        tables = list(self.tables.values())
        self.present = [a for a in self.results.algorithms if any(a in t for t in tables)]
        self.baseline = baseline_among(self.results, self.present)
        keys: dict[str, tuple[float, ...]] = {}
        if ranking := answer.ranking:
            keys = {a: (-value if ranking.pairs else value,) for a, value in ranking.values.items()}
        elif len(tables) == 1:
            keys = {a: ranking_key(summary) for a, summary in tables[0].items() if summary.runs}
        self.keys = dict(sorted(keys.items(), key=lambda item: item[1]))
        first = [a for a, key in self.keys.items() if key == min(keys.values())]
        self.leaders = [a for a in first if any(t[a].defined for t in tables)]
        self.pairs = ranking.pairs if ranking else None
        own = [a for a in self.results.algorithms_with_runs(self.problems[0]) if a in self.keys]
        self.entrant = own[0] if self.pairs and len(own) == 1 else None

    def block(self, picture: Picture | None) -> Block:
        """Return the conclusion, the ranking with this picture, and the caveats."""
        evidence = " ".join(self._evidence())
        return Block(self._table(), picture, self._conclusion(), evidence, list(self._caveats()))

    def _conclusion(self) -> str:
        where = self.problems[0] if len(self.problems) == 1 else f"{len(self.problems)} problems"
        by = f"by {'the best value' if self.name == 'best' else self.name} on {where}"
        by += f" ({self.answer.track})" if self.answer.track not in (None, where) else ""
        if len(self.present) == 1:
            return f"{self.present[0]} is the only algorithm, scored {by}."
        if not self.leaders:
            reason = "no run has a value" if self.keys else "too few ran on all of them"
            return f"The algorithms cannot be ranked {by}: {reason}."
        if self.pairs and self.entrant:
            place = self.pairs.place(self.entrant)
            return f"{self.entrant} is in place {place} of {len(self.keys)} {by}."
        if len(self.leaders) > 1:
            return f"{_listed(self.leaders)} share first place {by}."
        return f"{self.leaders[0]} ranks first of {len(self.keys)} algorithms {by}."

    def _evidence(self) -> Iterator[str]:
        if self.pairs and (self.entrant or len(self.leaders) == 1):
            yield pairwise_outcome(self.pairs, self.entrant or self.leaders[0])
            yield "This holds for these problems only."
            return
        if len(self.leaders) != 1 or len(self.keys) < 2:
            return
        leader, second, *_ = self.keys
        # Only the baseline is tested against the others.
        tested, rival = (second, second) if leader == self.baseline else (leader, self.baseline)
        verdicts = Counter(summary.verdict for summary in self._tested(tested).values())
        wins, losses = (verdicts[v] for v in ("better", "worse")[:: 1 if tested == leader else -1])
        rival = f"the {'runner-up' if leader == self.baseline else 'baseline'}, {rival}"
        if wins + losses + verdicts["same"] == 0:
            pass
        elif len(self.problems) > 1:
            yield (
                f"It is significantly better than {rival}, on {wins or 'none'} of them, "
                f"and worse on {losses or 'none'}."
            )
        elif wins or losses:
            yield f"It is significantly {'better' if wins else 'worse'} than {rival}."
        else:
            yield f"It does not differ significantly from {rival}."
        if ranking := self.answer.ranking:
            lead = self.keys[second][0] - self.keys[leader][0]
            if ranking.test.p > ALPHA or lead <= ranking.test.critical_difference:
                yield f"Its lead over {second} in mean rank is not significant."

    def _tested(self, algorithm: str) -> dict[str, Summary]:
        """The algorithm's summaries that were tested against the baseline, by problem."""
        found = {p: table[algorithm] for p, table in self.tables.items() if algorithm in table}
        return {p: summary for p, summary in found.items() if summary.baseline == self.baseline}

    def _table(self) -> PageTable:
        rows = [self._row(a) for a in dict.fromkeys([*self.keys, *self.present])]
        is_single = len(self.problems) == 1
        measure = self.answer.ranking.measure if self.answer.ranking else "mean rank"
        header = ["#", "algorithm", self.name if is_single else measure]
        header.append(f"against {self.baseline}")
        note = f"{self.name}: {direction(self.results, self.name, self.problems)}. "
        if is_single:
            is_mean = self.results.settings.summary == "mean"
            note += "Mean ± standard deviation. " if is_mean else "Median (interquartile range). "
        else:
            note += "A square for each problem: +\xa0better, ≈\xa0no different, −\xa0worse. "
        note += "Rank-sum test with Holm's correction, at 5 %."
        if self.pairs:
            note += " Win probability: the chance that a run beats one of another algorithm."
        return PageTable("Ranking", header, rows, note, to_latex(self.answer.table))

    def _row(self, algorithm: str) -> list[Cell]:
        results, key = self.results, self.keys.get(algorithm)
        place = None if key is None else 1 + sum(other < key for other in self.keys.values())
        if len(self.problems) == 1:
            summary = self.tables[self.problems[0]][algorithm]
            value = score_cell(results, Score(summary, self.name, ""))
        elif key is None:
            value = Cell("–")
        else:
            number = abs(key[0])
            bar = number if self.pairs else 1 - (number - 1) / len(self.keys)
            value = Cell(f"{number:.2f}", number, is_best=algorithm in self.leaders, bar=bar)
        label = algorithm_cell(results, algorithm, self.problems)
        return [Cell(str(place or "–"), place), label, value, self._outcomes(algorithm)]

    def _outcomes(self, algorithm: str) -> Cell:
        if algorithm == self.baseline:
            return Cell("", 0, spread="baseline")
        tested = self._tested(algorithm)
        squares = tuple(
            Cell(
                "",
                verdict=summary.verdict,
                hint=f"{problem}: {verdict_in_words(summary)}",
                link=anchor(self.results, problem),
            )
            for problem, summary in tested.items()
        )
        counts = Counter(square.verdict for square in squares)
        cell = Cell("", counts["better"] - counts["worse"], squares=squares)
        if len(self.problems) == 1 and squares:
            return replace(cell, spread=squares[0].verdict.replace("same", "no difference"))
        return cell

    def _caveats(self) -> Iterator[str]:
        results = self.results
        if self.entrant:  # They say which seeds and problems are left out.
            yield from results.manifest.notes
        pairs = [(p, a) for p, table in self.tables.items() for a in table]
        summaries = [self.tables[p][a] for p, a in pairs]
        for what, counts in {
            "failed, and rank last": [len(results.scored[pair].failures) for pair in pairs],
            "found no feasible point": [
                int((results.scored[pair].values("feasible") == 0).sum()) for pair in pairs
            ],
            "are missing": [
                len(results.scored[pair].missing) + len(results.scored[pair].damaged)
                for pair in pairs
            ],
        }.items():
            if affected := [*dict.fromkeys(a for (_, a), count in zip(pairs, counts) if count)]:
                yield f"Runs that {what}: {sum(counts)}, of {_listed(affected)}."
        if any(summary.verdict == "too few runs" for summary in summaries):
            yield "? Too few runs for a test: no outcome could be significant."
        budgets = {p: {results.cells[p, a].evaluations for a in t} for p, t in self.tables.items()}
        if unequal := [problem for problem, found in budgets.items() if len(found) > 1]:
            yield f"The budgets are unequal or unknown on {_listed(unequal)}."
        if self.keys and (unranked := [a for a in self.present if a not in self.keys]):
            yield f"Not ranked, for lack of results on some problem: {_listed(unranked)}."
        if any(results.cells[pair].scoped for pair in pairs):
            yield "† Covers part of the front only."
        yield from unequal_archive_notes(results)
        for problem in self.problems:
            notes = reference_notes(results, problem, only_for=self.name)
            yield from (note for note in notes if note.startswith("Warning: "))
        yield from caveat_notes(results, self.problems, brief=True)


def overall_answer(standings: list[Standings]) -> str:
    """Sum up several rankings: who is first in how many, or where the entrant is."""
    places = [str(s.pairs.place(s.entrant)) for s in standings if s.pairs and s.entrant]
    if len(places) == len(standings):
        return f"{standings[0].entrant} is in places {in_words(places)} in the tracks below."
    firsts = Counter(leader for each in standings for leader in each.leaders).most_common()
    if not firsts:
        return f"None of the {len(standings)} comparisons has a winner."
    leaders, count = [a for a, n in firsts if n == firsts[0][1]], firsts[0][1]
    verb = "ranks" if len(leaders) == 1 else "each rank"
    shared = any(len(each.leaders) > 1 and {*leaders} & {*each.leaders} for each in standings)
    share = "all" if count == len(standings) else f"{count} of"
    share = "both" if count == len(standings) == 2 else f"{share} {len(standings)}"
    return f"{_listed(leaders)} {verb} first{' or joint first' * shared} in {share} comparisons."


def _listed(names: list[str]) -> str:
    if len(names) > _MAX_NAMED + 1:
        names = [*names[:_MAX_NAMED], f"{len(names) - _MAX_NAMED} others"]
    return in_words(names)
