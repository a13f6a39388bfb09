"""The command line. Exit codes: 0 for success, 1 if runs or checks failed, 2 for bad input."""

import io
import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from ..base.errors import InputError
from ..processes.operating_system import windows_advice
from . import evaluate_command, plugin_commands, report_commands, score_command, study_commands
from .leaderboard_command import leaderboard
from .output import warn
from .pack_command import pack
from .tune_command import tune

app = typer.Typer(
    help="A pluggable testbed for multiobjective optimization.",
    epilog="To try it, type: moarray run quickstart",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(study_commands.run)
app.command()(report_commands.report)
app.command()(study_commands.reproduce)
app.command()(leaderboard)
app.command()(tune)
app.command()(pack)
app.command()(report_commands.export)
app.command()(report_commands.merge)
app.command("list")(plugin_commands.list_installed)
app.command()(plugin_commands.show)
app.command()(plugin_commands.new)
app.command()(plugin_commands.check)
app.command()(plugin_commands.audit)
app.command()(evaluate_command.evaluate)
app.command()(score_command.score)


def _print_version(requested: bool) -> None:
    if requested:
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
    """Run a command, and exit with its exit code.

    Args:
        arguments: The words after `moarray`. The default is those of this process.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # The terminal may lack some characters.
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: warn(f"warning: {message}")
        try:
            app(arguments, prog_name="moarray")
        except InputError as error:
            warn(f"error: {error}")
            sys.exit(2)
        except OSError as error:
            if not (advice := windows_advice(error)):
                raise
            warn(f"error: {error.filename}: {error.strerror}. {advice}")
            sys.exit(2)
