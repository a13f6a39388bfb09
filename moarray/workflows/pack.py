"""`pack_results`: writes one zip file with which others can check and repeat a study."""

import os
import re
import shlex
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from packaging.version import Version

from ..base.errors import InputError
from ..base.file_writing import PARTIAL_SUFFIX, file_stems
from ..provenance.package_versions import installed_versions, is_from_source, packages_of_modules
from ..records.stored_run import DamagedRun
from ..records.study_source import StudySource
from ..store.find_input_files import UsedFiles, find_used_files
from ..store.results_folder import MANIFEST, REFERENCES, Store

_ZIP_COMMENT = b"written by moarray pack"
_SEARCHED_BYTES = 2**20  # Larger files are data, and are not searched for absolute paths.


@dataclass
class Package:
    """What `pack_results` has written.

    Attributes:
        path: The zip file.
        runs: The number of stored runs in it.
        files: The names of the study files, plugins and data in it.
        left_out: A sentence for each thing that a repetition needs and the zip file lacks.
    """

    path: Path
    runs: int = 0
    files: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


@dataclass
class _Contents:
    """The members of the zip file by name. Each is a file or a text, and None is a folder."""

    members: dict[str, Path | str | None] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)

    def free_name(self, stem: str, suffix: str = "") -> str:
        """A name at the top level that none of the study's files and folders has."""
        taken = {name.partition("/")[0].lower() for name in self.members}
        names = (f"{stem}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
        return next(name for name in names if name.lower() not in taken)


def pack_results(
    folder: str | Path, out: str | Path | None = None, *, root: str | Path | None = None
) -> Package:
    """Write a zip file with a study, its plugins and data, the exact versions and the stored runs.

    It holds only files that the study used, and each is checked against its recorded hash. No
    plugin is run.

    Args:
        folder: A results folder.
        out: The zip file. By default `NAME.zip` in the current folder.
        root: The folder from which files may be taken. By default the study's folder.

    Returns:
        What was packed, and what could not be included.

    Raises:
        InputError: If a file has changed since the runs used it, or `out` is another file.
    """
    store = Store(Path(folder).expanduser())
    manifest, label = store.manifest, store.folder.resolve().name
    name = file_stems([label])[label]
    package, contents = Package(Path(out or f"{name}.zip").expanduser()), _Contents()
    _check_output(package.path)
    is_reproduction = (manifest.command or "").startswith("moarray reproduce")
    repeats, verb = [], "reproduce" if is_reproduction and not manifest.sources[1:] else "run"
    for source in manifest.sources:
        used = find_used_files(store, source, Path(root).expanduser() if root else None)
        repeats.append(_add_study(contents, source, used, verb))
        package.left_out += [*used.left_out, *_absolute_paths(source, used)]
        package.left_out += [
            f"There is no command to repeat the runs, because {reason}. A study file can name "
            "only what is installed or in a .py file."
            for reason in source.not_repeatable
        ]
    package.files = sorted(name for name, member in contents.members.items() if member)
    results = f"{contents.free_name('results')}/{name}"
    versions = _add_results(contents, store, results, package)
    is_complete = _has_all_sources(store, package) and all(repeats)
    requirements = contents.free_name("requirements", ".txt")
    modules = [module for source in manifest.sources for module in source.packages]
    contents.members[requirements] = _requirements(versions, modules, package)
    package.left_out = list(dict.fromkeys(package.left_out))
    repeated = contents.free_name("repeated")
    command = _repeat_command(repeats, repeated) if is_complete else None
    readme = _readme(manifest.title, versions, requirements, results, command, repeated, package)
    contents.members[contents.free_name("README", ".md")] = readme
    _write_zip(package.path, name, contents)
    return package


def _check_output(path: Path) -> None:
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as earlier:
        if earlier.comment == _ZIP_COMMENT:
            return
    if path.exists():
        raise InputError(f"{path} exists, and would be overwritten. Give --out a new file.")


def _add_study(
    contents: _Contents, source: StudySource, used: UsedFiles, verb: str
) -> tuple[str, list[str]] | None:
    """Add a study's files. Return the folder and the words of the command that repeats it."""
    study = Path(source.file)
    members: dict[Path, Path | str | None] = dict.fromkeys([used.working_folder, *used.folders])
    members |= {Path(source.folder): None} | used.found
    digests = dict(used.digests)
    if source.text is not None:
        members[study] = digests[study] = source.text
    names = {path: path.relative_to(used.root).as_posix() for path in members}
    # Merged studies share their files, unless a name stands for different contents.
    is_clash = any(contents.digests.get(names[p], d) != d for p, d in digests.items())
    prefix = Path(contents.free_name("other-study") if is_clash else "")
    names = {path: (prefix / name).as_posix() for path, name in names.items()}
    contents.members |= {names[p]: member for p, member in members.items() if names[p] != "."}
    contents.digests |= {names[path]: digest for path, digest in digests.items()}
    if source.text is None:
        return None
    file = Path(os.path.relpath(study, used.working_folder)).as_posix()
    file = source.bundled_name or (f"./{file}" if file.startswith("-") else file)
    return names[used.working_folder], ["moarray", verb, file, *source.arguments]


def _absolute_paths(source: StudySource, used: UsedFiles) -> Iterator[str]:
    """Such a path leads nowhere on another machine, even if the file is packed."""
    texts = {Path(source.file): " ".join([source.text or "", *source.arguments]).encode()}
    texts |= {
        path: present.read_bytes()
        for path, present in used.found.items()
        if present.stat().st_size < _SEARCHED_BYTES
    }
    for path, text in texts.items():
        if used.found and os.fsencode(source.folder) in text:
            yield f"{path.name} holds an absolute path, which must be changed on another machine."


def _add_results(
    contents: _Contents, store: Store, results: str, package: Package
) -> dict[str, set[str]]:
    """Add the manifest and the runs that it lists. Return the versions that the runs recorded."""
    manifest, versions, missing = store.manifest, dict[str, set[str]](), 0
    paths = [store.folder / MANIFEST, store.folder / "results.csv"]
    paths += [store.folder / REFERENCES / str(p.reference_file) for p in manifest.problems]
    for cell in manifest.cells:
        for seed in cell.seeds:
            run = None
            with suppress(DamagedRun):
                run = store.read_run(cell, seed)
            if run is None:
                missing += 1
                continue
            package.runs += 1
            paths += [store.run_path(cell, seed), store.custom_values_path(cell, seed)]
            for library, version in run.meta.get("versions", {}).items():
                versions.setdefault(library, set()).add(version)
    for path in filter(Path.is_file, paths):
        contents.members[f"{results}/{path.relative_to(store.folder).as_posix()}"] = path
    if missing:
        package.left_out.append(f"{missing:,} of the study's runs are missing or damaged.")
    return versions


def _has_all_sources(store: Store, package: Package) -> bool:
    manifest = store.manifest
    known = {pair for source in manifest.sources for pair in source.pairs}
    own = [cell for cell in manifest.cells if not cell.shipped_with]
    if len(own) < len(manifest.cells):
        package.left_out.append(
            "The study does not repeat the rivals' runs, whose scores are those of moarray's "
            "leaderboard. `moarray leaderboard --verify` checks them."
        )
    unknown = [cell for cell in own if (cell.problem, cell.algorithm) not in known]
    if labels := dict.fromkeys(cell.algorithm for cell in unknown):
        advice = " Run the study with this version, and pack it again."
        package.left_out.append(
            f"The folder does not record which study and files gave the runs of "
            f"{', '.join(labels)}, so there is no command to repeat the runs."
            + advice
            * any(not cell.external for cell in unknown)
        )
    return not unknown


def _requirements(recorded: dict[str, set[str]], modules: Iterable[str], package: Package) -> str:
    pins = {name: max(found, key=Version) for name, found in recorded.items() if name != "python"}
    for name in (name for name in pins if len(recorded[name]) > 1):
        package.left_out.append(
            f"The runs used {name} {' and '.join(sorted(recorded[name]))}. Only {pins[name]} is "
            "in the requirements."
        )
    others = installed_versions(["moarray", *pins, *packages_of_modules(modules)])
    for name in filter(is_from_source, sorted(others)):
        package.left_out.append(
            f"{name} {pins.get(name, others[name])} was installed from its source, so a package "
            "index may not have it. Install it from the same source first."
        )
    lines = ["# The versions that the runs recorded", *(f"{n}=={v}" for n, v in pins.items())]
    lines += ["", "# The versions of the other packages when this file was written"]
    lines += [f"{name}=={others[name]}" for name in sorted(others.keys() - pins.keys())]
    return "\n".join(lines) + "\n"


def _repeat_command(repeats: Sequence[tuple[str, list[str]] | None], repeated: str) -> str:
    """One line for a shell. The parts of a merged folder are run one by one, and then merged."""
    parts = list({(folder, *words): None for folder, words in filter(None, repeats)})
    outs = [f"{repeated}-parts/{n}" for n in range(1, len(parts) + 1)] if parts[1:] else [repeated]
    steps = []
    for (folder, *words), out in zip(parts, outs):
        back = Path(*[".."] * len(Path(folder).parts))
        run = [*words, "--out", (back / out).as_posix()]
        steps += [run] if folder == "." else [["cd", f"./{folder}"], run, ["cd", back.as_posix()]]
    steps += [["moarray", "merge", *outs, "--out", repeated]] if parts[1:] else []
    return " && ".join(map(shlex.join, steps))


def _readme(
    title: str,
    versions: dict[str, set[str]],
    requirements: str,
    results: str,
    command: str | None,
    repeated: str,
    package: Package,
) -> str:
    python = " or ".join(sorted(versions.get("python", ["3.11 or later"])))
    parts = [
        f"# {_as_markdown(title)}",
        f"This folder holds a study of optimizers with its {package.runs:,} stored runs. Type the "
        f"commands here, in a new environment with Python {python}:",
        _code_block(f"pip install -r {requirements}"),
        "## Rebuild the report",
        f"This reads the stored runs and writes `{results}/report.html`. It runs none of the "
        "study's code.",
        _code_block(f"moarray report {results}"),
    ]
    if command:
        parts += [
            "## Repeat the runs",
            f"This runs the study's code and writes `{repeated}/report.html`. Compare "
            f"`{repeated}/results.csv` with `{results}/results.csv`. Times will differ, and "
            "another processor can round differently, which changes single runs. An external "
            "program needs its own interpreter or compiler.",
            _code_block(command),
        ]
    for heading, lines in (("Files", package.files), ("Not included", package.left_out)):
        if lines:
            parts += [f"## {heading}", "\n".join(f"- {_as_markdown(line)}" for line in lines)]
    return "\n\n".join(parts) + "\n"


def _as_markdown(text: str) -> str:
    return re.sub(r"([\\`*<\[])", r"\\\1", " ".join(text.split()))


def _code_block(command: str) -> str:
    return "\n".join(f"    {line}" for line in command.splitlines())


def _write_zip(path: Path, top: str, contents: _Contents) -> None:
    partial = path.with_name(f"{path.name}.{os.getpid()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as file:
            file.comment = _ZIP_COMMENT
            for name, member in sorted(contents.members.items()):
                if isinstance(member, Path):
                    file.write(member, f"{top}/{name}")
                elif member is None:
                    file.mkdir(f"{top}/{name}", 0o755)
                else:
                    file.writestr(f"{top}/{name}", member)
                    file.getinfo(f"{top}/{name}").external_attr = 0o100644 << 16
        partial.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()
