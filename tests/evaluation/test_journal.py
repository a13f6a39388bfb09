import os
import random
import shutil
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import psutil
import pytest
from pymoo.core.problem import ElementwiseProblem
from study_helpers import bits, gone, needs_fork, posix, run, started, wait_until

import moarray
from moarray import InputError


class Simulator:
    """What happens around the function. It is no part of the problem."""

    calls, stop_at, is_up = [], None, True


@pytest.fixture(autouse=True)
def simulator(here):
    Simulator.calls, Simulator.stop_at, Simulator.is_up = [], None, True


def two_spheres(x):
    Simulator.calls.append(x.copy())
    if len(Simulator.calls) == Simulator.stop_at:
        raise KeyboardInterrupt
    return [x @ x, (x - 1) @ (x - 1)]


def sphere(x):
    return two_spheres(x)[1]


def noisy(x):
    return sphere(x) + np.random.normal() + random.random()


def sometimes_fails(x):
    value = sphere(x)
    return None if x[0] > 1 else value


def problem_of(function, **keys):
    count = 2 if function is two_spheres else 1
    return moarray.from_function(function, [-2] * 3, [2] * 3, objectives=count, **keys)


def minimize(problem, name="ga", evaluations=200, journal="run.journal", **keys):
    algorithm = moarray.get_algorithm(name, pop_size=20)
    return moarray.minimize(problem, algorithm, evaluations=evaluations, journal=journal, **keys)


def everything(result):
    arrays = [result.X, result.F, result.G, *(F for _, F in result.trace)]
    counts = result.evaluations, result.non_finite, result.last_improvement, result.errors
    return [array.tolist() for array in arrays], counts


def interrupted_and_resumed(problem, name, **keys):
    Simulator.calls, Simulator.stop_at = [], 437
    with pytest.raises(KeyboardInterrupt):
        minimize(problem, name, 1000, **keys)
    assert len(moarray.read_journal("run.journal")) == 436
    return minimize(problem, name, 1000, **keys)


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("nsga2", two_spheres),
        ("pymoo-nsga2", two_spheres),
        ("deap-nsga2", two_spheres),
        ("pyswarms-global", sphere),
        ("pymoo-cmaes", sphere),
    ],
)
def test_an_interrupted_run_repeats_only_one_call(name, function):
    undisturbed = minimize(problem_of(function), name, 1000, journal=None)
    designs = np.array(Simulator.calls)
    resumed = interrupted_and_resumed(problem_of(function), name)
    assert len(Simulator.calls) == undisturbed.evaluations + 1 <= 1001
    assert everything(resumed) == everything(undisturbed)
    assert np.array_equal(moarray.read_journal("run.journal")[["x0", "x1", "x2"]], designs)
    from_one = moarray.read_journal("run.journal", first_variable=1)
    assert np.array_equal(from_one[["x1", "x2", "x3"]], designs)


@pytest.mark.parametrize(
    ("function", "keys"),
    [(noisy, {}), (sometimes_fails, {"on_error": "infeasible", "integers": [1]})],
)
def test_noise_and_failures_resume_too(function, keys):
    # pyswarms draws from the same global generator as the noise does.
    problem = problem_of(function, **keys)
    undisturbed = minimize(problem, "pyswarms-global", 1000, journal="other.journal")
    resumed = interrupted_and_resumed(problem, "pyswarms-global")
    assert len(Simulator.calls) == 1001
    assert everything(resumed) == everything(undisturbed)


def test_pymoos_elementwise_problem_is_recorded_row_by_row():
    class Rowwise(ElementwiseProblem):
        def _evaluate(self, x, out, *_, **__):
            out["F"] = sphere(x)

    interrupted_and_resumed(Rowwise(n_var=3, xl=-2, xu=2), "ga")
    assert len(Simulator.calls) == 1001


def test_the_table_has_the_users_signs_and_the_causes():
    problem = problem_of(sometimes_fails, maximize=["f1"], on_error="infeasible")
    result = minimize(problem)
    table = moarray.read_journal("run.journal")
    assert list(table) == ["evaluation", "x0", "x1", "x2", "f1", "error"]
    assert table.evaluation.tolist() == list(range(1, 201))
    good = table[table.x0 <= 1]
    assert np.allclose(good.f1, ((good[["x0", "x1", "x2"]] - 1) ** 2).sum(axis=1))
    assert table.error.notna().tolist() == (table.x0 > 1).tolist()
    assert table.error.notna().sum() == result.non_finite > 0


