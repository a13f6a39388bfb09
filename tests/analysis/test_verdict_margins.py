"""A published value is confirmed only by runs that could have refuted it."""

import pytest
from results_folders import problem, write_folder

from moarray.analysis.reproduction import compare
from moarray.analysis.reproduction_verdicts import Estimate, judge, judge_rate
from moarray.records.published_values import Published


def line_for(folder, levels_db, published_db, **keys):
    record = problem("p", [[-99]], objectives=["sll_db"])
    results = write_folder(folder, [record], {("p", "a"): [[[level]] for level in levels_db]})
    values = {"p": [published_db]}
    table = Published(source="s", measure="sll_db", algorithms=["a"], values=values, **keys)
    return compare(table, results, folder, [])[0]


@pytest.mark.parametrize(
    ("margin", "published", "verdict"),
    [
        (3.2, -23.0, "not comparable"),
        (3.2, -24.17, "not comparable"),  # Being close may be luck.
        (3.2, -20.0, "better"),
        (3.2, -28.0, "worse"),
        (0.24, -24.0, "agrees"),
        (0.26, -24.0, "not comparable"),
        (0.0, -24.2, "agrees"),
    ],
)
def test_a_margin_above_five_tolerances_confirms_nothing(margin, published, verdict):
    assert judge(Estimate(-24.17, margin), published, 0.05, "lower") == verdict


@pytest.mark.parametrize("statistic", ["mean", "median", "best"])
def test_two_scattered_runs_do_not_confirm_a_level(here, statistic):
    line = line_for(here, [-24.5, -23.5], -24.2, statistic=statistic, runs=30)
    assert (line.verdict, line.remark.partition(";")[0]) == (
        "not comparable",
        "our runs vary too much to tell",
    )


@pytest.mark.parametrize("statistic", ["mean", "median", "best"])
def test_one_run_gives_a_verdict_only_against_one_published_run(here, statistic):
    line = line_for(here, [-24.2], -24.2, statistic=statistic, runs=30)
    assert line.verdict == "not comparable"
    assert "one run gives no margin" in line.remark
    assert line_for(here, [-24.2], -24.2, statistic=statistic, runs=1).verdict == "agrees"


def test_two_runs_can_refute_a_success_rate_but_not_confirm_it():
    assert [judge_rate(successes, 2, 10, 10) for successes in (0, 1, 2)] == [
        "worse",
        "not comparable",
        "not comparable",
    ]
    assert judge_rate(5, 5, 5, 5) == judge_rate(9, 10, 30, 30) == "agrees"


def test_a_ratio_with_a_wide_margin_is_not_confirmed(here):
    runs = {("p", "a"): [[[1]], [[1]]], ("p", "b"): [[[1]], [[3]]]}
    results = write_folder(here, [problem("p", [[0]])], runs)
    keys = {"statistic": "ratio", "relative_to": "a", "algorithms": ["a", "b"]}
    table = Published(source="s", measure="best", values={"p": [1, 2]}, **keys)
    [line] = compare(table, results, here, [])
    assert (line.ours.value, line.verdict) == (2, "not comparable")
