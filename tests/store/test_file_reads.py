"""A study reads each of its files at most once."""

import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from results_folders import LINE, problem, result, shifted, write_folder

import moarray
from moarray.records.stored_run import encode_run
from moarray.store.results_folder import MANIFEST, Store


@pytest.fixture
def reads(monkeypatch):
    """How often each run file and the manifest have been read, by name."""
    counts, read_bytes = Counter(), Path.read_bytes

    def counting(path):
        data = read_bytes(path)
        if path.match("seed-*.npz") or path.name == MANIFEST:
            counts[path.name] += 1
        return data

    monkeypatch.setattr(Path, "read_bytes", counting)
    return counts


def test_a_new_and_a_resumed_study_read_each_file_once(tmp_path, reads):
    def run_and_use(runs):
        reads.clear()
        study = {"problems": ["zdt1"], "algorithms": ["nsga2"], "evaluations": 200, "runs": runs}
        results = moarray.run_study(study, tmp_path / "out", debug=True, report=False, quiet=True)
        [pair] = results.cells
        assert len(list(results.fronts(*pair))) == len(results.to_frame()) == runs
        return dict(reads)

    assert run_and_use(2) == {"seed-1.npz": 1, "seed-2.npz": 1}
    assert run_and_use(3) == {MANIFEST: 1, "seed-1.npz": 1, "seed-2.npz": 1, "seed-3.npz": 1}


@pytest.fixture
def results(tmp_path):
    return write_folder(tmp_path, [problem()], {("line", "a"): shifted(0, runs=2)})


def test_runs_beyond_the_memory_limit_are_read_again(results, reads):
    cell = results.cell("line", "a")
    store = Store(results.folder, memory_limit=results.store.run_path(cell, 1).stat().st_size)
    assert [store.read_run(cell, seed).seed for seed in (1, 2, 1, 2)] == [1, 2, 1, 2]
    assert reads == {"seed-1.npz": 1, "seed-2.npz": 2}


def test_only_a_limited_number_of_small_runs_stays_in_memory(results, reads, monkeypatch):
    monkeypatch.setattr("moarray.store.results_folder._MAX_FILES_IN_MEMORY", 1)
    store, cell = Store(results.folder), results.cell("line", "a")
    assert [store.read_run(cell, seed).seed for seed in (1, 2, 1, 2)] == [1, 2, 1, 2]
    assert reads == {"seed-1.npz": 1, "seed-2.npz": 2}


def test_a_rewritten_run_replaces_the_one_in_memory(results):
    cell = results.cell("line", "a")
    results.store.read_run(cell, 1)
    results.store.write_run(cell, 1, encode_run({"seed": 1}, result(LINE + 5)))
    assert np.array_equal(results.store.read_run(cell, 1).result.F, LINE + 5)


def test_modifying_a_result_does_not_change_the_stored_run(results):
    results.result("line", "a", 1).F[:] = 0
    assert np.array_equal(results.result("line", "a", 1).F, LINE)


def test_a_pickled_store_does_not_contain_its_runs(results):
    empty = pickle.dumps(results.store)
    results.to_frame()
    assert pickle.dumps(results.store) == empty
