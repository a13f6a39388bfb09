"""The tables of a comparison: one for each problem, one for each indicator, and the ranks."""

import math

from ...analysis.comparison import Comparison, Ranking, Summary
from ...analysis.results import Results
from ...indicators.named import MEASURES
from .markup import Best, Table

_MARKS = {"better": "+", "same": "≈", "worse": "−", "too few runs": "?"}


def number(value: float, digits: int = 4) -> str:
    if math.isnan(value):
        return "NaN"
    if math.isinf(value) or value == 0:
        text = f"{value + 0:g}".replace("inf", "∞")
    elif 1e-3 <= abs(value) < 1e7:
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"
    else:
        text = f"{value:.{min(digits, 3) - 1}e}".replace("e-0", "e-").replace("e+0", "e")
    return text if text[0] != "-" else f"−{text[1:]}"


def marked(results: Results, algorithm: str, problems: list[str]) -> str:
    cells = (results.cells.get((problem, algorithm)) for problem in problems)
    return f"{algorithm} †" if any(cell and cell.scoped for cell in cells) else algorithm


def problem_table(comparison: Comparison, problem: str) -> Table:
    names = [name for label, name in comparison.summaries if label == problem]
    columns = [(problem, name) for name in names]
    return _table(comparison, problem, names, columns)


def indicator_table(comparison: Comparison, name: str) -> Table:
    """A column for each problem. An evenness has a convergence indicator beside it."""
    header, columns = [], []
    for problem in comparison.problems_with(name):
        names = [name, comparison.results.leading(problem)][
            : 1 + (MEASURES[name].kind == "evenness")
        ]
        header += [problem if len(names) == 1 else f"{problem}: {each}" for each in names]
        columns += [(problem, each) for each in names]
    direction = "higher" if MEASURES[name].higher_is_better else "lower"
    return _table(comparison, f"{name} ({direction} is better)", header, columns)


def ranking_table(comparison: Comparison, ranking: Ranking) -> Table:
    results, test = comparison.results, ranking.test
    rows = []
    for rank, algorithm in sorted(zip(test.mean_ranks, ranking.algorithms)):
        verdicts = [
            comparison.summaries[problem, ranking.indicator][algorithm].verdict
            for problem in ranking.problems
        ]
        counts = " / ".join(str(verdicts.count(v)) for v in ("better", "same", "worse"))
        tested = any(v in ("better", "same", "worse") for v in verdicts)
        rows.append([marked(results, algorithm, ranking.problems), f"{rank:.2f}", counts * tested])
    note = (
        f"Friedman test over {len(ranking.problems)} problems: χ² = {test.statistic:.2f}, "
        f"p = {test.p:.3g}. Nemenyi's critical difference is {test.critical_difference:.2f}."
    )
    if len(ranking.problems) < 5:
        note += " With fewer than 5 problems the test is weak and its p-value rough."
    present = {a for problem in ranking.problems for a in results.algorithms_on(problem)}
    if left_out := len(present) - len(ranking.algorithms):
        note += f" Left out, for lack of results on some problem: {left_out} of the algorithms."
    if MEASURES[ranking.indicator].kind == "evenness":
        note += " This ranks evenness alone; read it beside the ranks for convergence."
    header = ["algorithm", "mean rank", "better / same / worse"]
    return Table(f"Mean ranks by {ranking.indicator}", header, rows, note)


def statistics_rows(comparison: Comparison, name: str) -> tuple[list[str], list[list[object]]]:
    """The numbers behind an indicator's table, unrounded."""
    is_mean = comparison.results.settings.summary == "mean" or name == "success"
    header = ["problem", "algorithm", "indicator", "runs", "defined"]
    header += ["mean", "sd"] if is_mean else ["median", "iqr"]
    header += ["best", "scoped", "baseline", "p", "p_holm", "a12", "verdict"]
    rows: list[list[object]] = []
    for problem in comparison.problems_with(name):
        beside = [comparison.results.leading(problem)] * (MEASURES[name].kind == "evenness")
        for each in (name, *beside):
            for algorithm, s in comparison.summaries[problem, each].items():
                scoped = comparison.results.cells[problem, algorithm].scoped
                summary = [s.runs, s.defined, s.centre, s.spread, s.best, scoped]
                test = [s.baseline, s.p, s.p_holm, s.a12, s.verdict]
                rows.append([problem, algorithm, each, *summary, *test])
    return header, rows


def _table(
    comparison: Comparison, title: str, header: list[str], columns: list[tuple[str, str]]
) -> Table:
    results, problems = comparison.results, list(dict.fromkeys(problem for problem, _ in columns))
    tables = [comparison.summaries[column] for column in columns]
    rows = [
        [
            marked(results, algorithm, problems),
            *(_cell(t.get(algorithm), name, results) for t, (_, name) in zip(tables, columns)),
        ]
        for algorithm in results.algorithms
        if any(algorithm in table for table in tables)
    ]
    return Table(title, ["algorithm", *header], rows, legend(comparison, problems, tables))


def _cell(summary: Summary | None, name: str, results: Results) -> str:
    if summary is None or not summary.runs:
        return "–"
    text = number(summary.centre, 3 if name == "seconds" else 4)
    if name == "success":
        text = f"{round(summary.centre * summary.runs)}/{summary.runs}"
    elif not math.isnan(summary.spread):
        spread = number(summary.spread, 2)
        text += f" ± {spread}" if results.settings.summary == "mean" else f" ({spread})"
    if summary.defined < summary.runs:
        text += f" in {summary.defined}/{summary.runs}"
    if summary.verdict and name != "seconds":
        text += f" [{_MARKS[summary.verdict]} {summary.a12:.2f}]"
    return Best(text) if summary.best else text


def legend(comparison: Comparison, problems: list[str], tables: list[dict[str, Summary]]) -> str:
    results = comparison.results
    summaries = [summary for table in tables for summary in table.values()]
    counts = sorted({summary.runs for summary in summaries} - {0}) or [0]
    runs = f"{counts[0]}" if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    is_mean = results.settings.summary == "mean"
    parts = [
        f"{'Mean ± standard deviation' if is_mean else 'Median (interquartile range)'} of "
        f"{runs} run{'s' * (runs != '1')}; the best is bold."
    ]
    if baselines := " or ".join(dict.fromkeys(s.baseline for s in summaries if s.baseline)):
        parts.append(
            f"In brackets: + better than, ≈ no different from, − worse than {baselines} "
            "(rank-sum test, Holm's correction, 5 %), then the chance that a run beats it (A12)."
        )
    if any(summary.verdict == "too few runs" for summary in summaries):
        parts.append("? Too few runs for the test.")
    if any(summary.defined < summary.runs for summary in summaries):
        parts.append("Where a value is defined in k/n runs, the others rank last in the test.")
    cells = [[results.cells[p, a] for a in results.algorithms_on(p)] for p in problems]
    if any(cell.scoped for row in cells for cell in row):
        parts.append("† Scoped: covers part of the front only.")
    if any(len({cell.evaluations for cell in row}) > 1 for row in cells):
        parts.append("Budgets are unequal or unknown.")
    if pooled := [p for p in problems if results.yardstick(p).pooled]:
        parts.append(f"Reference pooled from the runs: {', '.join(pooled)}.")
    scored = [results.scored[cell.problem, cell.algorithm] for row in cells for cell in row]
    if lost := sum(len(s.failures) + len(s.missing) + len(s.damaged) for s in scored):
        parts.append(f"Runs that failed or are missing: {lost}.")
    return " ".join(parts)
