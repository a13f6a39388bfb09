import lzma

import moocore
import numpy as np
import pytest

from moarray import InputError
from moarray.formats import read_designs, read_runs, write_runs
from moarray.formats.designs import parse_design

FRONT = [[0.5, -1.25], [1.5, -2000.5], [2, -3e-4]]
CLEAN = "0.5,-1.25\n1.5,-2000.5\n2,-3e-4\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def saved(folder, data, name="front.csv"):
    (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / name


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n", "\n\n", ",\n,\n")),
        *(CLEAN.replace(",", mark) for mark in (" ", "\t", ";", ", ", " | ")),
        ("Größe,Güte\n" + CLEAN).encode("cp1252"),
        "Results 2024\n\nf1,f2\n" + CLEAN,
        CLEAN.replace("25\n", "25 # a; b\n"),
        "\t\t0.5 -1.25\n1.5\t \t-2000.5\n2\t-3e-4\t\n",
        "sep=;\n" + GERMAN,
        GERMAN.replace("2000", "2.000"),
        GERMAN.replace(";", "\t"),
        GERMAN.replace(";", " "),
        CLEAN.replace("-", "−"),
        '"0,5","-1,25"\n"1,5","-2000,5"\n"2","-3e-4"\n',
        ",0,1\n0,0.5,-1.25\n1,1.5,-2000.5\n2,2,-3e-4\n",
        "name,x1,f2,f1\na,9,-1.25,0.5\nb,9,-2000.5,1.5\nc,9,-3e-4,2\n",
        lzma.compress(CLEAN.encode()),
    ],
)
@pytest.mark.filterwarnings("ignore:.*is not UTF-8")
def test_encodings_separators_and_decimal_marks_give_the_same_front(tmp_path, data):
    assert [run.tolist() for run in read_runs(saved(tmp_path, data))] == [FRONT]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("1.5,2\n3.5\n", "line 2: 1 values"),
        ("O.5,2.5\n3.5,4\n", "line 1: 'O.5' is not a number"),
        ("1.5,2\n#N/A,4\n", "line 2"),
        ("1.5,,2\n3.5,4,1\n", "line 1: a cell is empty"),
        ("1,5;2\n1.234;4\n", "line 2.*decimals or thousands"),
        ("f1,f2\nabout 1,2.5\n3.5,4\n", "line 2: 'about 1' is not"),
        ("f1,f2\n1.5,\n3.5,\n", "line 2: 'f2' has no value"),
        ("f1,f2\n", "no rows of numbers"),
        (b"PK\x03\x04", "workbook"),
        (lzma.compress(CLEAN.encode())[:-20], "damaged archive"),
    ],
)
def test_an_invalid_file_gives_an_error_with_the_line_and_the_cause(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read_runs(saved(tmp_path, data))


def test_runs_are_separated_by_blank_lines_comments_or_a_column(tmp_path):
    for name, text in (
        ("a.txt", "1 2\n2 1\n\n\n3 4\n"),
        ("a.dat", "#\n1 2\n2 1\n#\n3 4"),
        ("a.csv", "run,a,b\n1,1,2\n2,3,4\n1,2,1"),
    ):
        assert [F.tolist() for F in read_runs(saved(tmp_path, text, name))] == [
            [[1, 2], [2, 1]],
            [[3, 4]],
        ]


def test_a_jmetal_folder_gives_its_fun_files_in_order(tmp_path):
    for number in (10, 2):
        saved(tmp_path, f"{number} 1.0\n", f"FUN.{number}.tsv")
        saved(tmp_path, "1 2 3\n", f"VAR.{number}.tsv")
    assert [F[0, 0] for F in read_runs(tmp_path)] == [2, 10]


@pytest.mark.parametrize("points", [1, 5])
def test_written_runs_are_read_back_exactly_by_moarray_and_moocore(tmp_path, rng, points):
    runs = rng.normal(size=(4, points, 2))
    write_runs(tmp_path / "runs.txt", runs)
    assert np.array_equal(read_runs(tmp_path / "runs.txt"), runs)
    theirs = moocore.read_datasets(tmp_path / "runs.txt")
    assert np.array_equal(theirs[:, :2], runs.reshape(-1, 2))
    assert theirs[:, 2].tolist() == np.repeat([1, 2, 3, 4], points).tolist()


def test_npy_is_read_without_pickle(tmp_path):
    np.save(tmp_path / "good.npy", [FRONT, FRONT])
    np.save(tmp_path / "bad.npy", np.array([{}]))
    assert len(read_runs(tmp_path / "good.npy")) == 2
    with pytest.raises(InputError, match="no array of real numbers"):
        read_runs(tmp_path / "bad.npy")


@pytest.mark.parametrize(
    "text",
    [
        "0.3 0.45 0.5",
        "gap\n0,3\n0,45\n0,5",
        "n;gap\n1;0,3\n2;0,45\n3;0,5",
        "name,a,b,c\nHan,.3,.45,.5",
        "gap,n,note\n.3,1,x\n.45,2,x\n.5,3,x",
    ],
)
def test_a_design_may_be_a_row_or_a_column(tmp_path, text):
    assert read_designs(saved(tmp_path, text), 3).tolist() == [[0.3, 0.45, 0.5]]


@pytest.mark.parametrize(
    "text",
    [
        "[[1, 2.5, 3], [4, 5, -6e-1]]",
        "# starting designs\n[[1,2.5,3],[4,5,-0.6]]\n",
        "((1, 2.5, 3), (4, 5, -0.6))",
        "[[1 2.5 3] [4 5 -0.6]]",
        "[\n  [1, 2.5, 3],\n  [4, 5, -0.6]\n]",
        "[array([1., 2.5, 3.]), array([4., 5., -0.6])]",
        "[[np.int64(1), np.float64(2.5), 3], [4, 5, np.float64(-0.6)]]",
    ],
)
def test_each_inner_list_of_a_nested_list_is_a_row(tmp_path, text):
    rows, path = [[1, 2.5, 3], [4, 5, -0.6]], saved(tmp_path, text)
    assert read_designs(path, 3).tolist() == rows
    assert [F.tolist() for F in read_runs(path)] == [rows]


@pytest.mark.parametrize(
    ("text", "n_var", "message"),
    [
        ("[[1, 2, 3], [4, 5, 6]]", 6, "2 rows of 3 values"),
        ("[[7, 2, 3, 9], [4, 5, 6, 8]]", 5, "2 rows of 4 values"),
        ("\n[[1, 2, 3], [4, 5]]", 3, "line 2: 2 values"),
        ("X = [[7, 2, 3, 9], [4, 5, 6, 8]]", 4, "line 1: this list cannot be read"),
    ],
)
def test_a_nested_list_is_never_read_as_one_design(tmp_path, text, n_var, message):
    with pytest.raises(InputError, match=message):
        read_designs(saved(tmp_path, text), n_var)


def test_a_typed_nested_list_gives_several_designs():
    assert parse_design("[[5, 2, 3], [4, 5, 6]]", 3).tolist() == [[5, 2, 3], [4, 5, 6]]
