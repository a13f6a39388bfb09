"""Each use of a private API works today, and has a fallback for when that API changes."""

import sys

import cloudpickle
import numba
import numpy as np
import pytest
from numba.core import caching
from pymoo.core.evaluator import Evaluator

import moarray
from moarray.as_pymoo_problem import PymooView
from moarray.base import compat


def triple(x):
    return 3 * x


@pytest.fixture
def untested_numba(monkeypatch, tmp_path):
    monkeypatch.setattr(compat, "_TESTED_NUMBA_VERSIONS", set())
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    compat._numba_patches_work.cache_clear()
    yield
    compat._numba_patches_work.cache_clear()


def test_a_new_numba_is_patched_if_the_patches_work(untested_numba):
    assert "compile" in vars(compat.numba_dispatcher(triple, allocates=False))


@pytest.mark.parametrize("change", ["removed", "other arguments"])
def test_kernels_run_if_the_cache_of_numba_changes(untested_numba, monkeypatch, change):
    class Changed(caching.FunctionCache):
        def load_overload(self):
            pass

    monkeypatch.setattr(caching, "FunctionCache", Changed)
    if change == "removed":
        monkeypatch.delattr(caching, "FunctionCache")
    with pytest.warns(UserWarning, match="standard cache"):
        dispatcher = compat.numba_dispatcher(triple, allocates=False)
    assert dispatcher(2) == 6


def test_compilation_is_not_reported_if_the_events_of_numba_change(monkeypatch):
    calls = []
    with monkeypatch.context() as patch:
        patch.delattr("numba.core.event.Listener")
        compat.on_numba_compilation(lambda: calls.append("start"), lambda: calls.append("end"))
    assert (numba.njit(triple)(2), calls) == (6, [])


def test_a_forgotten_class_is_unpickled_as_a_new_class():
    class Local:
        pass

    pickled = cloudpickle.dumps(Local)
    assert cloudpickle.loads(pickled) is Local
    assert compat.forget_pickled_classes()
    assert cloudpickle.loads(pickled) is not Local


def test_a_changed_cloudpickle_is_reported_to_the_caller(monkeypatch):
    monkeypatch.delattr(sys.modules["cloudpickle.cloudpickle"], "_DYNAMIC_CLASS_TRACKER_BY_ID")
    assert not compat.forget_pickled_classes()


def test_pymoo_gives_the_same_result_if_its_evaluator_changes(monkeypatch):
    def run():
        algorithm = moarray.get_algorithm("pymoo-nsga2", pop_size=10)
        return moarray.minimize("zdt1", algorithm, evaluations=30).F

    calls, direct, general = [], PymooView.evaluate_individuals, Evaluator._eval
    monkeypatch.setattr(PymooView, "evaluate_individuals", lambda *a: calls.append(direct(*a)))
    expected = run()
    assert len(calls) == 3
    monkeypatch.setattr(Evaluator, "_eval", lambda *args, **kwargs: general(*args, **kwargs))
    assert np.array_equal(run(), expected)
    assert len(calls) == 3
