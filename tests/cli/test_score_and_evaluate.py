import re
import shutil

import moocore
import numpy as np
import pandas as pd
import pytest
from study_helpers import ROOT

import moarray
from moarray.formats import read_designs
from moarray.planning.study_plan import plan_study

CASES = ROOT / "tests/fixtures/fronts"
HYPERVOLUMES = {
    "savetxt-header.csv": [0.6278, 0.5009],
    "pandas-header.csv": [0.6278],
    "two-algorithms.csv": [0.6278, 0.5009, 0.4886, 0.3869],
    "with-variables.csv": [0.6278],
    "with-violation.csv": [0.6278, 0.5009],
    "optuna-trials.csv": [0.6278],
    "ioh-log.dat": [0.6278, 0.5009],
    "moea-framework.set": [0.6278, 0.5009],
    "largest-double.txt": [0.6278],
    "optuna-constraints.csv": [0.6278],
    "named-constraint.set": [0.6278],
    "coco-archive.adat": [0.6278],
    "flat-folder": [0.6278, 0.5009],
}
PLUGIN = """
import numpy as np
import moarray

class Dish(moarray.Problem):
    objectives = ("cost", "gain")
    maximize = ("gain",)
    choices = {1: ("steel", "mesh")}
    integers = (0, 2)

    def bounds(self):
        return [0, 0, 0], [1, 1, 1]

    def compute(self, X):
        return np.column_stack([X @ [4, 2, 1], X.sum(axis=1)])

    def reference_front(self, n_points=None):
        return np.array([[0.0, 0.0], [1, 1], [3, 2], [7, 3]])

    def from_printed(self, cells):
        is_bits = len(cells) == 1 and len(cells[0]) == 3
        return np.array(list(cells[0]), float) if is_bits else None
"""


@pytest.fixture
def score(cli, here, monkeypatch):
    """The stored results and the printed text of `moarray score`, without drawing a report."""
    monkeypatch.setattr("moarray.report.write_report", lambda *_, **__: "")

    def run(*words):
        shutil.rmtree(here / "out", ignore_errors=True)
        code, printed = cli("score", *words, "--out", "out")
        assert code == 0, printed
        return moarray.load_results("out"), printed

    return run


def every_front(results):
    return [(pair[1], F.tolist()) for pair in results.cells for F in results.fronts(*pair)]


@pytest.mark.parametrize("name", HYPERVOLUMES)
def test_each_sample_has_its_hypervolumes_and_the_same_runs_without_a_problem(score, name):
    results, printed = score(CASES / name, "--problem", "zdt1")
    assert results.to_frame()["hv"].tolist() == pytest.approx(HYPERVOLUMES[name], abs=5e-5)
    assert f"{len(HYPERVOLUMES[name])} run" in printed.splitlines()[0]
    with_problem = every_front(results)
    assert every_front(score(CASES / name)[0]) == with_problem


def test_the_largest_double_gets_a_warning_that_names_its_line(score):
    assert "largest-double.txt, line 5: 1.79769e+308" in score(CASES / "largest-double.txt")[1]


def test_a_flat_folder_gives_the_algorithms_in_its_file_names(score):
    assert list(score(CASES / "flat-folder")[0].cells) == [("ZDT1", "NSGAII"), ("ZDT1", "SMPSO")]


def test_nonnegative_constraints_are_refused_without_the_flag_and_scored_with_it(cli, score):
    file, flag = CASES / "nonnegative-constraints.csv", ["--feasible-if", "nonnegative"]
    for problem in ([], ["--problem", "zdt1"]):
        code, printed = cli("score", file, *problem)
        assert code != 0
        assert "--feasible-if nonnegative" in printed
    results = score(file, "--problem", "zdt1", *flag)[0]
    assert results.to_frame()["hv"].tolist() == pytest.approx([0.6278], abs=5e-5)
    with_problem = every_front(results)
    assert every_front(score(file, "--reference", file, *flag)[0]) == with_problem


