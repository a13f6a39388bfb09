"""Ends a group of processes when this one is gone, even if it was killed outright.

A thread in the group cannot do that: compiled code may hold the GIL for ever.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil

# The pause lets a healthy worker tidy up after itself first.
_GUARD = "import os, sys, time; sys.stdin.read(); time.sleep(0.3); os.killpg(int(sys.argv[1]), 9)"


class OrphanKiller:
    """`leader` is a child process that leads a process group of its own."""

    def __init__(self, leader: int) -> None:
        self.leader, self.guard, self.is_cut = leader, None, False
        if hasattr(os, "killpg"):
            self.guard = subprocess.Popen(
                [sys.executable, "-I", "-S", "-c", _GUARD, str(leader)],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )

    def cut(self) -> None:
        """Kill the leader and all that it started, also those that it has left as orphans."""
        if self.is_cut:
            return
        self.is_cut = True
        kill_process_tree(self.leader)
        if self.guard:
            with suppress(OSError):
                os.killpg(self.leader, signal.SIGKILL)
            with self.guard:
                self.guard.kill()


def kill_process_tree(pid: int) -> None:
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for member in [parent, *parent.children(recursive=True)]:
            with suppress(psutil.Error):
                member.kill()


def cause_of_death(code: int) -> str:
    with suppress(ValueError):
        return f"signal {signal.Signals(-code).name}"
    return f"exit code {code}"