@pytest.mark.parametrize("cut", [1, 2, 40])
def test_an_incomplete_last_line_is_dropped(cut):
    whole, path = minimize(problem_of(sphere)), Path("run.journal")
    text = path.read_bytes()
    path.write_bytes(text[:-cut])
    assert len(moarray.read_journal(path)) == 199
    assert everything(minimize(problem_of(sphere))) == everything(whole)
    assert len(Simulator.calls) == 201
    assert path.read_bytes().splitlines()[-1] == text.splitlines()[-1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"seed": 2}, "another seed"),
        ({"name": "pso"}, "another optimizer"),
        ({"problem": problem_of(sphere, integers=[0])}, "another problem"),
        ({"problem": problem_of(sphere, maximize=["f1"])}, "another problem"),
        ({"problem": moarray.from_function(sphere, [-2] * 3, [3] * 3)}, "another problem"),
        ({"problem": problem_of(lambda x: sphere(x) + 1)}, "another problem: its code has changed"),
        ({"start": [[0, 0, 0]]}, "another design at evaluation 1"),
    ],
)
def test_a_journal_of_another_run_is_refused_and_unchanged(keys, message):
    minimize(problem_of(sphere))
    with Path("run.journal").open("ab") as file:
        file.write(b"[201, 200, [0.5")
    before = Path("run.journal").read_bytes()
    with pytest.raises(InputError, match=message):
        minimize(**{"problem": problem_of(sphere)} | keys)
    assert Path("run.journal").read_bytes() == before


def test_a_value_set_in_the_functions_module_makes_it_another_problem(here, monkeypatch):
    (here / "weighted.py").write_text("K = 1\ndef cost(x):\n    return K * (x @ x)\n")
    monkeypatch.syspath_prepend(here)
    weighted = import_module("weighted")
    minimize(problem_of(weighted.cost))
    monkeypatch.setattr(weighted, "K", 11)
    with pytest.raises(InputError, match="another problem"):
        minimize(problem_of(weighted.cost))


def test_a_library_cannot_swallow_a_replay_that_differs():
    minimize(problem_of(sphere), "pymoo-cmaes")
    lines = Path("run.journal").read_text().splitlines(keepends=True)
    lines[-30] = lines[-30].split(", [")[0] + ", [0, 0, 0, 3], null]\n"
    Path("run.journal").write_text("".join(lines))
    with pytest.raises(InputError, match="another design"):
        minimize(problem_of(sphere), "pymoo-cmaes")


@pytest.mark.parametrize(
    ("text", "message"), [("x,f\n1,2\n", "not a moarray journal"), (None, "damaged in line 5")]
)
def test_other_files_are_refused_and_unchanged(text, message):
    if text is None:
        minimize(problem_of(sphere))
        lines = Path("run.journal").read_text().splitlines(keepends=True)
        text = "".join([*lines[:4], "[3, 2\n", *lines[5:]])
    Path("run.journal").write_text(text)
    with pytest.raises(InputError, match=message):
        minimize(problem_of(sphere))
    assert Path("run.journal").read_text() == text


@pytest.mark.parametrize(("name", "most_calls"), [("ga", 200), ("pso", 380)])
def test_a_larger_budget_reuses_what_still_matches(name, most_calls):
    undisturbed = minimize(problem_of(sphere), name, 400, journal=None)
    minimize(problem_of(sphere), name, 200)
    Simulator.calls = []
    assert everything(minimize(problem_of(sphere), name, 400)) == everything(undisturbed)
    assert len(Simulator.calls) <= most_calls


def test_a_run_resumes_from_the_journal_after_a_crash_is_fixed():
    def crashing(x):
        return 1 / 0 if len(Simulator.calls) == 90 else sphere(x)

    with pytest.raises(ZeroDivisionError):
        minimize(problem_of(crashing))
    with pytest.warns(UserWarning, match="code has changed"):
        mended = minimize(problem_of(sphere))
    assert len(Simulator.calls) == 201
    assert everything(mended) == everything(minimize(problem_of(sphere), journal=None))


def test_failures_of_a_simulator_that_was_down_are_all_tried_again():
    def licensed(x):
        return sphere(x) if Simulator.is_up else None

    problem = problem_of(licensed, on_error="infeasible")
    Simulator.is_up = False
    with pytest.raises(InputError, match="all 20 designs"):
        minimize(problem)
    Simulator.is_up, Simulator.stop_at = True, 6
    with pytest.raises(KeyboardInterrupt):
        minimize(problem)
    assert minimize(problem).non_finite == 0


SIMULATOR = """
import os, time
import moarray

def simulate(x):
    log = os.open("calls", os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    os.write(log, b".")
    calls = os.lseek(log, 0, os.SEEK_CUR)
    os.close(log)
    if calls == int(os.environ["STALL_AT"]):
        os.system("exec sleep 100 >stalled")  # A shell can lose a signal while it forks.
        return None
    return [x @ x, (x - 1) @ (x - 1)]

problem = moarray.from_function(
    simulate, [-2] * 3, [2] * 3, objectives=2, on_error="infeasible", workers=WORKERS
)
"""
STUDY = """
runs = 1
evaluations = 1000
journal = true
problems = ["simulator.py:problem"]
algorithms = [{ use = "nsga2", pop_size = 20 }]
"""


