"""Reads algorithms, problems, runs and snapshots from the names of a folder's files."""

import re
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..base.errors import InputError
from .parsing.cell_table import group_indices
from .run_folders import names_other_data
from .run_snapshots import ImportedRun, nondominated_points

_EXTENSIONS = re.compile(
    r"(\.(txt|csv|tsv|a?dat|out|pf|np[yz]|mat|xls[xm]|jsonl?|ndjson|set|runtime|xz|gz|bz2))+$", re.I
)
_RUN = re.compile(r"(?<![a-z])(?:run|seed|rep|trial)[-_=. ]?(\d+)", re.I)
_SEPARATE_NUMBER = re.compile(r"(?<![^\W_])\d+(?![^\W_])")
_JMETAL_NAME = re.compile(r"FUN\d*[-_. ](.+)", re.I)
_COCO_NAME = re.compile(r"(bbob.*_f\d+(_i\d+)?_d\d+)_nondom.*")
_SNAPSHOT_NUMBER = re.compile(
    r"(?<![a-z])(gen|generation|nfe|evals|evaluations)[-_=. ]?(\d{1,18})", re.I
)
_RUN_TABLE = re.compile(
    r"(run|seed|rep|trial|arr|f|front|sheet|tabelle|feuil|hoja|gen|generation|nfe|evals|[\W_]|\d)*\d",
    re.I,
)
_FIELD = re.compile(r"\{(algorithm|problem|run)\}|\*")


class FileLabel(NamedTuple):
    """The problem and the algorithm in a file's name. One that it does not give is ""."""

    problem: str = ""
    algorithm: str = ""


def labels_by_pattern(folder: Path, files: Sequence[Path], pattern: str) -> dict[Path, FileLabel]:
    """The labels of the files that match a pattern such as "{algorithm}_{run}.csv"."""
    regex, labels = _pattern_regex(pattern), {}
    for file in files:
        if match := regex.fullmatch(_stem(file)) or regex.fullmatch(file.name):
            labels[file] = _label_of(match)
    if not labels:
        raise InputError(
            f"no file in {folder} matches --file-names {pattern!r}. One is called {files[0].name}."
        )
    return labels


def labels_of_tables(
    file: Path, names: Sequence[str], pattern: str | None, is_problem: Callable[[str], bool]
) -> dict[str, FileLabel]:
    """The labels in the names of a file's sheets or arrays. Those to skip are left out.

    Without a pattern, each name is an algorithm, unless the names are those of runs or problems.
    """
    if pattern:
        matches = {name: _pattern_regex(pattern).fullmatch(name) for name in names}
        if not any(matches.values()):
            raise InputError(
                f"no table in {file} matches --file-names {pattern!r}. One is called {names[0]}."
            )
        return {name: _label_of(match) for name, match in matches.items() if match}
    names = [name for name in names if not names_other_data(name)] or names
    if len(names) == 1 and not is_problem(names[0]):
        return {names[0]: FileLabel()}
    series = {name: " ".join(_RUN.sub("", name).strip("-_. ").split()) for name in names}
    if any(map(is_problem, series.values())):
        return {name: FileLabel(problem=rest) for name, rest in series.items()}
    if len(set(series.values())) == 1 or all(map(_RUN_TABLE.fullmatch, names)):
        return dict.fromkeys(names, FileLabel())
    return {name: FileLabel(algorithm=rest or "runs") for name, rest in series.items()}


def _label_of(match: re.Match[str]) -> FileLabel:
    return FileLabel(*(match.groupdict().get(name, "") for name in FileLabel._fields))


def _pattern_regex(pattern: str) -> re.Pattern[str]:
    parts = _FIELD.split(pattern)
    texts, fields = parts[::2], parts[1::2]
    named = [field for field in fields if field]
    if re.search("[{}]", "".join(texts)) or len(set(named)) < len(named):
        raise InputError(
            f"--file-names {pattern!r} is not valid. It may hold {{algorithm}}, {{problem}} and "
            "{run}, each once, and * for any other text."
        )
    groups = [f"(?P<{field}>.+)" if field else ".*" for field in fields]
    return re.compile("".join(re.escape(t) + group for t, group in zip(texts, [*groups, ""])))


def labels_by_convention(
    files: Sequence[Path], is_problem: Callable[[str], bool]
) -> dict[Path, FileLabel]:
    """The labels in jMetalPy's and COCO's file names, if the files differ in them.

    `is_problem` says whether a word is the name of a problem that is being scored.
    """
    labels = _jmetal_labels(files, is_problem) or [
        FileLabel(match[1] if (match := _COCO_NAME.fullmatch(file.name)) else "") for file in files
    ]
    return dict(zip(files, labels)) if len(set(labels)) > 1 else dict.fromkeys(files, FileLabel())


