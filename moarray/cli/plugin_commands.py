"""The commands `list`, `show`, `new`, `check` and `audit`."""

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
from ..base.errors import InputError, unknown_name_error
from ..function_problem import FunctionProblem
from ..plugins.algorithm_adapter_base import user_name
from ..plugins.program_algorithm import Program
from ..plugins.registry import (
    BUNDLED_PREFIX,
    build_plugin,
    find_class,
    listed_names,
    registered_entry_points,
    working_plugins,
)
from ..problem import Problem
from . import options
from .client_templates import Language, client
from .options import PLUGIN_FORMS, count, value
from .output import print_line, print_rows, warn

_DOCSTRING_SECTION = re.compile(r"\s*^(?:Args|Attributes|Examples):$", re.MULTILINE)


class Kind(StrEnum):
    """The kinds of plugin that have a template."""

    algorithm = "algorithm"
    problem = "problem"
    indicator = "indicator"


def list_installed() -> None:
    """List problems, algorithms, indicators and studies."""
    from ..indicators.custom import available
    from ..planning.study_file import locate_study, read_study, study_names

    for kind in ("problem", "algorithm"):
        rows = [(name, plugin.summary()) for name, plugin in working_plugins(kind).items()]
        print_rows(f"{kind.title()}s", rows)
    print_rows("Indicators", list(available().items()))
    studies = []
    for name in study_names():
        try:
            studies.append((name, str(read_study(locate_study(name))[1].get("title", ""))))
        except InputError as error:
            warn(f"warning: {error}")
    print_rows("Studies", studies)


def show(
    name: Annotated[str, Argument(help="A name from `moarray list`, or file.py:Class.")],
    parameters: options.Set = None,
) -> None:
    """Describe a problem, algorithm, indicator or study.

    This prints the parameters of a problem or an algorithm, and the file of a study.
    """
    from ..indicators.custom import available
    from ..planning.study_file import locate_study, read_study
    from ..plugins.fingerprint import as_json

    names = [*registered_entry_points("problems"), *registered_entry_points("algorithms")]
    if name in registered_entry_points("studies") and name not in names:
        print(read_study(locate_study(name))[0], end="")
        return
    indicators = {} if name in names else available()
    if (key := name if name in indicators else name.removeprefix(BUNDLED_PREFIX)) in indicators:
        print_line(f"{name}: {indicators[key]}")
        return
    if name not in names and ":" not in name and not name.endswith(".py"):
        listed = [n for group in ("problems", "algorithms", "studies") for n in listed_names(group)]
        raise unknown_name_error("name", name, [*listed, *indicators])
    kind, plugin = find_class(name)
    print_line(f"{name} ({kind})", "bold")
    description = _DOCSTRING_SECTION.split(inspect.cleandoc(plugin.__doc__ or ""))[0].splitlines()
    properties = _describe_properties(name, plugin, options.as_parameters(parameters))
    for line in (*description, "", *properties, ""):
        print_line(line)
    if plugin is FunctionProblem:  # The user's file sets all of its parameters.
        return
    rows = []
    for key, field in plugin.model_fields.items():
        default = as_json(field.get_default(call_default_factory=True, validated_data={}))
        meaning = "; ".join(filter(None, [field.description, _describe_choices(field.annotation)]))
        rows.append(
            (user_name(key), "required" if field.is_required() else json.dumps(default), meaning)
        )
    print_rows("Parameters", rows, ("name", "default", "meaning"))


