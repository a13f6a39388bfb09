"""The command `leaderboard`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..base.errors import InputError
from . import options
from .options import PLUGIN_FORMS, count, value
from .output import print_line, print_rows, print_table, warn
from .report_commands import exit_with_output_path

if TYPE_CHECKING:
    from ..workflows.leaderboard.ranking import LeaderboardResult

_TRACK_HELP = """A track's name or its beginning, or all. The standings list the names.
[default: the standard suites]"""
_VERIFY_HELP = "Run a sample of the bundled optimizers again, and test it against their scores."


def leaderboard(
    use: Annotated[
        str | None, Argument(metavar="[ALGORITHM]", help=f"Your optimizer: {PLUGIN_FORMS}.")
    ] = None,
    parameters: options.Set = None,
    track: Annotated[list[str] | None, value("NAME", _TRACK_HELP)] = None,
    runs: Annotated[int | None, count("Use only this many seeds.")] = None,
    out: Annotated[
        Path | None, value("DIR", "Results folder.  [default: results/leaderboard-NAME]")
    ] = None,
    jobs: options.Jobs = None,
    no_report: options.NoReport = False,
    verify: Annotated[bool, Option("--verify", help=_VERIFY_HELP)] = False,
) -> None:
    """Rank your optimizer against the bundled ones, or show their standings.

    Only your optimizer runs. The scores of the others ship with moarray.
    """
    tracks = options.split_names(track)
    if use is None:
        unused: dict[str, object] = {"--set": parameters, "--out": out, "--no-report": no_report}
        unused |= {} if verify else {"--runs": runs, "--jobs": jobs}
        for flag in (flag for flag, given in unused.items() if given):
            raise InputError(f"{flag} needs an optimizer: moarray leaderboard mine.py:MySearch")
        return _verify(tracks, runs, jobs) if verify else _print_standings(tracks)
    if verify:
        raise InputError(f"--verify runs the bundled optimizers only. Leave out {use}.")

    from ..workflows.leaderboard.ranking import run_leaderboard

    entry = options.as_entry(use)
    item = entry if isinstance(entry, dict) else {"use": entry}
    if parameters:
        item["parameters"] = item.get("parameters", {}) | options.as_parameters(parameters)
    flags = {"--set": parameters, "--track": tracks, "--runs": runs and [str(runs)]}
    words = [word for flag, given in flags.items() for each in given or () for word in (flag, each)]
    command = shlex.join(["moarray", "leaderboard", use, *words])
    try:
        found = run_leaderboard(
            item, out, tracks=tracks, runs=runs, jobs=jobs, report=not no_report, command=command
        )
    except KeyboardInterrupt:
        warn("Stopped. The finished runs are stored; run the same command again to resume.")
        raise Exit(130) from None
    _print_result(found)
    exit_with_output_path(found.results, found.results.folder, no_report)


def _print_result(found: "LeaderboardResult") -> None:
    from ..analysis.caveats import beaten_reference_notes, notes_on_cell

    results, label = found.results, found.tracks[0].label
    for track in found.tracks:
        is_last = track is found.tracks[-1]
        print_table(track.standings(), with_note=is_last)
        print_table(track.against_best_rivals(), with_note=is_last)
    if found.audit:
        print_line(f"Audit of {found.audit.method}", "bold")
        for finding in found.audit:
            print_line(str(finding), "yellow" if finding.flagged else "")
        print_line()
    notes = [*found.notes, *beaten_reference_notes(results)]
    for problem in results.problems:
        notes += (f"{problem}: {note}" for note in notes_on_cell(results, problem, label))
    for note in notes:
        print_line(f"Note: {note}")
    for track in found.tracks:
        print_line(str(track), "bold")


def _print_standings(names: list[str] | None) -> None:
    from ..planning.leaderboard_plan import leaderboard_study
    from ..records.leaderboard_scores import LeaderboardScores, track_name
    from ..workflows.leaderboard.ranking import shipped_standings

    scores = LeaderboardScores.read(leaderboard_study())
    tracks = scores.select_tracks(names) if names else scores.tracks
    for track in tracks:
        print_table(shipped_standings(scores, track), with_note=track == tracks[-1])
    version = scores.versions["moarray"]
    print_line(f"From {scores.runs} seeds of `{scores.command}` with moarray {version}.")
    print_line("To rank your optimizer: moarray leaderboard mine.py:MySearch")
    print_line(f"--track takes {', '.join(map(track_name, scores.tracks))} or all.")


def _verify(names: list[str] | None, runs: int | None, jobs: int | None) -> None:
    from ..planning.leaderboard_plan import leaderboard_study
    from ..records.leaderboard_scores import LeaderboardScores
    from ..workflows.leaderboard.verification import SAMPLE_RUNS, verify_scores

    study = leaderboard_study()
    scores = LeaderboardScores.read(study)
    tracks = scores.select_tracks(names) if names else scores.tracks[:1]
    checks = verify_scores(study, scores, tracks, runs or min(SAMPLE_RUNS, scores.runs), jobs)
    rows = [
        [c.problem, c.algorithm, f"{c.equal} of {c.runs}", f"{c.p_holm:.2g}", c.verdict]
        for c in checks
    ]
    header = ["problem", "algorithm", "equal runs", "corrected p", "verdict"]
    print_rows(f"New runs against the shipped scores: {', '.join(tracks)}", rows, header)
    failed = sum(not check.passed for check in checks)
    print_line(f"{len(checks) - failed} of {len(checks)} samples agree with the shipped scores.")
    if any(check.equal < check.runs for check in checks):
        versions = ", ".join(f"{name} {version}" for name, version in scores.versions.items())
        print_line(f"The scores were made with {versions}. Other versions can give other runs.")
    if failed:
        print_line("To rank yours against new runs: moarray run leaderboard --add mine.py:MySearch")
    raise Exit(1 if failed else 0)
