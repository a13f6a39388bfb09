"""The command and its parts, on a small leaderboard that these tests make."""

import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import moarray
from moarray.analysis.comparison import get_comparison
from moarray.planning import leaderboard_plan
from moarray.planning.study_plan import plan_study
from moarray.records.leaderboard_scores import LeaderboardScores, scores_path
from moarray.workflows.leaderboard import ranking, verification
from moarray.workflows.leaderboard.collection import collect_scores
from moarray.workflows.run_study import run_plan

STUDY = """
runs = 8
evaluations = 300
archive = 20
indicators = ["igd+-normalized", "hv", "best"]
summary = "median"
ranking = "van-elteren"

[[blocks]]
title = "Plain suites"
problems = [{ use = "zdt1", instance = "per-run" }, { use = "dtlz7", instance = "per-run" }]
algorithms = [{ use = "nsga2", pop_size = 10, label = "nsga2" }, "random"]

[[blocks]]
title = "With constraints"
problems = ["mw1", "difference-pattern-tradeoff"]
algorithms = [{ use = "nsga2", pop_size = 10, label = "nsga2" }, "random"]

[[blocks]]
title = "With one objective"
problems = ["circular-cec2011", "linear-thinning"]
algorithms = [{ use = "ga", pop_size = 10, label = "ga" }, "random"]
"""
NSGA2 = {"use": "nsga2", "pop_size": 10}
TWO_OBJECTIVES = """
import moarray

class Pairs(moarray.Algorithm):
    min_objectives = max_objectives = 2

    def search(self, task):
        while True:
            yield task.evaluate(task.initial(50))
"""
in_process = partial(run_plan, debug=True)


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The study file with its scores beside it, and the results that they came from."""
    study = tmp_path_factory.mktemp("leaderboard") / "small.toml"
    study.write_text(STUDY)
    plan = plan_study(study, {})
    plan.manifest.command = "moarray run small.toml"
    results = in_process(plan, study.parent / "all", report=False, quiet=True)
    collect_scores(results).write(study)
    return study, results


@pytest.fixture
def study(made, here, monkeypatch):
    """A copy of the small leaderboard, in place of the bundled one."""
    copy = here / "small.toml"
    shutil.copy(made[0], copy)
    shutil.copy(scores_path(made[0]), scores_path(copy))
    for module in (leaderboard_plan, ranking):
        monkeypatch.setattr(module, "leaderboard_study", lambda: copy)
    for module in (ranking, verification):
        monkeypatch.setattr(module, "run_plan", in_process)
    return copy


@pytest.fixture
def no_audit(monkeypatch):
    def refuse(*_, **__):
        raise moarray.InputError("it fails.")

    monkeypatch.setattr(ranking, "audit", refuse)


def test_a_copy_of_a_rival_gets_exactly_its_scores_in_every_track(made, study, no_audit):
    found = moarray.run_leaderboard("random", tracks="all", report=False, quiet=True)
    frame, full = found.results.to_frame(), made[1].to_frame()
    columns = ["problem", "seed", "igd+-normalized", "hv", "best", "feasible"]
    for label, original in (("random (yours)", "random"), ("random", "random"), ("ga", "ga")):
        own, theirs = frame[frame.algorithm == label], full[full.algorithm == original]
        assert own[columns].to_csv(index=False) == theirs[columns].to_csv(index=False)
    assert not frame[frame.problem == "mw1"].feasible.all()  # So runs without a value are covered.
    for track in found.tracks:
        assert track.place == track.tests.place("random")
        assert "random" in track.tests.rivals("random (yours)")[1]
    assert found.notes == ["There is no audit: it fails."]


def test_only_the_users_optimizer_runs_and_the_page_has_the_rivals(made, study, cli, monkeypatch):
    monkeypatch.setattr(ranking, "audit", partial(ranking.audit, runs=5, evaluations=100))
    code, printed = cli("leaderboard", "nsga2", "--set", "pop_size=10", "--jobs", 1)
    assert code == 0
    assert "16 runs to do" in printed
    sentence = "It is significantly better than random; statistically tied with nsga2."
    assert f"Plain suites: nsga2 (yours) is in place 1 of 3. {sentence}" in printed
    assert printed.count("no difference") == 2
    assert "bounds: " in printed

    folder = Path("results/leaderboard-nsga2-yours")
    page = (folder / "report.html").read_text("utf-8")
    assert "nsga2 (yours) is in place 1 of 3" in page and sentence in page
    assert "moarray leaderboard nsga2 --set pop_size=10" in page
    assert "van Elteren" in page and "Nemenyi" not in page and "other tools" not in page
    results = moarray.load_results(folder)
    shipped, true = (each.scored["zdt1", "random"].progress for each in (results, made[1]))
    assert np.allclose(np.vstack(shipped), np.vstack(true), rtol=5e-3)
    assert len(results.plot("progress", "zdt1").axes[0].lines) == 3
    assert len(results.plot("attainment", "zdt1").axes) == 1

    assert "0 runs to do" in cli("leaderboard", "nsga2", "--set", "pop_size=10", "--no-report")[1]
    assert "cannot be computed again" in cli("report", folder, "--hv-reference", 2)[1]
    assert "random" not in cli("export", folder)[1]


def test_a_weak_optimizer_is_told_where_it_is_worse(study, no_audit):
    [track] = moarray.run_leaderboard("random", report=False, quiet=True).tracks
    assert (track.place, track.best_rival("zdt1"), track.outcome("zdt1")) == (2, "nsga2", "worse")


def test_fewer_runs_and_problems_that_do_not_fit_are_stated(study, cli, no_audit):
    Path("mine.py").write_text(TWO_OBJECTIVES)
    code, printed = cli(
        "leaderboard", "mine.py:Pairs", "--runs", 3, "--track", "all", "--no-report"
    )
    assert code == 0
    assert "Only 3 of the 8 seeds are used" in printed
    assert "Plain suites: Pairs cannot handle dtlz7" in printed
    assert "With one objective: Pairs cannot handle any problem" in printed
    assert "mw1: 3 of 3 runs found no feasible point" in printed
    frame = pd.read_csv("results/leaderboard-pairs/results.csv")
    assert set(frame.seed) == {1, 2, 3}
    assert set(frame.problem) == {"zdt1", "mw1", "difference-pattern-tradeoff"}


def test_two_optimizers_are_merged_with_each_rival_once(study, no_audit):
    for name, item in {"a": NSGA2 | {"label": "A"}, "b": {"use": "mode", "pop_size": 10}}.items():
        moarray.run_leaderboard(item, name, runs=4, report=False, quiet=True)
    frame = moarray.merge_results(["a", "b"], "both", report=False, quiet=True).to_frame()
    assert frame.groupby("algorithm").hv.count().to_dict() == dict.fromkeys(
        ["A", "mode", "nsga2", "random"], 8
    )


def test_a_packed_result_repeats_the_users_runs(study, no_audit):
    found = moarray.run_leaderboard(NSGA2, "out", runs=2, report=False, quiet=True)
    package = moarray.pack_results("out")
    assert "does not repeat the rivals' runs" in package.left_out[0]
    shutil.unpack_archive(package.path, "unpacked")
    [file] = Path("unpacked").rglob("study.toml")
    again = moarray.run_study(file, "again", debug=True, report=False, quiet=True).to_frame()
    assert again.hv.tolist() == found.results.to_frame().hv.tolist()[:4]


def test_another_indicator_takes_no_value_or_curve_of_the_rivals(study, no_audit):
    moarray.run_leaderboard(NSGA2, "out", runs=2, report=False, quiet=True)
    results = moarray.load_results("out", indicators=["gd"])
    assert results.to_frame().dropna(subset="gd").algorithm.unique().tolist() == ["nsga2 (yours)"]
    assert not results.scored["zdt1", "random"].progress


def test_the_standings_are_those_of_the_full_study(made, study, cli):
    code, printed = cli("leaderboard")
    assert code == 0 and not Path("results").exists()
    assert "From 8 seeds of `moarray run small.toml`" in printed
    scores = LeaderboardScores.read(study)
    main = [each for each in get_comparison(made[1]).rankings if each.indicator != "hv"]
    assert len(main) == 3
    for each in main:
        assert each.track in printed
        assert ranking.shipped_tests(scores, each.track).p_holm == each.pairs.p_holm
        assert ranking.shipped_tests(scores, each.track).win_probability == each.values
    assert "Plain suites" not in cli("leaderboard", "--track", "with")[1]


@pytest.mark.parametrize(
    ("factor", "code", "verdict"),
    [(1, 0, "5 of 5"), (1 + 1e-6, 0, "no significant difference"), (0.01, 1, "differs")],
)
def test_verify_finds_scores_that_the_code_does_not_give(study, cli, factor, code, verdict):
    scores = LeaderboardScores.read(study)
    values = scores.cells[0].scores["igd+-normalized"]
    values[:] = [factor * value for value in values]
    scores.write(study)
    outcome, printed = cli("leaderboard", "--verify")
    assert outcome == code
    assert verdict in next(line for line in printed.splitlines() if "zdt1" in line)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nsga2", "--track", "plane"], "unknown track 'plane'"),
        (["nsga2", "--runs", 9], "the rivals have seeds 1 to 8"),
        (["ga"], "Choose another --track: with-constraints, with-one-objective"),
        (['{use = "nsga2", evaluations = 9000}'], "Leave out `evaluations`"),
        (['{use = "nsga2", grid = {pop_size = [10, 20]}}'], "one optimizer at a time"),
        (["nsga2", "--verify"], "Leave out nsga2"),
        (["--runs", 3], "--runs needs an optimizer"),
        (["missing.py:Search"], "missing.py"),
    ],
)
def test_bad_input_is_refused_before_any_run(study, cli, words, message):
    code, printed = cli("leaderboard", *words)
    assert code == 2 and message in printed
    assert not Path("results").exists()


def test_damaged_scores_name_the_file(study, cli):
    scores_path(study).write_bytes(scores_path(study).read_bytes()[:-20])
    assert cli("leaderboard")[1].startswith(f"error: {scores_path(study)} is missing or damaged")


def test_scores_are_not_collected_from_an_unfinished_study(made, here):
    shutil.copytree(made[1].folder, "copy")
    next(Path("copy").glob("runs/*/seed-1.npz")).unlink()
    with pytest.raises(moarray.InputError, match="missing or failed runs"):
        collect_scores(moarray.load_results("copy"))
