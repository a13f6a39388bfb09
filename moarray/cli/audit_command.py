"""`audit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import options
from .output import say


def audit(
    use: Annotated[str, Argument(help="An algorithm: a name, or file.py:Class.")],
    parameters: options.Set = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Results folder.  [default: results/audit-NAME]")
    ] = None,
    jobs: options.Jobs = None,
    runs: Annotated[int, Option(metavar="N", help="Runs on each problem.")] = 15,
    evaluations: Annotated[
        int | None, Option(min=1, metavar="N", help="Of a run.  [default: 3000, or 30 populations]")
    ] = None,
    n_obj: Annotated[
        int | None, Option(min=1, metavar="N", help="Objectives.  [default: 2 where it can]")
    ] = None,
    first_seed: Annotated[int, Option(min=1, metavar="N", help="Seed of the first run.")] = 1,
) -> None:
    """Find an optimizer's habits that some benchmarks would reward or punish."""
    from ..plugins.registry import build
    from ..workflows.audit import audit as run_audit

    algorithm = build("algorithm", use, options.as_parameters(parameters))
    found = run_audit(
        algorithm,
        out,
        label=" ".join([use, *(parameters or [])]),
        jobs=jobs,
        runs=runs,
        evaluations=evaluations,
        n_obj=n_obj,
        first_seed=first_seed,
    )
    say(found.method, "bold")
    for finding in found:
        say(str(finding), "yellow" if finding.flagged else "")
    say(f"Wrote {found.folder / 'audit.csv'} and {found.folder / 'audit.png'}.")
    raise Exit(0 if found.complete else 1)
