"""Which files of a folder hold fronts."""

import re
from pathlib import Path

from ..base.errors import InputError

_OTHER_WORDS = {"x", "var", "vars", "variable", "variables", "dec", "decs", "designs", "ps"}
_OTHER_WORDS |= {"time", "times", "timing", "timings", "runtimes", "seeds", "meta", "metadata"}
_OTHER_WORDS |= {"settings", "config", "configuration", "params", "parameters", "options"}
_OTHER_WORDS |= {"readme", "license", "notes", "info"}
_OTHER_SUFFIXES = re.compile(
    r"\.(json|toml|ya?ml|ini|cfg|properties|info|md|html|tex|png|jpe?g|pdf|svg|eps|py|ipynb|m|r|sh"
    r"|metrics)",
    re.IGNORECASE,
)
_RUN_FOLDER = re.compile(r"(run|seed|rep|trial)[-_= ]?\d+|\d+|data_f\d+.*|archive", re.IGNORECASE)
_BESIDE_FINAL_POP = re.compile(r"(initial|best|all)_pop|plot")
MOMENT = re.compile(r"(?<![a-z])(gen|generation|nfe|evals|evaluations)[-_=. ]?(\d{1,18})", re.I)


def front_files(path: Path) -> tuple[list[Path], list[Path]]:
    """The files to read, in natural order, and those passed over."""
    if not path.is_dir():
        return [path], []
    try:
        inside = sorted(filter(_is_visible, path.iterdir()), key=_natural)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    files = [file for file in inside if file.is_file()]
    kept = _fronts_among(files)
    skipped = sorted(set(files) - set(kept), key=_natural)
    if not kept:
        for folder in (f for f in inside if f.is_dir() and _RUN_FOLDER.fullmatch(f.name)):
            own, others = front_files(folder)
            kept, skipped = kept + own, skipped + others
    if not kept:  # The words that all the names share tell nothing.
        kept = [file for file in files if not _OTHER_SUFFIXES.fullmatch(file.suffix)]
        skipped = [file for file in files if _OTHER_SUFFIXES.fullmatch(file.suffix)]
    if not kept:
        raise InputError(f"the folder {path} holds no files of fronts. Give it one for each run.")
    return kept, skipped


def moment_of(file: Path) -> tuple[str, int, bool] | None:
    """For a name such as run1_gen50: the run, the count, and whether that is of evaluations."""
    match = MOMENT.search(file.name)
    if match is None:
        return None
    run = str(file.parent / MOMENT.sub(r"\1", file.name, count=1))
    return run, int(match[2]), not match[1].lower().startswith("gen")


def _fronts_among(files: list[Path]) -> list[Path]:
    if jmetal := [file for file in files if file.name.startswith("FUN")]:
        return jmetal
    names = {file.name for file in files}
    has_final = any("final_pop" in name for name in names)
    return [
        file
        for file in files
        if not _OTHER_SUFFIXES.fullmatch(file.suffix)
        and not _OTHER_WORDS & set(re.findall("[a-z]+", file.name.lower()))
        # These would count one run twice.
        and not (has_final and _BESIDE_FINAL_POP.search(file.name))
        and not (file.suffix == ".runtime" and f"{file.stem}.set" in names)
    ]


def _is_visible(file: Path) -> bool:
    hidden = file.name.startswith((".", "~$"))
    return not hidden and file.name.lower() not in ("thumbs.db", "desktop.ini")


def _natural(file: Path) -> str:
    return re.sub(r"\d+", lambda match: match[0].zfill(12), file.name)
