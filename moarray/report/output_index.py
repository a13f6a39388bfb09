"""Which files a report wrote, and from which runs: one left over would pass for current."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..analysis.results import Results
from ..analysis.scoring.cache import digest
from ..base.safe_files import write_atomically

_INDEX = ".report-files"
_OURS = r"(tables|figures)/[\w-]+\.\w+|report\.html|index\.html|verdicts\.\w+|design_\d+\.\w+"


def write_if_changed(path: Path, content: str) -> None:
    with suppress(OSError):
        if path.read_bytes() == content.encode(errors="replace"):
            return
    write_atomically(path, content)


def replace_index(results: Results, folder: Path, written: Iterable[str]) -> None:
    """Note what has just been written, and remove the rest of what an earlier report wrote."""
    names = list(written)
    _remove(folder, set(_index(folder)) - set(names))
    write_if_changed(folder / _INDEX, "\n".join([_state(results), *names]))


def is_current(results: Results) -> bool:
    """Whether the folder's report is of these runs."""
    return _state(results) in _index(results.folder)


def remove_page(results: Results) -> None:
    """Before the tables change: if the report is interrupted, no old page stands beside them."""
    with suppress(OSError):
        (results.folder / "report.html").unlink()


def remove_outdated(results: Results, report: bool = True) -> bool:
    """Remove the verdicts, and the report, unless they are of these runs. True if any went."""
    verdicts = ["index.html", "verdicts.csv", "verdicts.md", "verdicts.tex"]
    usual = {results.folder / "reproduction": verdicts, results.folder: ["report.html"]}
    removed = False
    for folder, names in list(usual.items())[: 1 + report]:
        index = _index(folder)
        if (index or (folder / names[0]).exists()) and _state(results) not in index:
            _remove(folder, {*index, *names})
            (folder / _INDEX).unlink(missing_ok=True)
            removed = True
    return removed


def _state(results: Results) -> str:
    study = results.manifest.model_dump_json(exclude={"command"})
    return digest([study, list(results.digests.values())])


def _index(folder: Path) -> list[str]:
    try:
        return (folder / _INDEX).read_text("utf-8").split()
    except (OSError, UnicodeError):
        return []


def _remove(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if re.fullmatch(_OURS, name):
            (folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # Unless it holds more.
                if "/" in name:
                    (folder / name).parent.rmdir()
