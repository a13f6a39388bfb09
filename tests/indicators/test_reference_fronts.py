"""Reference files, pooled fronts and the hypervolume's reference point."""

import moocore
import numpy as np
import pytest
from results_folders import LINE, problem, write_folder

import moarray
from moarray.analysis.caveats import notes
from moarray.analysis.comparison import get_comparison
from moarray.analysis.runtime_ecdf import runtimes
from moarray.indicators.reference_front_warnings import has_penalty_value
from moarray.planning.study_plan import plan_study
from moarray.workflows.score import score_files

pytestmark = pytest.mark.filterwarnings('ignore:Field name "hv_reference"')

PLUGINS = """
import numpy as np
import moarray

class Line(moarray.Problem):
    objectives = ("cost", "gain")
    maximize = ("gain",)
    def bounds(self):
        return [0], [1]
    def compute(self, X):
        return np.hstack([X, X])
    def ideal_and_nadir(self):
        return [0, 1], [2, -1]

class OwnPoint(Line):
    hv_reference: list[float] = [5, -5]

class OwnNumber(Line):
    hv_reference: int = 1

class Moved(moarray.Problem):
    objectives = ("f1", "f2")
    instance: int = 0
    def bounds(self):
        return [0], [1]
    def compute(self, X):
        return np.hstack([X, 1 - X]) + 10 * self.instance
"""
PER_RUN = {"parameters": {"instance": "per-run"}}


@pytest.fixture(autouse=True)
def plugins(here):
    (here / "mine.py").write_text(PLUGINS)


def saved(folder, name, points):
    np.savetxt(folder / name, points)
    return folder / name


def scored(here, runs, reference=None, item=None, indicators=("hv", "igd", "igd+")):
    files = [saved(here, f"{name}.txt", F) for name, F in runs.items()]
    path = None if reference is None else saved(here, "reference.txt", reference)
    return score_files(files, here / "scores", item, path, {"indicators": [*indicators]}, "")


def studied(here, item, F, indicators=("hv", "igd", "igd+")):
    algorithms = [{"results": str(saved(here, "a.txt", F))}]
    keys = {"runs": 1, "evaluations": 10, "indicators": [*indicators]}
    study = {"problems": [item], "algorithms": algorithms, **keys}
    return moarray.run_study(study, here / "study", report=False, quiet=True, debug=True)


def all_notes(results):
    return "\n".join(notes(get_comparison(results)))


def planned(*items):
    study = {"problems": [*items], "algorithms": ["nsga2"], "runs": 1, "evaluations": 100}
    return plan_study(study, {})


def test_a_study_and_score_agree_on_a_reference_file_with_a_stated_nadir(here):
    front, F = np.array([[0, 0], [0.5, 0.5], [1, 1]]), np.array([[0.4, 0.2], [1, 0.8]])
    from_score = scored(here, {"a": F}, front, {"use": "mine.py:Line"}).to_frame()
    from_study = studied(here, {"use": "mine.py:Line", "reference": "reference.txt"}, F).to_frame()
    for name in ("hv", "igd", "igd+"):
        assert from_score[name][0] == from_study[name][0]
    # Scaled by the problem's ideal and nadir, the points are (0.2, 0.4) and (0.5, 0.1).
    assert from_score["hv"][0] == pytest.approx(0.9 * 0.7 + 0.6 * 0.3)


def test_dominated_points_of_a_reference_file_are_named_and_left_out(here):
    runs = {"a": LINE + 0.1}
    clean = scored(here, runs, LINE).to_frame()
    results = scored(here, runs, np.insert(LINE, 2, [5, 70], axis=0))
    assert results.to_frame().equals(clean)
    assert "1 dominated point, which is left out: row 3 (5, 70)" in all_notes(results)


def test_dominated_points_of_a_problems_own_front_are_left_out(here):
    record = problem(front=[*LINE, [3, 3]])
    results = write_folder(here / "out", [record], {("line", "a"): [LINE]}, indicators=["igd"])
    assert results.to_frame()["igd"][0] == 0


@pytest.mark.parametrize(
    ("reference", "words"),
    [
        ([[0.5, 0.25]], "has only one point, row 1 (0.5, 0.25)"),
        ([[1, 1], [0.5, 0.25]], "has only one point, row 2 (0.5, 0.25)"),
        ([[0, 1, 7], [1, 0, 7]], "has the same value of f3"),
        ([*LINE, [-0.1, 1e10]], "row 12 (-0.1, 1e+10). If it is a penalty"),
    ],
)
def test_a_reference_file_that_gives_a_wrong_scale_gets_a_warning(here, reference, words):
    F = np.array(reference)[:1] + 0.1
    assert words in all_notes(scored(here, {"a": F}, reference))


def test_a_correct_reference_file_gets_no_warning(here):
    dense = np.linspace([0, 0], [1, -1e6], 200)
    assert "Warning" not in all_notes(scored(here, {"a": LINE + 0.1}, dense))


def test_a_sparse_reference_file_gets_a_warning(here):
    text = all_notes(scored(here, {"a": LINE + 0.1}, LINE))
    assert "has only 11 points, which is too sparse for igd" in text


@pytest.mark.parametrize("penalty", [9999, 1e10, 1e100])
def test_a_penalty_row_is_named_and_changes_no_score_on_a_pooled_front(here, penalty):
    good, bad = LINE, LINE[:4] + 0.2
    names = ["hv", "igd", "igd+", "igd+-normalized"]
    clean = scored(here, {"good": good, "bad": bad}, indicators=names).to_frame()
    results = scored(here, {"good": good, "bad": [*bad, [-1, penalty]]}, indicators=names)
    assert results.to_frame()[names].equals(clean[names])
    assert f"(-1, {penalty:.6g}) in run 1 of bad, from bad.txt" in all_notes(results)


