import shutil
from dataclasses import replace

import numpy as np
import pytest
from results_folders import LINE, problem, result, shifted, write_folder

from moarray.analysis.caveats import beaten_reference_notes, notes
from moarray.analysis.comparison import Comparison
from moarray.analysis.figure_data import shown_front
from moarray.analysis.reproduction import compare
from moarray.analysis.runtime_ecdf import runtimes
from moarray.formats import read_runs
from moarray.records.published_values import Published
from moarray.records.report_settings import CustomIndicator
from moarray.report.methods_paragraph import methods
from moarray.report.tables.comparisons import indicator_table, problem_table
from moarray.report.tables.paper_table import paper_tables
from moarray.report.tables.ranking import answers

POINT = problem("point", [[0]])


def singles(values, **keys):
    return [None if value is None else result([[value]], **keys) for value in values]


def notes_text(results):
    return " ".join(notes(Comparison(results)))


def verdict(results, measure, value, algorithm="a", **keys):
    values = {next(iter(results.problems)): [value]}
    table = Published(source="s", measure=measure, algorithms=[algorithm], values=values, **keys)
    return compare(table, results, results.folder, [])[0]


def test_crashing_on_the_worst_seeds_cannot_win(here):
    runs = {("point", "a"): singles(range(1, 11)), ("point", "crash"): singles([1, 2] + [None] * 8)}
    results = write_folder(here, [POINT], runs)
    comparison = Comparison(results)
    honest, crash = comparison.summaries["point", "best"].values()
    assert (honest.best, crash.best, crash.verdict) == (True, False, "worse")
    assert problem_table(comparison, "point").rows[1][2].startswith("2/10")
    assert len(shown_front(results, "point", "crash", "best", best=False)) == 0
    assert verdict(results, "best", 5.5, "crash").verdict == "not comparable"
    assert verdict(results, "best", 5.5, "crash", statistic="median").verdict == "worse"
    assert verdict(results, "best", 10, "crash", statistic="rate", runs=10).ours.value == 0.2


def test_export_keeps_a_failed_runs_place_and_the_users_signs(here, cli):
    line = problem(maximize=["f2"])
    write_folder(here / "out", [line], {("line", "a"): [LINE, None, LINE + 1]})
    assert cli("export", "out")[0] == 0
    first, failed, third = read_runs(here / "out/fronts/line/a.txt")
    assert not np.isfinite(failed).any()
    assert (first.tolist(), third.tolist()) == (
        (LINE * [1, -1]).tolist(),
        ((LINE + 1) * [1, -1]).tolist(),
    )


def test_exported_designs_have_integers_and_the_users_signs(here, cli):
    gear = problem(objectives=["=cost", "gain"], maximize=["gain"])
    found = replace(result([[0.5, -7.5], [1, -9]]), X=np.array([[2, 0.25], [-0.0, 1]]))
    write_folder(here / "out", [gear], {("line", "a"): [None, found]})
    assert "1 failed or infeasible" in cli("export", "out", "--designs")[1]
    assert (here / "out/designs/line/a.csv").read_text().splitlines() == [
        "seed,x1,x2,'=cost,gain",
        "2,2,0.25,0.5,7.5",
        "2,0,1.0,1.0,9.0",
    ]


def test_runs_copied_into_a_folder_are_announced(here):
    results = write_folder(here / "a", [POINT], {("point", "a"): singles([1, 2])})
    assert "Left out" not in notes_text(results)
    write_folder(here / "b", [POINT], {("point", name): singles(range(5)) for name in "ab"})
    shutil.copytree(here / "b/runs", here / "a/runs", dirs_exist_ok=True)
    assert "3 runs in this folder with other seeds" in notes_text(results)
    assert "5 runs in this folder with other problems, algorithms" in notes_text(results)


