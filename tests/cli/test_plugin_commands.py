import math
import re

import pytest
from study_helpers import run

import moarray


def test_a_new_indicator_scores_a_study(here, cli):
    code, printed = cli("new", "indicator", "my-hole")
    assert code == 0
    use = re.search(r"--indicators igd\+,(.*)", printed)[1]
    results = run(
        problems=["zdt1"], algorithms=["nsga2"], runs=1, evaluations=200, indicators=[use]
    )
    F = results.result("zdt1", "nsga2", seed=1).F
    front = moarray.get_problem("zdt1").reference_front()
    assert results.to_frame().my_hole[0] == pytest.approx(
        max(min(math.dist(a, b) for b in F) for a in front)
    )


@pytest.mark.parametrize("name", ["hv", "seed", "lambda", "cdist"])
def test_an_indicator_that_could_not_be_used_is_not_written(here, cli, name):
    assert cli("new", "indicator", name)[0] == 2
    assert not list(here.iterdir())


@pytest.mark.parametrize(
    ("words", "line"),
    [
        (["linear-thinning"], r"Reference: sll_db = -17.94\d*, proven"),
        (["linear-thinning", "--set", "elements=200"], r"Reference: sll_db = .*, best known"),
        (["linear-thinning", "--set", "elements=998"], "Reference: none"),
        (["circular-cec2011"], r"Reference: f = -21.84\d*, best known"),
        (["zdt1"], "Reference: a front of 1,000 points, proven"),
    ],
)
def test_show_says_whether_a_reference_is_proven_or_best_known(cli, words, line):
    assert re.search(line, cli("show", *words)[1])


def test_show_leaves_out_the_docstring_sections_that_repeat_the_parameters(here, cli):
    (here / "mine.py").write_text(
        "import moarray\n"
        "class Mine(moarray.Algorithm):\n"
        "    '''A summary.\n\n    Attributes:\n        step: Repeated text.\n    '''\n"
        "    step: float = 0.1\n"
        "    def search(self, task): yield\n"
    )
    printed = cli("show", "mine.py:Mine")[1]
    assert "A summary." in printed
    assert "Attributes:" not in printed
