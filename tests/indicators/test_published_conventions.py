"""PlatEMO's indicators, the raw hypervolume, spread and R2, and the names that users had first."""

import json
import shutil

import moocore
import numpy as np
import pytest
from results_folders import LINE, problem, write_folder

import moarray
from moarray import indicators
from moarray.analysis.caveats import notes
from moarray.analysis.comparison import get_comparison
from moarray.planning.study_plan import plan_study
from moarray.report.methods_paragraph import methods
from moarray_problems.suites.zdt import ZDT1

FRONT = [[0, 1], [0.5, 0.5], [1, 0]]
POINTS = [[0.1, 1], [0.6, 0.6], [1.2, 0.1]]


def study(out, problems=("zdt1",), **keys):
    keys = {"runs": 1, "evaluations": 200, "algorithms": ["nsga2"]} | keys
    return moarray.run_study(
        keys, out, problems=list(problems), debug=True, report=False, quiet=True
    )


def planned(entry, **keys):
    keys = {"runs": 1, "evaluations": 200, "algorithms": ["nsga2"], "problems": [entry]} | keys
    return plan_study(keys, {})


def note_text(results):
    return " ".join(notes(get_comparison(results)))


def test_hv_platemo_scales_from_the_origin_or_from_a_negative_value():
    assert indicators.hv_platemo(POINTS, FRONT) == pytest.approx(0.3 / 1.21)
    assert indicators.hv_platemo([[1, 1]], [[1, 2], [2, 1]]) == pytest.approx((1.2 / 2.2) ** 2)
    assert indicators.hv_platemo([[0, -1]], FRONT) == pytest.approx(1)
    assert indicators.hv_platemo([[5, 5]], FRONT) == 0
    assert np.isnan(indicators.hv_platemo([], FRONT))


def test_hv_raw_is_moocores_volume(rng):
    F = rng.random((30, 3)) * [1, 100, 1e4] - 5
    upper = [-4.1, 90, 9000]
    assert indicators.hv_raw(F, upper) == pytest.approx(moocore.hypervolume(F, ref=upper))
    assert indicators.hv_raw([], upper) == 0


def test_spread_has_the_worked_value_and_needs_two_points():
    assert indicators.spread(POINTS, FRONT) == pytest.approx(0.505750, abs=1e-6)
    assert indicators.spread(LINE, FRONT) == pytest.approx(0, abs=1e-12)
    assert np.isnan(indicators.spread(POINTS[:1], FRONT))


def test_r2_is_the_mean_of_the_best_tchebycheff_values(rng):
    F, first = rng.random((300, 2)), np.linspace(0, 1, 1000)
    weights = np.column_stack([first, 1 - first])
    expected = (F[:, None] * weights).max(axis=2).min(axis=0).mean()
    assert indicators.r2(F * [2, 30] + 7, np.multiply(FRONT, [2, 30]) + 7) == pytest.approx(
        expected
    )
    assert indicators.r2([], FRONT) == np.inf


def test_a_folder_alone_gives_platemos_indicators_and_keeps_its_manifest_small(here):
    study("first", ["zdt3"], evaluations=2000)
    study("second", ["zdt3"], evaluations=2000, first_seed=2)
    moarray.merge_results(["first", "second"], "both", report=False, quiet=True)
    shutil.rmtree("first")
    results = moarray.load_results("both", indicators=["hv-platemo", "igd-platemo"])
    F, front = results.result("zdt3", "nsga2", 1).F, moarray.get_problem("zdt3").platemo_front()
    row = results.rows()[1][0]
    assert row["igd-platemo"] == pytest.approx(
        np.linalg.norm(front[:, None] - F, axis=2).min(1).mean()
    )
    assert row["hv-platemo"] == indicators.hv_platemo(F, front) > 0
    assert (here / "both" / "moarray.json").stat().st_size < 50_000
    assert "negative minimized objectives" in note_text(results)
    described = methods(get_comparison(results))
    assert "as in PlatEMO, each objective is scaled from 0" in described.paragraph
    assert "tian2017platemo" in described.bibtex


