"""Slow checks of results: tuning improves `mode`, and `optuna-nsga2` conforms."""

import moarray
from moarray import testing

STUDY = """
runs = 10
evaluations = 10_000
archive = 100
indicators = ["igd+"]
problems = [{ use = "zdt1", instance = "per-run" }]
algorithms = ["mode", { use = "mode", label = "tuned", tune = true }]
"""


def test_tuned_mode_beats_its_defaults_on_the_seeds_of_the_study(here):
    (here / "study.toml").write_text(STUDY)
    moarray.tune_study("study.toml", "tuned.toml", trials=20, runs=3, quiet=True)
    frame = moarray.run_study("tuned.toml", report=False, quiet=True).to_frame()
    scores = frame.pivot(index="seed", columns="algorithm", values="igd+")
    assert (scores["tuned"] < scores["mode"]).all()


def test_optuna_nsga2_conforms():
    testing.check_algorithm("optuna-nsga2")
