import pytest
from study_helpers import write_study

from moarray import InputError
from moarray.planning.study_plan import plan_study

KEYS = {"runs": 2, "evaluations": 500, "problems": ["zdt1"], "algorithms": ["nsga2"]}


def cells(**keys):
    return plan_study(KEYS | keys, {}).manifest.cells


def test_blocks_and_grids_expand_to_cells_with_their_own_budgets():
    sweep = {"use": "mode", "evaluations": 900, "grid": {"F": [0.5, 0.8]}}
    found = cells(blocks=[{"problems": ["zdt2"], "algorithms": [sweep], "runs": 4}])
    assert [(c.problem, c.algorithm, c.evaluations, c.runs) for c in found] == [
        ("zdt1", "nsga2", 500, 2),
        ("zdt2", "mode (F=0.5)", 900, 4),
        ("zdt2", "mode (F=0.8)", 900, 4),
    ]


def test_entries_of_one_name_are_labelled_by_the_parameters_that_differ():
    found = cells(algorithms=[{"use": "mode", "CR": 1}, {"use": "mode", "CR": 1, "F": 0.5}])
    assert [cell.algorithm for cell in found] == ["mode", "mode (F=0.5)"]


def test_only_settings_change_a_cells_folder():
    def folder(**entry):
        return cells(algorithms=[{"use": "mode", **entry}])[0].folder

    assert folder() == folder(label="other") == folder(F=0.8)
    assert len({folder(), folder(F=0.5), folder(evaluations=600)}) == 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"evaluation": 5}, "Did you mean 'evaluations'"),
        ({"runs": None}, "'runs' is missing"),
        ({"runs": True}, "runs: write a number"),
        ({"runs": 10**9}, "above the limit"),
        (
            {"algorithms": [{"use": "mode", "grid": dict.fromkeys("abcdefgh", [1] * 99)}]},
            "above the limit",
        ),
        ({"indicators": ["idg+"]}, r"Did you mean 'igd\+'"),
        ({"algorithms": ["nsga2", "nsga2"]}, "runs twice"),
        ({"algorithms": [{"label": "x"}]}, "item 1: The key 'use' is missing"),
        ({"algorithms": ["pso"]}, "pso on zdt1.*exactly 1 objective"),
        ({"algorithms": [{"use": "nsga2-sc", "scope": {"f3": [0, 1]}}]}, "unknown objective 'f3'"),
        ({"baseline": "nsga"}, "Did you mean 'nsga2'"),
        (
            {
                "published": [
                    {"source": "s", "measure": "hv", "algorithms": ["x"], "values": {"zdt1": 1}}
                ]
            },
            "unknown algorithm 'x'",
        ),
    ],
)
def test_an_invalid_study_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        cells(**keys)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_file_reads_in_any_encoding(tmp_path, recwarn, encoding):
    path = write_study(tmp_path, '{ use = "mode", label = "Müller" }')
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert plan_study(path, {}).manifest.algorithms == ["Müller"]
    assert any("Windows-1252" in str(w.message) for w in recwarn) == (encoding == "cp1252")
