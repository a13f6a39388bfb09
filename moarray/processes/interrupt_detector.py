"""Notices a Ctrl-C that only an external program got.

While `os.system` waits, its caller is deaf to Ctrl-C. The simulator dies, and that would pass for
a failing design. An idle child gets the same signal, and can be asked afterwards.
"""

import os
import signal
import subprocess
from contextlib import suppress

from ..provenance import input_files


class InterruptDetector:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        if os.name == "posix" and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with input_files.unrecorded(), suppress(OSError):
                pipe = subprocess.PIPE
                self.process = subprocess.Popen(["cat"], stdin=pipe, stdout=pipe, bufsize=0)

    def raise_if_interrupted(self) -> None:
        if not (self.process and self.process.stdin and self.process.stdout):
            return
        with suppress(OSError):  # An echo shows that no signal is on its way either.
            if self.process.stdin.write(b".") and self.process.stdout.read(1):
                return
        if self.process.wait() == -signal.SIGINT:
            raise KeyboardInterrupt

    def close(self) -> None:
        if self.process:
            with self.process:
                self.process.kill()
        self.process = None
