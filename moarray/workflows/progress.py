"""Progress in a terminal, in a notebook, or as a line now and then in a log."""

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
    """Gives the function to call after each of `total` steps. `remark` ends the line."""

    def words(done: int) -> str:
        return ", ".join(filter(None, [f"{what}: {done:,} of {total:,}", remark()]))

    if quiet or not total:
        yield lambda: None
    elif in_notebook():
        with _in_notebook(words, total) as advance:
            yield advance
    elif sys.stderr.isatty():
        with _in_terminal(what, total, remark) as advance:
            yield advance
    else:
        yield _paced(_LOG_SECONDS, lambda n: print(words(n), file=sys.stderr))


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _paced(seconds: float, show: Callable[[int], None]) -> Advance:
    done, last = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last >= seconds:
            last = time.monotonic()
            show(done)

    return advance


@contextmanager
def _in_terminal(what: str, total: int, remark: Remark) -> Iterator[Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), "{task.fields[remark]}")
    with Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=2
    ) as bar:
        task = bar.add_task(what, total=total, remark="")
        yield lambda: bar.update(task, advance=1, remark=remark())


@contextmanager
def _in_notebook(words: Callable[[int], str], total: int) -> Iterator[Advance]:
    """Plain HTML, since rich's bar needs ipywidgets there."""

    def bar(done: int) -> dict[str, str]:
        html = f'<progress value="{done}" max="{total}"></progress> {words(done)}'
        return {"text/html": html, "text/plain": words(done)}

    display: Any = sys.modules["IPython"].display.display
    handle = display(bar(0), raw=True, display_id=True)
    yield _paced(_NOTEBOOK_SECONDS, lambda done: handle.update(bar(done), raw=True))
    handle.update(bar(total), raw=True)
