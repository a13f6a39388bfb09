"""The command `pack`."""

from pathlib import Path
from typing import Annotated

from .options import value
from .output import print_line, warn
from .report_commands import Folder

_ROOT_HELP = "Take used files from anywhere in this folder.  [default: the study's folder]"


def pack(
    folder: Folder,
    out: Annotated[Path | None, value("FILE", "The zip file.  [default: NAME.zip]")] = None,
    root: Annotated[Path | None, value("DIR", _ROOT_HELP)] = None,
) -> None:
    """Write a zip file with which reviewers can repeat a study.

    It holds the study, the plugins and data that it used, the exact versions and the stored runs.
    """
    from ..workflows.pack import pack_results

    package = pack_results(folder, out, root=root)
    print_line(f"Wrote {package.path} with {package.runs:,} runs, a README and the versions.")
    for name in package.files:
        print_line(f"  {name}")
    for line in package.left_out:
        warn(f"warning: {line}")
    if any("outside the study's folder" in line for line in package.left_out):
        warn("To include files from outside the study's folder, give --root a folder above it.")
