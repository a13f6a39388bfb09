"""Draw the figures that the folder does not hold already, in several processes."""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from ..analysis.cache import digest
from ..analysis.results import Results
from ..base.errors import InputError
from ..plugins.registry import registered
from ..problem import Problem
from .catalog import Drawing, drawing_function
from .figures.picture import Picture

Progress = Callable[[str, int], AbstractContextManager[Callable[[], None]]]
# A caption if there is a figure, and a remark if there should have been one.
Outcome = dict[str, Any]

_FIGURES_PER_HELPER = 5  # Starting one costs about as much as drawing three.
_HELPER = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


def draw_all(
    results: Results,
    drawings: Sequence[Drawing],
    problems: Mapping[str, Problem],
    jobs: int | None,
    progress: Progress,
) -> tuple[dict[str, Picture], list[str]]:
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
            there = _file_digests(folder, drawing.stem) is not None
            outcomes[drawing.stem] = {
                "caption": "The design drawn when the study last ran." * there
            }
        elif kept and (
            not kept.get("caption") or kept["files"] == _file_digests(folder, drawing.stem)
        ):
            outcomes[drawing.stem] = kept
    waiting = [drawing for drawing in drawings if drawing.stem not in outcomes]
    with progress("Drawing", len(waiting)) as advance:
        for drawing, outcome in _drawn(results, waiting, problems, jobs):
            outcomes[drawing.stem] = outcome | {"files": _file_digests(folder, drawing.stem)}
            results.cache.put(f"figure-{drawing.stem}", drawing.key, outcomes[drawing.stem])
            results.cache.flush()
            advance()
    ordered = {drawing.stem: outcomes[drawing.stem] for drawing in drawings}
    pictures = {
        stem: Picture(stem, outcome["caption"], (folder / f"{stem}.png").read_bytes())
        for stem, outcome in ordered.items()
        if outcome.get("caption")
    }
    return pictures, [outcome["remark"] for outcome in ordered.values() if "remark" in outcome]


def serve() -> None:
    """A helper's life: the results, then one drawing after another, until its pipe closes."""
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    results = pickle.load(requests)
    drawing_function("boxes")  # Ready before it takes a figure that another could draw sooner.
    answer = None
    with suppress(EOFError):
        while True:
            pickle.dump(answer, answers)
            answers.flush()
            answer = _draw(results, pickle.load(requests), {})


def _drawn(
    results: Results, waiting: list[Drawing], problems: Mapping[str, Problem], jobs: int | None
) -> Iterator[tuple[Drawing, Outcome]]:
    """This process draws too, and takes over whatever a helper fails at."""
    own = deque(drawing for drawing in waiting if drawing.kind == "design")
    shared = deque(drawing for drawing in waiting if drawing.kind != "design")
    done: SimpleQueue[tuple[Drawing, Outcome | None]] = SimpleQueue()
    helpers = min((jobs or _cores()) - 1, len(shared) // _FIGURES_PER_HELPER)
    state = pickle.dumps(sys.path) + pickle.dumps(_plain(results)) if helpers > 0 else b""
    with ExitStack() as stack:
        for _ in range(helpers):
            with suppress(OSError):
                stack.callback(_start_helper(state, shared, done))
        for _ in waiting:
            drawing = (_taken(own) or _taken(shared)) if done.empty() else None
            drawing, outcome = (drawing, None) if drawing else done.get()
            yield drawing, _draw(results, drawing, problems) if outcome is None else outcome


def _start_helper(
    state: bytes, shared: deque[Drawing], done: "SimpleQueue[tuple[Drawing, Outcome | None]]"
) -> Callable[[], None]:
    """Returns what stops it. A new interpreter, so the user's script needs no __main__ guard."""
    process: Any = subprocess.Popen(
        [sys.executable, "-P", "-c", _HELPER],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )

    def ask(request: bytes) -> Any:
        process.stdin.write(request)
        process.stdin.flush()
        return pickle.load(process.stdout)

    def feed() -> None:
        with suppress(OSError, EOFError, ValueError, pickle.PickleError):
            ask(state)
            while drawing := _taken(shared):
                outcome = None
                try:
                    outcome = ask(pickle.dumps(drawing))
                finally:
                    done.put((drawing, outcome))

    thread = threading.Thread(target=feed, daemon=True)
    thread.start()

    def stop() -> None:
        process.kill()
        thread.join()
        with suppress(OSError), process:
            pass

    return stop


def _draw(results: Results, drawing: Drawing, problems: Mapping[str, Problem]) -> Outcome:
    from .figures.style import house_style, save

    is_design = drawing.kind == "design"
    try:
        with house_style():
            if is_design:
                from .figures.design_plots import chosen_design_figure

                drawn = chosen_design_figure(
                    results, drawing.subject, problems.get(drawing.subject)
                )
            else:
                drawn = drawing_function(drawing.kind)(results, *drawing.arguments)
            if drawn is None:
                return {"caption": ""}
            save(drawn[0], results.folder / "figures", drawing.stem, drawn[1])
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


def _plain(results: Results) -> Results:
    """Of the base class, since a helper cannot import a subclass from the user's script."""
    plain = object.__new__(Results)
    vars(plain).update(Results.__getstate__(results))
    return plain


def _taken(queue: deque[Drawing]) -> Drawing | None:
    try:
        return queue.popleft()
    except IndexError:
        return None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _file_digests(folder: Path, stem: str) -> list[str] | None:
    try:
        return [digest((folder / f"{stem}.{end}").read_bytes()) for end in ("png", "pdf")]
    except OSError:
        return None
