"""The key `shown_design`, and the tables of designs."""

import numpy as np
import pytest
from results_folders import problem, write_folder

import moarray
from moarray.planning.study_plan import plan_study
from moarray.report import figure_catalog, write_report

RUNS = {
    ("p", "a"): [[[1, 9], [4, 5]], [[3, 6], [8, 1]], [[2, 8], [6, 4]], None],
    ("p", "=b"): [[[0, 7]]],
}
CHOICE = {"minimize": "f1", "limits": {"f2": 6}}


def folder(here, choice=CHOICE, **keys):
    return write_folder(here, [problem("p", [[0, 7], [2, 3]], **keys)], RUNS, shown_design=choice)


@pytest.mark.parametrize(
    ("choice", "keys", "seed", "values"),
    [
        (CHOICE, {}, 2, [3, 6]),
        (CHOICE | {"run": "median"}, {}, 3, [6, 4]),  # The failed run counts as the worst.
        ({"minimize": "f2"}, {}, 2, [8, 1]),
        ([{"problem": "other", "minimize": "f2"}, {"minimize": "f1"}], {}, 1, [1, 9]),
        ({"minimize": "f1", "limits": {"f2": -5}}, {"maximize": ["f2"]}, 1, [4, -5]),
        ([], {}, 2, [3, 6]),
    ],
)
def test_the_design_is_the_best_within_the_limits(here, choice, keys, seed, values):
    design = folder(here, choice, **keys).design("p", "a")
    assert (design.seed, design.values.tolist()) == (seed, values)


def test_an_algorithm_without_a_design_within_the_limits_says_so(here):
    with pytest.raises(moarray.InputError, match="the lowest f1 for f2 ≤ 6 in its best run"):
        folder(here).design("p", "=b")


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"minimize": "f3"}, "shown_design.*objective 'f3'"),
        ({"minimize": "f1", "limits": {"cost": 1}}, "objective 'cost'"),
        ({"problem": "zdt2"}, "problem 'zdt2'"),
        ({"limits": {"f1": 1}}, "limits need minimize"),
        ({"minimize": "f1", "limits": {"f1": 1}}, "take it out of limits"),
        ("f1", "give a table such as"),
        ({"minimise": "f1"}, "minimise"),
    ],
)
def test_a_wrong_choice_is_refused_before_a_run_and_when_loading(here, choice, message):
    study = {"problems": ["zdt1"], "algorithms": ["nsga2"], "evaluations": 200, "runs": 1}
    with pytest.raises(moarray.InputError, match=message):
        plan_study(study | {"shown_design": choice}, {})
    with pytest.raises(moarray.InputError, match=message):
        moarray.load_results(folder(here).folder, shown_design=choice)


def test_the_report_has_both_tables_and_keeps_them_without_the_problems_file(here, monkeypatch):
    class Own(moarray.Problem):
        def describe(self, x):
            return {"mass": np.float64(2 * x[0]), "seed": "wheat"}

        def design_table(self, x):
            return {"part": ["left_1", "right"], "length": x}

    monkeypatch.setattr(figure_catalog, "figure_kinds", dict)
    results = folder(here, axis_labels={"mass": "mass (kg)"})
    for problems in ({"p": Own.model_construct()}, {}):
        assert "mass (kg)" in write_report(results, problems, jobs=1).read_text("utf-8")
        assert (here / "tables/designs_p.csv").read_text().splitlines() == [
            "algorithm,seed,f1,f2,mass,seed ",
            "a,2,3.0,6.0,6.0,wheat",
            "'=b,,,,,",
        ]
        assert r"left\_1 & 3 \\" in (here / "tables/all.tex").read_text()
    _, variables = results.design_tables("p")
    assert variables.to_dict("list") == {"variable": ["x1", "x2"], "a": [3, 6]}


def test_fronts_have_the_axis_labels_and_can_have_no_title(here):
    assert folder(here, axis_labels={"f1": "cost (€)"}).plot().get_suptitle() == "p"
    figure = moarray.load_results(here, figure_titles=False).plot()
    assert (figure.get_suptitle(), figure.axes[0].get_xlabel()) == ("", "cost (€)")