def kill_when_stalled(job, signal_number, kill=os.kill):
    """`job` is this test's own child, and leads a session of its own."""
    wait_until(lambda: Path("stalled").exists() or job.poll() is not None)
    assert job.poll() is None
    family = psutil.Process(job.pid).children(recursive=True)
    kill(job.pid, signal_number)
    job.wait(30)
    wait_until(lambda: gone(family), 30)


@posix
@pytest.mark.parametrize("workers", [1, 2])
def test_a_killed_study_resumes_its_run(monkeypatch, workers):
    Path("simulator.py").write_text(SIMULATOR.replace("WORKERS", str(workers)))
    Path("study.toml").write_text(STUDY)
    monkeypatch.setenv("STALL_AT", "437")
    with started("--jobs", "1", "--no-report") as job:
        kill_when_stalled(job, signal.SIGKILL)
    resumed = run("study.toml")
    assert 1001 <= Path("calls").stat().st_size <= 1000 + workers
    assert resumed.to_frame().non_finite.tolist() == [0]
    assert bits(resumed) == bits(run("study.toml", "undisturbed", journal=False))


@posix
@pytest.mark.parametrize(
    ("workers", "signal_number"), [(1, "SIGINT"), pytest.param(2, "SIGKILL", marks=needs_fork)]
)
def test_a_stopped_script_records_no_failure_and_leaves_no_process(
    monkeypatch, workers, signal_number
):
    """Ctrl-C goes to the script's whole group, and os.system hides it from Python."""
    script = SIMULATOR.replace("WORKERS", str(workers)) + (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "moarray.minimize(problem, 'nsga2', evaluations=200, journal='run.journal')"
    )
    monkeypatch.setenv("STALL_AT", "37")
    with subprocess.Popen([sys.executable, "-c", script], start_new_session=True) as job:
        try:
            kill_when_stalled(
                job, getattr(signal, signal_number), os.killpg if workers == 1 else os.kill
            )
        finally:
            job.kill()
    assert job.returncode == -getattr(signal, signal_number)
    table = moarray.read_journal("run.journal")
    assert len(table) >= 35
    assert table.error.isna().all()


def test_a_study_that_an_error_ended_resumes_with_on_error(monkeypatch):
    text = SIMULATOR.replace('on_error="infeasible", workers=WORKERS', "")
    Path("simulator.py").write_text(text.replace("exec sleep 100 >stalled", "exit"))
    Path("study.toml").write_text(STUDY)
    monkeypatch.setenv("STALL_AT", "437")
    assert not run("study.toml").complete
    entry = {"use": "simulator.py:problem", "on_error": "infeasible"}
    assert run("study.toml", problems=[entry]).complete
    assert Path("calls").stat().st_size == 1001


PRICED = """
from pathlib import Path
import moarray

SIZE = 2

def cost(x):
    return float(Path(__file__).with_name("price.txt").read_text()) * (1 + x[0])

problem = moarray.from_function(cost, [0], [SIZE])
"""


def priced_project():
    Path("first").mkdir()
    Path("first/priced.py").write_text(PRICED)
    Path("first/price.txt").write_text("1")


def test_a_moved_project_resumes_and_a_copy_checks_its_own_files(here, recwarn):
    priced_project()
    minimize("first/priced.py:problem", journal="first/run.journal")
    text = Path("first/run.journal").read_text()
    assert '"study:price.txt"' in text
    assert text.count(here.name) == text.count('"inputs_folder"') == 1
    assert "_moarray_file" not in text
    Path("first").rename("moved")
    minimize("moved/priced.py:problem", journal="moved/run.journal")
    assert Path("moved/run.journal").read_text() == text
    assert not recwarn
    shutil.copytree("moved", "copy")
    Path("copy/price.txt").write_text("5")
    with pytest.raises(InputError, match=r"copy.price\.txt has changed"):
        minimize("copy/priced.py:problem", journal="copy/run.journal")


def test_a_copied_study_replays_no_values_of_the_originals_files():
    priced_project()
    Path("first/study.toml").write_text(
        'runs = 1\nevaluations = 100\njournal = true\nproblems = ["priced.py:problem"]\n'
        'algorithms = ["ga"]'
    )
    best = run("first/study.toml", "first/out").to_frame().best[0]
    shutil.copytree("first", "copy")
    Path("copy/price.txt").write_text("5")
    assert run("copy/study.toml", "copy/out").to_frame().best[0] == pytest.approx(5 * best)
