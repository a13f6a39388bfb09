import os
import subprocess
import sys
import time

from moarray.base.cpu_time import cpu_seconds, untimed

SOURCE = """
from moarray.base.jit import kernel

@kernel
def twice(x):
    return 2 * x

def main():
    value = twice(21)
    print(value, len(twice.stats.cache_hits))
"""


def call(folder, **environment):
    (folder / "doubling.py").exists() or (folder / "doubling.py").write_text(SOURCE)
    settings = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | environment
    command = [sys.executable, "-c", "import doubling; doubling.main()"]
    return subprocess.check_output(command, cwd=folder, env=settings, text=True).split()


def test_compiled_code_is_cached_across_processes(tmp_path):
    assert [call(tmp_path), call(tmp_path)] == [["42", "0"], ["42", "1"]]


def test_kernels_work_where_no_cache_can_be_written(tmp_path):
    # A file in the folder's place stops even root.
    (tmp_path / "__pycache__").touch()
    blocked = str(tmp_path / "__pycache__")
    assert call(tmp_path, HOME=blocked, XDG_CACHE_HOME=blocked) == ["42", "0"]


def test_the_clock_leaves_out_untimed_work():
    cpu_seconds()
    started, raw = cpu_seconds(), time.process_time()
    with untimed():
        while time.process_time() < raw + 0.2:
            pass
    assert cpu_seconds() - started < (time.process_time() - raw) / 2


def run(folder, code, cache="cache"):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(folder / cache)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(
        [sys.executable, "-c", code], cwd=folder, env=settings, text=True, **pipes
    )


def test_one_process_compiles_for_all_and_prints_one_notice(tmp_path):
    (tmp_path / "doubling.py").write_text(SOURCE)
    workers = [run(tmp_path, "import doubling; doubling.main()") for _ in range(3)]
    printed, notices = zip(*(worker.communicate() for worker in workers))
    assert sorted(printed) == ["42 0\n", "42 1\n", "42 1\n"]
    assert "".join(notices).count("one-time") == 1


def test_an_edit_of_a_callee_in_another_file_is_noticed(tmp_path):
    header = "from moarray.base.jit import kernel\n"
    caller = "from inner import factor\n@kernel\ndef scaled(x):\n    return factor() * x\n"
    (tmp_path / "outer.py").write_text(header + caller)
    for factor in (2, 30):
        (tmp_path / "inner.py").write_text(f"{header}@kernel\ndef factor():\n    return {factor}\n")
        printed, _ = run(tmp_path, "import outer; print(outer.scaled(1))").communicate()
        assert int(printed) == factor


def test_a_seed_repeats_whether_or_not_the_cache_was_empty(tmp_path):
    # The kernels of this problem share callees, whose copies once rounded differently.
    code = (
        "import moarray, numpy as np; problem = moarray.get_problem('grating-lobe', elements=4); "
        "X = np.random.default_rng(1).uniform(problem.xl, problem.xu, (200, problem.n_var)); "
        "print(problem.evaluate(X).F.tolist())"
    )
    (cold, notice), (warm, silence) = (run(tmp_path, code).communicate() for _ in range(2))
    assert ("one-time" in notice, silence) == (True, "")
    assert cold == warm != ""


def test_a_run_compiles_only_what_it_uses_each_for_one_signature(tmp_path):
    code = "import moarray; moarray.minimize('zdt1', 'nsga2', evaluations=300, seed=1)"
    assert run(tmp_path, code).communicate()[0] == ""
    compiled = [path.name.partition("-")[0] for path in tmp_path.rglob("*.nbc")]
    assert len(compiled) == len(set(compiled)) >= 3
    assert not [name for name in compiled if "uniform" in name or "bounded" in name]