def check_one_algorithm(folder: Path, files: Sequence[Path]) -> None:
    """Stop or warn if files that are taken as the runs of one algorithm are not named like that."""
    series: dict[str, dict[str, Path]] = {}
    for file in files:
        name, run = _series_and_run(_EXTENSIONS.sub("", file.relative_to(folder).as_posix()))
        series.setdefault(name, {})[run] = file
    if len(series) < 2:
        return
    advice = (
        "Describe the file names with --file-names (in a study: file_names), as in "
        "'{algorithm}_{problem}_{run}', or pass '{run}' if all are runs of one algorithm."
    )
    first, second, *_ = (next(iter(each.values())).relative_to(folder) for each in series.values())
    runs = [run for files_by_run in series.values() for run in files_by_run]
    if len(set(runs)) < len(runs) and len(series) < len(runs):
        raise InputError(
            f"{folder} holds several series of runs, such as {first} and {second}, which may be "
            f"of different algorithms or problems. {advice}"
        )
    if len({re.sub(r"[\W\d_]", "", name) for name in series}) > 1:
        warnings.warn(
            f"{folder}: {first} and {second} are taken as runs of one algorithm, but their names "
            f"differ in more than a number. {advice}",
            stacklevel=2,
        )


def join_snapshot_files(runs: list[tuple[Path, ImportedRun]]) -> list[ImportedRun]:
    """Files whose names differ only in a count of generations or evaluations are one run."""
    snapshots = [snapshot for file, _ in runs if (snapshot := _snapshot_in_name(file))]
    if len(set(snapshots)) < len(runs):
        return [run for _, run in runs]
    joined = []
    for members in group_indices(snapshot[0] for snapshot in snapshots).values():
        members.sort(key=lambda k: snapshots[k][1])
        last = runs[members[-1]][1]
        if len(members) > 1:
            last.snapshots = len(members)
            if snapshots[members[-1]][2]:
                last.trace = [(snapshots[k][1], nondominated_points(runs[k][1].F)) for k in members]
                last.evaluations = last.trace[-1][0]
        joined.append(last)
    return joined


def _stem(file: Path) -> str:
    return _EXTENSIONS.sub("", file.name)


def _series_and_run(name: str) -> tuple[str, str]:
    """A name such as "nsga2_run3" as the part that all runs share, and the number of the run."""
    name = _SNAPSHOT_NUMBER.sub("", name).lower()
    if numbers := _RUN.findall(name):
        return _RUN.sub("", name), " ".join(numbers)
    if numbers := _SEPARATE_NUMBER.findall(name):
        words = [word for word in re.split(r"[\W_]+", name) if word[:1].isalpha()]
        return " ".join(words), " ".join(numbers)
    last = re.fullmatch(r"(.*?)(\d+)(\D*)", name)
    return (last[1] + last[3], last[2]) if last else (name, "")


def _jmetal_labels(
    files: Sequence[Path], is_problem: Callable[[str], bool]
) -> list[FileLabel] | None:
    """jMetalPy writes FUN.ALGORITHM.PROBLEM. People add a run, or leave out one of the two."""
    names = []
    for file in files:
        match = _JMETAL_NAME.fullmatch(_RUN.sub("", _SNAPSHOT_NUMBER.sub("", _stem(file))))
        if match is None:
            return None
        names.append(match[1])
    separator = next((mark for mark in "._-" if all(mark in name for name in names)), ".")
    parts = [[word.strip("._- ") for word in name.split(separator)] for name in names]
    words = [[word for word in name_words if word and not word.isdigit()] for name_words in parts]
    if not all(words):
        return None
    lengths = set(map(len, words))
    first, last = [each[0] for each in words], [each[-1] for each in words]
    if lengths == {1}:
        if any(map(is_problem, first)):
            return [FileLabel(problem=word) for word in first]
        differ_in_letters = len({re.sub(r"\d", "", word) for word in first}) > 1
        return [FileLabel(algorithm=word) for word in first] if differ_in_letters else None
    if 1 in lengths:
        return None
    if any(map(is_problem, first)):
        return [FileLabel(problem, separator.join(rest)) for problem, *rest in words]
    is_standard = separator == "." and lengths == {2}
    if is_standard or len(set(last)) == 1 or any(map(is_problem, last)):
        return [FileLabel(problem, separator.join(rest)) for *rest, problem in words]
    return None


def _snapshot_in_name(file: Path) -> tuple[str, int, bool] | None:
    """For a name such as run1_gen50: the run, the count, and whether that is of evaluations."""
    match = _SNAPSHOT_NUMBER.search(file.name)
    if match is None:
        return None
    run = str(file.parent / _SNAPSHOT_NUMBER.sub(r"\1", file.name, count=1))
    return run, int(match[2]), not match[1].lower().startswith("gen")
