import sys
from pathlib import Path

from moarray.provenance.input_files import recording


def test_a_file_that_windows_copies_is_an_input_and_its_copy_is_not(here):
    for name in ("data.txt", "copy.txt"):
        Path(name).write_text("1")
    with recording() as inputs:
        sys.audit("_winapi.CopyFile2", "data.txt", "copy.txt", 0)  # as shutil.copy2 does there
        Path("copy.txt").read_text()
    assert list(inputs.digests) == ["data.txt"]
