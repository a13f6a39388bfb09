"""The bundled study `leaderboard`, its shipped scores, and the pages that quote them."""

import re

import pytest
from doc_examples import page
from study_helpers import ROOT

import moarray
from moarray.planning.leaderboard_plan import leaderboard_study
from moarray.planning.study_plan import plan_study
from moarray.records.leaderboard_scores import LeaderboardScores, scores_path
from moarray.workflows.leaderboard.verification import verify_scores
from moarray_experiments.leaderboard_scores import with_standings


@pytest.fixture(scope="module")
def manifest():
    return plan_study("leaderboard", {}).manifest


@pytest.fixture(scope="module")
def scores():
    return LeaderboardScores.read(leaderboard_study())


def test_it_has_each_method_with_equal_budgets_and_archives(manifest):
    names = set(moarray.algorithm_names())
    ours = {name for name in names if not name.startswith(("pymoo-", "deap-", "pyswarms-"))}
    ours -= {"optuna-tpe", "optuna-nsga2", "random"}  # These are for much smaller budgets.
    only_in_libraries = {"pymoo-cmaes", "pymoo-de", "pyswarms-local"}
    listed = {label.removesuffix("-normalized") for label in manifest.algorithms} - {"ccmo-de"}
    assert listed == ours - {"nsga2-sc", "insga2-sc"} | only_in_libraries
    assert len({(c.problem, c.evaluations) for c in manifest.cells}) == len(manifest.problems)
    assert {cell.archive for cell in manifest.cells} == {100}


def test_moead_normalizes_except_on_the_standard_suites(manifest):
    cells = [cell for cell in manifest.cells if "moead" in cell.algorithm]
    normalized = [bool(cell.parameters.get("normalize")) for cell in cells]
    assert normalized == [cell.tracks != ["Standard suites"] for cell in cells]


def test_the_scores_are_those_of_the_studys_settings(manifest, scores):
    def settings(cell):
        return cell.problem, cell.algorithm, cell.seeds, cell.tracks, cell.folder.split("-")[0]

    assert [settings(cell.record) for cell in scores.cells] == [*map(settings, manifest.cells)]
    assert all(len(cell.progress) == len(cell.feasible) == 30 for cell in scores.cells)
    assert set(scores.pooled_fronts) == {p.label for p in manifest.problems if not p.front}
    assert scores_path(leaderboard_study()).stat().st_size < 2_000_000


def test_new_runs_agree_with_the_scores(scores):
    cheap = [cell for cell in scores.cells if cell.record.algorithm == "nsga2"][:2]
    sample = scores.model_copy(update={"cells": cheap})
    checks = verify_scores(leaderboard_study(), sample, scores.tracks[:1], runs=4, jobs=1)
    assert [check.passed for check in checks] == [True, True]


def test_the_tables_in_the_docs_come_from_the_scores(scores):
    text = page("leaderboard.md")
    assert re.findall(r"<!-- standings: (.+?) -->", text) == scores.tracks
    assert with_standings(text, scores) == text


def test_the_readme_shows_the_tutorials_optimizer():
    code = re.search(r"```python\n.*?```", page("tutorial.md"), re.DOTALL)[0]
    assert code in (ROOT / "README.md").read_text("utf-8")
