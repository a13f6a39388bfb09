"""Layouts of other tools: each gives the runs that were written, or a refusal."""

import numpy as np
import pandas as pd
import pytest

from moarray import InputError
from moarray.formats import Columns, Expected, FrontReader, read_runs

A, B = [[0.25, 0.75], [0.5, 0.5]], [[0.125, 0.875], [0.75, 0.25]]
TWO = Expected("zdt1", ["f1", "f2"])


def read(folder, text, name="front.csv", problem=None, **given):
    (folder / name).write_text(text, encoding="utf-8")
    return FrontReader(Columns(**given), [problem] if problem else []).read(folder / name)


def fronts(imported):
    return [run.F.tolist() for run in imported.only_runs()]


def lines(pattern, points):
    return "".join(pattern.format(*point) + "\n" for point in points)


def blocks(comment, marks, fronts):
    return "".join(lines(comment, [mark]) + lines("{} {}", F) for mark, F in zip(marks, fronts))


DEB = (
    "# This file contains the data of all generations\n# of objectives = 2, # of constraints = 1, "
    "# of real_var = 1, # of bits of bin_var = 2, constr_violation, rank, crowding_distance\n"
)
DEB_ROW = "{:e}\t{:e}\t3.0\t0.5\t1\t0\t0.000000e+00\t1\t1.000000e+14"
MOEA = "# Problem = P\n# Variables = 2\n# Objectives = 2\n"
LAYOUTS = {
    "remark.txt": ("# first run\n" + lines("{} {}", A), [A]),
    "savetxt.txt": ("# seed cost mass\n" + lines("7 {} {}", A) + lines("9 {} {}", B), [A, B]),
    "spaced.txt": ("Var 1  Objective 1  Objective 2\n" + lines("9.5 {} {}", A), [A]),
    "joined.csv": ("f1,f2\n" + lines("{},{}", A) + "f1,f2\n" + lines("{},{}", B), [A, B]),
    "comments.csv": ("# f1,f2\n" + lines("{},{}", A) + "# f1,f2\n" + lines("{},{}", B), [A, B]),
    "pandas.csv": ("0,1\n" + lines("{},{}", A) + "0,1\n" + lines("{},{}", B), [A, B]),
    "corner.csv": ("0,1\n0.25,0.5\n1,0\n", [[[0, 1], [0.25, 0.5], [1, 0]]]),
    "corner.txt": ("0 1\n0.25 0.5\n", [[[0, 1], [0.25, 0.5]]]),
    "r.csv": ('"","X1","X2"\n' + lines('"1",{},{}', A), [A]),
    "time.csv": ("cost,time\n" + lines("{},{}", A), [A]),
    "timed.csv": ("run,a,b,time\n" + lines("1,{},{},3.5", A) + lines("2,{},{},4", B), [A, B]),
    "pymoo.csv": ("F1,F2,G1,H1\n0,0,0.1,0\n0,0,-1,-0.1\n" + lines("{},{},-2,1e-6", A), [A]),
    "jmetal.csv": ("f1,f2,violation\n0,0,-3\n" + lines("{},{},0", A), [A]),
    "flag.csv": ("f1,f2,feasible\n,,False\n0,0,False\n" + lines("{},{},True", A), [A]),
    "nan.csv": ("run,f1,f2\n1,,\n" + lines("2,{},{}", A), [[], A]),
    "na.csv": ("method,run,f1,f2\na,1,NA,NA\na,2,,\n" + lines("a,3,{},{}", A), [[], [], A]),
    "gaps.csv": ("Exported 2024\nmethod,a,b\n-,$,kg\n" + lines("ga,{},{}\n,,", A), [A]),
    "wrapped.csv": ("note,f1,f2\n" + lines('"two\nlines",{},{}', A), [A]),
    "optuna.csv": (
        "number,values_cost,values_mass,params_k,system_attrs_constraints,state\n0,,,a;b,,FAIL\n"
        '1,0,0,c,"[-1.0, 2.0]",COMPLETE\n2,0,0,c,,PRUNED\n'
        + lines('3,{},{},a;b,"[-1.0, 0.0]",COMPLETE', A),
        [A],
    ),
    "generations.csv": (
        "gen,f1,f2\n" + (lines("0,{},{}", B) + lines("1,{},{}", A)) * 2,
        [A, A],
    ),
    "births.csv": (
        "gen,f1,f2\n9,0.1,0.9\n4,0.5,0.5\n9,0.9,0.1\n",
        [[[0.1, 0.9], [0.5, 0.5], [0.9, 0.1]]],
    ),
    "all_pop.out": (
        f"{DEB}# gen = 1\n{lines(DEB_ROW, B)}# gen = 2\n{lines(DEB_ROW, A)}"
        "0.0\t0.0\t-1.0\t0.5\t1\t0\t-1.0\t2\t0.0\n",
        [A],
    ),
    "seeds.set": (
        f"{MOEA}//NFE=1000\n{lines('2,0,1 0110 {} {}', A)}#\n"
        f"//NFE=1012\n{lines('0,1,2 0 {} {}', B)}#\n",
        [A, B],
    ),
    "printed.txt": (f"{np.array([A, B])}\n", [A, B]),
    "lists.txt": (lines("({}, {}),", A), [A]),
    "titled.txt": ("Run 1\n" + lines("{} {}", A) + "Run 2\n" + lines("{} {}", B), [A, B]),
    "hashes.csv": (lines("{},{}", A) + "#\n" + lines("{},{}", B) + "#\n", [A, B]),
    "marked.txt": (
        blocks("# run {}, gen {}", [(1, 1), (1, 2), (2, 1), (2, 2)], [B, A, A, B]),
        [A, B],
    ),
    "after.txt": (blocks("# after {} evaluations, 0.5 s", [(100,), (200,)], [B, A]), [A]),
    "ended.txt": (blocks("# converged after {} generations", [(80,), (200,)], [A, B]), [A, B]),
    "unequal.txt": (blocks("# gen = {}", [(80,), (150,), (60,)], [A, B, A]), [A, B, A]),
    "budget.csv": (
        "# evaluations = 900\ngen,f1,f2\n" + lines("1,{},{}", B) + lines("2,{},{}", A),
        [A],
    ),
    "batches.csv": ("gen,nevals,f1,f2\n" + lines("1,50,{},{}", B) + lines("2,48,{},{}", A), [A]),
    "spent.csv": ("budget,risk\n" + lines("{},{}", A), [A]),
    "ax.csv": (
        "trial_index,arm_name,trial_status,generation_method,a,b\n0,0_0,FAILED,Sobol,,\n"
        + lines("1,1_0,COMPLETED,Sobol,{},{}", A[:1])
        + lines("2,2_0,COMPLETED,BoTorch,{},{}", A[1:]),
        [A],
    ),
    "bare.set": (f"{MOEA}{lines('{} {}', A)}#\n", [A]),
    "five.set": (
        "# Version=5\n# NumberOfVariables=1\n# NumberOfObjectives=2\n# NumberOfConstraints=1\n"
        "# Objective.2.Definition=Maximize\n# Constraint.1.Definition=GreaterThanOrEqual(2.0)\n"
        f"1.5 0.0 9.0 1.0\n{lines('1.5 {} -{} 3.0', A)}#\n",
        [A],
    ),
}


