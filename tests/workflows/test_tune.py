import sys
import tomllib
from pathlib import Path

import pytest
from study_helpers import run, run_files

import moarray
from moarray import InputError
from moarray.analysis.comparison import get_comparison
from moarray.planning.parameter_ranges import Choices, Range, read_ranges
from moarray.planning.study_plan import plan_study
from moarray.planning.tuned_study import tuned_study_text
from moarray.planning.tuning_plan import plan_tuning
from moarray.records.tuning_record import TuningRecord
from moarray.report.methods_paragraph import methods

pytest.importorskip("optuna")

PLUGINS = """
import numpy as np
import moarray

def guess(task, *, at=0.9, kind="a"):
    task.evaluate([[0, at], [1, at]])

class Own(moarray.Algorithm):
    tune: bool = False
    step: float = 1.0

class Hill(moarray.Problem):
    objectives = ("gain", "cost")
    maximize = ("gain",)
    constraints = ("limit",)
    integers = (0,)

    def bounds(self):
        return [0, 0], [1, 1]

    def compute(self, X):
        loss = np.abs(X[:, 1] - 0.3)
        return np.column_stack([X[:, 0] - loss, X[:, 0] + loss]), X[:, 1:] - 0.6
"""


def study(algorithms, problems='"zdt1"', extra="", evaluations=300):
    Path("mine.py").write_text(PLUGINS)
    text = f"runs = 2 # few\nevaluations = {evaluations}\nproblems = [{problems}]\n"
    text += f"algorithms = [\n  # ours\n  {algorithms},\n]\n" * bool(algorithms)
    Path("study.toml").write_text(text + extra)
    return "study.toml"


def targets(*arguments, same_instances=False, **keys):
    return plan_tuning(plan_study(study(*arguments, **keys), {}), 3, same_instances)


def with_values(values, out="tuned.toml"):
    """Write the tuned study with these values for each tuned algorithm, and plan it."""
    plan, tuned = plan_study("study.toml", {}), []
    effort = {"trials": 4, "runs": 3, "first_seed": 1001, "evaluations": 9, "tuner": "TPE"}
    for target, chosen in zip(plan_tuning(plan, 3, False), values, strict=True):
        label = target.algorithm.label
        record = TuningRecord(
            algorithm=label, values=chosen, ranges={}, indicators=["hv"], **effort
        )
        tuned.append((target.algorithm, record))
    text = tuned_study_text(plan.manifest.study_text, plan.cells, tuned, plan.folder, Path(out))
    Path(out).write_text(text)
    return plan, plan_study(out, {})


def test_tuning_finds_the_best_value_resumes_and_is_reported(here):
    entry = '{ use = "mine.py:guess", tune = { at = [0, 1] } }'
    problems = '"mine.py:Hill", { use = "mine.py:Hill", minimize = "gain", label = "gain" }'
    path, keys = study(f'{entry}, "random"', problems), {"runs": 1, "jobs": 1, "quiet": True}
    moarray.tune_study(path, "other/tuned.toml", trials=3, **keys)
    before = run_files("results/study-tuning/guess")
    resumed = moarray.tune_study(path, "other/tuned.toml", trials=12, **keys)
    after = run_files("results/study-tuning/guess")
    assert (len(before), len(after)) == (6, 24)
    assert before.items() <= after.items()
    trials = moarray.load_results("results/study-tuning/guess").manifest.cells
    tried = [cell.parameters["at"] for cell in trials]
    assert tried[0] == 0.9
    assert resumed == {"guess": {"at": min(tried, key=lambda at: abs(at - 0.3))}}
    assert {seed for cell in trials for seed in cell.seeds} == {1001}

    text = Path("other/tuned.toml").read_text()
    assert "# few" in text and "# ours" in text
    results = run("other/tuned.toml", debug=True)
    assert results.result("Hill", "guess", 1).X[0, 1] == resumed["guess"]["at"]
    paragraph = methods(get_comparison(results)).paragraph
    assert "in 12 trials" in paragraph and "seeds 1001" in paragraph
    assert "budget of 7,200 evaluations, and searched at in [0.0, 1.0]" in paragraph
    assert "We did not tune random" in paragraph


def test_ranges_follow_the_type_of_the_parameter(here):
    tune = 'F = [1, 2], pop_size = [10.0, 20], repair = ["clip", "bounded"]'
    tune += ", CR = { range = [0.1, 1], log = true }"
    ranges = targets(f'{{ use = "mode", tune = {{ {tune} }} }}')[0].ranges
    assert list(map(repr, ranges.values())) == [
        repr(Range(1.0, 2.0)),
        repr(Range(10, 20)),
        repr(Choices(["clip", "bounded"])),
        repr(Range(0.1, 1.0, True)),
    ]


def test_default_ranges_leave_out_what_the_study_sets(here):
    found = targets('{ use = "mode", F = 0.5, grid = { CR = [0.1, 0.2] }, tune = true }')
    assert [list(target.ranges) for target in found] == [["pop_size"]] * 2


