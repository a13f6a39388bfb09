"""`list`, `show`, `new` and `check`."""

import inspect
import json
import keyword
import re
from enum import StrEnum
from pathlib import Path
from string import Template
from typing import Annotated, Any

import numpy as np
from typer import Argument, Exit, Option

from ..algorithm import Algorithm
from ..base.errors import InputError, unknown
from ..function_problem import FunctionProblem
from ..plugins.registry import (
    BUNDLED_PREFIX,
    build,
    find_class,
    listed_names,
    registered,
    working_plugins,
)
from ..problem import Problem
from . import options
from .output import print_rows, say, warn

Use = Annotated[str, Argument(help="A registered name, file.py:Class or module:Class.")]


class Kind(StrEnum):
    algorithm = "algorithm"
    problem = "problem"
    indicator = "indicator"


def list_installed() -> None:
    """List the installed problems, algorithms, indicators and studies."""
    from ..indicators.custom import available
    from ..planning.study_file import locate, read_study, study_names

    for kind in ("problem", "algorithm"):
        plugins = working_plugins(kind)
        print_rows(
            f"{kind.title()}s", [(name, plugin.summary()) for name, plugin in plugins.items()]
        )
    print_rows("Indicators", list(available().items()))
    studies = []
    for name in study_names():
        try:
            studies.append((name, str(read_study(locate(name))[1].get("title", ""))))
        except InputError as error:
            warn(f"warning: {error}")
    print_rows("Studies", studies)


def show(
    name: Annotated[str, Argument(help="A problem, an algorithm, an indicator or a study.")],
    parameters: options.Set = None,
) -> None:
    """Show a plugin's parameters, or a bundled study's file."""
    from ..indicators.custom import available
    from ..planning.study_file import locate, read_study
    from ..plugins.fingerprint import as_json

    names = [*registered("problems"), *registered("algorithms")]
    if name in registered("studies") and name not in names:
        print(read_study(locate(name))[0], end="")
        return
    indicators = {} if name in names else available()
    if (key := name if name in indicators else name.removeprefix(BUNDLED_PREFIX)) in indicators:
        say(f"{name}: {indicators[key]}")
        return
    if name not in names and ":" not in name and not name.endswith(".py"):
        listed = [n for group in ("problems", "algorithms", "studies") for n in listed_names(group)]
        raise unknown("name", name, [*listed, *indicators])
    kind, plugin = find_class(name)
    say(f"{name} ({kind})", "bold")
    about = inspect.cleandoc(plugin.__doc__ or "").splitlines()
    for line in (*about, "", *_abilities(name, plugin, options.as_parameters(parameters)), ""):
        say(line)
    if plugin is FunctionProblem:  # Its file has set them all.
        return
    rows = []
    for key, field in plugin.model_fields.items():
        default = as_json(field.get_default(call_default_factory=True, validated_data={}))
        meaning = "; ".join(filter(None, [field.description, _choices(field.annotation)]))
        rows.append((key, "required" if field.is_required() else json.dumps(default), meaning))
    print_rows("Parameters", rows, ("name", "default", "meaning"))


def new(kind: Kind, name: Annotated[str, Argument(help="The file becomes NAME.py.")]) -> None:
    """Write a working algorithm, problem or indicator to start from."""
    from ..indicators.by_name import MEASURES
    from ..records.report_settings import RESERVED

    stem = name.removesuffix(".py")
    title = "".join(word[:1].upper() + word[1:] for word in re.split("[-_]", stem))
    if kind is Kind.indicator:
        title = stem.replace("-", "_")
    if not re.fullmatch(r"[A-Za-z][\w-]{0,99}", stem, re.ASCII) or keyword.iskeyword(title):
        what = "function" if kind is Kind.indicator else "class"
        raise InputError(
            f"{name!r} cannot name a {what}. Use letters, digits and _, as in my_search."
        )
    if stem in ("moarray", "numpy"):
        raise InputError(f"{stem}.py would hide the package {stem}. Choose another name.")
    if kind is Kind.indicator and title in (*MEASURES, *RESERVED, "cdist"):
        raise InputError(f"the name {title!r} is taken. Choose another.")
    template = (Path(__file__).parent / "templates" / f"{kind}.txt").read_text("utf-8")
    try:
        with Path(f"{stem}.py").open("x", encoding="utf-8") as file:
            file.write(Template(template).substitute(name=title))
    except FileExistsError:
        raise InputError(
            f"{stem}.py exists already, and is unchanged. Choose another name."
        ) from None
    except OSError as error:
        raise InputError(f"{stem}.py cannot be written here: {error.strerror}.") from None
    use = f"{stem}.py:{title}"
    say(f"Wrote {stem}.py. Next:")
    if kind is Kind.indicator:
        say(f'  name it in a study, as indicators = ["igd+", "{use}"], or score stored runs:')
        say(f"  moarray report DIR --indicators igd+,{use}")
        return
    say(f"  moarray check {use}")
    if kind is Kind.algorithm:
        say(f"  moarray run quickstart --add {use}")
    else:
        say(f'Then name it in a study: problems = ["{use}"]')