@pytest.mark.parametrize("problem", [None, TWO])
@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_runs(tmp_path, name, problem):
    text, runs = LAYOUTS[name]
    assert fronts(read(tmp_path, text, name, problem)) == runs


@pytest.mark.parametrize(
    ("text", "problem", "message", "given"),
    [
        (
            lines("9,8,{},{}", A),
            TWO,
            "4 columns and no header.*--objectives",
            {"objectives": ["3-4"]},
        ),
        ("a,b,c\n" + lines("{},{},1", A), TWO, r"3 columns \(a, b, c\)", {"ignore": ["c"]}),
        ("f1,f2,f3\n" + lines("{},{},1", A), TWO, "3 columns", {"objectives": ["f1", "F2"]}),
        ("x1,x2\n" + lines("{},{}", A), None, "no column of objectives", {"objectives": [1, 2]}),
        ("f1,f2,status\n0.25,0.75,1\n0.5,0.5,2\n", None, "line 2.*status", {"ignore": ["status"]}),
    ],
)
def test_unclear_roles_are_refused_until_an_option_names_the_columns(
    tmp_path, text, problem, message, given
):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, problem=problem)
    assert fronts(read(tmp_path, text, problem=problem, **given)) == [A]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("run,f1,f2\n1,0.5,2\nTotal,0.5,2\n", "line 3: 'Total' is a summary"),
        ("method,f1,f2\nga,0.5,2\nGA,0.7,1\n", "line 3: 'GA' is almost 'ga'"),
        ("# run,f1,f2\n1,0.5,\n1,0.7,\n", "line 2: 2 values, but the comment"),
        ("f1,f2,cv\n0.5,2,\n0.7,1,\n", "line 2: 'cv' has no value"),
        ("run,pop_size,f1\n1,50,3.5\n1,100,2.5\n2,50,3\n", r"by pop_size \(50, 100\)"),
        ("run,seed,f1,f2\n1,42,1,9\n1,42,2,5\n1,57,3,4\n", "groups its rows by seed"),
        ("rate,f1,f2\n0.1,5,9\n0.5,3,5\n0.1,6,8\n0.5,4,4\n", "groups its rows by rate"),
        ("run,objective,value\n1,cost,0.5\n1,mass,2\n", "groups its rows by objective"),
        ("f1_run1,f1_run2\n0.5,0.7\n", "several runs side by side"),
        ("# problem: A\n0.5 2\n# problem: B\n0.7 1\n", "names several problems"),
        ("run,f1\n1,\n2,\n", "line 2: 'f1' has no value"),
    ],
)
def test_a_table_that_would_mislead_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_column_that_groups_the_rows_is_never_ignored(tmp_path):
    text = "variant,f1,f2\n" + lines("old,{},{}", A) + lines("new,{},{}", B)
    with pytest.raises(InputError, match=r"groups its rows by variant \(old, new\)"):
        read(tmp_path, text)
    assert read(tmp_path, text, algorithm_column="variant").algorithms == ["old", "new"]
    text = lines("{} {} 1", A) + lines("{} {} 2", B)
    with pytest.raises(InputError, match="may number its runs or rows in column 3"):
        read(tmp_path, text)
    assert fronts(read(tmp_path, text, run_column=3)) == [A, B]