def test_a_study_entry_gives_its_constraint_convention(here):
    entry = {"results": str(CASES / "nonnegative-constraints.csv")}
    keys = {"problems": ["zdt1"], "runs": 1, "evaluations": 10, "report": False}
    with pytest.raises(moarray.InputError, match='feasible_if = "nonnegative"'):
        moarray.run_study(**keys, algorithms=[entry])
    results = moarray.run_study(**keys, algorithms=[entry | {"feasible_if": "nonnegative"}])
    assert results.to_frame()["hv"].tolist() == pytest.approx([0.6278], abs=5e-5)


def test_a_column_for_each_algorithm_needs_the_name_of_the_indicator(cli, score):
    file = CASES / "algorithm-columns.csv"
    for problem in ([], ["--problem", "zdt1"]):
        code, printed = cli("score", file, *problem)
        assert code != 0
        assert "--values-of HV" in printed
    results, printed = score(file, "--values-of", "HV")
    values = results.to_frame().groupby("algorithm")["HV"].agg(list).to_dict()
    assert values == pd.read_csv(file).to_dict("list")
    assert "more HV" in printed


def test_unknown_indicator_columns_are_listed_as_ignored_or_scored_on_request(score):
    file = CASES / "extra-indicator.csv"
    assert "ignored = runtime_s, coverage" in score(file)[1]
    results, printed = score(
        file, "--indicators", "HV,runtime_s,coverage", "--maximize", "coverage"
    )
    names = ["HV", "runtime_s", "coverage"]
    assert results.to_frame()[names].values.tolist() == pd.read_csv(file)[names].values.tolist()
    assert "more HV, less runtime_s, more coverage" in printed


def test_a_header_shows_that_a_comma_is_a_separator(score):
    assert score(CASES / "whole-numbers.csv")[0].to_frame()["best"].tolist() == [7, 4, 9]
    assert read_designs(CASES / "whole-numbers.csv", 2).tolist() == [[1, 7], [2, 4], [3, 9]]


def test_the_printed_summary_names_the_columns_and_counts_the_rows(score):
    line = "objectives = f1, f2; run = run_id; violation = CV. 2 runs, 8 points. Not scored: 1 inf"
    assert line in score(CASES / "with-violation.csv")[1]


def test_a_long_table_gives_its_algorithms_on_each_problem(score, here):
    table = pd.read_csv(CASES / "two-algorithms.csv")
    pd.concat([table.assign(problem=name) for name in ("ZDT1", "ZDT2")]).to_csv(here / "long.csv")
    pairs = [(p, a) for p in ("ZDT1", "ZDT2") for a in ("alpha", "beta")]
    assert list(score("long.csv")[0].cells) == pairs
    frame = score("long.csv", "--problem", "zdt1")[0].to_frame()
    assert frame["hv"].tolist() == pytest.approx(HYPERVOLUMES["two-algorithms.csv"], abs=5e-5)


def test_maximized_objectives_are_read_with_their_original_sign(score, here):
    (here / "dish.py").write_text(PLUGIN)
    (here / "a.csv").write_text("gain,cost\n1,2\n2,4\n1,5\n")
    (here / "front.csv").write_text("cost,gain\n0,0\n1,1\n3,2\n7,3\n")
    expected = moocore.hypervolume([[2 / 7, 2 / 3], [4 / 7, 1 / 3]], ref=[1.1, 1.1])
    problem, reference = ["--problem", "dish.py:Dish"], ["--reference", "front.csv"]
    maximize = ["--maximize", "gain"]
    for flags in (problem, problem + reference, problem + maximize, reference + maximize):
        results = score("a.csv", *flags)[0]
        assert results.to_frame()["hv"].tolist() == pytest.approx([expected])
        assert [record.maximize for record in results.problems.values()] == [["gain"]]


def test_a_run_without_a_usable_row_keeps_its_place_and_is_the_worst(score, here):
    (here / "a.txt").write_text("# run 1\nnan nan\n\n# run 2\n5 5\n")
    (here / "b.csv").write_text("run,f1,f2,cv\n1,0,0,1\n2,5,5,0\n")
    frame = score("a.txt", "b.csv", "--problem", "zdt1")[0].to_frame()
    assert frame["feasible"].tolist() == [False, True] * 2
    assert np.isinf(frame["igd+"]).tolist() == [True, False] * 2


