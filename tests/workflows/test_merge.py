import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from study_helpers import PLUGINS, ROOT, bits, run

import moarray
from moarray import InputError

FORMAT_1 = ROOT / "tests/fixtures/store-1"
NSGA2, MODE = {"use": "nsga2", "pop_size": 8}, {"use": "mode", "pop_size": 8}
KEYS = {"runs": 2, "evaluations": 40, "problems": ["zdt1"], "algorithms": [NSGA2]}
WIDTH = """
from pathlib import Path
Path("loaded").touch()
def width(F, front):
    return float(F[:, 0].max() - F[:, 0].min())
"""
READING = """
from pathlib import Path
import numpy as np
import moarray
class Reading(moarray.Problem):
    objectives = ("a", "b")
    def bounds(self):
        return [0], [1]
    def compute(self, X):
        return np.hstack([X, 1 - X]) + float(Path("shift.txt").read_text())
"""


def part(out, **keys):
    return run(KEYS | keys, out, debug=True)  # In this process, which is quicker.


def merged(*folders, **options):
    return moarray.merge_results(folders, "c", **{"report": False, "quiet": True} | options)


def files(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def is_timed(name):
    return "seconds" in name or name.startswith("all.")


def scores(results):
    return results.to_frame().drop(columns="seconds")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"runs": 2}, {"runs": 2, "first_seed": 3}),
        ({"runs": 3}, {"runs": 3, "first_seed": 2}),
        ({"problems": ["zdt1"]}, {"problems": ["pymoo:kursawe"]}),
        ({"algorithms": [NSGA2]}, {"algorithms": [MODE]}),
    ],
)
def test_a_split_study_merges_into_the_whole_one(here, first, second):
    # Kursawe's front is pooled from the runs, so its scores must be computed anew.
    keys = {"runs": 4, "problems": ["zdt1", "pymoo:kursawe"], "algorithms": [NSGA2, MODE]}
    whole = part("whole", **keys)
    part("a", **keys | first), part("b", **keys | second)
    before = files("a"), files("b")
    results = merged("a", "b")
    assert bits(results) == bits(whole)
    pd.testing.assert_frame_equal(scores(results), scores(whole))
    assert (files("a"), files("b")) == before


def test_the_command_writes_the_tables_of_the_whole_study(cli):
    Path("study.toml").write_text(
        'runs = 6\nevaluations = 40\nproblems = ["zdt1"]\nindicators = ["igd+"]\n'
        'algorithms = [{ use = "nsga2", pop_size = 8 }, { use = "mode", pop_size = 8 }]'
    )
    cli("run", "study.toml", "--out", "whole", "--debug", "--jobs", 1)
    for out, first in (("a", 1), ("b", 4)):
        words = ("--runs", 3, "--first-seed", first, "--no-report", "--debug")
        cli("run", "study.toml", "--out", out, *words)
    code, printed = cli("merge", "a", "b", "--out", "c", "--jobs", 1)
    assert code == 0
    assert "Merged 12 runs from 2 folders" in printed
    tables = {p: text for p, text in files("whole/tables").items() if not is_timed(p.name)}
    assert Path("paper_igd-plus.tex") in tables
    assert tables.items() <= files("c/tables").items()
    assert "0 runs to do, 12 already" in cli("run", "study.toml", "--out", "c", "--dry-run")[1]


def test_seeds_with_a_gap_merge_again_with_those_between(here):
    for out, first in (("a", 1), ("b", 5), ("between", 3)):
        part(out, first_seed=first)
    assert merged("b", "a").to_frame()["seed"].tolist() == [1, 2, 5, 6]
    again = moarray.merge_results(["c", "between"], "d", report=False)
    assert again.to_frame()["seed"].tolist() == [1, 2, 3, 4, 5, 6]
    assert len(merged("a", "between", "b").to_frame()) == 6  # into the earlier merge


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"algorithms": [NSGA2 | {"pop_size": 10}]}, "algorithm 'nsga2' .* pop_size is 8 and 10"),
        ({"algorithms": [NSGA2 | {"pop_size": 10}], "problems": ["zdt2"]}, "algorithm 'nsga2'"),
        ({"algorithms": [MODE | {"label": "nsga2"}]}, "algorithm 'nsga2' .* it is NSGA2 and"),
        ({"problems": [{"use": "zdt1", "n_var": 5}], "algorithms": [MODE]}, "'zdt1' .* n_var"),
        ({"problems": [{"use": "zdt1", "reference": "front.txt"}]}, "another reference front"),
        ({"evaluations": 48}, "nsga2 on zdt1 .* budget is 40 and 48"),
        ({"start": [[0.5] * 30]}, "nsga2 on zdt1 .* starting designs"),
        ({"algorithms": [{"results": "front.txt", "label": "nsga2"}]}, "another tool's files"),
    ],
)
def test_one_label_for_two_things_is_refused_by_name(here, other, message):
    Path("front.txt").write_text("0 1\n1 0\n")
    part("a"), part("b", first_seed=3, **other)
    with pytest.raises(InputError, match=message):
        merged("a", "b")
    assert not Path("c").exists()


