import os
import subprocess
import sys

import pytest
from study_helpers import PLUGINS

import moarray


def test_a_plugin_loads_from_a_file_and_from_a_module(here):
    (here / "plugins_here.py").write_text(PLUGINS)
    for use in ("plugins_here.py:Sampler", "plugins_here:Sampler"):
        assert (
            moarray.minimize(
                "zdt1", moarray.get_algorithm(use, batch=7), evaluations=20
            ).evaluations
            == 14
        )
    with pytest.raises(moarray.InputError, match="Did you mean 'Sampler'"):
        moarray.get_algorithm("plugins_here.py:Samplr")


def test_a_pymoo_algorithm_written_with_a_colon_gets_a_suggestion():
    with pytest.raises(moarray.InputError, match="Did you mean 'pymoo-nsga2'"):
        moarray.get_algorithm("pymoo:nsga2")


def test_a_broken_file_names_its_line(here):
    (here / "broken.py").write_text("x = 1\ny = x / 0\n")
    with pytest.raises(moarray.InputError, match="line 2: ZeroDivisionError"):
        moarray.get_algorithm("broken.py:Anything")


def test_an_installed_package_is_found_through_its_entry_points(here):
    source = here / "source"
    source.mkdir()
    (source / "otherlab.py").write_text(PLUGINS)
    (source / "pyproject.toml").write_text(
        '[project]\nname = "otherlab"\nversion = "1"\n[project.entry-points."moarray.algorithms"]\n'
        'sampler = "otherlab:Sampler"\nbroken = "absent:Thing"\nmode = "otherlab:Slow"\n'
    )
    install = [
        "install",
        "-q",
        "--no-index",
        "--no-build-isolation",
        "--target",
        "site",
        "./source",
    ]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    (here / "s.toml").write_text(
        'runs = 1\nevaluations = 40\nproblems = ["zdt1"]\nalgorithms = ["sampler"]'
    )

    def command(*words):
        environment = os.environ | {"PYTHONPATH": str(here / "site")}
        return subprocess.run(
            [sys.executable, "-m", "moarray", *words],
            env=environment,
            capture_output=True,
            text=True,
        )

    listed, clash = command("list"), command("show", "mode")
    assert listed.returncode == 0
    assert "sampler" in listed.stdout
    assert "'broken'" in listed.stderr
    assert "moarray:mode" in listed.stdout
    assert clash.returncode == 0
    assert clash.stderr.count("warning: 'mode' means otherlab:Slow (package otherlab)") == 1
    assert command("run", "s.toml", "--no-report").returncode == 0
