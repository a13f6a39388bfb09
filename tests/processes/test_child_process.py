import os
import subprocess
import sys
import time
from contextlib import closing
from operator import methodcaller

import psutil
import pytest
from study_helpers import gone, needs_fork, wait_until

from moarray.processes import parallel_rows
from moarray.processes.child_process import ChildDied, ChildProcess
from moarray.processes.parallel_rows import ParallelRows


def test_a_new_interpreter_sends_a_large_message_and_its_exit_is_reported():
    message = bytes(range(256)) * 4000
    child = ChildProcess(methodcaller("send", message))
    assert child.receive() == message
    with pytest.raises(ChildDied, match="exit code 0"):
        child.receive()


@needs_fork
@pytest.mark.parametrize("new_group", [False, True])
def test_after_a_timeout_stop_kills_the_child_and_its_children(new_group):
    def start_and_hang(parent):
        parent.send(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]).pid)
        time.sleep(60)

    before = set(psutil.Process().children(recursive=True))
    child = ChildProcess(start_and_hang, fork=True, new_group=new_group)
    grandchild = psutil.Process(child.receive())
    with pytest.raises(TimeoutError):
        child.receive(timeout=0)
    child.stop()
    wait_until(lambda: gone([grandchild]))
    assert set(psutil.Process().children(recursive=True)) <= before


@needs_fork
def test_a_crash_is_noticed_while_a_grandchild_holds_the_pipe_open():
    def crash(parent):
        os.set_inheritable(parent._outgoing.fileno(), True)
        program = [sys.executable, "-c", "import time; time.sleep(60)"]
        parent.send(subprocess.Popen(program, close_fds=False).pid)
        parent.receive()
        os._exit(3)

    child = ChildProcess(crash, fork=True, new_group=True)
    grandchild = psutil.Process(child.receive())
    child.send("exit")
    with pytest.raises(ChildDied, match="exit code 3"):
        child.receive(timeout=30)
    wait_until(lambda: gone([grandchild]))


@needs_fork
def test_a_crash_fails_only_its_row():
    with closing(ParallelRows(lambda x: -x if x else os._exit(3), 2)) as rows:
        results = dict(rows.each([0, 1, 0, 3, 4]))
    assert [results[k] for k in (1, 3, 4)] == [-1, -3, -4]
    assert str(results[0]) == str(results[2]) == "its process died (exit code 3)"


def test_without_fork_rows_run_in_threads(monkeypatch):
    monkeypatch.setattr(parallel_rows, "can_fork", lambda: False)
    results = dict(ParallelRows(lambda x: (os.getpid(), 1 / x), 2).each([0, 2]))
    assert isinstance(results[0], ZeroDivisionError)
    assert results[1] == (os.getpid(), 0.5)