def test_last_improvement_has_no_verdict_mark_or_rank(here):
    problems = [POINT, problem("other", [[0]])]
    runs = {
        (p.label, name): singles(range(1, 7), last_improvement=spent)
        for p in problems
        for name, spent in (("steady", 90), ("stalls", 1))
    }
    comparison = Comparison(write_folder(here, problems, runs))
    stalls = comparison.summaries["point", "last-improvement"]["stalls"]
    assert (stalls.centre, stalls.best, stalls.verdict) == (1, False, "")
    assert "last-improvement" not in [ranking.indicator for ranking in comparison.rankings]


def test_a_maximized_objective_is_read_in_its_own_sign(here):
    gain = problem("gain", [[-10]], maximize=["f1"])
    runs = {("gain", "a"): singles([-5, -6] * 3), ("gain", "b"): singles([-8, -9] * 3)}
    results = write_folder(here, [gain], runs)
    comparison = Comparison(results)
    best, gap = (comparison.summaries["gain", name]["b"] for name in ("best", "gap"))
    assert (best.centre, best.best, best.verdict) == (8.5, True, "better")
    assert (gap.centre, gap.best, gap.verdict) == (1.5, True, "better")
    assert indicator_table(comparison, "best").title == "best (higher is better)"
    assert results.scored["gain", "a"].progress[0][:, 1].tolist() == [4, 5]
    line = verdict(results, "f1", 3, statistic="best")
    assert (line.ours.value, line.verdict) == (6, "better")


def test_a_published_limit_on_a_maximized_objective_is_a_lower_one(here):
    front = [[1, -1], [2, -5], [3, -9]]
    results = write_folder(here, [problem("p", front, maximize=["f2"])], {("p", "a"): [front]})
    assert verdict(results, "f1", 2, where={"f2": 4}).ours.value == 2


def test_a_published_median_is_compared_with_ours(here):
    results = write_folder(here, [POINT], {("point", "a"): singles([*range(101, 120), 1e6])})
    lines = [verdict(results, "best", v, statistic="median", runs=20) for v in (116.5, 130, 90)]
    assert [line.verdict for line in lines] == ["agrees", "better", "worse"]
    assert lines[0].ours.value == 110.5


def test_tracks_are_ranked_separately(here):
    problems = [problem(f"p{k}", track="small" if k < 2 else "large") for k in range(5)]
    runs = {
        (p.label, name): shifted(k / 10, 2)
        for p in problems
        for k, name in enumerate("ab" if p.track == "small" else "cba")
    }
    comparison = Comparison(write_folder(here, problems, runs, indicators=["igd"]))
    small, large = comparison.rankings
    assert (small.track, small.algorithms, small.test.mean_ranks.tolist()) == (
        "small",
        ["a", "b"],
        [1, 2],
    )
    assert (large.algorithms, large.test.mean_ranks.tolist()) == (["a", "b", "c"], [3, 2, 1])
    assert large.test.critical_difference == pytest.approx(2.343 * (12 / 18) ** 0.5, abs=1e-3)
    assert [len(table.rows) for table in paper_tables(comparison, "igd")] == [2, 3]


@pytest.mark.parametrize(
    ("kind", "level", "start"),
    [("best known", -30.1, "New best"), ("proven", -30.1, "Error"), ("proven", -30.015, "")],
)
def test_a_run_that_beats_the_reference_gets_a_note(here, kind, level, start):
    keys = {"reference_kind": kind, "continuous_front": False}
    one = problem("one", [[-30]], objectives=["sll_db"], **keys)
    two = problem("two", [[-30, 18], [-20, 12]], objectives=["sll_db", "active"], **keys)
    runs = {("one", "a"): [[[-29]], [[level]]], ("two", "a"): [[[-29, 18]], [[level, 18]]]}
    results = write_folder(here, [one, two], runs)
    assert [claim.partition(",")[0] for claim in beaten_reference_notes(results)] == [
        f"{start}: a on {label}" for label in ("one", "two") if start
    ]
    assert all("seed 2," in claim for claim in beaten_reference_notes(results))
    assert ("(-30.1 against -30)" in notes_text(results)) == bool(start)
    assert kind.split()[-1] in notes_text(results).partition("The reference of one, two is")[2]