@pytest.mark.parametrize("design", ["011", "0 1 1", "[0, 1, 1]", "bits.txt", "wide.csv"])
def test_a_design_is_taken_as_printed_or_typed(cli, here, design):
    (here / "dish.py").write_text(PLUGIN)
    (here / "bits.txt").write_text("011\n011\n011\n")
    (here / "wide.csv").write_text("# run,x2,x1,x3,f1\n1,1,0,1,3\n")
    code, printed = cli("evaluate", "dish.py:Dish", design, "--no-plot")
    assert code == 0
    assert printed.split()[-5:] == ["3" if design == "bits.txt" else "1", "3", "2", "mesh", "yes"]


def test_a_fraction_for_an_integer_variable_gets_a_warning(cli, here):
    (here / "dish.py").write_text(PLUGIN)
    code, printed = cli("evaluate", "dish.py:Dish", "0 1 0.8", "--no-plot")
    assert code == 0
    assert "has 0.8 for variable 3 (index 2), which is an integer, so it is rounded to 1" in printed
    assert "variable 2" in printed  # The choice, which `describe` calls x1.
    assert "x1" not in printed


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_computed_values_get_the_statistics(score, here, rng, layout):
    rows = [
        (algorithm, problem, name, run, rng.random() + (algorithm == "SMPSO"))
        for algorithm in ("NSGAII", "SMPSO")
        for problem in ("ZDT1", "ZDT2")
        for name in ("HV", "IGD+", "Mine")
        for run in range(6)
    ]
    keys = ["Algorithm", "Problem", "ExecutionId"]
    table = pd.DataFrame(rows, columns=[*keys[:2], "IndicatorName", keys[2], "IndicatorValue"])
    wide = table.pivot_table("IndicatorValue", keys, "IndicatorName").reset_index()
    (table if layout == "long" else wide).to_csv(here / "summary.csv", index=False)
    results, printed = score("summary.csv", "--problem", "zdt2", "--indicators", "hv,igd+")
    frame, expected = results.to_frame(), wide.query("Problem == 'ZDT2'")
    assert frame[["HV", "IGD+"]].to_numpy().tolist() == expected[["HV", "IGD+"]].to_numpy().tolist()
    assert "more HV, less IGD+" in printed
    assert re.search(r"SMPSO .*\[\+ 1.00\].*\[− 0.00\]", printed)


def test_a_study_reads_a_long_table_and_prints_its_column_roles(here):
    table = pd.read_csv(CASES / "two-algorithms.csv").rename(columns={"algorithm": "variant"})
    pd.concat([table.assign(problem=n, k=1.5) for n in ("ZDT2", "ZDT1")]).to_csv(here / "long.csv")
    entry = {"results": "long.csv", "objectives": ["cost", "mass"], "algorithm_column": "variant"}
    keys = {"problems": ["zdt1", "zdt2"], "algorithms": [entry], "runs": 1, "evaluations": 10}
    plan = plan_study(keys, {})
    guess = "algorithm = variant; problem = problem; index = column 1; ignored = k"
    assert guess in plan.remarks[0]
    frame = moarray.run_study(**keys, report=False).to_frame().query("problem == 'zdt1'")
    assert frame["algorithm"].tolist() == ["alpha", "alpha", "beta", "beta"]
    assert frame["hv"].tolist() == pytest.approx(HYPERVOLUMES["two-algorithms.csv"], abs=5e-5)
    with pytest.raises(moarray.InputError, match="Did you mean 'run_column'"):
        plan_study(keys | {"algorithms": [entry | {"run_colum": 1}]}, {})


def test_a_papers_positions_are_taken_with_their_signs_and_units(cli, here):
    printed = "±0.5λ, ±1λ, ±1.5λ, ±2λ, ±2.5745λ, ±3.3193λ, ±4.0315λ, ±4.872λ"
    code, table = cli("evaluate", "sparse-array", printed, "--no-plot")
    assert code == 0
    assert float(table.split()[-5]) == pytest.approx(-19.8975, abs=0.005)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("5 6\n6 5\n", "no point is inside the reference point (1.1, 1.1)"),
        ("0 0.5\n0.2 0.1\n", "beyond"),
    ],
)
def test_an_unusual_score_is_printed_with_its_reason(score, here, rows, reason):
    (here / "odd.txt").write_text(rows)
    assert reason in " ".join(score("odd.txt", "--problem", "zdt1")[1].split())
