"""Folders of several algorithms, COCO's archives, and tables of indicator values."""

import numpy as np
import pytest

from moarray import InputError
from moarray.formats import Columns, Expected, FrontReader

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ZDT1 = Expected("zdt1", ["f1", "f2"])
ARCHIVE = "% instance = {}, name = {}\n% function evaluation | 2 objectives \n{}% evaluations = 9\n"


def run_counts(folder, names, problem=None, **given):
    for name in names.split():
        (folder / name).write_text("0.25 0.75\n0.5 0.5\n")
    imported = FrontReader(Columns(**given), [problem] if problem else []).read(folder)
    return {"/".join(pair): len(runs) for pair, runs in imported.runs.items()}


def read(folder, text, name="table.csv", **given):
    (folder / name).write_text(text)
    return FrontReader(Columns(**given)).read(folder / name)


def values(imported, indicator="HV"):
    return {
        "/".join(pair): [run[indicator] for run in runs.values()]
        for pair, runs in imported.values.items()
    }


@pytest.mark.parametrize(
    ("names", "problem", "expected"),
    [
        ("FUN.A.ZDT1.0.tsv FUN.A.ZDT1.1.tsv FUN.B.ZDT1.0.tsv", None, {"ZDT1/A": 2, "ZDT1/B": 1}),
        ("FUN.NSGA-II.ZDT1 FUN.NSGA-II.ZDT2", None, {"ZDT1/NSGA-II": 1, "ZDT2/NSGA-II": 1}),
        ("FUN.A.ZDT1 FUN.A.ZDT2 FUN.B.ZDT1 VAR.A.ZDT1", ZDT1, {"zdt1/A": 1, "zdt1/B": 1}),
        ("FUN.A.Mine FUN.B.Mine", ZDT1, {"zdt1/A": 1, "zdt1/B": 1}),
        ("FUN.ZDT1.A FUN.ZDT1.B", ZDT1, {"zdt1/A": 1, "zdt1/B": 1}),
        ("FUN_A_ZDT1_run1.csv FUN_B_2x_ZDT1_run1.csv", None, {"ZDT1/A": 1, "ZDT1/B_2x": 1}),
        ("FUN.NSGAII FUN.SMPSO", None, {"/NSGAII": 1, "/SMPSO": 1}),
        ("FUN.ZDT1 FUN.ZDT2", ZDT1, {"zdt1/": 1}),
        ("FUN.A.ZDT1.0 FUN.A.ZDT1.1", None, {"/": 2}),
        ("FUN0.csv FUN1.csv", None, {"/": 2}),
        ("1_nsga2.txt 2_nsga2.txt", None, {"/": 2}),
        ("front1_zdt1.txt front2_zdt1.txt", None, {"/": 2}),
        ("run1_0412.txt run2_0413.txt", None, {"/": 2}),
        ("out_12-30-05.txt out_12-31-05.txt out_12-31-40.txt", None, {"/": 3}),
    ],
)
def test_file_names_give_algorithms_and_problems(tmp_path, names, problem, expected):
    assert run_counts(tmp_path, names, problem) == expected


@pytest.mark.parametrize(
    ("names", "pattern", "expected"),
    [
        ("a_run1.txt a_run2.txt b_run1.txt", "{algorithm}_run{run}", {"/a": 2, "/b": 1}),
        ("nsga2-1.txt nsga2-2.txt nsga3-1.txt", "{algorithm}-*.txt", {"/nsga2": 2, "/nsga3": 1}),
        ("zdt1_1.txt zdt1_2.txt zdt2_1.txt", "{problem}_{run}", {"zdt1/": 2, "zdt2/": 1}),
        ("F1.txt F2.txt G1.txt G2.txt", "F{run}", {"/": 2}),
        ("may_1.txt may_2.txt june_1.txt", "{run}", {"/": 3}),
    ],
)
def test_several_series_of_runs_need_a_pattern(tmp_path, names, pattern, expected):
    with pytest.raises(InputError, match=r"several series of runs.*--file-names"):
        run_counts(tmp_path, names)
    assert run_counts(tmp_path, names, file_names=pattern) == expected


def test_runs_whose_names_differ_in_words_get_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="nsga2.txt and smpso.txt are taken as runs"):
        assert run_counts(tmp_path, "nsga2.txt smpso.txt") == {"/": 2}


@pytest.mark.parametrize(("pattern", "message"), [("{algo}", "not valid"), ("x{run}", "no file")])
def test_a_wrong_pattern_is_refused(tmp_path, pattern, message):
    with pytest.raises(InputError, match=message):
        run_counts(tmp_path, "a1.txt", file_names=pattern)


