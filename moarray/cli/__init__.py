"""The command line. Exit codes: 0 done, 1 some runs or checks failed, 2 bad input."""

import io
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..base.errors import InputError
from . import (
    audit_command,
    file_commands,
    merge_command,
    plugin_commands,
    report_commands,
    study_commands,
)
from .output import warn

app = typer.Typer(
    help="A pluggable testbed for multiobjective optimization.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    study_commands.run,
    report_commands.report,
    study_commands.reproduce,
    report_commands.export,
    merge_command.merge,
):
    app.command()(command)
app.command("list")(plugin_commands.list_installed)
for other in (
    plugin_commands.show,
    plugin_commands.new,
    plugin_commands.check,
    audit_command.audit,
    file_commands.evaluate,
    file_commands.score,
):
    app.command()(other)  # type: ignore[type-var]


def _print_version(asked: bool) -> None:
    if asked:
        print(f"moarray {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A narrow code page must not end a command.
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
        try:
            app(arguments, prog_name="moarray")
        except InputError as error:
            warn(f"error: {error}")
            sys.exit(2)
