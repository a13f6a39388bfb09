import gzip
import json
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from moarray.base import size_limits
from moarray.base.errors import InputError
from moarray.formats import Columns, Expected, FrontReader, read_designs, read_runs

A = np.array([[0.125, 0.9], [0.4, 0.5], [0.8, 1e-7]])
B = np.array([[0.2, 0.95], [0.7, 0.3], [0.9, 0.25]])
X = np.arange(12).reshape(3, 4) / 16 + 0.01
G = np.array([[-1.0, 0.0], [0.5, -1.0], [-2.0, -3.0]])
TABLE = pd.DataFrame({"run": [1, 1, 1, 2, 2, 2], "f1": [*A[:, 0], *B[:, 0]]})
TABLE["f2"] = [*A[:, 1], *B[:, 1]]
ZDT1 = Expected("zdt1", ["f1", "f2"], n_var=30)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def cells(*items, shape=(1, -1)):
    array = np.empty(len(items), dtype=object)
    for k, item in enumerate(items):
        array[k] = item
    return array.reshape(shape)


def save(name, value):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    if callable(value):
        value(path)
    elif path.suffix == ".mat":
        savemat(path, value, do_compression=True)
    elif path.suffix == ".npz":
        np.savez_compressed(path, **value)
    elif path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for title, rows in value.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(list(row))
        book.save(path)
    else:
        lines = value if path.suffix == ".jsonl" else [value]
        path.write_text("".join(json.dumps(v, default=np.ndarray.tolist) + "\n" for v in lines))
    return path


def read(path, problems=(), **options):
    found = FrontReader(Columns(**options), problems).read(Path(path)).runs
    return {pair: [run.F.tolist() for run in runs] for pair, runs in found.items()}


def platemo(name, *snapshots, version="v7"):
    matio = pytest.importorskip("matio")
    from matio.utils.matclass import MatlabOpaque, MatlabOpaqueArray

    result = []
    for k, (F, cons) in enumerate(snapshots, 1):
        solutions = [
            MatlabOpaque({"dec": k * x[None], "obj": f[None], "con": g[None]}, "SOLUTION")
            for x, f, g in zip(X, F, cons)
        ]
        result += [np.array([[100.0 * k]]), MatlabOpaqueArray(cells(*solutions), "SOLUTION")]
    values = {"result": cells(*result, shape=(-1, 2)), "metric": {"runtime": np.ones((1, 1))}}
    return save(name, lambda path: matio.save_to_mat(str(path), values, version=version))


TWO_RUNS = [
    ("a.npz", {"run1": A, "run2": B}),
    ("a.npz", lambda path: np.savez(path, A, B)),
    ("a.npz", {"F": np.stack([A, B]), "X": np.stack([X, X]), "seed": [7, 8]}),
    ("a.npz", {"F": np.vstack([A, B]), "run": TABLE.run, "lower": np.zeros(4)}),
    ("a.npz", {"table": TABLE.to_records(index=False)}),
    ("a.mat", {"fronts": cells(A, B), "note": "text", "N": 100}),
    ("a.mat", {"PopObj": cells(A, B, shape=(-1, 1)), "PopDec": cells(X, X)}),
    ("a.mat", {"F": np.dstack([A, B, B])[:, :, :2].transpose(2, 0, 1)}),
    ("a.mat", {"runs": cells({"objs": A, "decs": X}, {"objs": B, "decs": X})}),
    ("a.mat", {name: column.to_numpy() for name, column in TABLE.items()}),
    ("a.mat", lambda path: savemat(path, {"run1": A, "run2": B}, format="4")),
    ("a.xlsx", {"Run 1": A, "Run 2": B, "Notes": [["population", 100]]}),
    ("a.xlsx", {"Data": [["My results"], [], *([None, *r] for r in [TABLE, *TABLE.values])]}),
    ("a.xlsx", TABLE.to_excel),
    ("a.json", [A, B]),
    ("a.json", {"settings": {"size": 3}, "runs": [{"seed": 4, "F": A}, {"seed": 5, "F": B}]}),
    ("a.json", [{"front": A, "seconds": 1.5}, {"front": B, "seconds": 2.5}]),
    ("a.json", [{"solutions": [{"objectives": f, "variables": X[0]} for f in F]} for F in (A, B)]),
    ("a.json", [{"cost": F[:, 0], "mass": F[:, 1]} for F in (A, B)]),
    ("a.json", {"1": A, "2": B}),
    ("a.json", [list(TABLE), *TABLE.values]),
    *(
        ("a.json", lambda path, orient=orient: TABLE.to_json(path, orient=orient))
        for orient in ("columns", "records", "index", "split", "table")
    ),
    ("a.json", lambda path: TABLE.to_json(path, orient="records", lines=True)),
    ("a.JSON.gz", lambda path: path.write_bytes(gzip.compress(TABLE.to_json().encode()))),
    ("a.jsonl", [A, B]),
    ("a.jsonl", [[{"f1": f1, "f2": f2} for f1, f2 in F] for F in (A, B)]),
    ("a.jsonl", lambda path: TABLE.to_json(path, orient="records")),
    ("a.jsonl", [{"run": k, "f": f} for k, F in enumerate((A, B)) for f in F]),
]


