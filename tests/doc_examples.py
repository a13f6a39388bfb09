"""The files and the commands that a page of the docs gives its reader."""

import re
import shlex
from pathlib import Path

from study_helpers import ROOT

_BLOCK = re.compile(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def commands(text):
    """Each command's words, once the files that come before it are written."""
    for file, language, content in _BLOCK.findall(text):
        if file:
            Path(file).write_text(content, encoding="utf-8")
        elif language == "sh":
            yield from (shlex.split(line, comments=True) for line in content.splitlines())
