"""Runs moarray without what Windows lacks. See without_posix/sitecustomize.py."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from study_helpers import gone, run_files, wait_until

import moarray
from moarray.planning.study_file import parse_toml
from moarray.processes import operating_system

linux = pytest.mark.skipif(sys.platform != "linux", reason="the test mode is made for Linux")

PLUGINS = """
import os
from pathlib import Path

import moarray


def line(x):
    with open("calls.log", "a") as log:
        log.write(".")
    return x[0], 1 - x[0]


problem = moarray.from_function(line, [0], [1], objectives=2)


def block():
    Path(f"{os.getpid()}.pid").touch()
    sum(range(10**15))  # A loop in C, which holds the GIL and ignores signals.


class Sampler(moarray.Algorithm):
    copy_number: int = 0

    def search(self, task):
        yield task.evaluate(task.sample(5))
        if Path("block").exists() and os.path.getsize("calls.log") == 25:  # in the third run
            block()
        yield task.evaluate(task.sample(5))


class Endless(moarray.Algorithm):
    def search(self, task):
        yield block()
"""
COMMAND_LINE = "from moarray.cli import main; main()"


@contextmanager
def python(code, *words):
    """Start Python in the test mode, with a cp1252 console and a working Ctrl-C."""
    code = f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n{code}"
    mode = {"PYTHONPATH": str(Path(__file__).parent / "without_posix")}
    with subprocess.Popen(
        [sys.executable, "-P", "-c", code, *words],
        env=os.environ | mode | {"PYTHONIOENCODING": "cp1252"},
        start_new_session=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="cp1252",
    ) as process:
        try:
            yield process
        finally:
            process.kill()
            for blocked in blocked_processes():
                blocked.kill()


def blocked_processes():
    for file in Path().glob("*.pid"):
        with suppress(psutil.NoSuchProcess):
            if (process := psutil.Process(int(file.stem))).cwd() == str(Path.cwd()):
                yield process


def study(algorithms, extra=""):
    Path("plugins.py").write_text(PLUGINS)
    text = f"runs = 1\nevaluations = 10\nproblems = ['plugins.py:problem']\n{extra}\n"
    Path("study.toml").write_text(f"{text}algorithms = [{algorithms}]", encoding="utf-8")
    return python(COMMAND_LINE, "run", "study.toml", "--out", "out", "--jobs", "1", "--no-report")


@linux
def test_a_study_with_a_journal_resumes_after_ctrl_c(here):
    labels = ("CON", "a:b", "A:B", "算法")
    algorithms = ", ".join(
        f"{{ use = 'plugins.py:Sampler', label = '{label}', copy_number = {number} }}"
        for number, label in enumerate(labels)
    )
    Path("block").touch()
    with study(algorithms, "journal = true") as process:
        wait_until(lambda: list(blocked_processes()) or process.poll() is not None)
        assert process.poll() is None, process.stdout.read()
        workers = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        output = process.stdout.read()
        assert process.wait() == 130 and "Traceback" not in output, output
        wait_until(lambda: gone(workers), 20)
    finished = run_files("out")
    assert len(finished) == 2
    Path("block").unlink()
    with study(algorithms, "journal = true") as process:
        output = process.stdout.read()
        assert process.wait() == 0, output
    assert finished.items() < run_files("out").items()
    assert Path("calls.log").read_text() == "." * 40  # No evaluation was repeated.


@linux
def test_a_timeout_stops_a_compiled_endless_loop(here):
    with study("'plugins.py:Endless'", "timeout = 0.5") as process:
        assert "stopped after the timeout of 0.5 s" in process.stdout.read()
        assert list(Path().glob("*.pid")) and not list(blocked_processes())


@linux
def test_a_compiled_endless_loop_ends_when_its_parent_is_killed(here):
    with study("'plugins.py:Endless'") as process:
        wait_until(lambda: list(blocked_processes()))
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        wait_until(lambda: gone(children), 20)


@linux
def test_check_stops_a_compiled_endless_loop(here):
    Path("plugins.py").write_text(PLUGINS)
    with python(COMMAND_LINE, "check", "plugins.py:Endless", "--patience", "0.5") as process:
        output = process.stdout.read()
        assert process.wait() == 1 and "Traceback" not in output, output
        assert list(Path().glob("*.pid")) and not list(blocked_processes())


FILE_RULES = """
import os, sys, threading
from pathlib import Path
from moarray import InputError
from moarray.base.file_writing import write_atomically
from moarray.processes.operating_system import can_fork, try_lock

def error_of(path):
    try:
        write_atomically(Path(path), "new")
    except InputError as error:
        return str(error)

assert not can_fork()
with open("journal", "a+b") as first, open("journal", "a+b") as second:
    assert try_lock(first) and not try_lock(second) and first.tell() == 0
with open("table.csv", "w") as viewer:
    assert "close it there" in error_of("table.csv")
    threading.Timer(0.15, viewer.close).start()
    assert error_of("table.csv") is None
assert "260 characters" in error_of("a" * 130 + "/" + "b" * 130)
assert "cannot contain" in error_of("a:b")
assert sorted(os.listdir()) == ["a" * 130, "journal", "table.csv"]
"""


@linux
def test_locks_work_and_open_files_and_bad_paths_get_advice(here):
    with python(FILE_RULES) as process:
        assert (process.stdout.read(), process.wait()) == ("", 0)


def test_macos_does_not_fork(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert not operating_system.can_fork()


def test_a_plugin_path_may_have_a_drive_letter(here):
    folder = here if here.drive else Path("C:", "work")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "mine.py").write_text(PLUGINS)
    assert type(moarray.get_algorithm(f"{folder / 'mine.py'}:Sampler")).__name__ == "Sampler"


def test_a_backslash_in_toml_gets_advice(recwarn):
    parse_toml(r"""a = ['C:\temp\new.py', "C:\\temp\\new.py", "One\ntwo", "$\\beta$"]""", "s.toml")
    assert not recwarn
    with pytest.raises(moarray.InputError, match="single quotes"):
        parse_toml(r'use = "C:\work\mine.py:Search"', "s.toml")
    with pytest.warns(UserWarning, match=r"reads \\t as a control character.*single quotes"):
        parse_toml(r'use = "C:\temp\new.py:Search"', "s.toml")