@pytest.mark.parametrize(("name", "value"), TWO_RUNS)
def test_the_same_runs_are_read_from_each_format(name, value):
    assert read(save(name, value), [ZDT1]) == {("zdt1", ""): [A.tolist(), B.tolist()]}


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".json"])
@pytest.mark.parametrize(
    "value",
    [
        {"X": X, "F": A, "G": G},
        {"front": A, "CV": np.maximum(G, 0).sum(axis=1)},
        {"f2": A[:, 1], "f1": A[:, 0], "feasible": np.array([True, False, True])},
    ],
)
def test_infeasible_rows_of_named_arrays_are_left_out(suffix, value):
    assert read(save(f"a{suffix}", value)) == {("", ""): [A[[0, 2]].tolist()]}


def test_pages_of_a_matlab_array_are_runs_if_the_problem_decides():
    path = save("a.mat", {"F": np.dstack([A, B, A])})
    assert read(path, [ZDT1]) == {("zdt1", ""): [A.tolist(), B.tolist(), A.tolist()]}
    with pytest.raises(InputError, match="runs are not clear"):
        read(path)


@pytest.mark.parametrize("value", [[A, []], [{"F": A}, {"F": []}], [A, [[None, None]]]])
def test_an_empty_run_still_counts(value):
    first, second = read_runs(save("a.json", value))
    assert first.tolist() == A.tolist()
    assert not np.isfinite(second).any()


def test_records_with_generations_are_snapshots():
    path = save("a.jsonl", [{"gen": 1, "F": B}, {"gen": 2, "F": A}])
    assert read(path) == {("", ""): [A.tolist()]}


def test_sheets_are_algorithms_unless_they_are_named_like_problems():
    a, b = [A.tolist()], [B.tolist()]
    assert read(save("a.xlsx", {"nsga2": A, "nsga3": B})) == {("", "nsga2"): a, ("", "nsga3"): b}
    assert read("a.xlsx", file_names="nsga3") == {("", ""): b}
    path = save("b.xlsx", {"ZDT2": A, "ZDT1": B})
    assert read(path, [ZDT1]) == {("zdt1", ""): b}
    assert read(path, file_names="{problem}") == {("ZDT2", ""): a, ("ZDT1", ""): b}
    path = save("c.npz", {"ga_run1": A, "ga_run2": B, "de_run1": B})
    assert read(path) == {("", "ga"): a + b, ("", "de"): b}


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".json"])
def test_a_folder_has_a_file_for_each_run(suffix):
    save(f"runs/run10{suffix}", {"F": B})
    save(f"runs/run2{suffix}", {"F": A})
    save("runs/config.json", {"sizes": X})
    assert read("runs") == {("", ""): [A.tolist(), B.tolist()]}


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("a.npz", {"F": cells(A, B[:2])}, "allow_pickle=False"),
        ("a.npz", {"F": A, "G": G[:2]}, "G does not have a row for each of the 3"),
        ("a.npz", {"one": A, "other": B, "G": G}, "to which points G belongs"),
        ("a.npz", {"F": A[:, 0]}, "could be one point"),
        ("a.npz", {"F": A * 1j}, "no table of numbers"),
        ("a.mat", {"fronts": cells(A, B, A, B, shape=(2, 2))}, "runs are not clear"),
        ("a.mat", lambda p: p.write_bytes(save("b.mat", {"F": A}).read_bytes()[:-9]), "MATLAB"),
        ("a.mat", lambda p: p.write_text("# name: X\n1 2\n\n# name: F\n3 4\n"), "save -v7"),
        ("a.json", [[1, 2], [3]], "different lengths"),
        ("a.json", {"size": 3}, "no table of numbers, only size"),
        ("a.json", lambda path: path.write_text("[[1, 2],\n[3, "), "line 2"),
        ("a.json", lambda path: path.write_text('{"F": [[1, 2]], "F": []}'), "repeated"),
        ("a.json", lambda path: path.write_text("[" * 5000 + "]" * 5000), "a.json"),
        ("a.xlsx", dict.fromkeys("PQ", (["method", "f1"], ["ga", 2])), "P and Q both hold ga"),
        ("a.xlsx", lambda path: path.write_text("1,2"), "cannot be read as a workbook"),
        ("a.xlsx", {"S": [["f1", "f2"], [1, 2], [3, "=1+1"]]}, r"a.xlsx\[S\], line 3"),
    ],
)
def test_an_unclear_or_damaged_file_is_refused(name, value, message):
    with pytest.raises(InputError, match=message):
        read(save(name, value))