def test_unusual_scores_get_a_note(here):
    runs = {"far": [LINE + 5], "negated": [-LINE], "rounded": [LINE - 0.004]}
    cells = {name: {"external": True} for name in runs}
    line = problem(continuous_front=True, reference_kind="proven")
    results = write_folder(here, [line], {("line", a): F for a, F in runs.items()}, cells)
    assert (
        "hv is 0 in 1 run of far: no point is inside the reference point (1.1, 1.1)"
        in notes_text(results)
    )
    [claim] = beaten_reference_notes(results)
    assert claim.startswith("Warning: negated")
    assert "seconds" not in Comparison(results).indicators
    assert "its scale and its signs" in claim


def test_caveats_and_errors_are_listed_once_and_marked_in_the_table(here):
    caveat = "Only a part. Set `whole`."
    problems = [problem(label, caveats=[caveat] * (label != "c")) for label in "abc"]
    runs = {(label, "x"): [result(LINE, non_finite=2, errors=("no licence",))] for label in "abc"}
    results = write_folder(here, problems, runs)
    assert (
        notes_text(results).count("Only a part.")
        == notes_text(results).count("a, b: Only a part.")
        == 1
    )
    assert (
        "a: 2 points failed, were not finite or had an objective of magnitude 1e300 or more, "
        "and count as infeasible (2 of x)"
    ) in notes_text(results)
    assert notes_text(results).count("an evaluation failed with no licence.") == 3
    [table] = paper_tables(Comparison(results), "igd+")
    assert [row[0] for row in table.rows] == ["a ‡", "b ‡", "c"]
    assert table.note.endswith("‡ a, b: Only a part.")


def test_coco_is_scored_by_its_ideal_nadir_and_best_known_hypervolume(here):
    coco = problem("coco", None, 2, ideal=[10, 0], nadir=[12, 1e6], best_known_hv=0.75)
    results = write_folder(here, [coco], {("coco", "a"): [[[11, 5e5]], [[14, 5e5]]]})
    assert results.indicators("coco") == ["hv-gap", "hv"]
    assert results.to_frame()["hv-gap"].tolist() == pytest.approx([0.5, 1.75])
    assert results.to_frame()["hv"].tolist() == pytest.approx([0.36, 0])
    assert "pool" not in notes_text(results)


def test_precomputed_values_give_statistics_without_fronts(here):
    own = {"hv": CustomIndicator(higher_is_better=True, precomputed=True)}
    runs = {
        ("p", a): [{"hv": base + k / 100} for k in range(5)] for a, base in (("a", 0), ("b", 1))
    }
    runs["p", "a"].append({})
    results = write_folder(
        here, [problem("p", None, 0)], runs, indicators=["hv"], own_indicators=own
    )
    [table] = paper_tables(Comparison(results), "hv")
    assert table.rows == [["p", "1.0200e+0 (1.58e-2) +", "2.0000e-2 (1.58e-2)"]]
    assert results.complete
    assert notes_text(results).startswith("Left out of the tables of hv: 1 run with no value")


def test_the_ecdf_equals_a_direct_count(here):
    runs = {("point", "a"): singles([1e-3 * 1.1, 5.0, None])}
    found = runtimes(write_folder(here, [POINT], runs), ["point"])
    targets = np.logspace(2, -8, 51)
    reached = [(targets >= np.array([[1.1e-3], [5]]) + extra).sum() / (3 * 51) for extra in (1, 0)]
    assert found.curves["a"] == pytest.approx(np.column_stack([[50, 100], reached]))
    evaluations, fractions = found.lines["a"].T
    assert evaluations.tolist() == list(range(50, 101))
    assert fractions == pytest.approx(reached[0] + np.diff(reached) * np.log2(evaluations / 50))