def check(
    use: Use,
    parameters: options.Set = None,
    problem: Annotated[
        str | None,
        Option(
            metavar="USE",
            help="""Check an algorithm on this instead: a name, or '{use = "dtlz2", n_obj = 5}'.""",
        ),
    ] = None,
    problem_set: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", help="A parameter of --problem.")
    ] = None,
    patience: Annotated[
        float | None,
        Option(
            min=0.001,
            metavar="SECONDS",
            help="How long a search may go without evaluating, or a design may take.  "
            "[default: 10 and 60]",
        ),
    ] = None,
) -> None:
    """Run the conformance checks on a plugin."""
    from ..testing import algorithm_checks, problem_checks

    if problem_set and not problem:
        raise InputError("--problem-set needs --problem. For the plugin itself, use --set.")
    kind, _ = find_class(use)
    plugin = build(kind, use, options.as_parameters(parameters))
    waiting = {} if patience is None else {"patience": patience}
    if kind == "problem" and problem:
        raise InputError(f"{use} is a problem itself. Leave out --problem.")
    if kind == "problem":
        checks = problem_checks(plugin, **waiting)
    else:
        on = _named_problem(problem, problem_set) if problem else None
        checks = algorithm_checks(plugin, on, **waiting)
    for each in checks:
        if each.failure:
            say(f"FAIL  {each.name}: {each.failure}", "red")
        else:
            reason = f": {each.reason}" if each.reason else ""
            say(f"{'skip' if each.skipped else 'ok':4}  {each.name}{reason}")
    raise Exit(int(any(each.failure for each in checks)))


def _named_problem(given: str, settings: list[str] | None) -> Problem:
    entry = options.as_entry(given)
    keys = dict(entry) if isinstance(entry, dict) else {"use": entry}
    if "use" not in keys:
        raise InputError(f'--problem {given} needs `use`, as in {{use = "dtlz2", n_obj = 5}}.')
    keys |= options.as_parameters(settings, "--problem-set")
    problem: Problem = build("problem", keys.pop("use"), keys)
    return problem


def _abilities(use: str, plugin: Any, parameters: dict[str, Any]) -> list[str]:
    if issubclass(plugin, Algorithm):
        if parameters:
            raise InputError(f"--set sizes a problem, and {use} is an algorithm. Leave it out.")
        fewest, most = plugin.min_objectives, plugin.max_objectives
        count = (
            str(most) if fewest == most else f"{fewest} to {most}" if most else f"{fewest} or more"
        )
        constraints = "yes" if plugin.handles_constraints else "no"
        return [f"Objectives: {count}. Constraints: {constraints}."]
    try:
        problem: Problem = build("problem", use, parameters)
    except InputError as error:
        if parameters:
            raise
        return [f"With its defaults: {error}"]
    whole = f" ({n} whole)" if (n := len(problem.whole_variables)) else ""
    names = [
        o + " (maximized)" * int(s < 0) for o, s in zip(problem.objectives, problem.objective_signs)
    ]
    sizes = (
        f"Variables: {problem.n_var}{whole}. Objectives: {', '.join(names)}. "
        f"Constraints: {', '.join(problem.constraints) or 'none'}."
    )
    return [sizes, f"Reference: {_reference(problem)}.", *problem.caveats()]


def _reference(problem: Problem) -> str:
    front = problem.reference_front()
    if front is None:
        only_hv = problem.best_known_hv() is not None
        return "the best known hypervolume" if only_hv else "none with these parameters"
    value = f"{problem.objectives[0]} = {np.ravel(front)[0]:.6g}"
    what = value if problem.n_obj == 1 else f"a front of {len(front):,} points"
    return f"{what}, {problem.reference_kind or 'not stated to be proven or best known'}"


def _choices(annotation: Any) -> str:
    is_literal = "Literal" in str(getattr(annotation, "__origin__", ""))
    return f"one of {', '.join(map(str, annotation.__args__))}" if is_literal else ""
