"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..base.errors import InputError

Out = Annotated[Path | None, Option(metavar="DIR", help="Results folder.  [default: results/NAME]")]
Jobs = Annotated[int | None, Option(min=1, metavar="N", help="Processes.  [default: all cores]")]
Runs = Annotated[int | None, Option(min=1, metavar="N", help="N seeds, in place of `runs`.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster.")]
Add = Annotated[
    list[str] | None,
    Option(
        metavar="USE",
        help="""One more algorithm: a name, file.py:Class, or '{use = "mode", F = 0.5}'.""",
    ),
]
Indicators = Annotated[
    list[str] | None,
    Option("--indicators", "--indicator", metavar="NAMES", help="Such as hv,igd+."),
]
Baseline = Annotated[str | None, Option(metavar="LABEL", help="The algorithm to test against.")]
Summary = Annotated[str | None, Option(metavar="mean|median", help="How tables sum up the runs.")]
Set = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="A parameter.")]


def split_names(given: list[str] | None) -> list[str] | None:
    return [name for item in given or [] for name in item.replace(",", " ").split()] or None


def as_entry(use: str) -> Any:
    """A name, or a study's inline table."""
    from ..planning.study_file import parse_toml

    return parse_toml(f"entry = {use}", use)["entry"] if use.lstrip().startswith("{") else use


def as_parameters(pairs: list[str] | None, flag: str = "--set") -> dict[str, Any]:
    """Values are TOML, and text where they are not."""
    from ..planning.study_file import parse_toml

    parameters = {}
    for pair in pairs or []:
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{flag} {pair} has no value. Write {flag} {pair}=VALUE.")
        try:
            parameters[key.strip()] = parse_toml(f"value = {value}", pair)["value"]
        except InputError:
            parameters[key.strip()] = value
    return parameters
