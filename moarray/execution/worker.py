"""The process in which runs happen, so that a crash or a hang costs only one of them."""

import os
import shutil
import signal
import sys
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

import psutil

from ..base import cpu_time
from ..evaluation.journal import seal_journals
from ..plugins import local_imports
from ..records.job import receive, send
from .job_runner import JobRunner


def _listen(pipe: IO[bytes], jobs: "SimpleQueue[Any]", scratch: Path) -> None:
    while (message := receive(pipe)) is not None:
        jobs.put(message)
    # The coordinator is gone, perhaps killed, so this run is of no use.
    seal_journals()
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(0)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the coordinator's to handle.
    # Plugins may print and read as they like, so the messages move off the standard streams.
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    jobs: SimpleQueue[Any] = SimpleQueue()
    sys.path += [entry for entry in receive(inbox) or [] if entry not in sys.path]
    local_imports.keep_kernels()
    session = JobRunner()
    threading.Thread(target=_listen, args=(inbox, jobs, session.scratch), daemon=True).start()
    session.slate.threads += 1
    with suppress(BrokenPipeError):
        while True:
            job = jobs.get()
            cpu_time.report_pauses(partial(send, outbox) if job.timeout else lambda paused: None)
            send(outbox, session.perform(job))
    os._exit(0)


if __name__ == "__main__":
    main()
