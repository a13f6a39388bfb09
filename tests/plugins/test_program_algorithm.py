"""An external program as an optimizer."""

import json
import shlex
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
import pytest
from study_helpers import posix

import moarray
from moarray.cli.client_templates import Language, client
from moarray.plugins import program_algorithm

PRELUDE = """
import json, os, subprocess, sys, time
task = json.loads(input())
x = [0.5] * task["n_var"]
def send(**message): print(json.dumps(message), flush=True)
def evaluate(X): send(evaluate=X); return json.loads(input())
def start_child():
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(60)"])
    print(os.getpid(), child.pid, file=open("pids", "w"), flush=True)
print("the last words", flush=True)
"""


def program(code, name="client.py", **parameters):
    Path(name).write_text(PRELUDE + code)
    return {"command": [sys.executable, *["-S"] * ("numpy" not in code), name], **parameters}


def run(code, problem="zdt1", **options):
    return moarray.minimize(problem, program(code), evaluations=100, **options)


def are_gone():
    pids = [int(pid) for pid in Path("pids").read_text().split()]
    deadline = time.monotonic() + 10  # A killed process needs a moment to end on a busy machine.
    while any(map(is_alive, pids)) and time.monotonic() < deadline:
        time.sleep(0.01)
    return len(pids) == 2 and not any(map(is_alive, pids))


def is_alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_class_a_function_and_a_program_give_the_same_front(here):
    class Sampling(moarray.Algorithm):
        def search(self, task):
            best = task.evaluate(task.sample(20))
            while True:
                yield best
                best = (best + task.evaluate(task.sample(20))).nondominated()

    def sampling(task):
        while True:
            task.evaluate(task.sample(20))

    code = """
import numpy
rng = numpy.random.default_rng(task["seed"])
while "F" in evaluate(rng.uniform(task["xl"], task["xu"], (20, task["n_var"])).tolist()): pass
"""
    first, *others = (
        moarray.minimize("zdt1", each, evaluations=410, seed=3)
        for each in (Sampling, sampling, program(code))
    )
    for other in others:
        assert np.array_equal(other.X, first.X)
        assert np.array_equal(other.F, first.F)
        assert other.evaluations == 400
        assert [(n, F.tolist()) for n, F in other.trace] == [
            (n, F.tolist()) for n, F in first.trace
        ]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("evaluate(x); 1 / 0", "exit code 1.*ZeroDivisionError"),
        ("pass", "evaluated no design: it exited"),
        ("evaluate([x] * 101)", "its first batch exceeds the budget"),
        ("evaluate([1.001] + x[1:])", r"1.00\d* for variable 1 .* outside its bounds \[0, 1\]"),
        ("evaluate([float('nan')] + x[1:])", "nan for variable 1"),
        ("evaluate(x); send(population=[x, [0.25] * 30])", r"\[0.25, .* never evaluated"),
        ("evaluate([x[1:]])", r"30 numbers each, and got the shape \(1, 29\)"),
        ("evaluate([x, x[1:]])", "malformed line"),
        ("evaluate([None] * 30)", "malformed line"),
        ("""print('{"evaluate": [[0.5,', flush=True); input()""", "not valid JSON"),
        ("print({'evaluate': [x]}, flush=True); input()", "not valid JSON"),
        ("print('50 %', end=''); evaluate(x)", "alone on its line"),
        ("send(Evaluate=[x]); input()", "write 'evaluate'"),
    ],
)
def test_a_faulty_program_fails_with_the_end_of_its_log(here, code, message):
    with pytest.raises(moarray.InputError, match=message) as caught:
        run(code)
    assert "the last words" in str(caught.value)


def test_a_flood_of_output_is_a_log_of_bounded_size(here):
    result = run("""
for stream in (sys.stdout, sys.stderr):
    stream.write("line\\n" * 50_000 + "a" * 5_000_000 + "\\n")
sys.stdout.buffer.write(b"\\xff{\\n{'step': 1}\\n" * 1000)
send(generation=1, population=50)
evaluate(x)
print("done")
""")
    assert result.evaluations == 1
    assert "done" in result.program_log
    assert len(result.program_log) <= 16_384


def test_what_matlab_sends_is_accepted(here):
    problem = moarray.from_function(lambda x: [x[0], -x[0]], [1 / 3], [2 / 3], objectives=2)
    code = """
low, high = (float("%.15g" % task[key][0]) for key in ("xl", "xu"))
print(">> ", end=""); evaluate(0.5)
assert len(evaluate([low, high])["F"]) == 2 and evaluate([])["remaining"] == 97
print(json.dumps({"population": [low, high]}), end="\\r\\n")
"""
    assert run(code, problem).X.tolist() == [[1 / 3], [2 / 3]]


