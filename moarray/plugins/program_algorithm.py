"""An optimizer in any language: a program that exchanges JSON lines. See docs/any-optimizer.md.

The files that the command names count in the run key. That includes `--key=FILE`, the entries of a
class path, and a name without its suffix, such as `MySearch` for `MySearch.class` and its inner
classes, or `my_search` for `my_search.m`. An installed interpreter does not count.

A message is malformed if its line starts with `{"` and is not JSON, has other text beside a
request, or has a misspelled key or designs of the wrong shape.
"""

import json
import os
import re
import shutil
import time
import warnings
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from glob import escape
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field, field_validator

from ..base.array_types import Floats
from ..base.errors import InputError, variable_label
from ..base.size_limits import FAILED_VALUE
from ..population import Population
from ..processes.external_program import ExternalProgram
from ..processes.operating_system import describe_exit_code
from ..provenance.input_files import unrecorded
from ..provenance.user_code import is_user_path
from ..search_loop import format_row
from ..task import Task, run_state
from .algorithm_adapter_base import (
    AdaptedAlgorithm,
    evaluated_population,
    start_recording,
    user_name,
)
from .fingerprint import as_json

# How long a program has after `stop` to send its population and exit.
STOP_SECONDS = 3.0
WARN_AFTER_SECONDS = 60.0
# A bound that is printed with 15 digits changes by at most 5e-15 of its size.
_ROUNDING = 1e-14
_REQUESTS = ("evaluate", "population")
_REQUEST_START = re.compile(rb"""\{\s*["']?(evaluate|population)["']?\s*:\s*\[""")
_PROMPTS = b"\xef\xbb\xbf> \t\r\n"  # a byte order mark, and MATLAB's prompt
# `java MySearch` and `matlab -batch my_search` name their files without a suffix.
_CODE_SUFFIXES = (".class", ".m", ".py", ".exe")


class ProgramError(InputError):
    """An external program crashed, or broke the protocol."""


