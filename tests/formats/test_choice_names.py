import pytest

import moarray
from moarray.formats import read_designs

CHOICES = {2: ["steel", "stainless steel", "oak"]}
DESIGNS = [[4, 2.5, 2], [3, 1.5, 0], [5, 0.5, 1]]
ROWS = "4,2.5,oak\n3,1.5,steel\n5,0.5,stainless steel\n"
PLUGIN = f"""
import moarray

problem = moarray.from_function(
    lambda x: [abs(x[1] - 1.5) + 100 * x[2]],
    [0, 0, 0], [8, 8, 2], objectives=["cost"], choices={CHOICES}
)
"""


def read(folder, text, n_var=3, choices=CHOICES):
    (path := folder / "start.csv").write_text(text)
    return read_designs(path, n_var, choices=choices).tolist()


@pytest.mark.parametrize(
    "text",
    [
        ROWS,
        ROWS.upper(),
        ROWS.replace(",", "\t"),
        ROWS.replace(",", " "),
        ROWS.replace(",", ";").replace(".", ","),
        ROWS.replace("oak", "2"),
        "ribs,depth,material\n" + ROWS,
        "0,1,2\n" + ROWS,
        "f1,x3,x1,x2\n9,oak,4,2.5\n9,steel,3,1.5\n9,stainless steel,5,0.5",
        "first,4,2.5,oak\nsecond,3,1.5,steel\nthird,5,0.5,stainless steel",
        "[4, 2.5, 'oak']\n[3, 1.5, 'steel']\n[5, 0.5, 'stainless steel']",
    ],
)
def test_a_name_is_read_as_its_index(tmp_path, text):
    assert read(tmp_path, text) == DESIGNS


@pytest.mark.parametrize("text", ["4\n2.5\noak", "ribs,4\ndepth,2.5\nmaterial,oak", "4,2.5,oak"])
def test_one_design_may_be_a_row_or_a_column(tmp_path, text):
    assert read(tmp_path, text) == DESIGNS[:1]


def test_a_file_is_transposed_only_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="each column is read as a design"):
        assert read(tmp_path, "4,3\n2.5,1.5\noak,steel") == DESIGNS[:2]


def test_a_name_has_the_index_of_its_own_variable(tmp_path):
    choices = {0: ["on", "off"], 1: ["off", "on"]}
    assert read(tmp_path, "on,on\noff,on", 2, choices) == [[0, 1], [1, 1]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4,2,pine\n3,1,pine\n5,1,pine", "line 1: 'pine' .* steel, stainless steel, oak"),
        ("4,2,pine\n3,1,oak", "line 1: 'pine'"),
        ("4,2,mild steel", "line 1: 'mild steel'"),
        ("1,4,2,stel\n2,3,1,stel", "line 1: 'stel'"),
        ("oak,4,2", "design 1 has 'oak' for variable 1 .index 0., which must be a number"),
    ],
)
def test_a_wrong_or_misplaced_name_is_refused(tmp_path, text, cause):
    with pytest.raises(moarray.InputError, match=cause):
        read(tmp_path, text)


def test_a_first_design_with_a_wrong_name_is_not_taken_for_a_header(tmp_path):
    with pytest.raises(moarray.InputError, match="line 1: 'pine'"):
        read(tmp_path, "pine,4\noak,3", 2, {0: ["steel", "oak"]})


def test_numeric_options_are_distinguished_from_indices_or_get_a_warning(tmp_path):
    choices = {2: [1, 2, 4]}
    assert read(tmp_path, "7,7,4\n7,7,1", choices=choices) == [[7, 7, 2], [7, 7, 0]]
    assert read(tmp_path, "7,7,0\n7,7,1", choices=choices) == [[7, 7, 0], [7, 7, 1]]
    with pytest.warns(UserWarning, match="read as indices"):
        assert read(tmp_path, "7,7,2", choices=choices) == [[7, 7, 2]]


def test_minimize_a_study_and_evaluate_all_read_names(here, cli):
    from moarray.planning.study_plan import plan_study

    (here / "panel.py").write_text(PLUGIN)
    (here / "start.csv").write_text(ROWS)
    algorithm = moarray.get_algorithm("ga", pop_size=4)
    result = moarray.minimize("panel.py:problem", algorithm, evaluations=4, start="start.csv")
    assert result.X.tolist() == [DESIGNS[1]]
    study = {
        "problems": ["panel.py:problem"],
        "algorithms": [{"use": "ga", "pop_size": 4}],
        "start": "start.csv",
    }
    plan = plan_study(study, {"runs": 1, "evaluations": 4})
    assert plan.cells[0].start.tolist() == DESIGNS
    code, printed = cli("evaluate", "panel.py:problem", "start.csv", "--no-plot")
    assert code == 0
    assert all(cost in printed for cost in ("201", "101"))
