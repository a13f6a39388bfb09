from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from results_folders import problem, result, write_folder
from scipy.io import loadmat

from moarray.formats import read_designs, read_runs

LINE = np.array([[0.0, 1.0], [0.25, 0.5], [1.0, 0.0]])


def test_a_mat_export_keeps_a_failed_run_and_the_users_signs(here, cli):
    write_folder(here / "out", [problem(maximize=["f2"])], {("line", "a"): [LINE, None, LINE[:1]]})
    assert cli("export", "out", "--format", "mat")[0] == 0
    saved = loadmat(here / "out/fronts/line/a.mat")
    assert saved["run"].tolist() == [[1], [1], [1], [2], [3]]
    np.testing.assert_equal(saved["F"], np.array([*LINE, [np.nan] * 2, LINE[0]]) * [1, -1])
    runs = read_runs(here / "out/fronts/line/a.mat")
    assert [np.isfinite(F).all(axis=1).sum() for F in runs] == [3, 0, 1]


def test_designs_in_a_mat_export_can_be_read_again(here, cli):
    found = result(LINE)
    found = replace(found, X=LINE + 3)
    write_folder(here / "out", [problem()], {("line", "a"): [found]})
    assert cli("export", "out", "--format", "mat", "--designs")[0] == 0
    path = here / "out/designs/line/a.mat"
    assert read_designs(path, 2).tolist() == (LINE + 3).tolist()
    assert loadmat(path)["F"].tolist() == LINE.tolist()


def test_the_workbook_has_the_paper_table_and_no_formula(here, cli):
    runs = {("line", "=1+1"): [LINE, LINE + 0.01], ("line", "b"): [LINE + 0.02, LINE + 0.03]}
    write_folder(here / "out", [problem()], runs)
    assert cli("export", "out", "--format", "xlsx")[0] == 0
    sheet = openpyxl.load_workbook(here / "out/paper_tables.xlsx")["hv"]
    assert {cell.data_type for row in sheet for cell in row if cell.value} == {"s"}
    header, scores = sheet[2], sheet[3]
    assert [cell.value for cell in header[-2:]] == ["b", "=1+1"]
    assert [cell.font.bold for cell in scores[-2:]] == [False, True]


@pytest.mark.parametrize("options", [["--format", "matlab"], ["--format", "xlsx", "--designs"]])
def test_a_wrong_format_is_refused(cli, options):
    code, printed = cli("export", "out", *options)
    assert code != 0
    assert "mat" in printed.replace("format", "")