def new(
    kind: Kind,
    name: Annotated[str, Argument(help="Writes the file NAME.py, or one in the --language.")],
    language: Annotated[
        Language | None, Option(help="Write an algorithm as an external program in this language.")
    ] = None,
) -> None:
    """Create a plugin file from a working template."""
    from ..indicators.by_name import RESERVED_NAMES
    from ..records.report_settings import RESERVED

    stem = name.removesuffix(".py")
    identifier = "".join(word[:1].upper() + word[1:] for word in re.split("[-_]", stem))
    if kind is Kind.indicator:
        identifier = stem.replace("-", "_")
    if not re.fullmatch(r"[A-Za-z][\w-]{0,99}", stem, re.ASCII) or keyword.iskeyword(identifier):
        what = "function" if kind is Kind.indicator else "class"
        raise InputError(
            f"{name!r} cannot name a {what}. Use letters, digits and _, as in my_search."
        )
    if stem in ("moarray", "numpy"):
        raise InputError(f"{stem}.py would hide the package {stem}. Choose another name.")
    if kind is Kind.indicator and identifier in (*RESERVED_NAMES, *RESERVED, "cdist"):
        raise InputError(f"the name {identifier!r} is already used. Choose another name.")
    if language and kind is not Kind.algorithm:
        raise InputError(f"--language is only for algorithms. Remove it for a new {kind}.")
    if language:
        return _new_client(language, stem, identifier)
    _write_template(kind, f"{stem}.py", identifier)
    use = f"{stem}.py:{identifier}"
    if kind is Kind.indicator:
        print_line(f'  add it to a study, as indicators = ["igd+", "{use}"], or score stored runs:')
        print_line(f"  moarray report DIR --indicators igd+,{use}")
        return
    print_line(f"  moarray check {use}")
    if kind is Kind.algorithm:
        print_line(f"  moarray run quickstart --add {use}")
    else:
        print_line(f'Then add it to a study: problems = ["{use}"]')


def _new_client(language: Language, stem: str, class_name: str) -> None:
    new_client = client(language, stem, class_name)
    _write_template(f"client-{language}", new_client.file, new_client.name)
    entry = f"{{command = {json.dumps(new_client.command)}}}"
    if new_client.build:
        print_line(f"  {new_client.build}")
    print_line(f"  moarray check '{entry}'")
    print_line(f"  moarray run quickstart --add '{entry}'")


def _write_template(template: str, file_name: str, name: str) -> None:
    text = (Path(__file__).parent / "templates" / f"{template}.txt").read_text("utf-8")
    try:
        with Path(file_name).open("x", encoding="utf-8") as file:
            file.write(Template(text).substitute(name=name))
    except FileExistsError:
        raise InputError(
            f"{file_name} already exists, and was not changed. Choose another name."
        ) from None
    except OSError as error:
        raise InputError(f"{file_name} cannot be written here: {error.strerror}.") from None
    print_line(f"Wrote {file_name}. Next:")


def _plugin_argument(use: str) -> Any:
    """A name as it is, or the table of an external program."""
    entry = options.as_entry(use)
    if isinstance(entry, dict) and ("command" not in entry or "use" in entry):
        raise InputError(f"{use} is not a program. Give a name and --set, or {{command = [...]}}.")
    return {k: v for k, v in entry.items() if k != "label"} if isinstance(entry, dict) else entry


def check(
    use: Annotated[str, Argument(metavar="PLUGIN", help=f"The plugin: {PLUGIN_FORMS}.")],
    parameters: options.Set = None,
    problem: Annotated[
        str | None,
        value("PROBLEM", """Check on this problem: a name, or '{use = "dtlz2", n_obj = 5}'."""),
    ] = None,
    problem_set: Annotated[
        list[str] | None, value("KEY=VALUE", "Set a parameter of --problem.")
    ] = None,
    patience: Annotated[
        float | None,
        Option(
            min=0.001,
            metavar="SECONDS",
            help="Time limit between two evaluations of an algorithm, or for a problem to "
            "evaluate one design.  [default: 10 and 60]",
        ),
    ] = None,
) -> None:
    """Check that an algorithm or a problem works correctly."""
    from ..testing import algorithm_checks, problem_checks

    if problem_set and not problem:
        raise InputError("--problem-set needs --problem. For the plugin itself, use --set.")
    entry = _plugin_argument(use)
    kind = find_class(entry)[0] if isinstance(entry, str) else "algorithm"
    plugin = build_plugin(kind, entry, options.as_parameters(parameters))
    time_limit = {} if patience is None else {"patience": patience}
    if kind == "problem" and problem:
        raise InputError(f"--problem is for algorithms, but {use} is a problem. Remove --problem.")
    if kind == "problem":
        checks = problem_checks(plugin, **time_limit)
    else:
        test_problem = _named_problem(problem, problem_set) if problem else None
        checks = algorithm_checks(plugin, test_problem, **time_limit)
    for outcome in checks:
        if outcome.failure:
            print_line(f"FAIL  {outcome.name}: {outcome.failure}", "red")
        else:
            reason = f": {outcome.reason}" if outcome.reason else ""
            print_line(f"{'skip' if outcome.skipped else 'ok':4}  {outcome.name}{reason}")
    raise Exit(int(any(outcome.failure for outcome in checks)))


