"""The whole command, as a user waits for it."""

import shutil
import subprocess
import sys
import time

STUDY = """
runs = 5
evaluations = 2000
problems = ["zdt1", "zdt2", "zdt3"]
algorithms = ["nsga2", "mode", "moead"]
"""


def test_a_finished_study_run_again(compare, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)

    def run():
        command = [sys.executable, "-m", "moarray", "run", "study.toml", "--out", "out"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=600)

    def first():
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        run()

    first()  # Compiles, so that no first run is slowed by that.
    name = "a finished study run again, against its first run"
    compare(name, run, first, ("at most", 0.25), rounds=3, clock=time.perf_counter)
