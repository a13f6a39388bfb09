"""Draw the figures that the folder does not hold already, in several processes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import Any

from ..analysis.results import Results
from ..analysis.scoring.cache import digest
from ..base.errors import InputError
from ..plugins.registry import registered
from ..problem import Problem
from .drawing_processes import Helpers
from .figure_catalog import Drawing, drawing_function
from .figures.rendered_figure import RenderedFigure

Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
# A caption if there is a figure, and a remark if there should have been one.
Outcome = dict[str, Any]


def draw_all(
    results: Results,
    drawings: Sequence[Drawing],
    problems: Mapping[str, Problem],
    helpers: Helpers,
    progress: Progress,
) -> tuple[dict[str, RenderedFigure], list[str]]:
    """The pictures by stem, and a remark for each that cannot be drawn."""
    folder = results.folder / "figures"
    outcomes: dict[str, Outcome] = {}
    for drawing in drawings:
        record = results.problems.get(drawing.subject)
        is_drawable = drawing.subject in problems or (
            record and record.use in registered("problems")
        )
        kept = results.cache.get(f"figure-{drawing.stem}", drawing.key)
        if drawing.kind == "design" and not is_drawable:
            # Only the plugin can draw it, and a report runs no file that the folder names.
            outcomes[drawing.stem] = _earlier_design(results, drawing)
        elif kept and (
            not kept.get("caption") or kept["files"] == _file_digests(folder, drawing.stem)
        ):
            outcomes[drawing.stem] = kept
    waiting = [drawing for drawing in drawings if drawing.stem not in outcomes]
    with progress("Drawing", len(waiting)) as advance:
        for drawing, outcome in _drawn(results, waiting, problems, helpers):
            outcomes[drawing.stem] = outcome | {"files": _file_digests(folder, drawing.stem)}
            results.cache.put(f"figure-{drawing.stem}", drawing.key, outcomes[drawing.stem])
            results.cache.flush()
            advance()
    ordered = {drawing.stem: outcomes[drawing.stem] for drawing in drawings}
    for stem, outcome in ordered.items():
        if not outcome.get("caption"):  # A file of this name can only be from an earlier report.
            for ending in ("png", "pdf"):
                (folder / f"{stem}.{ending}").unlink(missing_ok=True)
    pictures = {
        stem: RenderedFigure(stem, outcome["caption"], (folder / f"{stem}.png").read_bytes())
        for stem, outcome in ordered.items()
        if outcome.get("caption")
    }
    return pictures, [outcome["remark"] for outcome in ordered.values() if "remark" in outcome]


def _runs_comment(results: Results, problem: str) -> str:
    """Identifies the runs that a design was chosen from. It is stored in the figure's PNG file."""
    runs = [[a, results.digests[problem, a]] for a in results.algorithms_on(problem)]
    return f"moarray runs {digest([problem, runs])}"


def _earlier_design(results: Results, drawing: Drawing) -> Outcome:
    """Keep the folder's design figure only if it was drawn from the runs that are there now."""
    folder = results.folder / "figures"
    if _file_digests(folder, drawing.stem) is None:
        return {"caption": ""}
    png = (folder / f"{drawing.stem}.png").read_bytes()
    if _runs_comment(results, drawing.subject).encode() in png:
        return {"caption": "The design drawn when the study last ran."}
    return {
        "remark": f"The design figure of {drawing.subject} was removed, because it may show other "
        "runs than these. Only the problem's own file can draw it: run the study again."
    }


def _drawn(
    results: Results, waiting: list[Drawing], problems: Mapping[str, Problem], helpers: Helpers
) -> Iterator[tuple[Drawing, Outcome]]:
    """Designs are drawn here, since a problem may not pickle."""
    own = [drawing for drawing in waiting if drawing.kind == "design"]
    shared = [drawing for drawing in waiting if drawing.kind != "design"]
    here = partial(_draw, results, problems=problems)
    return helpers.share(shared, lambda: partial(_draw, _plain(results), problems={}), own, here)


def _plain(results: Results) -> Results:
    """Of the base class, since a helper cannot import a subclass from the user's script."""
    plain = object.__new__(Results)
    vars(plain).update(Results.__getstate__(results))
    return plain


def _draw(results: Results, drawing: Drawing, problems: Mapping[str, Problem]) -> Outcome:
    from .figures.fonts import font_families

    font_families()  # Before the rest of matplotlib, whose import would list the fonts again.
    from .figures.style import figure_style, save

    is_design = drawing.kind == "design"
    try:
        with figure_style():
            if is_design:
                from .figures.design_plots import chosen_design_figure

                drawn = chosen_design_figure(
                    results, drawing.subject, problems.get(drawing.subject)
                )
            else:
                drawn = drawing_function(drawing.kind)(results, *drawing.arguments)
            if drawn is None:
                return {"caption": ""}
            comment = _runs_comment(results, drawing.subject) if is_design else ""
            save(drawn[0], results.folder / "figures", drawing.stem, drawn[1], comment)
            return {"caption": drawn[1]}
    except Exception as error:
        is_of_the_folder = isinstance(error, InputError) and str(results.folder) in str(error)
        if is_design and not is_of_the_folder:  # A plugin's plot must not cost the report.
            return {
                "remark": f"The plot of {drawing.subject} raised {type(error).__name__}: {error}"
            }
        if isinstance(error, InputError) or not isinstance(error, ArithmeticError | ValueError):
            raise
        # Values near 1e308 defeat any axis.
        return {"remark": f"The {drawing.kind} of {drawing.subject} cannot be drawn: {error}"}


def _file_digests(folder: Path, stem: str) -> list[str] | None:
    try:
        return [digest((folder / f"{stem}.{end}").read_bytes()) for end in ("png", "pdf")]
    except OSError:
        return None
