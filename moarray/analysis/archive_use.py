"""Which results of a study come from an archive, and which are an optimizer's own."""

from collections.abc import Iterable, Iterator

from ..archive import ArchiveSize
from .results import StoredResults


def archive_sizes(results: StoredResults, problem: str, algorithm: str) -> list[ArchiveSize | None]:
    """The archives that a cell's runs used. None stands for the optimizer's own result."""
    cell = results.cells[problem, algorithm]
    if cell.archive or not cell.has_default_archive:
        return [cell.archive]
    runs = results.runs(problem, algorithm)
    return list(dict.fromkeys(run.result.archive for run in runs if run.result))


def algorithms_by_archive(
    results: StoredResults, problems: Iterable[str]
) -> dict[ArchiveSize | None, list[str]]:
    """The algorithms that were run on these problems, grouped by the archive of their results."""
    found: dict[ArchiveSize | None, dict[str, None]] = {}
    for problem in problems:
        for algorithm in results.algorithms_on(problem):
            if not results.cells[problem, algorithm].external:
                for size in archive_sizes(results, problem, algorithm):
                    found.setdefault(size, {})[algorithm] = None
    return {size: list(algorithms) for size, algorithms in found.items()}


def describe_archive(size: ArchiveSize | None) -> str:
    """What a run's result is, as part of a sentence."""
    if size is None:
        return "the optimizer's final population"
    amount = "all" if size == "all" else f"at most {size:,} of the"
    return f"an archive of {amount} feasible, nondominated designs that it evaluated"


def unequal_archive_notes(results: StoredResults) -> Iterator[str]:
    """Warn where algorithms are compared on different kinds of result."""
    problems_by_text: dict[str, list[str]] = {}
    for problem, record in results.problems.items():
        groups = algorithms_by_archive(results, [problem])
        if len(groups) > 1 and len(record.objectives) > 1:
            parts = (
                f"{describe_archive(size) if size is None else f'an archive ({size})'} for "
                f"{', '.join(algorithms)}"
                for size, algorithms in groups.items()
            )
            problems_by_text.setdefault("; ".join(parts), []).append(problem)
    for text, problems in problems_by_text.items():
        where = ", ".join(problems) if len(problems) <= 4 else f"{len(problems)} problems"
        yield (
            f"The results on {where} are of different kinds: {text}. An archive usually scores "
            "better. For equal terms, set archive = 100 in the study."
        )
