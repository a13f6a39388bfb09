"""The listing of a folder in which a run also writes, such as data files beside a log.

The whole listing cannot be an input, because the run changes it. The input is instead the set of
names that match a pattern, for each pattern that describes the run's data and none of its output.

So a new file in such a folder is not detected, unless it matches one of the run's glob patterns or
has the extension of a file that the run read there, and no output of the run matches too.
"""

import fnmatch
import glob
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from .file_hashes import list_names, names_digest


def pattern_digests(
    folder: Path,
    names: list[str],
    globs: Iterable[str],
    files_read: Iterable[str],
    is_output: Callable[[str], bool],
) -> dict[str, str | None]:
    """For each such pattern, a digest of the matches among the `names` that the run was given.

    The patterns are the run's own `globs`, and two for each file that it read in the folder:
    `part12.csv` gives `*.csv` and `part*.csv`.
    """
    patterns = set(globs)
    for name in files_read:
        patterns.add(re.sub(r"\d+", "*", glob.escape(name)))
        patterns.add(f"*{glob.escape(Path(name).suffix)}")
    found, names_now = {}, list_names(folder)
    for pattern in sorted(each for each in patterns if glob.has_magic(each)):
        matches = fnmatch.filter(names, pattern)
        is_unchanged = matches == fnmatch.filter(names_now, pattern)
        if is_unchanged and not any(is_output(str(folder / name)) for name in matches):
            found[pattern] = names_digest(matches) if matches else None
    return found