@pytest.mark.parametrize("suffix", [".mat", ".npz", ".xlsx"])
def test_the_size_limit_applies_to_the_unpacked_file(suffix, monkeypatch):
    monkeypatch.setattr(size_limits, "FILE_BYTES", 100_000)
    if suffix == ".xlsx":
        path = save("a.xlsx", {"F": A})
        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("padding", bytes(200_000))
    else:
        path = save(f"a{suffix}", {"F": A, "padding": np.zeros(20_000)})
    assert path.stat().st_size < 10_000
    with pytest.raises(InputError, match="unpacked size"):
        read(path)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("a.mat", {"X": X, "F": A}),
        ("a.mat", {"start": X}),
        ("a.npz", {"F": A, "X": X}),
        ("a.xlsx", {"F": A, "Designs": X}),
        ("a.json", X),
        ("a.jsonl", [{"objectives": f, "variables": x} for f, x in zip(A, X)]),
    ],
)
def test_designs_are_read_from_each_format(name, value):
    assert np.allclose(read_designs(save(name, value), 4), X, rtol=1e-15, atol=0)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("a.xlsx", {"S": [[2.5, "copper"]]}),
        ("a.json", [2.5, "copper"]),
        ("a.json", {"x": [2.5, "copper"]}),
        ("a.mat", {"best": np.array([[2.5], [1]])}),
    ],
)
def test_one_design_with_a_choice_is_read(name, value):
    designs = read_designs(save(name, value), 2, choices={1: ["steel", "copper"]})
    assert designs.tolist() == [[2.5, 1]]


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_a_platemo_result_gives_its_last_feasible_front_and_its_progress(version):
    path = platemo("a.mat", (B, abs(G) + 1), (A, G), version=version)
    [run] = FrontReader(Columns(feasible_if="nonnegative")).read(path).only_runs()
    assert run.F.tolist() == A[[0, 2]].tolist()
    assert [(evaluations, len(F)) for evaluations, F in run.trace] == [(100, 0), (200, 2)]
    assert read_designs(path, 4).tolist() == (2 * X).tolist()


def test_a_platemo_tree_is_split_into_algorithms_problems_and_sizes():
    platemo("Data/MOEAD_DE/MOEAD_DE_ZDT1_M2_D30_1.mat", (A, 0 * G))
    platemo("Data/MOEAD_DE/MOEAD_DE_ZDT1_M2_D30_2.mat", (B, 0 * G))
    platemo("Data/NSGAII/NSGAII_ZDT1_M2_D30_1.mat", (B, 0 * G))
    platemo("Data/NSGAII/NSGAII_ZDT1_M2_D10_1.mat", (A, 0 * G))
    a, b = [A.tolist()], [B.tolist()]
    assert read("Data", [ZDT1]) == {("zdt1", "MOEAD_DE"): a + b, ("zdt1", "NSGAII"): b}
    assert read("Data/NSGAII") == {("ZDT1_M2_D10", "NSGAII"): a, ("ZDT1_M2_D30", "NSGAII"): b}


def test_without_mat_io_only_objects_are_refused(monkeypatch):
    path = platemo("a.mat", (A, G))
    mixed = {"front": A, "table": TABLE}
    sys.modules["matio"].save_to_mat("b.mat", mixed, version="v7")
    assert len(read("b.mat")) == 2
    monkeypatch.setitem(sys.modules, "matio", None)
    with pytest.raises(InputError, match="pip install mat-io"):
        read(path)
    assert read("b.mat") == {("", ""): [A.tolist()]}


def test_a_jmetal_experiment_is_split_into_algorithms_and_problems():
    for folder, F in {"NSGAII/ZDT1": A, "NSGAII/ZDT2": B, "SMPSO/ZDT1": B}.items():
        for name in ("FUN0.csv", "FUN1.csv", "VAR0.csv", "BEST_HV_FUN.csv", "HV"):
            save(f"study/data/{folder}/{name}", lambda p, F=F: np.savetxt(p, F, delimiter=","))
    Path("study/QualityIndicatorSummary.csv").write_text("Algorithm,Problem\n")
    a, b = [A.tolist()] * 2, [B.tolist()] * 2
    expected = {("ZDT1", "NSGAII"): a, ("ZDT2", "NSGAII"): b, ("ZDT1", "SMPSO"): b}
    assert read("study") == read("study/data") == expected
    assert read("study", [ZDT1]) == {("zdt1", "NSGAII"): a, ("zdt1", "SMPSO"): b}
    assert read("study/data/NSGAII") == {("ZDT1", "NSGAII"): a, ("ZDT2", "NSGAII"): b}
