"""Draw the figures that are missing from a results folder or out of date, in several processes."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from ..analysis.results import StoredResults
from ..analysis.scoring.cache import digest
from ..base.errors import InputError
from ..plugins.registry import registered_entry_points
from ..problem import Problem
from .drawing_processes import DrawingProcesses
from .figure_catalog import PlannedFigure, is_bundled
from .figures import style
from .figures.rendered_figure import RenderedFigure

Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
Problems = Mapping[str, Problem]  # by label
# It has a "caption" if a figure was drawn, and a "remark" if drawing failed.
Outcome = dict[str, Any]


def draw_all(
    results: StoredResults,
    figures: Sequence[PlannedFigure],
    problems: Problems,
    helpers: DrawingProcesses,
    progress: Progress,
) -> tuple[dict[str, RenderedFigure], list[str]]:
    """Return the figures by file stem, and a remark for each that could not be drawn."""
    folder = results.folder / "figures"
    outcomes = {figure.stem: _earlier_outcome(results, figure, problems) for figure in figures}
    pending = [figure for figure in figures if not outcomes[figure.stem]]
    # A problem object may not pickle, so the figures that need one are drawn in this process.
    own = [figure for figure in pending if figure.kind.needs_problem]
    shared = [figure for figure in pending if not figure.kind.needs_problem]
    here = partial(_draw, results, problems=problems)
    drawn = helpers.share(shared, lambda: partial(_draw, _plain(results), problems={}), own, here)
    with progress("Drawing", len(pending)) as advance:
        for figure, outcome in drawn:
            outcomes[figure.stem] = outcome | {"files": _file_digests(folder, figure.stem)}
            results.cache.put(f"figure-{figure.stem}", figure.key, outcomes[figure.stem])
            results.cache.flush()
            advance()
    rendered = {}
    for stem, outcome in outcomes.items():
        png = folder / f"{stem}.png"
        if outcome.get("caption"):
            rendered[stem] = RenderedFigure(stem, outcome["caption"], png.read_bytes())
        else:  # Files with this name can only be from an earlier report.
            png.unlink(missing_ok=True)
            png.with_suffix(".pdf").unlink(missing_ok=True)
    return rendered, [outcome["remark"] for outcome in outcomes.values() if "remark" in outcome]


def _earlier_outcome(results: StoredResults, figure: PlannedFigure, problems: Problems) -> Outcome:
    """What an earlier report left of the figure. It is empty if the figure must be drawn."""
    folder = results.folder / "figures"
    files = _file_digests(folder, figure.stem)
    record = results.problems.get(figure.label) if figure.kind.needs_problem else None
    installed = registered_entry_points("problems")
    if record is None or record.label in problems or record.use in installed:
        cached = results.cache.get(f"figure-{figure.stem}", figure.key) or {}
        return {} if cached.get("caption") and cached["files"] != files else cached
    # Only the problem's file can draw it, and a report runs no file that the folder names.
    if files is None:
        return {"caption": ""}
    if _runs_comment(results, figure).encode() in (folder / f"{figure.stem}.png").read_bytes():
        return {"caption": f"The {figure.name} drawn when the study last ran."}
    return {
        "remark": f"The {figure.name} figure of {figure.label} was removed, because it may show "
        "other runs than these. Only the problem's own file can draw it: run the study again."
    }


def _runs_comment(results: StoredResults, figure: PlannedFigure) -> str:
    """Identifies the runs of the figure's problem. It is stored in the PNG file."""
    runs = [[a, results.digests[figure.label, a]] for a in results.algorithms_on(figure.label)]
    return f"moarray runs {digest([figure.label, runs])}"


def _plain(results: StoredResults) -> StoredResults:
    """Of the base class, since a helper cannot import a subclass from the user's script."""
    plain = object.__new__(StoredResults)
    vars(plain).update(StoredResults.__getstate__(results))
    return plain


def _draw(results: StoredResults, figure: PlannedFigure, problems: Problems) -> Outcome:
    kind, folder = figure.kind, results.folder / "figures"
    problem = problems.get(figure.label) if kind.needs_problem else None
    try:
        with style.figure_style():
            drawn = kind.draw_with_caption(results, figure.subject, problem_object=problem)
            if drawn is None:
                return {"caption": ""}
            if not results.settings.figure_titles:
                style.remove_title(drawn[0])
            caption = drawn[1] or kind.title
            comment = _runs_comment(results, figure) if kind.needs_problem else ""
            style.save_figure(drawn[0], folder, figure.stem, caption, comment)
            return {"caption": caption}
    except Exception as error:
        if isinstance(error, InputError) and str(results.folder) in str(error):
            raise  # The folder cannot be read or written.
        raised = f"raised {type(error).__name__}: {error}"
        # An error in a plugin's code must not prevent the rest of the report.
        if not is_bundled(kind):
            return {"remark": f"The {figure.name} figure of {figure.label} {raised}"}
        if kind.needs_problem:
            return {"remark": f"The plot of {figure.label} {raised}"}
        if isinstance(error, InputError) or not isinstance(error, ArithmeticError | ValueError):
            raise
        # matplotlib cannot scale an axis to values near 1e308.
        return {"remark": f"The {figure.name} of {figure.label} cannot be drawn: {error}"}


def _file_digests(folder: Path, stem: str) -> list[str] | None:
    try:
        return [digest((folder / f"{stem}.{suffix}").read_bytes()) for suffix in ("png", "pdf")]
    except OSError:
        return None