class Program(AdaptedAlgorithm):
    """Runs an external program as an optimizer. Any other parameter is sent to the program.

    Args:
        command: The program and its arguments.
        files: More files that the program needs. A change in one makes stored runs stale.
        working_folder: The folder in which it runs, and to which all paths are relative.
    """

    model_config = ConfigDict(extra="allow")
    changes_no_result = ("working_folder",)

    command: list[str] = Field(min_length=1)
    files: list[str] = Field(default_factory=list)
    working_folder: Path = Field(default_factory=Path.cwd)

    @field_validator("command", mode="before")
    @classmethod
    def _as_words(cls, command: Any) -> list[str]:
        if not isinstance(command, list | tuple):
            raise ValueError('no shell is used, so write a list, as in ["java", "MySearch"]')
        if not all(isinstance(w, str | Path | int | float) and "\0" not in str(w) for w in command):
            raise ValueError("each item must be a text")
        return [str(word) for word in command]

    @property
    def program_name(self) -> str:
        """The default label: the first file of the user that the command names, or the program."""
        return (self._named_files() or [Path(self.command[0])])[0].stem

    def reported_parameters(self) -> dict[str, Any]:
        """The command, and the parameters that the program receives."""
        return {"command": self.command} | self._program_parameters()

    def data_files(self) -> list[Path]:
        """The files that count in the run key."""
        return [*self._named_files(), *(self.working_folder / name for name in self.files)]

    def first_batch(self, task: Task) -> int:
        """`pop_size` if that is a number, and otherwise 1."""
        size = self._program_parameters().get("pop_size")
        return size if isinstance(size, int) and size > 0 else 1

    def check(self, task: Task) -> None:
        """Raise InputError if the program does not exist, or cannot receive its parameters."""
        super().check(task)
        self._executable()
        self._first_line(task)

    def search(self, task: Task) -> Iterator[Population]:
        """Start the program, answer its requests, and yield each population that it sends."""
        start_recording(task)
        state = run_state(task)
        try:
            program = ExternalProgram([self._executable(), *self.command[1:]], self.working_folder)
        except OSError as error:
            raise InputError(f"{self.command[0]} cannot be started: {error.strerror}.") from None
        try:
            program.send(self._first_line(task))
            state.unused_start = state.unused_start[:0]
            yield from _answer_requests(program, task)
        except ProgramError as error:
            program.stop()
            raise ProgramError(f"{error} {program.describe_log()}") from error.__cause__
        finally:
            program.stop()
            state.program_log, state.program_seconds = program.log(), program.cpu_seconds

    def _program_parameters(self) -> dict[str, Any]:
        return {user_name(name): value for name, value in (self.model_extra or {}).items()}

    def _first_line(self, task: Task) -> str:
        state = run_state(task)
        message = {
            "n_var": task.n_var,
            "n_obj": task.n_obj,
            "n_constr": task.n_constr,
            "xl": task.xl.tolist(),
            "xu": task.xu.tolist(),
            "integers": task.integers.tolist(),
            "budget": task.budget,
            "seed": state.seed,
        }
        message |= {"start": state.unused_start.tolist()} if len(state.unused_start) else {}
        message["parameters"] = self._program_parameters()
        try:
            return json.dumps(message, allow_nan=False, default=_as_json_value)
        except (TypeError, ValueError) as error:
            raise InputError(f"a program's parameters must be JSON values: {error}.") from None

    def _executable(self) -> str:
        name, folder = self.command[0], self.working_folder.absolute()
        has_folder = Path(name).name != name
        if found := shutil.which(str(folder / Path(name).expanduser()) if has_folder else name):
            return str(Path(found).absolute())
        advice = "Install it, or give its full path."
        if (folder / name).is_file():
            advice = "Make it executable, or put its interpreter first."
            advice = advice if has_folder else f'For the file in this folder, write "./{name}".'
        elif " " in name:
            advice = "No shell is used, so each argument is an item of its own."
        elif has_folder:
            advice = f"Build it first, or check the path, which is relative to {folder}."
        raise InputError(f"the program {name!r} is not found or cannot be run. {advice}")

    def _named_files(self) -> list[Path]:
        """The user's files in the command, also in `--key=FILE`, a class path or an expression."""
        program, *arguments = self.command
        words = [program] if Path(program).name != program else []
        for argument in arguments:
            value = argument.rpartition("=")[2]
            words += [argument, value, *value.split(os.pathsep), *re.findall(r"\w[\w.]*", value)]
        words = [word for word in dict.fromkeys(words) if word and not word.startswith("-")]
        home = self.working_folder.absolute()
        folders = [home, *(home / word for word in words if os.path.isdir(home / word))]  # noqa: PTH112
        paths = [home / os.path.expanduser(word) for word in words]  # noqa: PTH111
        for word in words:
            stem = word.replace(".", "/") if re.fullmatch(r"\w[\w.]*", word) else word
            paths += [folder / (stem + suffix) for folder in folders for suffix in _CODE_SUFFIXES]
        found = []
        with unrecorded():
            for path in filter(os.path.isfile, paths):
                found.append(Path(os.path.normpath(path)))
                if path.suffix == ".class":
                    found += sorted(found[-1].parent.glob(f"{escape(path.stem)}$*.class"))
        # An installed interpreter is like a library: its upgrade does not make runs stale.
        return [path for path in dict.fromkeys(found) if _is_users_file(path, home)]


def _is_users_file(path: Path, home: Path) -> bool:
    is_installed = shutil.which(path.name) or (path.parent.parent / "pyvenv.cfg").is_file()
    is_own = path.parent == home or not (is_installed and os.access(path, os.X_OK))
    return is_own and is_user_path(str(path))


def _as_json_value(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic | Path):
        return as_json(value) if isinstance(value, Path) else value.tolist()
    raise TypeError(f"a {type(value).__name__} is none")


def _answer_requests(program: ExternalProgram, task: Task) -> Iterator[Population]:
    state, deadline = run_state(task), None
    while request := _next_request(program, deadline):
        if "evaluate" in request:
            X = _designs(request, "evaluate", task)
            if deadline is not None:
                break
            if len(X) <= task.remaining:
                program.send(_reply(task.evaluate(X) if len(X) else None, task))
            else:
                state.refusals += 1
                program.send('{"stop": true}')
                program.close_input()
                deadline = time.monotonic() + STOP_SECONDS
        if "population" in request and not state.is_archive_required:
            X = _designs(request, "population", task)
            try:
                population = evaluated_population(task, X, "the program's population has")
            except InputError as error:
                raise ProgramError(str(error)) from None
            yield population
    if deadline is None and (code := program.exit_code()):
        raise ProgramError(f"the program ended with {describe_exit_code(code)}.")
    if task.evaluations == 0:
        cause = "its first batch exceeds the budget" if deadline else "it exited"
        raise ProgramError(f"the program evaluated no design: {cause}.")