def test_one_name_in_several_encodings_is_one_algorithm(tmp_path):
    names = ["Zoë".encode(), "Zoe\u0308".encode(), b"Zo\xeb", "\x1b[32mZoë\x1b[0m".encode()]
    rows = b"".join(name + b",0.5,1.5\n" for name in names)
    (tmp_path / "a.csv").write_bytes(b"```csv\nmethod,f1,f2\n" + rows + b"```\n")
    with pytest.warns(UserWarning, match="line 5, is not UTF-8"):
        assert FrontReader(Columns()).read(tmp_path / "a.csv").algorithms == ["Zoë"]


def test_comments_may_name_the_algorithms(tmp_path):
    text = blocks("# algorithm: {}", [("GA",), ("GA",), ("DE",)], [A, B, B])
    runs = read(tmp_path, text, "all.txt").runs
    assert {name: [run.F.tolist() for run in group] for (_, name), group in runs.items()} == {
        "GA": [A, B],
        "DE": [B],
    }


@pytest.mark.parametrize(("maximization", "best"), [("false", 2), ("true", -5)])
def test_an_ioh_experiment_states_its_direction(tmp_path, maximization, best):
    (tmp_path / "data_f1_OneMax").mkdir()
    (tmp_path / "IOHprofiler_f1_OneMax.json").write_text(f'{{"maximization": {maximization}}}')
    log = tmp_path / "data_f1_OneMax/IOHprofiler_f1_DIM5.dat"
    log.write_text("evaluations raw_y\n1 2.0\n4 5.0\n9 3.0\n")
    for path in (log, tmp_path):
        assert FrontReader(Columns()).read(path).only_runs()[0].F.min() == best