def test_several_penalty_rows_are_all_found():
    front = np.vstack([LINE, [[-1, 1e6], [-2, 1e10], [np.finfo(float).max, -1]]])
    assert np.flatnonzero(has_penalty_value(front)).tolist() == [11, 12, 13]


@pytest.mark.parametrize(
    "front",
    [
        LINE * [1, 1e12],
        np.column_stack([np.logspace(-9, 9, 19), np.logspace(9, -9, 19)]),
        np.vstack([LINE * 1e-30 + [0, 1], [[1, 0]]]),
    ],
    ids=["large units", "long tails", "a cluster and one point"],
)
def test_real_fronts_have_no_penalty_values(front):
    assert not has_penalty_value(front).any()


def test_each_instance_is_scored_against_its_own_pooled_front(here):
    instances = [LINE, LINE + 10, LINE * 2 - 10]
    runs = {("line", "a"): instances, ("line", "b"): [F + np.array([0, 0.01]) for F in instances]}
    record = problem(front=None, n_obj=2, **PER_RUN)
    results = write_folder(here / "out", [record], runs, indicators=["igd+", "hv"])
    frame = results.to_frame()
    assert frame["igd+"].tolist() == pytest.approx([0, 0, 0, 0.01, 0.01, 0.01])
    assert frame["hv"][:3].tolist() == pytest.approx([moocore.hypervolume(LINE, ref=1.1)] * 3)
    assert "pooled for each instance" in all_notes(results)
    results.keep_scores()
    assert moarray.load_results(here / "out").to_frame().equals(frame)


def test_the_gap_is_to_the_best_value_of_the_same_instance(here):
    runs = {("line", "a"): [[[1]], [[100]]], ("line", "b"): [[[3]], [[99]]]}
    results = write_folder(here / "out", [problem(front=None, n_obj=1, **PER_RUN)], runs)
    assert results.to_frame()["gap"].tolist() == [0, 1, 2, 0]


@pytest.mark.parametrize(
    ("name", "front"), [("best", np.array([[1.0]])), ("igd+", LINE), ("hv", LINE)]
)
def test_the_ecdf_of_several_instances_is_the_mean_of_their_own_ecdfs(here, name, front):
    def shares(folder, instances):
        behind = [F + 0.05 for F in instances]
        runs = {("line", "a"): instances, ("line", "b"): behind}
        record = problem(front=None, n_obj=front.shape[1], **PER_RUN)
        results = write_folder(here / folder, [record], runs, indicators=[name])
        return np.array([curve[-1, 1] for curve in runtimes(results, ["line"]).curves.values()])

    first, second = front, front * 30 + 100
    alone = shares("first", [first]), shares("second", [second])
    assert shares("both", [first, second]) == pytest.approx(np.mean(alone, axis=0))
    assert alone[0][1] < alone[0][0] == pytest.approx(1)


def test_a_study_with_one_run_for_each_instance_warns_that_it_looks_perfect(here):
    item, algorithm = {"use": "mine.py:Moved", "instance": "per-run"}, {"use": "nsga2"}
    study = {"problems": [item], "algorithms": [algorithm], "runs": 2, "evaluations": 200}
    results = moarray.run_study(study, here / "out", report=False, quiet=True, debug=True)
    assert results.to_frame()["igd+"].tolist() == [0, 0]
    assert "2 of the 2 instances of Moved have only one run" in all_notes(results)


@pytest.mark.parametrize(
    ("item", "F", "expected"),
    [
        ({"use": "zdt1", "hv_reference": [2, 3]}, [[0.5, 1]], 1.5 * 2),
        ({"use": "zdt1", "hv_reference": 2}, [[0.5, 1]], 1.5 * 1),
        ({"use": "mine.py:Line", "hv_reference": [3, -2]}, [[1, 1]], 2 * 3 / 4),
    ],
)
def test_a_study_sets_the_reference_point_in_raw_units_and_own_signs(here, item, F, expected):
    assert studied(here, item, F, ["hv"]).to_frame()["hv"][0] == pytest.approx(expected)


def test_the_reference_point_does_not_make_runs_stale():
    plain, changed = planned("zdt1"), planned({"use": "zdt1", "hv_reference": 2})
    assert plain.manifest.cells == changed.manifest.cells


def test_one_label_cannot_have_two_reference_points():
    items = [{"use": "zdt1", "label": "p", "hv_reference": value} for value in (2, 3)]
    with pytest.raises(moarray.InputError, match="two different problems have the label 'p'"):
        planned(*items)


@pytest.mark.parametrize(
    ("use", "value", "point"), [("OwnPoint", [3, -4], [3, 4]), ("OwnNumber", 7, None)]
)
def test_a_plugins_own_parameter_keeps_the_name_hv_reference(use, value, point):
    [record] = planned({"use": f"mine.py:{use}", "hv_reference": value}).manifest.problems
    assert (record.parameters["hv_reference"], record.hv_reference) == (value, point)


@pytest.mark.parametrize("value", [[1], [1, 2, 3], "far", True, [1, np.inf], [1, np.nan], {"a": 1}])
def test_a_malformed_reference_point_is_refused(value):
    with pytest.raises(moarray.InputError, match=r"zdt1: hv_reference is .* each of the 2: f1, f2"):
        planned({"use": "zdt1", "hv_reference": value})


def test_a_reference_point_with_the_wrong_sign_is_refused():
    with pytest.raises(moarray.InputError, match=r"\(3, 2\) must be worse .* point \(0, 1\)"):
        planned({"use": "mine.py:Line", "hv_reference": [3, 2]})
