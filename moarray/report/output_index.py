"""Record which files a report wrote and from which runs, so that outdated ones are removed."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ..analysis.results import StoredResults
from ..analysis.scoring.cache import digest
from ..base.file_writing import write_atomically

_INDEX = ".report-files"
_REPORT_FILE_PATTERN = (
    r"(tables|figures)/[\w-]+\.\w+|report\.html|index\.html|verdicts\.\w+|design_\d+\.\w+"
)


def write_if_changed(path: Path, content: str) -> None:
    """Write the text, unless the file already has exactly this content."""
    with suppress(OSError):
        if path.read_bytes() == content.encode(errors="replace"):
            return
    write_atomically(path, content)


def replace_index(results: StoredResults, folder: Path, written: Iterable[str]) -> None:
    """Record the files that were just written, and remove the other files of an earlier report."""
    names = list(written)
    _remove(folder, set(_read_index(folder)) - set(names))
    write_if_changed(folder / _INDEX, "\n".join([_study_hash(results), *names]))


def is_current(results: StoredResults) -> bool:
    """Return whether the folder's report was made from the present runs and settings."""
    return _study_hash(results) in _read_index(results.folder)


def remove_page(results: StoredResults) -> None:
    """Remove report.html, so that an interrupted report leaves no old page beside new tables."""
    with suppress(OSError):
        (results.folder / "report.html").unlink()


def remove_outdated(results: StoredResults, report: bool = True) -> bool:
    """Remove outdated verdicts and, with `report`, an outdated report. Return whether any was."""
    verdicts = ["index.html", "verdicts.csv", "verdicts.md", "verdicts.tex"]
    default_files = {results.folder / "reproduction": verdicts}
    if report:
        default_files[results.folder] = ["report.html"]
    removed = False
    for folder, names in default_files.items():
        index = _read_index(folder)
        if (index or (folder / names[0]).exists()) and _study_hash(results) not in index:
            _remove(folder, {*index, *names})
            (folder / _INDEX).unlink(missing_ok=True)
            removed = True
    return removed


def _study_hash(results: StoredResults) -> str:
    study = results.manifest.model_dump_json(exclude={"command", "sources"})
    return digest([study, list(results.digests.values())])


def _read_index(folder: Path) -> list[str]:
    try:
        return (folder / _INDEX).read_text("utf-8").split()
    except (OSError, UnicodeError):
        return []


def _remove(folder: Path, names: Iterable[str]) -> None:
    for name in names:
        if re.fullmatch(_REPORT_FILE_PATTERN, name):
            (folder / name).unlink(missing_ok=True)
            with suppress(OSError):  # The folder stays if it is not empty.
                if "/" in name:
                    (folder / name).parent.rmdir()