def test_only_the_last_indicator_value_of_a_run_is_used(tmp_path):
    found = read(tmp_path, "run,gen,hv\n1,1,0.3\n1,2,0.5\n2,2,0.6\n2,1,0.2\n")
    assert list(found.values["", ""].values()) == [{"hv": 0.5}, {"hv": 0.6}]


def test_snapshots_and_logs_give_progress(tmp_path):
    text = f"{MOEA}//NFE=50\n#\n//NFE=100\n{lines('1 1 {} {}', B)}#\n"
    text += f"//NFE=200\n{lines('1 1 {} {}', A)}#\n"
    [run] = read(tmp_path, text, "a.runtime").only_runs()
    assert (run.F.tolist(), run.evaluations) == (A, 200)
    assert [(n, F.tolist()) for n, F in run.trace] == [(50, []), (100, B), (200, A)]
    [run] = read(tmp_path, "evaluations raw_y\n1 5.0\n4 2.0\n9 3.0\n9 3.0\n", "a.dat").only_runs()
    assert [(n, F.tolist()) for n, F in run.trace] == [(1, [[5]]), (4, [[2]]), (9, [[2]])]


def test_an_entry_without_a_feasible_point_counts_as_a_run(tmp_path):
    text = f"{MOEA}{lines('1 1 {} {}', A)}#\n#\n{lines('1 1 {} {}', B)}#\n"
    first, empty, last = fronts(read(tmp_path, text, "a.set"))
    assert (first, last) == (A, B)
    assert np.isnan(empty).all()


def test_problems_of_a_long_table_may_differ_in_their_objectives(tmp_path):
    text = "Problem,f1,f2,f3\n" + lines("ZDT1,{},{},", A) + "DTLZ2,1,2,3\n"
    found = {
        problem: runs[0].F.tolist() for (problem, _), runs in read(tmp_path, text).runs.items()
    }
    assert found == {"ZDT1": A, "DTLZ2": [[1, 2, 3]]}
    chosen = read(tmp_path, text, problem=TWO)
    assert fronts(chosen) == [A]
    assert "not scored: DTLZ2" in chosen.guess
    with pytest.raises(InputError, match="holds nothing for uf1"):
        read(tmp_path, text, problem=Expected("uf1", ["f1", "f2"]))


@pytest.mark.parametrize(
    ("files", "runs"),
    [
        ({"F_1.txt": A, "F_2.txt": B, "X_1.txt": B, "time_1.txt": B, "settings.json": B}, [A, B]),
        ({"final_pop.out": A, "best_pop.out": B, "all_pop.out": B, "params.out": B}, [A]),
        ({"r1_gen5.txt": B, "r1_gen10.txt": A, "r2_gen5.txt": A, "r2_gen10.txt": B}, [A, B]),
        ({"seed2/obj.txt": A, "seed2/var.txt": B, "seed10/obj.txt": B}, [A, B]),
        ({"x_1.txt": A, "x_2.txt": B}, [A, B]),
    ],
)
def test_a_folder_gives_only_its_fronts(tmp_path, files, runs):
    for name, points in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        np.savetxt(tmp_path / name, points)
    assert [F.tolist() for F in read_runs(tmp_path)] == runs


def test_named_objectives_keep_their_order_from_file_to_file(tmp_path):
    pd.DataFrame(A, columns=["cost", "mass"]).to_csv(tmp_path / "1.csv")
    pd.DataFrame(B, columns=["cost", "mass"])[["mass", "cost"]].to_csv(tmp_path / "2.csv")
    assert [F.tolist() for F in read_runs(tmp_path)] == [A, B]
