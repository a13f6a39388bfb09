"""Selects the files of a folder that contain fronts.

Only the `FUN` files count if the folder has any. Files of variables, times and settings are
recognized by their names (`X_1.txt`, `VAR.csv`, `times.csv`, `config.json`) or headers. If there is
a `final_pop`, Deb's other population files are skipped. If there is a `.set`, the `.runtime` of the
same name is skipped.
"""

import re
from pathlib import Path

from ..base.errors import InputError

_NON_FRONT_WORDS = {"x", "var", "vars", "variable", "variables", "dec", "decs", "designs", "ps"}
_NON_FRONT_WORDS |= {"time", "times", "timing", "timings", "runtimes", "seeds", "meta", "metadata"}
_NON_FRONT_WORDS |= {"settings", "config", "configuration", "params", "parameters", "options"}
_NON_FRONT_WORDS |= {"readme", "license", "notes", "info"}
_NON_FRONT_SUFFIXES = re.compile(
    r"\.(json|toml|ya?ml|ini|cfg|properties|info|md|html|tex|png|jpe?g|pdf|svg|eps|py|ipynb|m|r|sh"
    r"|metrics)",
    re.IGNORECASE,
)
_RUN_FOLDER = re.compile(r"(run|seed|rep|trial)[-_= ]?\d+|\d+|data_f\d+.*|archive", re.IGNORECASE)
_BESIDE_FINAL_POP = re.compile(r"(initial|best|all)_pop|plot")


def front_files(path: Path) -> tuple[list[Path], list[Path]]:
    """The files to read, in natural order, and the files to skip."""
    if not path.is_dir():
        return [path], []
    entries = visible_entries(path)
    files = [file for file in entries if file.is_file()]
    kept = fronts_among(files)
    skipped = sorted(set(files) - set(kept), key=_natural_sort_key)
    if not kept:
        for folder in (f for f in entries if f.is_dir() and is_run_folder(f)):
            fronts, others = front_files(folder)
            kept, skipped = kept + fronts, skipped + others
    if not kept:  # Beside other files of fronts, JSON files hold settings.
        kept = [f for f in files if f.suffix.lower() == ".json" and not names_other_data(f.name)]
        skipped = [file for file in files if file not in kept]
    if not kept:  # Every name has one of the words, so only the suffixes can decide.
        kept = [file for file in files if not _NON_FRONT_SUFFIXES.fullmatch(file.suffix)]
        skipped = [file for file in files if _NON_FRONT_SUFFIXES.fullmatch(file.suffix)]
    if not kept:
        raise InputError(
            f"the folder {path} holds no files of fronts. Put a file for each run in it."
        )
    return kept, skipped


def visible_entries(folder: Path) -> list[Path]:
    """The files and folders in `folder`, in natural order, without the hidden ones."""
    try:
        return sorted(filter(_is_visible, folder.iterdir()), key=_natural_sort_key)
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}. Check the path.") from None


def is_run_folder(folder: Path) -> bool:
    """Whether the folder has a name such as "run1"."""
    return _RUN_FOLDER.fullmatch(folder.name) is not None


def names_other_data(name: str) -> bool:
    """Whether the name of a file or a sheet says that it holds variables, times or settings."""
    return bool(_NON_FRONT_WORDS & set(re.findall("[a-z]+", name.lower())))


def fronts_among(files: list[Path]) -> list[Path]:
    """The files whose names do not show that they hold something else than fronts."""
    if jmetal := [file for file in files if file.name.startswith("FUN")]:
        return jmetal
    names = {file.name for file in files}
    has_final = any("final_pop" in name for name in names)
    return [
        file
        for file in files
        if not _NON_FRONT_SUFFIXES.fullmatch(file.suffix)
        and not names_other_data(file.name)
        # These would count one run twice.
        and not (has_final and _BESIDE_FINAL_POP.search(file.name))
        and not (file.suffix == ".runtime" and f"{file.stem}.set" in names)
    ]


def _is_visible(file: Path) -> bool:
    hidden = file.name.startswith((".", "~$"))
    return not hidden and file.name.lower() not in ("thumbs.db", "desktop.ini")


def _natural_sort_key(file: Path) -> str:
    return re.sub(r"\d+", lambda match: match[0].zfill(12), file.name)