def test_a_damaged_reference_file_is_reported_and_written_again(here):
    study("out", indicators=["igd-platemo"])
    [path] = (here / "out" / "references").iterdir()
    path.write_bytes(b"damaged")
    assert "is missing or damaged" in note_text(moarray.load_results("out"))
    assert study("out", indicators=["igd-platemo"]).indicators("zdt1") == ["igd-platemo"]


class Doubled(ZDT1):
    def compute(self, X):
        return 2 * super().compute(X)

    def reference_front(self, n_points=None):
        return 2 * super().reference_front(n_points)


class Unrelated(moarray.Problem):
    objectives = ("a", "b")
    form: str = "round"
    platemo_front: int = 3

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        return np.hstack([X, 1 - X])

    def feasible_region(self, x):
        raise AssertionError("a report must not call this")


@pytest.mark.parametrize("entry", [Doubled, Unrelated])
def test_a_users_problem_gets_no_set_or_form_that_it_did_not_ask_for(entry):
    [record] = planned(entry).manifest.problems
    assert (record.reference_file, record.platemo_maximum, record.form) == (None, None, None)


def spread(F):
    return 42


def test_a_users_indicator_keeps_a_name_that_is_now_bundled(here):
    assert study("own", indicators=[spread]).rows()[1][0]["spread"] == 42
    assert moarray.load_results("own", indicators=["spread"]).rows()[1][0]["spread"] == 42
    assert moarray.load_results("own", indicators=["moarray:spread"]).rows()[1][0]["spread"] < 2
    with pytest.raises(moarray.InputError, match="taken by moarray"):
        planned("zdt1", indicators=[spread, "spread"])
    study("bundled", indicators=["spread"], first_seed=2)
    with pytest.raises(moarray.InputError, match="only one is moarray's"):
        moarray.merge_results(["own", "bundled"], "both", report=False, quiet=True)


def test_score_takes_a_reference_point_in_the_files_own_signs(cli, here):
    (here / "a.csv").write_text("cost,gain\n1,10\n2,20\n")
    words = ["score", "a.csv", "--maximize", "gain", "--indicators", "hv-raw"]
    code, printed = cli(*words, "--hv-reference", "3,5")
    assert (code, "20.00" in printed, "pooled" in printed) == (0, True, False)
    for point, message in (("3,x", "is no point"), ("1,2,3", "one for each of the 2")):
        code, printed = cli(*words, "--hv-reference", point)
        assert code and message in printed


def test_a_reference_point_for_one_report_does_not_change_the_folder(here):
    write_folder(here, [problem()], {("line", "a"): [[[0.5, 0.5]]]}, indicators=["hv-raw"])
    other = moarray.load_results(here, hv_reference=[2, 3])
    assert other.table("hv-raw", numbers=True)["mean"][0] == pytest.approx(1.5 * 2.5)
    assert other.table("hv", numbers=True)["mean"][0] == pytest.approx(1.5 * 2.5)
    other.keep_scores()
    assert moarray.load_results(here).rows()[1][0]["hv-raw"] == pytest.approx(0.36)
    assert json.loads((here / "moarray.json").read_text())["problems"][0]["hv_reference"] is None
    with pytest.raises(moarray.InputError, match="neither is computed"):
        moarray.load_results(here, indicators=["igd"], hv_reference=2)


@pytest.mark.parametrize(
    ("entry", "names", "warns"),
    [
        ({"use": "pymoo", "name": "mw1"}, ["igd"], True),
        ({"use": "pymoo", "name": "mw1"}, ["hv"], False),
        ({"use": "zdt1", "reference": "front.txt"}, None, True),
        ("zdt1", None, False),
        ("uf5", None, False),
        ({"use": "dtlz2", "front": "directions"}, None, False),
    ],
)
def test_a_sparse_sample_of_a_front_gets_a_warning(here, entry, names, warns):
    np.savetxt("front.txt", LINE)
    assert any("too sparse" in line for line in planned(entry, indicators=names).remarks) == warns
