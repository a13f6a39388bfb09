"""The paper's layout, the counts and the closing sentences of `moarray reproduce`."""

import pandas as pd
import pytest
from results_folders import problem, write_folder
from study_helpers import write_study

import moarray
from moarray.analysis.reproduction import compare
from moarray.records.published_values import read_published
from moarray.report.reproduction_summary import closing_sentences, count_verdicts
from moarray.report.tables.published_layout import published_layout

READINGS = {"plain": "As printed.", "other": "Another way."}


@pytest.fixture
def results(here):
    """Every run of a has −20 dB, and every run of b −30 dB."""
    records = [problem(name, [[-99]], objectives=["sll_db"]) for name in "pq"]
    levels = {"a": -20, "b": -30}
    return write_folder(here, records, {(p, a): [[[levels[a]]]] * 3 for p in "pq" for a in "ab"})


def table(values, **keys):
    return {"source": "T1", "measure": "sll_db", "algorithms": ["a", "b"], "values": values} | keys


def judged(results, tables, *readings):
    published = read_published(tables, results.manifest, *readings)
    return [(each, compare(each, results, results.folder, [])) for each in published]


def test_problems_are_rows_and_algorithms_are_columns(results):
    compared = judged(results, [table({"p": [-20, -25], "q": [-22, float("nan")]})])
    [shown] = published_layout(compared, results)
    assert (shown.title, shown.header) == ("T1: mean sll_db", ["case", "a", "b"])
    assert shown.rows == [
        ["p", "−20 → −20.00 =", "−25 → −30.00 ▲"],
        ["q", "−22 → −20.00 ▼", "–"],
    ]


def test_the_measures_of_one_problem_are_rows_and_a_repeated_one_is_kept(results):
    tables = [table({"p": [-20, -30]}, statistic=name) for name in ("mean", "best", "best")]
    first, second = published_layout(judged(results, tables), results)
    assert [row[0] for row in first.rows] == ["mean sll_db", "best sll_db"]
    assert second.title == "T1: best sll_db"


def test_a_reading_is_described_once_below_its_table(results):
    tables = [table({"p": [-20, -30]}, reading="plain", statistic=s) for s in ("mean", "best")]
    tables[0]["note"] = "More."
    [shown] = published_layout(judged(results, tables, READINGS, "plain"), results)
    assert shown.note == "As printed. More."


def test_the_sentences_follow_the_verdicts(results):
    compared = judged(results, [table({"p": [-20, -25], "q": [-20, -35]})])
    assert closing_sentences(compared, results) == [
        "Ours agree with 2 of 4 published values (a: all 2).",
        "Ours are better than 1 (b: mean sll_db on p), and worse than 1 (b: mean sll_db on q).",
        "Every value has a verdict.",
    ]


@pytest.mark.parametrize(("counted", "counts"), [("plain", {"worse": 2}), ("other", {"agrees": 2})])
def test_only_the_named_reading_counts_even_if_it_is_worse(results, counted, counts):
    tables = [table({"p": [-40, -40]}, reading="plain"), table({"p": [-20, -30]}, reading="other")]
    compared = judged(results, [*tables, table({"q": [0, 0]}, counted=False)], READINGS, counted)
    assert count_verdicts(compared) == counts
    first, *_, last = closing_sentences(compared, results)
    assert first.startswith(f'With the reading "{counted}"')
    assert ("2 agree" if counted == "plain" else "2 are worse") in last


@pytest.mark.parametrize(
    ("reading", "counted", "message"),
    [
        ("plain", None, "'counted_reading' is missing"),
        ("plian", "plain", "'plian' is not in the study's"),
        ("plain", "other", "no .* table has reading = 'other'"),
    ],
)
def test_a_wrong_reading_is_refused(results, reading, counted, message):
    with pytest.raises(moarray.InputError, match=message):
        judged(results, [table({"p": [0, 0]}, reading=reading)], READINGS, counted)


def test_a_logged_measure_is_judged_and_the_output_ends_with_the_sentences(here, cli):
    extra = """counted_reading = "<b>"
readings."<b>" = "<i>"
[[published]]
source = "Own"
reading = "<b>"
measure = "population_expectation"
algorithms = ["eq"]
values.zdt1 = 1000
"""
    entry = (
        '{ use = "moarray_experiments.insga2_equation_3:Equation3", label = "eq", pop_size = 20 }'
    )
    write_study(here, entry, runs=2, extra=extra)
    code, printed = cli("reproduce", "study.toml", "--add", "nsga2", "--no-report", "--jobs", 1)
    assert code == 0
    assert "Every value has a verdict." in printed.partition("Verdicts and figures:")[2]
    runs = moarray.load_results("results/study").runs("zdt1", "eq")
    last = [run.result.log["population_expectation"][-1, 1] for run in runs]
    verdicts = pd.read_csv("results/study/reproduction/verdicts.csv")
    assert verdicts["ours"].tolist() == pytest.approx([sum(last) / 2])
    page = (here / "results/study/reproduction/index.html").read_text("utf-8")
    assert "&lt;b&gt;&#34;, ours agree with 0 of 1" in page
    assert "<i>" not in page
