"""The command `tune`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from . import options
from .options import count, value
from .output import print_line, warn


def tune(
    study: Annotated[str, Argument(help="A study file in which algorithms have `tune` keys.")],
    out: Annotated[Path, value("FILE", "The file for the tuned study.")] = Path("tuned.toml"),
    trials: Annotated[int, count("Settings to try for each algorithm.")] = 40,
    runs: Annotated[int, count("Runs of each trial on each problem.")] = 5,
    same_instances: Annotated[
        bool, Option("--same-instances", help="Tune on the study's instances, with other seeds.")
    ] = False,
    results: Annotated[
        Path | None, value("DIR", "Folder for the trials' runs.  [default: results/NAME-tuning]")
    ] = None,
    jobs: options.Jobs = None,
) -> None:
    """Tune the algorithms of a study with equal effort.

    This writes the study with the tuned values. The same command resumes.
    """
    from ..workflows.tune import tune_study

    try:
        tune_study(
            study,
            out,
            trials=trials,
            runs=runs,
            same_instances=same_instances,
            results=results,
            jobs=jobs,
        )
    except KeyboardInterrupt:
        warn("Stopped. The finished runs are stored; run the same command again to resume.")
        raise Exit(130) from None
    print_line(f"Wrote {out}. To run it: {shlex.join(['moarray', 'run', str(out)])}")
