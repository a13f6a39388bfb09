import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from study_helpers import PLUGINS, run, write_study

import moarray
from moarray.planning.study_plan import plan_study

SMALL = {"use": "nsga2", "pop_size": 8}
KEYS = {"runs": 2, "evaluations": 16, "problems": ["zdt1"], "algorithms": [SMALL]}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    (folder / "front.txt").write_text("0 1\n1 0\n")
    (folder / "start.csv").write_text("0.25,0\n")
    (folder / "study.toml").write_text(
        """
        runs = 2
        first_seed = 11
        evaluations = 24
        problems = [
          { use = "zdt1", instance = "per-run", label = "moved" },
          { use = "zdt2", n_var = 2, start = "start.csv", reference = "front.txt", latex = "$Z$" },
          "dtlz2",
        ]
        algorithms = [
          { use = "nsga2", pop_size = { 2 = 8, 3 = 12 } },
          { use = "mode", pop_size = 4 },
        ]
        """
    )
    return run(folder / "study.toml", folder / "out")


def test_each_seed_has_its_own_instance_for_all_algorithms(results):
    assert results.to_frame().query("problem == 'moved'")["seed"].tolist() == [11, 12, 11, 12]
    for algorithm in results.algorithms:
        for seed in (11, 12):
            result = results.result("moved", algorithm, seed)
            own, other = (moarray.get_problem("zdt1", instance=k) for k in (seed, seed + 1))
            assert np.array_equal(own.evaluate(result.X).F, result.F)
            assert not np.allclose(other.evaluate(result.X).F, result.F)


def test_a_population_for_each_number_of_objectives_stays_one_column(results):
    assert results.algorithms == ["nsga2", "mode"]
    first_batches = [results.result(p, "nsga2", 11).trace[0][0] for p in ("moved", "dtlz2")]
    assert first_batches == [8, 12]


def test_a_problems_table_takes_a_reference_and_starting_designs(results):
    result = results.result("zdt2", "nsga2", 12)
    assert [0.25, 1 - 0.25**2] in result.trace[0][1].tolist()
    scored = results.to_frame().query("problem == 'zdt2' and algorithm == 'nsga2'")["igd+"]
    assert scored.iloc[1] == pytest.approx(moarray.indicators.igd_plus(result.F, [[0, 1], [1, 0]]))
    assert results.problems["zdt2"].latex == "$Z$"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"algorithms": [{"use": "nsga2", "pop_size": {"3": 8}}]}, "no value for 2 objectives"),
        ({"problems": [{"use": "zdt1", "reference": "absent.txt"}]}, "reference: absent.txt"),
        ({"problems": [{"use": "zdt1", "on_error": "ignore"}]}, "on_error"),
        ({"problems": [{"use": "coco", "instance": "per-run"}]}, "different fronts"),
        ({"start": [[2.0] * 30]}, "design 1 has 2 for variable 1"),
        ({"first_seed": 0}, "first_seed"),
    ],
)
def test_an_invalid_key_is_refused(keys, message):
    with pytest.raises(moarray.InputError, match=message):
        plan_study(KEYS | keys, {})


def test_a_plugin_parameter_takes_precedence_over_a_study_key_of_its_name():
    keys = {"problems": [{"use": "difference-pattern", "start": "mpso"}], "algorithms": ["ga"]}
    with pytest.raises(moarray.InputError, match="difference-pattern: start"):
        plan_study(KEYS | keys, {})


def test_pooling_is_announced_before_any_run(here, cli):
    write_study(here, '"nsga2"', '"zdt1", "pymoo:kursawe"')
    assert "no true front is known for pymoo:kursawe," in cli("run", "study.toml", "--dry-run")[1]


def test_a_failure_names_its_line_and_the_command_that_repeats_it(here, cli):
    write_study(here, '"plugins.py:Sampler", "plugins.py:Raising"', runs=1)
    printed = cli("run", "study.toml", "--no-report", "--first-seed", 4, "--jobs", 1)[1]
    line = PLUGINS.splitlines().index('            raise RuntimeError("not today")') + 1
    assert f'(plugins.py, line {line}: raise RuntimeError("not today"))' in printed
    command = shlex.split(printed.partition("To repeat it: moarray")[2].splitlines()[0])
    assert command[-4:] == ["--algorithm", "Raising", "--seed", "4"]
    code, printed = cli(*command)
    assert code == 1
    assert "Traceback" in printed
    assert f'plugins.py", line {line}, in step' in printed
    Path("mended").touch()
    assert cli("run", "study.toml", "--no-report", "--first-seed", 4, "--debug")[0] == 0


def test_breakpoint_works_under_debug(here):
    write_study(here, '"stops.py:Stops"', runs=1)
    Path("stops.py").write_text(
        f"{PLUGINS}\nclass Stops(Sampler):\n    def step(self, task):\n"
        "        if task.evaluations == 40: breakpoint()\n        pass"
    )
    command = [sys.executable, "-m", "moarray", "run", "study.toml", "--debug", "--seed", "1"]
    done = subprocess.run(command, input="p task.remaining\nc\n", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "(Pdb) 160" in done.stdout