@pytest.mark.parametrize("name", moarray.algorithm_names())
def test_every_bundled_optimizer_accepts_the_ends_of_its_default_ranges(name):
    algorithm = moarray.get_algorithm(name)
    types = {key: field.annotation for key, field in type(algorithm).model_fields.items()}
    ranges = read_ranges(True, algorithm, types, ())
    assert bool(ranges) == (name not in ("portfolio", "random"))
    for end in ("low", "high"):
        algorithm.replace(**{key: getattr(allowed, end) for key, allowed in ranges.items()})


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ('"mode"', "no algorithm has a `tune` key"),
        ('{ use = "mode", tune = { f = [0, 1] } }', "Did you mean 'F'"),
        ('{ use = "mode", tune = { F = [1, 0.5] } }', "the lower first"),
        ('{ use = "mode", tune = { F = [0.1, inf] } }', "finite"),
        ('{ use = "mode", tune = { F = [0.5, 3] } }', "less than or equal to 2"),
        ('{ use = "mode", tune = { F = 0.5 } }', "not a range"),
        ('{ use = "mode", tune = { F = [0.5] } }', "two or more choices"),
        ('{ use = "mode", tune = { CR = { range = [0, 1], log = true } } }', "above 0"),
        ('{ use = "mode", tune = { pop_size = [5.5, 9] } }', "whole numbers"),
        ('{ use = "mode", tune = "yes" }', "write true"),
        ('{ use = "mode", grid = { F = [0.5] }, tune = { F = [0.1, 1] } }', "tuned and swept"),
        ('{ use = "mine.py:guess", tune = true }', "no default ranges"),
    ],
)
def test_a_bad_tune_key_is_explained(here, entry, message):
    with pytest.raises(InputError, match=message):
        targets(entry)


def test_a_parameter_named_tune_keeps_the_key(here):
    cell = plan_study(study('{ use = "mine.py:Own", tune = true }'), {}).cells[0]
    assert (cell.record.parameters["tune"], cell.entry.ranges) == (True, None)
    study('{ use = "mine.py:Own", parameters = { tune = true }, tune = { step = [1, 2] } }')
    assert with_values([{"step": 1.5}])[1].cells[0].record.parameters == {"tune": True, "step": 1.5}


def test_run_says_that_it_does_not_tune(cli):
    code, printed = cli("run", study('{ use = "mode", tune = true }'), "--dry-run")
    assert code == 0 and "mode will run untuned" in printed


def test_tuning_avoids_the_seeds_and_instances_of_the_study(here):
    problems = '{ use = "zdt1", grid = { instance = [0, 2002, "per-run"] } }, "linear-position"'
    arguments = '{ use = "mode", tune = true }', problems, "first_seed = 1000"
    (target,) = targets(*arguments)
    assert target.seeds == range(3001, 3004)
    assert [case.problem.per_run_instance for case in target.cases] == [True, False]
    (same,) = targets(*arguments, same_instances=True)
    assert [case.problem.given.get("instance") for case in same.cases] == [0, 2002, "per-run", None]


def test_instances_with_different_fronts_are_replaced_by_unused_ones(here):
    pytest.importorskip("cocoex")
    problems = '{ use = "coco", dimension = 2, grid = { instance = [1, 3] } }'
    (target,) = targets('{ use = "mode", tune = true }', problems)
    assert [case.problem.plugin.instance for case in target.cases] == [2, 4]


def test_the_tuned_study_keeps_labels_grids_and_blocks(here):
    entries = '{ use = "mode", F = 0.5 }, { use = "mode", F = 0.6, tune = { F = [0.1, 1] } }, '
    entries += '{ use = "nsga2", grid = { pop_size = [20, 40] }, tune = true }'
    block = '[[blocks]]\nproblems = ["zdt2"]\n[[blocks.algorithms]]\nuse = "spea2" # old\n'
    block += "grid = { pop_size = [20, 40] }\n[blocks.algorithms.tune]\nmutation_eta = [5, 30]\n"
    study(entries, extra=block)
    values = [{"F": 0.25}, *({"mutation_eta": eta} for eta in (6.0, 7.0, 8.0, 9.0))]
    Path("sub").mkdir()
    before, after = with_values(values, "sub/tuned.toml")
    assert after.manifest.algorithms == before.manifest.algorithms
    assert [c.record.swept for c in after.cells] == [c.record.swept for c in before.cells]
    assert after.cells[0].record == before.cells[0].record
    for cell, chosen in zip(after.cells[1:], values, strict=True):
        assert chosen.items() <= cell.record.parameters.items()
        assert (cell.record.tuning.values, cell.entry.ranges) == (chosen, None)
    assert "# old" in after.manifest.study_text
    assert tomllib.loads(after.manifest.study_text)["base_folder"] == ".."


def test_the_report_notes_changed_values_and_reused_seeds(here):
    study('{ use = "mode", tune = true }')
    assert with_values([{"F": 0.25}])[1].manifest.notes == []
    assert "which favours it" in plan_study("tuned.toml", {"first_seed": 1000}).manifest.notes[0]
    path = Path("tuned.toml")
    path.write_text(path.read_text().replace("F = 0.25", "F = 0.3", 1))
    edited = plan_study(path, {})
    assert edited.cells[0].record.tuning is None
    assert "does not report that tuning" in edited.manifest.notes[0]


def test_tune_overwrites_no_file_of_the_user(cli):
    path = study('{ use = "mode", tune = true }')
    for out in (path, "mine.py"):
        code, printed = cli("tune", path, "--out", out)
        assert code == 2 and "would be overwritten" in printed


def test_without_optuna_the_message_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    code, printed = cli("tune", study('{ use = "mode", tune = true }'))
    assert code == 2 and "moarray[optuna]" in printed
    assert "moarray[optuna]" in cli("run", study('"optuna-tpe"'))[1]
    code, printed = cli("list")
    assert code == 0 and "optuna-tpe" in printed