def test_the_program_gets_the_task_and_valid_json_for_failed_designs(here):
    problem = moarray.from_function(
        lambda x: ([x[0], x[1] or np.nan], [x[0] - 2]),
        [0, 0],
        [3, 1],
        objectives=["gain", "cost"],
        constraints=1,
        integers=[0],
        maximize=["gain"],
    )
    code = "print(json.dumps([task, evaluate([[1.2, 0.5], [1, 0]])])); send(population=[1.2, 0.5])"
    algorithm = program(code, step=0.5, search="local")
    result = moarray.minimize(problem, algorithm, evaluations=9, seed=4, start=[[2, 1]])
    task, reply = json.loads(result.program_log.splitlines()[-1])
    assert task == {
        "n_var": 2, "n_obj": 2, "n_constr": 1, "integers": [0], "budget": 9, "seed": 4,
        "xl": pytest.approx([-0.5, 0], abs=1e-5), "xu": pytest.approx([3.5, 1], abs=1e-5),
        "start": [[2, 1]], "parameters": {"step": 0.5, "search": "local"},
    }  # fmt: skip
    assert reply == {"F": [[-1, 0.5], [1e300, 1e300]], "G": [[-1], [1e300]], "remaining": 7}
    assert (result.X.tolist(), result.values.tolist()) == ([[1, 0.5]], [[1, 0.5]])


# Without process groups, the child of a program that has already ended cannot be found.
@pytest.mark.parametrize(
    "ending", [pytest.param("pass", marks=posix), "time.sleep(60)", "while True: send(evaluate=x)"]
)
def test_a_population_after_stop_counts_and_no_process_is_left(here, monkeypatch, ending):
    monkeypatch.setattr(program_algorithm, "STOP_SECONDS", 1.0)
    code = "start_child(); evaluate([x, [0] * 30]); evaluate([x] * 99); send(population=x)\n"
    assert run(code + ending).X.tolist() == [[0.5] * 30]
    assert are_gone()


def test_a_hanging_program_fails_only_its_own_run(here):
    hangs = {"algorithms": [program("start_child(); time.sleep(60)", "hangs.py")], "timeout": 3}
    blocks = [hangs, {"algorithms": [program("evaluate(x)")]}]
    results = moarray.run_study(
        problems=["zdt1"], blocks=blocks, runs=1, evaluations=9, jobs=1, report=False, quiet=True
    )
    [hung] = results.runs("zdt1", "hangs")
    assert (hung.status, "the last words" in hung.meta["error"]) == ("timeout", True)
    assert results.result("zdt1", "client", 1).program_log == "the last words\n"
    assert are_gone()


def test_the_files_of_a_command_are_found_in_the_study_folder(here):
    from moarray.planning.plugin_entries import build_entries

    names = ["Main.class", "Main$1.class", "a b.jar", "lib/p/Q.class", "f.m", "c.ini", "more.m"]
    for name in [*names, "unused.m"]:
        (path := here / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text("1")
    command = [sys.executable, "-cp", ".", "Main", "a b.jar", "lib", "p.Q", "f(3)", "--in=c.ini"]

    def key(folder="study"):
        item = {"command": command, "files": ["more.m"]}
        return build_entries("algorithm", [item], Path(folder))[0].key

    keys = [key()]
    shutil.copytree("study", "copy")
    (here / "study/unused.m").write_text("22")
    assert key() == key("copy") == keys[0]
    for name in names:
        (here / "study" / name).write_text("22")
        keys.append(key())
    assert len(set(keys)) == len(keys)


@pytest.mark.parametrize(
    ("command", "message"),
    [("java Main", "no shell is used"), (["./missing"], "Build it first"), ([], "at least 1 item")],
)
def test_a_bad_command_is_refused_before_any_run(here, command, message):
    with pytest.raises(moarray.InputError, match=message):
        moarray.run_study(
            problems=["zdt1"], algorithms=[{"command": command}], runs=1, evaluations=9
        )


@pytest.mark.parametrize("language", Language)
def test_each_client_optimizes_a_constrained_problem(cli, language):
    expected = client(language, "my_search", "MySearch")
    build = shlex.split((expected.build or "").replace("-O2", ""))
    if not shutil.which((build or expected.command)[0]):
        pytest.skip(f"{(build or expected.command)[0]} is not installed")
    code, printed = cli("new", "algorithm", "my_search", "--language", language)
    assert (code, json.dumps(expected.command) in printed) == (0, True)
    if build:
        subprocess.run(build, check=True)
    problem = moarray.from_function(
        lambda x: ([x[0], 1 - x[0] + x[1]], [0.5 - x[0]]),
        [0, 0],
        [1, 1],
        objectives=2,
        constraints=1,
    )
    algorithm = {"command": expected.command, "pop_size": 15, "step": 0.2}
    result = moarray.minimize(problem, algorithm, evaluations=310)
    assert (result.evaluations, result.feasible, result.archive) == (300, True, None)
    assert 10 <= len(result.X) <= 15
    assert np.median(result.X[:, 1]) < 0.02