def test_the_ecdf_of_a_distance_scales_with_the_front(here):
    runs = {("line", "a"): [[[3000, 3000]]], ("line", "b"): [200 * LINE]}
    curves = runtimes(write_folder(here, [problem(front=200 * LINE)], runs), ["line"]).curves
    early = (200 * np.logspace(1, -4, 51) >= 2**0.5).mean()  # Each trace starts at F + 1.
    assert curves["b"] == pytest.approx(np.array([[50, early], [100, 1]]))
    assert curves["a"].tolist() == [[100, 0]]


def test_a_note_names_a_whole_family_once(here):
    problems = [
        problem(
            f"{name} (n_var={n}, instance=1)",
            name=name,
            n_var=n,
            swept={"n_var": n, "instance": 1},
            caveats=["Odd."] * (n < odd),
        )
        for name, odd in (("p", 9), ("q", 3))
        for n in (2, 3, 4)
    ]
    results = write_folder(here, problems, {(p.label, "a"): [LINE] for p in problems})
    assert "p (all 3), q (n_var=2, instance=1): Odd." in notes_text(results)
    [table] = paper_tables(Comparison(results), "hv")
    assert table.rows[-1][:3] == ["q (instance=1)", "2", "4"]


def test_a_column_for_each_parameter_that_varies(here):
    problems = [problem(f"p{n}", parameters={"n_var": n, "seed": n, "k": 1}) for n in (2, 3)]
    cells = {a: {"parameters": {"F": F, "CR": 0.9}} for a, F in (("a", 0.5), ("b", 0.7))}
    runs = {(p.label, a): [LINE] for p in problems for a in cells}
    frame = write_folder(here, problems, runs, cells).to_frame()
    assert frame.iloc[:, -4:].columns.tolist() == ["non_finite", "n_var", "problem.seed", "F"]
    assert frame[["n_var", "F"]].to_numpy().tolist() == [[2, 0.5], [2, 0.7], [3, 0.5], [3, 0.7]]


def test_each_track_has_an_answer_with_its_critical_difference(here):
    problems = [problem(f"{t}{k}", [[0]], track=t) for t in "xy" for k in range(3)]
    runs = {(p.label, a): singles([(a == p.track) + 1.0] * 5) for p in problems for a in "xy"}
    results = write_folder(here, problems, runs, indicators=["last-improvement", "gap"])
    x, y = (answer.table for answer in answers(Comparison(results)))
    assert x.title == "x: by gap on 3 problems (lower is better)"
    assert x.rows == [["y", "1.00", "0", "3: x0, x1, x2", "0"], ["x", "2.00", "–", "–", "–"]]
    assert y.rows[1] == ["y", "2.00", "3: y0, y1, y2", "0", "0"]
    assert f"critical difference is {1.96 / 3**0.5:.2f}" in x.note


def test_a_cell_shows_the_digits_in_which_its_runs_differ(here):
    runs = {("point", "a"): singles([6.99991, 6.99993]), ("point", "b"): singles([6, 7])}
    results = write_folder(here, [POINT], runs, indicators=["best"])
    cells = [row[1].split()[0] for row in problem_table(Comparison(results), "point").rows]
    assert cells == ["6.99992", "6.500"]


def test_the_methods_list_shared_settings_once_and_name_instances(here):
    line = problem(parameters={"instance": "per-run"})
    given = {"a": {"eta": 20, "size": 10}, "b": {"eta": 20, "size": 30, "theta": 5}}
    cells = {name: {"parameters": parameters} for name, parameters in given.items()}
    results = write_folder(here, [line], {("line", a): [LINE] for a in given}, cells)
    paragraph = methods(Comparison(results)).paragraph
    assert "for a and b: eta = 20; for a: size = 10; for b: size = 30, theta = 5." in paragraph
    assert "Each seed had its own instance of line" in paragraph
