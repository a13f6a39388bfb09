"""With this folder in PYTHONPATH, Python on Linux lacks what Python on Windows lacks.

It also has the rules of Windows for files. This is no emulator: psutil, subprocess and filelock
still use Linux, and the Windows functions below follow only their documentation.
"""

import errno
import fcntl
import os
import re
import signal
import subprocess
import sys
import types
from contextlib import suppress

import filelock  # noqa: F401  It chooses its kind of lock when it is imported.
import psutil

FUNCTIONS = """fork forkpty register_at_fork setsid setpgid getpgid getpgrp killpg pread pwrite
    sched_getaffinity mkfifo wait3 wait4"""
SIGNALS = "SIGALRM SIGKILL SIGHUP SIGQUIT SIGUSR1 SIGUSR2 alarm setitimer pthread_kill"
INVALID_NAME = re.compile(r'[<>:"|?*\0-\x1f]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.I)

for name in FUNCTIONS.split():
    delattr(os, name)
for name in SIGNALS.split():
    delattr(signal, name)
sys.modules["fcntl"] = sys.modules["resource"] = None
psutil.Process.kill = subprocess.Popen.kill = lambda process: process.send_signal(9)


def locking(descriptor, mode, size):
    assert os.lseek(descriptor, 0, os.SEEK_CUR) > os.fstat(descriptor).st_size, "blocks readers"
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise PermissionError(errno.EACCES, "Permission denied") from None


sys.modules["msvcrt"] = types.ModuleType("msvcrt")
vars(sys.modules["msvcrt"]).update(locking=locking, LK_NBLCK=2)


def start(self, *arguments, creationflags=0, start_new_session=False, **options):
    """Windows ignores `start_new_session`. A new process group does not receive Ctrl-C."""
    start_on_linux(self, *arguments, start_new_session=creationflags == 0x200, **options)


subprocess.CREATE_NEW_PROCESS_GROUP = 0x200
start_on_linux, subprocess.Popen.__init__ = subprocess.Popen.__init__, start


def refuse(number, winerror, path):
    error = OSError(number, os.strerror(number), path)
    error.winerror = winerror
    raise error


def is_open(path):
    """Whether this process has the file open."""
    for descriptor in range(3, 64):
        with suppress(OSError):
            if os.path.samestat(os.fstat(descriptor), os.lstat(path)):
                return True
    return False


def check_new_name(path):
    folder, name = os.path.split(os.path.abspath(path))  # noqa: PTH100
    if len(folder) + len(name) + 1 >= 260:
        refuse(errno.ENOENT, 3, path)
    if INVALID_NAME.search(name):
        refuse(errno.EINVAL, 123, path)
    with suppress(OSError):
        others = set(os.listdir(folder)) - {name}  # noqa: PTH208
        assert name.lower() not in map(str.lower, others), f"{path} would replace another file"


def check_file_access(event, arguments):
    if event not in ("open", "os.mkdir", "os.remove", "os.rename"):
        return
    if isinstance(arguments[0], int):
        return
    path = os.fsdecode(arguments[0])
    if path.startswith("/proc/") and "psutil" not in sys._getframe(1).f_code.co_filename:
        refuse(errno.ENOENT, 3, path)
    if event == "os.mkdir" or (event == "open" and arguments[2] & os.O_CREAT):
        check_new_name(path)
    elif event == "os.rename":
        check_new_name(os.fsdecode(arguments[1]))
        if is_open(path) or is_open(arguments[1]):
            refuse(errno.EACCES, 5, path)
    elif event == "os.remove" and is_open(path):
        refuse(errno.EACCES, 32, path)


sys.addaudithook(check_file_access)