def test_each_instance_in_a_coco_archive_is_a_problem_and_each_repeat_a_run(tmp_path):
    blocks = [(1, "p", "1\t5.5\t6.5\t\n4\t4.5\t7.5\t\n"), (2, "q", "1\t1.5\t2.5\t\n")]
    text = "".join(ARCHIVE.format(*block) for block in [*blocks, blocks[1]])
    runs = read(tmp_path, text, "all.adat").runs
    assert {name: [run.F.tolist() for run in group] for (name, _), group in runs.items()} == {
        "p": [[[5.5, 6.5], [4.5, 7.5]]],
        "q": [[[1.5, 2.5]], [[1.5, 2.5]]],
    }
    assert [count for count, _ in runs["p", ""][0].trace] == [1, 4]


def test_a_coco_experiment_folder_gives_a_problem_for_each_archive(tmp_path):
    (tmp_path / "archive").mkdir()
    (tmp_path / "1-separable_hyp.info").write_text("suite = 'bbob-biobj'\n")
    names = ["bbob-biobj_f01_i01_d10", "bbob-biobj_f01_i02_d10"]
    for name in names:
        text = ARCHIVE.format(1, "p", "1\t5.5\t6.5\t\n")
        (tmp_path / f"archive/{name}_nondom_all.adat").write_text(text)
    assert [problem for problem, _ in FrontReader(Columns()).read(tmp_path).runs] == names


def test_a_coco_log_of_indicator_values_is_not_read_as_a_front(tmp_path):
    text = "% function evaluation | indicator value | target hit\n1\t0.77\t0.79\n8\t0.5\t0.6\n"
    with pytest.raises(InputError, match="COCO log of progress"):
        read(tmp_path, text, "f01_hyp.dat")


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("a.csv", "NSGA-II,MOEA/D", "{},{}"),
        ("a.csv", ",GA,PSO", "{run},{},{}"),
        ("a.csv", "run,alpha,beta", "{run},{},{}"),
        ("a.csv", "alpha,beta", "{},{}"),
        ("igd_zdt1.csv", "alpha,beta", "{},{}e-3"),
    ],
)
def test_a_column_for_each_algorithm_is_not_read_as_a_front(tmp_path, name, header, row):
    samples = [(0.61, 0.65), (0.62, 0.66), (0.6, 0.67), (0.63, 0.64), (0.64, 0.68)]
    text = "\n".join([header, *(row.format(*pair, run=k) for k, pair in enumerate(samples))])
    with pytest.raises(InputError, match="--values-of"):
        read(tmp_path, text, name)
    found = values(read(tmp_path, text, name, values_of="HV"))
    assert list(found) == [f"/{name}" for name in header.split(",")[-2:]]
    assert next(iter(found.values())) == [pair[0] for pair in samples]
    assert read(tmp_path, text, name, objectives=header.split(",")[-2:]).runs


def test_a_front_with_a_narrow_range_is_still_a_front(tmp_path):
    text = "cost,mass\n" + "".join(f"0.6{k},0.6{9 - k}\n" for k in range(8))
    assert len(read(tmp_path, text).only_runs()[0].F) == 8


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\n0.1,0.2\n0.3,\n", {"/a": [0.1, 0.3], "/b": [0.2]}),
        ("a,b\n0.1,0.2\n,0.4\n0.5,0.6\n", {"/a": [0.1, np.nan, 0.5], "/b": [0.2, 0.4, 0.6]}),
        ("problem,a\np,0.1\nq,0.2\np,0.3\n", {"p/a": [0.1, 0.3], "q/a": [0.2]}),
        ("algorithm,run1,run2\na,0.1,0.2\nb,0.3,0.4\n", {"/a": [0.1, 0.2], "/b": [0.3, 0.4]}),
        ("algorithm,run,value\na,1,0.1\na,2,0.2\n", {"/a": [0.1, 0.2]}),
        ("0.1\n0.2\n", {"/": [0.1, 0.2]}),
    ],
)
def test_one_indicators_values_may_be_laid_out_in_several_ways(tmp_path, text, expected):
    np.testing.assert_equal(values(read(tmp_path, text, values_of="HV")), expected)


def test_unlabelled_names_beside_one_indicators_values_are_refused(tmp_path):
    with pytest.raises(InputError, match="the text in column 1"):
        read(tmp_path, ",a,b\nZDT1,0.1,0.2\nZDT2,0.3,0.4\n", values_of="HV")


@pytest.mark.parametrize(
    "text",
    [
        "algorithm,HV,seconds,coverage\na,0.1,5,0.5\na,0.2,6,0.7\n",
        "algorithm,run,indicator,value,seconds,coverage\na,1,HV,0.1,5,0.5\na,2,HV,0.2,6,0.7\n",
    ],
)
def test_other_columns_beside_indicator_values_are_listed_as_ignored(tmp_path, text):
    imported = read(tmp_path, text)
    assert values(imported) == {"/a": [0.1, 0.2]}
    assert "ignored = seconds, coverage" in imported.guess