def test_other_code_is_refused_and_another_comment_is_not(here):
    for out, edit in (("a", ""), ("b", "# a remark"), ("edited", "Sampler.step = lambda *_: 0")):
        Path("plugins.py").write_text(PLUGINS + edit)
        part(out, algorithms=["plugins.py:Sampler"], first_seed=1 if out == "a" else 3)
    assert len(merged("a", "b").to_frame()) == 4
    with pytest.raises(InputError, match=r"algorithm 'Sampler' .* other code"):
        merged("a", "edited")


@pytest.mark.parametrize("other", [{"first_seed": 3}, {"algorithms": [MODE]}])
def test_runs_on_different_data_are_refused(here, other):
    Path("reading.py").write_text(READING)
    for out, shift, keys in (("a", "0", {}), ("b", "1", other)):
        Path("shift.txt").write_text(shift)
        part(out, problems=["reading.py:Reading"], **keys)
    with pytest.raises(InputError, match=r"'Reading' .* different contents from shift.txt"):
        merged("a", "b")


def test_one_seed_with_two_results_is_refused(here):
    unseeded = PLUGINS.replace("task.sample(self.batch)", "np.random.default_rng().random((9, 30))")
    Path("plugins.py").write_text(unseeded)
    part("a", algorithms=["plugins.py:Sampler"]), part("b", algorithms=["plugins.py:Sampler"])
    with pytest.raises(InputError, match=r"Sampler on zdt1 .* seed 1 is in both"):
        merged("a", "b")


def test_a_finished_run_replaces_a_failed_or_damaged_one(here, cli):
    Path("plugins.py").write_text(PLUGINS)
    keys = KEYS | {"algorithms": ["plugins.py:Raising"], "runs": 3}
    run(keys, "a")
    Path("mended").touch()
    part("b", **keys | {"runs": 2})
    next(Path("b").glob("runs/*/seed-2.npz")).write_bytes(b"torn")
    code, printed = cli("merge", "a", "b", "--out", "c", "--no-report")
    assert code == 1
    assert "seed-2.npz is damaged" in printed
    assert pd.read_csv("c/results.csv")["status"].tolist() == ["ok", "failed", "failed"]


def test_custom_indicators_are_kept_and_their_file_is_not_run(here):
    Path("mine.py").write_text(WIDTH)
    keys = {"indicators": ["igd+", "mine.py:width"]}
    values = [*part("a", **keys).to_frame()["width"]]
    values += [*part("b", first_seed=3, **keys).to_frame()["width"]]
    Path("mine.py").write_text(WIDTH.replace("max()", "mean()"))
    part("edited", first_seed=3, **keys)
    Path("loaded").unlink()
    assert merged("a", "b").to_frame()["width"].tolist() == values
    assert not Path("loaded").exists()
    with pytest.raises(InputError, match="indicator 'width' differs"):
        merged("a", "edited")


def test_an_indicator_that_one_folder_lacks_can_be_named(here):
    Path("mine.py").write_text(WIDTH)
    part("a", indicators=["mine.py:width"]), part("b", first_seed=3)
    frame = merged("a", "b").to_frame()
    assert frame["width"].isna().tolist() == [False, False, True, True]
    assert frame["hv"].notna().all()
    assert merged("a", "b", indicators=["mine.py:width"]).to_frame()["width"].notna().all()


def test_format_1_folders_merge(here):
    for out, kept in (("a", slice(0, 2)), ("b", slice(1, None))):
        manifest = json.loads((FORMAT_1 / "moarray.json").read_text())
        manifest["cells"] = manifest["cells"][kept]
        labels = {cell["problem"] for cell in manifest["cells"]}
        manifest["problems"] = [p for p in manifest["problems"] if p["label"] in labels]
        shutil.copytree(FORMAT_1, out)
        Path(out, "moarray.json").write_text(json.dumps(manifest))
    whole = moarray.load_results(FORMAT_1)
    pd.testing.assert_frame_equal(merged("a", "b").to_frame(), whole.to_frame())


def test_format_1_merges_with_format_2_and_says_what_it_cannot_compare(here):
    problems = [{"use": "zdt1", "n_var": 3}]
    part("new", problems=problems, algorithms=[MODE])
    results = merged(FORMAT_1, "new")
    assert results.algorithms_on("zdt1") == ["nsga2", "Broken", "other", "mode"]
    assert "zdt1 the same settings" in results.manifest.notes[-2]
    assert "same starting designs is not known" in results.manifest.notes[-1]
    part("same", problems=problems, algorithms=[NSGA2 | {"pop_size": 10}], evaluations=50)
    with pytest.raises(InputError, match=r"nsga2 on zdt1 .* another moarray"):
        merged(FORMAT_1, "same")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["a", "--out", "c"], "two or more"),
        (["a", "absent", "--out", "c"], "absent has no moarray.json"),
        (["a", "b", "--out", "a"], "would change a"),
        (["a", "b", "--out", "b/inner"], "would change b"),
        (["a", "a", "--out", "b"], "b holds a study of its own"),
        (["a", "b", "--out", "c", "--baseline", "nsga"], "Did you mean 'nsga2'"),
        (["a", "b", "--out", "c", "--indicators", "hvv"], "Did you mean 'hv'"),
    ],
)
def test_bad_input_changes_nothing(cli, words, message):
    shutil.copytree(FORMAT_1, "a"), shutil.copytree(FORMAT_1, "b")
    before = files(".")
    code, printed = cli("merge", *words)
    assert code == 2
    assert message in printed
    assert files(".") == before
