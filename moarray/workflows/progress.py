"""Shows progress as a bar in a terminal or notebook, or as occasional lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_LOG_SECONDS, _NOTEBOOK_SECONDS = 10.0, 0.3

Advance = Callable[[], None]
Remark = Callable[[], str]


@contextmanager
def progress(what: str, total: int, quiet: bool = False, remark: Remark = str) -> Iterator[Advance]:
    """Show the progress of a task, and yield the function to call after each step.

    Args:
        what: The name of the task, such as "Scoring".
        total: The number of steps.
        quiet: Show nothing.
        remark: Returns text for the end of the line, such as the remaining time.
    """

    def status_line(done: int) -> str:
        return ", ".join(filter(None, [f"{what}: {done:,} of {total:,}", remark()]))

    if quiet or not total:
        yield lambda: None
    elif _is_notebook():
        yield from _notebook_bar(status_line, total)
    elif sys.stderr.isatty():
        yield from _terminal_bar(what, total, remark)
    else:
        yield _throttled(_LOG_SECONDS, lambda n: print(status_line(n), file=sys.stderr))


def _is_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _throttled(seconds: float, show: Callable[[int], None]) -> Advance:
    done, last = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            show(done)

    return advance


def _terminal_bar(what: str, total: int, remark: Remark) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), "{task.fields[remark]}")
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, refresh_per_second=2) as bar:
        task = bar.add_task(what, total=total, remark="")
        yield lambda: bar.update(task, advance=1, remark=remark())


def _notebook_bar(status_line: Callable[[int], str], total: int) -> Iterator[Advance]:
    """Use plain HTML, because the bar of rich needs ipywidgets in a notebook."""

    def bar(done: int) -> dict[str, str]:
        html = f'<progress value="{done}" max="{total}"></progress> {status_line(done)}'
        return {"text/html": html, "text/plain": status_line(done)}

    display: Any = sys.modules["IPython"].display.display
    handle = display(bar(0), raw=True, display_id=True)
    yield _throttled(_NOTEBOOK_SECONDS, lambda done: handle.update(bar(done), raw=True))
    handle.update(bar(total), raw=True)
