"""The command `audit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from . import options
from .options import PLUGIN_FORMS, count, value
from .output import print_line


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
    from ..plugins.registry import build_plugin
    from ..workflows.audit import audit as run_audit

    algorithm = build_plugin("algorithm", use, options.as_parameters(parameters))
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