def audit(
    use: Annotated[str, Argument(metavar="ALGORITHM", help=f"The algorithm: {PLUGIN_FORMS}.")],
    parameters: options.Set = None,
    out: Annotated[
        Path | None, value("DIR", "Results folder.  [default: results/audit-NAME]")
    ] = None,
    jobs: options.Jobs = None,
    runs: Annotated[int, value("N", "Number of runs on each problem.")] = 15,
    evaluations: Annotated[
        int | None, count("Evaluations per run.  [default: 3000, or 30 populations]")
    ] = None,
    n_obj: Annotated[int | None, count("Number of objectives.  [default: 2 if supported]")] = None,
    first_seed: Annotated[int, count("Seed of the first run.")] = 1,
) -> None:
    """Test an algorithm for biases.

    A bias, such as a preference for the centre of the bounds, makes an algorithm look better or
    worse on some benchmarks than it is.
    """
    from ..workflows.audit import audit as run_audit

    algorithm = build_plugin("algorithm", _plugin_argument(use), options.as_parameters(parameters))
    if isinstance(algorithm, Program):
        use = options.as_entry(use).get("label", algorithm.program_name)
    findings = run_audit(
        algorithm,
        out,
        label=" ".join([use, *(parameters or [])]),
        jobs=jobs,
        runs=runs,
        evaluations=evaluations,
        n_obj=n_obj,
        first_seed=first_seed,
    )
    print_line(findings.method, "bold")
    for finding in findings:
        print_line(str(finding), "yellow" if finding.flagged else "")
    print_line(f"Wrote {findings.folder / 'audit.csv'} and {findings.folder / 'audit.png'}.")
    raise Exit(0 if findings.complete else 1)


def _named_problem(text: str, settings: list[str] | None) -> Problem:
    entry = options.as_entry(text)
    keys = dict(entry) if isinstance(entry, dict) else {"use": entry}
    if "use" not in keys:
        raise InputError(f'--problem {text} needs `use`, as in {{use = "dtlz2", n_obj = 5}}.')
    keys |= options.as_parameters(settings, "--problem-set")
    problem: Problem = build_plugin("problem", keys.pop("use"), keys)
    return problem


def _describe_properties(use: str, plugin: Any, parameters: dict[str, Any]) -> list[str]:
    if issubclass(plugin, Algorithm):
        if parameters:
            raise InputError(
                f"Here --set is for problems, but {use} is an algorithm. Remove --set."
            )
        minimum, maximum = plugin.min_objectives, plugin.max_objectives
        objectives = f"{minimum} to {maximum}" if maximum else f"{minimum} or more"
        if minimum == maximum:
            objectives = str(maximum)
        constraints = "yes" if plugin.handles_constraints else "no"
        return [f"Objectives: {objectives}. Constraints: {constraints}."]
    try:
        problem: Problem = build_plugin("problem", use, parameters)
    except InputError as error:
        if parameters:
            raise
        return [f"With the default parameters: {error}"]
    integers = f" ({n} integer)" if (n := len(problem.whole_variables)) else ""
    signs = zip(problem.objectives, problem.objective_signs)
    names = [f"{name} (maximized)" if sign < 0 else name for name, sign in signs]
    sizes = (
        f"Variables: {problem.n_var}{integers}. Objectives: {', '.join(names)}. "
        f"Constraints: {', '.join(problem.constraints) or 'none'}."
    )
    return [sizes, f"Reference: {_describe_reference(problem)}.", *problem.caveats()]


def _describe_reference(problem: Problem) -> str:
    front = problem.reference_front()
    if front is None:
        only_hv = problem.best_known_hv() is not None
        return "the best known hypervolume" if only_hv else "none with these parameters"
    optimum = f"{problem.objectives[0]} = {np.ravel(front)[0]:.6g}"
    what = optimum if problem.n_obj == 1 else f"a front of {len(front):,} points"
    return f"{what}, {problem.reference_kind or 'not stated to be proven or best known'}"


def _describe_choices(annotation: Any) -> str:
    is_literal = "Literal" in str(getattr(annotation, "__origin__", ""))
    return f"one of {', '.join(map(str, annotation.__args__))}" if is_literal else ""
