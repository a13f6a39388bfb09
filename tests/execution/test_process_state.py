import subprocess
import sys

from study_helpers import PLUGINS, run

import moarray

REMEMBERING = """
from typing import ClassVar

CALLS = []


class Remembering(Sampler):
    seen: ClassVar[list] = []

    def search(self, task):
        import helper

        type(self).runs = getattr(self, "runs", 0) + 1
        for kept in (self.seen, CALLS, helper.KEPT):
            kept.append(1)
        task.log(own=len(self.seen), module=len(CALLS), helper=len(helper.KEPT), new=self.runs)
        yield task.evaluate(task.sample(5))
"""
SCRIPT = """
keys = dict(problems=["zdt1"], algorithms=[Remembering], runs=3, evaluations=5, report=False)
log = moarray.run_study(**keys, jobs=1).result("zdt1", "Remembering", 3).log
print([rows[0, 1].item() for rows in log.values()])
"""
LAZY = """
class Lazy(moarray.Problem):
    objectives = ("f",)

    def bounds(self):
        return [0], [1]

    def compute(self, X):
        import utils

        return 0 * X + utils.VALUE


class Early(Sampler):
    def step(self, task):
        import utils

        task.log(value=utils.VALUE)
"""


def test_each_run_starts_from_a_freshly_loaded_file(here):
    (here / "p.py").write_text(PLUGINS + REMEMBERING)
    (here / "helper.py").write_text("KEPT = []")
    results = run(problems=["zdt1"], algorithms=["p.py:Remembering"], runs=3, evaluations=5)
    log = results.result("zdt1", "Remembering", 3).log
    assert [rows[0, 1] for rows in log.values()] == [1, 1, 1, 1]


def test_each_run_starts_from_a_scripts_class_as_it_was_sent(here):
    (here / "script.py").write_text(PLUGINS + REMEMBERING + SCRIPT)
    (here / "helper.py").write_text("KEPT = []")
    printed = subprocess.check_output([sys.executable, "script.py"], text=True)
    assert printed.strip() == "[1.0, 1.0, 1.0, 1.0]"


def test_each_plugin_gets_the_module_from_its_own_folder(here):
    for folder, value, first_line in (("a", 1, ""), ("b", 2, "import utils"), (".", 3, "")):
        (here / folder).mkdir(exist_ok=True)
        (here / folder / "p.py").write_text(first_line + PLUGINS + LAZY)
        (here / folder / "utils.py").write_text(f"VALUE = {value}")
    results = run(problems=["a/p.py:Lazy"], algorithms=["b/p.py:Early"], runs=2, evaluations=80)
    alone = moarray.minimize("a/p.py:Lazy", "b/p.py:Early", evaluations=80)
    for result in (results.result("Lazy", "Early", 2), alone):
        assert result.F.tolist() == [[1]]
        assert set(result.log["value"][:, 1]) == {2}
