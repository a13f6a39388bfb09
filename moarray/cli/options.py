"""Declares and parses the options that several commands share."""

from typing import Annotated, Any

from typer import Option

from ..base.errors import InputError

PLUGIN_FORMS = "a name from `moarray list`, file.py:NAME, module:NAME or '{command = [...]}'"


def value(metavar: str, text: str) -> Any:
    """An option whose value the help calls `metavar`, and describes with `text`."""
    return Option(metavar=metavar, help=text)


def count(text: str) -> Any:
    """An option whose value is at least 1, with the help `text`."""
    return Option(min=1, metavar="N", help=text)


Jobs = Annotated[int | None, count("Number of processes.  [default: all cores]")]
NoReport = Annotated[bool, Option("--no-report", help="Write results.csv, but no report.")]
_INDICATORS_HELP = "Indicators to compute, such as hv,igd+."
Indicators = Annotated[
    list[str] | None, Option("--indicators", "--indicator", metavar="NAMES", help=_INDICATORS_HELP)
]
Baseline = Annotated[str | None, value("LABEL", "The algorithm that the others are compared with.")]
Summary = Annotated[str | None, value("mean|median", "The statistic that the tables show.")]
Set = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="Set a parameter. Can be repeated.")
]
HvReference = Annotated[
    str | None,
    value("POINT", "The reference point of hv and hv-raw in raw units, such as 1.1,2.2 or 2."),
]


def as_point(text: str | None) -> float | list[float] | None:
    """Parse `--hv-reference`: one number, or several that are separated by commas or spaces."""
    if text is None:
        return None
    try:
        values = [float(word) for word in text.strip("[]() ").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--hv-reference {text} is no point. Write numbers: 1.1,2.2") from None
    return values[0] if len(values) == 1 else values


def split_names(items: list[str] | None) -> list[str] | None:
    """The names in a repeated option, separated by commas or spaces. None if there are none."""
    return [name for item in items or [] for name in item.replace(",", " ").split()] or None


def as_entry(use: str) -> Any:
    """Parse a plugin's name, or a TOML inline table as in a study file."""
    from ..planning.study_file import parse_toml

    return parse_toml(f"entry = {use}", use)["entry"] if use.lstrip().startswith("{") else use


def as_parameters(pairs: list[str] | None, flag: str = "--set") -> dict[str, Any]:
    """Parse KEY=VALUE pairs. A value that is not valid TOML is a string. `flag` is for errors."""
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
