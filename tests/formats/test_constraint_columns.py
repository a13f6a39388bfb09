"""Infeasible and failed rows never score, whichever way a tool marks them."""

import pytest

from moarray import InputError
from moarray.formats import Columns, Expected, FrontReader, read_runs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FRONT = [[0.25, 0.75], [0.5, 0.5]]
CONSTRAINED = Expected("beam", ["f1", "f2"], constraints=["stress"])


def read(folder, text, problem=None, name="front.csv", **given):
    (folder / name).write_text(text)
    return FrontReader(Columns(**given), [problem] if problem else []).read(folder / name)


def points(imported):
    [run] = imported.only_runs()
    return run.F.tolist()


def table(heading, met, violated):
    return f"f1,f2,{heading}\n0.25,0.75,{met}\n0.5,0.5,{met}\n0.1,0.1,{violated}\n"


@pytest.mark.parametrize(
    ("heading", "met", "violated"),
    [
        ("g1", 2, -1),
        ("c1,c2", "0,3", "1,-1"),
        ("Constraint 1", 0, -1),
        ("constraint_load", 0.5, -0.5),
        ("constraints", '"[0.0, 2.0]"', '"[-1.0, 2.0]"'),
        ("constraint_violation", 0.5, -0.5),
    ],
)
def test_the_other_sign_convention_is_refused_until_it_is_named(tmp_path, heading, met, violated):
    with pytest.raises(InputError, match="--feasible-if nonnegative"):
        read(tmp_path, table(heading, met, violated))
    [F] = read_runs(tmp_path / "front.csv", feasible_if="nonnegative")
    assert F.tolist() == FRONT


@pytest.mark.parametrize(
    ("heading", "met", "violated"),
    [
        ("g1", 0, 2),
        ("constraint:load", -1, 2),
        ("user_attrs_constraint_0", -1, 2),
        ("system_attrs_constraints:load (kg)", -1, 2),
        ("system_attrs_constraints:h1", -1, 2),
        ("system_attrs_constraints:a,system_attrs_constraints:b", ",-1", "2,"),
        ("g1,constraint_handling", "-1,penalty", "2,penalty"),
    ],
)
def test_a_positive_constraint_value_is_infeasible_by_default(tmp_path, heading, met, violated):
    assert points(read(tmp_path, table(heading, met, violated))) == FRONT


@pytest.mark.parametrize(
    ("heading", "met", "violated"),
    [("system_attrs_constraints:a", -1, 2), ("CV", 0, 2), ("CV", 0, -2), ("h1", -1e-6, 2)],
)
def test_feasible_if_does_not_change_columns_with_a_known_convention(
    tmp_path, heading, met, violated
):
    assert points(read(tmp_path, table(heading, met, violated), feasible_if="nonnegative")) == FRONT


def test_a_mostly_infeasible_file_is_read_once_its_convention_is_known(tmp_path):
    assert points(read(tmp_path, table("g1", 2, -1), feasible_if="nonpositive")) == [[0.1, 0.1]]
    assert points(read(tmp_path, table("g1,CV", "2,2", "-1,0"))) == [[0.1, 0.1]]
    assert points(read(tmp_path, table("stress", 2, -1), CONSTRAINED)) == [[0.1, 0.1]]


def test_a_number_in_round_brackets_is_not_a_list_of_one_positive_value(tmp_path):
    assert points(read(tmp_path, table("g1", '"(-0.2,)"', '"(0.3,)"'))) == FRONT
    with pytest.raises(InputError, match=r"line 2: '\(0.2\)' is not a number"):
        read(tmp_path, table("g1", "(0.2)", 0.3))


def test_one_infeasible_run_in_a_folder_causes_no_convention_error(tmp_path):
    for run, value in enumerate((-1, -1, 2)):
        (tmp_path / f"run{run}.csv").write_text(table("g1", value, value))
    assert [len(F) for F in read_runs(tmp_path)] == [3, 3, 0]


def test_a_flag_that_does_not_fit_the_file_is_reported(tmp_path):
    with pytest.warns(UserWarning, match="most rows are infeasible"):
        read(tmp_path, table("g1", -1, 2), feasible_if="nonnegative")
    with pytest.warns(UserWarning, match="no column is known to hold constraint values"):
        read(tmp_path, table("margin", 1.5, -2.5), feasible_if="nonnegative")
    with pytest.raises(InputError, match="Write nonpositive"):
        Columns(feasible_if="positive")


@pytest.mark.parametrize(
    ("definition", "met", "violated"),
    [
        ('LessThanOrEqual("g1",0.0,1.0E-10)', 1e-11, 0.6),
        ('LessThanOrEqual("a, 7 (\\"9\\")",2.0,1.0E-10)', 2, 3),
        ('org.moeaframework.core.constraint.GreaterThanOrEqual("c-2",0.0,1.0E-10)', 0, -1),
        ('LessThan("g1",0.0,0.1)', -0.2, -0.05),
        ('GreaterThan("5",0.0,0.1)', 0.2, 0.05),
        ('Equal("h1",3.0,0.1)', 3.05, 1),
        ('NotEqual("g1",0.0,0.1)', 1, 0.05),
        ('Between("g1",2.0,3.0,0.1)', 3.05, 1.5),
        ('Between("g1",-Infinity,3.0,0.1)', -9, 4),
        ('Outside("g1",2.0,3.0,0.1)', 1.5, 3.05),
    ],
)
def test_moea_framework_constraints_use_their_own_thresholds(tmp_path, definition, met, violated):
    text = "# NumberOfVariables=1\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n"
    text += f"# Constraint.1.Definition={definition}\n"
    text += f"9 0.25 0.75 {met}\n9 0.5 0.5 {met}\n9 0.1 0.1 {violated}\n#\n"
    assert points(read(tmp_path, text, name="a.set")) == FRONT


def test_both_documented_platemo_exports_leave_out_infeasible_points(tmp_path):
    assert points(read(tmp_path, "obj_1,obj_2,CV\n0.25,0.75,0\n0.5,0.5,0\n0.1,0.1,3\n")) == FRONT
    matrix = "0.9,0.25,0.75,-1,0\n0.8,0.5,0.5,-2,-1\n0.7,0.1,0.1,-1,3\n"
    assert points(read(tmp_path, matrix, objectives=["2-3"], constraints=["4-5"])) == FRONT
    with pytest.warns(UserWarning, match="what follows the objectives in column 4, column 5"):
        read(tmp_path, matrix, objectives=["2-3"])
    with pytest.raises(InputError, match="as an objective and as a constraint"):
        read(tmp_path, matrix, objectives=["2-3"], constraints=["3-5"])


def test_a_file_without_the_constraints_of_its_problem_is_reported(tmp_path):
    with pytest.warns(UserWarning, match="the problem has constraints.*--constraints"):
        read(tmp_path, "0.9,0.25,0.75\n0.8,0.5,0.5\n", CONSTRAINED, objectives=["2-3"])
    assert "all rows count as feasible" in read(tmp_path, "0.25,0.75\n", CONSTRAINED).guess


@pytest.mark.parametrize("value", ["1.79769e+308", "-1.7976931348623157E308", "3.4028235E38"])
def test_the_largest_float_marks_a_failed_design(tmp_path, value):
    with pytest.warns(UserWarning, match="line 1: .* failed design"):
        imported = read(tmp_path, f"0.05,{value}\n0.25,0.75\n0.5,0.5\n")
    assert points(imported) == FRONT
    assert "1 failed row" in imported.guess
