import subprocess
import sys

import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.problems import get_problem
from study_helpers import PLUGINS, bits, run

import moarray

SCRIPT = """
from functools import cached_property

SHIFT = {shift}


class Offset(moarray.Problem):
    objectives = ("f",)

    @cached_property
    def shift(self):
        return SHIFT

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        print("a plugin may print")
        return X + self.shift


results = moarray.run_study(
    problems=[Offset], algorithms=[Sampler(batch=5)], runs={runs}, evaluations=10,
    jobs=2, report=False,
)
print(int(results.to_frame()["best"].min()))
"""


def small(name):
    size = 126 if name == "optuna-tpe" else 12  # Each later design of TPE takes 10 ms.
    return {"pop_size": size} if "pop_size" in moarray.get_algorithm(name).parameters() else {}


def test_every_algorithm_gives_identical_results_on_one_process_and_on_two(here):
    keys = {
        "problems": [{"use": "zdt1", "n_var": 4}, {"use": "grating-lobe", "elements": 4}],
        "algorithms": [{"use": name} | small(name) for name in moarray.algorithm_names()],
        "runs": 2,
        "evaluations": 131,
        "skip_unfit": True,
    }
    one, two = run(keys, "one"), run(keys, "two", jobs=2)
    assert one.complete
    assert set(one.algorithms) == set(moarray.algorithm_names())
    assert bits(one) == bits(two)
    assert one.to_frame()["evaluations"].max() <= 131
    in_process = moarray.minimize(
        moarray.get_problem("zdt1", n_var=4),
        moarray.get_algorithm("mode", pop_size=12),
        evaluations=131,
        seed=2,
    )
    assert np.array_equal(in_process.X, one.result("zdt1", "mode", 2).X)


def test_classes_from_a_script_run_in_workers_and_rerun_when_their_code_changes(here):
    def script(shift, runs):
        (here / "script.py").write_text(PLUGINS + SCRIPT.format(shift=shift, runs=runs))
        done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip(), next(s for s in done.stderr.splitlines() if "to do" in s)

    assert script(1, runs=2) == ("1", "2 runs to do, 0 already stored.")
    assert script(1, runs=3) == ("1", "1 runs to do, 2 already stored.")
    assert script(4, runs=3) == ("4", "3 runs to do, 0 already stored.")


def test_pymoo_objects_and_closures_in_a_study(here):
    def shifted(by):
        return {"use": moarray.from_function(lambda x: x[0] + by, [0], [1]), "label": f"by {by}"}

    keys = {"problems": [get_problem("bnh"), shifted(1), shifted(3)], "runs": 1, "evaluations": 50}
    frame = run(keys, algorithms=[NSGA2(pop_size=10)]).to_frame()
    assert frame["problem"].tolist() == ["BNH", "by 1", "by 3"]
    assert frame["hv"][0] > 0
    assert frame["best"][1:].astype(int).tolist() == [1, 3]


def test_workers_use_one_thread(here, monkeypatch):
    def threads(x):
        import numba
        import threadpoolctl

        return max(
            numba.config.NUMBA_NUM_THREADS,
            *(p["num_threads"] for p in threadpoolctl.threadpool_info()),
        )

    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    problem = moarray.from_function(threads, [0], [1])
    frame = run(problems=[problem], algorithms=["ga"], runs=1, evaluations=30).to_frame()
    assert frame["best"][0] == 1


def test_a_wrong_shape_is_refused_before_any_run(here):
    problem = moarray.from_function(lambda x: x, [0] * 3, [1] * 3, objectives=2)
    with pytest.raises(moarray.InputError, match="where from_function names 2"):
        run(problems=[problem, "zdt1"], algorithms=["nsga2"], runs=1, evaluations=200)
    assert not (here / "out").exists()
