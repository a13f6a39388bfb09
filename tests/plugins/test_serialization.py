"""A serialized plugin works in a process that does not have its source file."""

import sys
import traceback
import types
from functools import cached_property

import pytest

import moarray
from moarray.plugins.fingerprint import Fingerprint
from moarray.plugins.local_imports import unload_modules
from moarray.plugins.serialization import SerializedPlugin

SOURCE = """
import moarray

class Failing(moarray.Algorithm):
    def search(self, task):
        raise RuntimeError  # the line in the traceback
"""


def test_a_traceback_shows_the_source_although_the_file_is_missing(here):
    (here / "failing.py").write_text(SOURCE)
    plugin = moarray.get_algorithm("failing.py:Failing")
    serialized = SerializedPlugin.of(plugin, Fingerprint(plugin))
    unload_modules({name: sys.modules[name] for name in serialized.sources})
    (here / "failing.py").unlink()
    with pytest.raises(RuntimeError) as raised:
        serialized.unpack(here).search(None)
    assert "# the line in the traceback" in "".join(traceback.format_exception(raised.value))


def test_a_traceback_shows_the_source_of_a_local_class(here):
    class Local(moarray.Algorithm):
        def search(self, task):
            raise RuntimeError  # the line in the traceback

    with pytest.raises(RuntimeError) as raised:
        SerializedPlugin.of(Local(), Fingerprint(Local())).unpack(here).search(None)
    assert "# the line in the traceback" in "".join(traceback.format_exception(raised.value))


def test_a_local_base_class_without_instances_is_sent_and_keeps_its_hash(here):
    class Base(moarray.Algorithm):
        size: int = 5

    class Local(Base):
        def search(self, task):
            yield task.evaluate(task.sample(self.size))

    before = Fingerprint(Local())
    assert SerializedPlugin.of(Local(size=7), before).unpack(here).size == 7
    assert Fingerprint(Local()).code == before.code


def test_a_local_class_keeps_its_cached_properties(here):
    class Local(moarray.Algorithm):
        @cached_property
        def table(self):
            return [1, 2]

        def search(self, task):
            yield task.evaluate(task.sample(1))

    serialized = SerializedPlugin.of(Local(), Fingerprint(Local()))
    copy = serialized.unpack(here)
    assert copy.table == [1, 2]
    assert copy.table is copy.table


def test_a_class_in_a_notebook_keeps_its_hash_when_its_cell_runs_again(monkeypatch):
    cell = "import moarray\nclass Mine(moarray.Algorithm):\n    size: int = 5\n"
    cell += "    def search(self, task): yield task.evaluate(task.sample(self.size))"
    monkeypatch.setitem(sys.modules, "__main__", notebook := types.ModuleType("__main__"))

    def code_hash(text):
        exec(text, vars(notebook))
        return Fingerprint(notebook.Mine()).code

    assert code_hash(cell) == code_hash(f"\n\n{cell}") != code_hash(cell.replace("self.size", "3"))