def _next_request(program: ExternalProgram, deadline: float | None) -> dict[str, Any] | None:
    """The next message, or None if the program has exited or the deadline has passed."""
    warn_at = time.monotonic() + WARN_AFTER_SECONDS
    while True:
        try:
            line = program.receive((deadline or warn_at) - time.monotonic())
        except TimeoutError:
            if deadline:
                return None
            warn_at = np.inf
            warnings.warn(
                f"the program has sent no request for {WARN_AFTER_SECONDS:g} s. It must end each "
                f"with a newline, and flush its output. {program.describe_log()}",
                stacklevel=1,
            )
            continue
        if line is None:
            return None
        if request := _parse(line):
            return request
        program.add_to_log(line)


def _parse(line: bytes) -> dict[str, Any] | None:
    """The request in a line, or None if the line is part of the log."""
    text, reason = line.lstrip(_PROMPTS), "A message must be alone on its line"
    if text.startswith(b"{"):
        try:
            message = json.loads(text.decode(errors="replace"))
        except (ValueError, RecursionError) as error:
            reason = f"It is not valid JSON: {error}"
            if text.startswith(b'{"') or text.strip() == b"{":
                raise _malformed(line, f"{reason}. Write each message on one line") from None
        else:
            # A log record may have a number for one of these keys, such as the population's size.
            if "evaluate" in message or (len(message) == 1 and "population" in message):
                return dict(message)
            for key in (key for key, value in message.items() if isinstance(value, list)):
                if key == "population":
                    return dict(message)
                for near in get_close_matches(key.lower(), _REQUESTS, n=1, cutoff=0.7):
                    raise _malformed(line, f"The key {key!r} is unknown; write {near!r}")
            return None
    if _REQUEST_START.search(line):
        raise _malformed(line, reason)
    return None


def _malformed(line: bytes, reason: str) -> ProgramError:
    start = line[:80].decode(errors="replace").strip()
    return ProgramError(f"the program sent a malformed line, which starts {start!r}. {reason}.")


def _designs(request: dict[str, Any], key: str, task: Task) -> Floats:
    """The designs of a request. Those that rounding has put outside a bound are moved onto it."""
    X = np.array(None)
    with suppress(ValueError, OverflowError):  # The rows have different lengths.
        X = np.array(request[key])
    # MATLAB writes a matrix with one row or one column as a flat list, and one number alone.
    if X.ndim < 2 and (task.n_var == 1 or X.size in (0, task.n_var)):
        X = X.reshape(-1, task.n_var)
    if X.dtype == object and all(type(value) in (int, float) for value in X.flat):
        with suppress(OverflowError):  # Integers of more than 64 bits.
            X = X.astype(float)
    if X.dtype.kind not in "fiub" or X.shape[1:] != (task.n_var,):
        found = f"the shape {X.shape}" if X.dtype.kind in "fiub" else f"{request[key]!r:.60}"
        raise ProgramError(
            f"the program sent a malformed line: {key!r} takes a list of designs with "
            f"{task.n_var} numbers each, and got {found}."
        )
    clipped = task.clip(X)
    if not (is_inside := np.abs(X - clipped) <= _ROUNDING * np.abs(clipped)).all():
        row, k = np.argwhere(~is_inside)[0]
        message = (
            f"the program sent the design {format_row(X[row])}, with {X[row, k]:.17g} for "
            f"{variable_label(k)}, outside its bounds [{task.xl[k]:.17g}, {task.xu[k]:.17g}]. "
            "Clip designs to xl and xu, and print at least 15 digits."
        )
        run_state(task).bounds_error = message
        raise ProgramError(message)
    return clipped


def _reply(population: Population | None, task: Task) -> str:
    if population is None:
        return json.dumps({"F": [], "G": [], "remaining": task.remaining})
    F, G = population.F, population.G
    # JSON has no NaN and no infinity. A large number is the worst value in every language.
    if (failed := population.violation == np.inf).any():
        F, G = (np.where(failed[:, None], FAILED_VALUE, part) for part in (F, G))
    return json.dumps({"F": F.tolist(), "G": G.tolist(), "remaining": task.remaining})
