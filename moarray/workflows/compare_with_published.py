"""Compares a finished study with its published values, for `moarray reproduce`."""

from ..analysis.reproduction import compare
from ..analysis.reproduction_verdicts import RULES, VERDICTS
from ..analysis.results import StoredResults
from ..planning.study_plan import Plan
from ..report.reproduction_page import Reproduction, write_verdicts
from ..report.reproduction_summary import count_verdicts


def write_reproduction(plan: Plan, results: StoredResults, notes: list[str]) -> Reproduction:
    """Write the verdict on each published value of the plan, with `notes`, and return them."""
    compared = [(t, compare(t, results, plan.folder, plan.added)) for t in plan.published]
    counts = count_verdicts(compared)
    notes = [*notes, RULES, "Verdicts: " + ", ".join(f"{counts[v]} {v}" for v in VERDICTS) + "."]
    problems = {cell.record.problem: cell.problem.plugin for cell in plan.cells}
    return write_verdicts(compared, results, problems, notes)
