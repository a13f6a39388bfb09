import os
import sys

import numpy as np
import pytest
from study_helpers import posix

from moarray.provenance.user_code import is_user_path


@pytest.mark.parametrize("path", ["/run/media/me/disk/table.csv", "/dev/shm/job/table.csv"])
def test_data_on_a_mounted_or_memory_disk_is_a_user_file(path):
    assert is_user_path(path)


def test_python_libraries_are_not_user_files():
    archives = [entry for entry in sys.path if entry.endswith(".zip")]
    assert not any(map(is_user_path, [os.__file__, np.__file__, *archives]))


@posix
def test_a_device_is_not_a_user_file():
    assert not is_user_path("/dev/urandom")
