"""The languages of `moarray new algorithm --language`, and how to build and run their clients."""

import shutil
import sys
from dataclasses import dataclass
from enum import StrEnum

from ..base.errors import InputError
from ..processes.operating_system import PROGRAM_SUFFIX


class Language(StrEnum):
    """The languages that have a template for an external program."""

    matlab = "matlab"
    java = "java"
    cpp = "cpp"
    python = "python"


@dataclass(frozen=True)
class Client:
    """A program that a template gives.

    Attributes:
        file: The name of its source file.
        name: The name of its class or function.
        command: The value of the study key `command`.
        build: The command line that compiles it, if it needs one.
    """

    file: str
    name: str
    command: list[str]
    build: str | None = None


def client(language: Language, stem: str, class_name: str) -> Client:
    """Describe the client for a name such as `my_search`, whose class is `MySearch`."""
    if language is Language.java:
        file = f"{class_name}.java"
        return Client(file, class_name, ["java", "-cp", ".", class_name], f"javac {file}")
    if language is Language.cpp:
        program = stem + PROGRAM_SUFFIX  # Python 3.11 does not add it to a path with a folder.
        return Client(f"{stem}.cpp", stem, [f"./{program}"], f"g++ -O2 -o {program} {stem}.cpp")
    if language is Language.python:
        if stem in sys.stdlib_module_names:
            raise InputError(f"{stem}.py would hide Python's module {stem}. Choose another name.")
        python = "python" if shutil.which("python") else "python3"
        return Client(f"{stem}.py", stem, [python, f"{stem}.py"])
    name = stem.replace("-", "_")
    octave = ["octave", "--quiet", "--no-history", "--eval", name]
    # MATLAB's -batch does not allow `input`.
    matlab = ["matlab", "-nodesktop", "-nosplash", "-r"]
    matlab.append(f"try, {name}, catch e, disp(getReport(e)), exit(1), end, exit")
    return Client(f"{name}.m", name, matlab if shutil.which("matlab") else octave)
