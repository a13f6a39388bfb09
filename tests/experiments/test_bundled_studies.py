import pandas as pd
import pytest

from moarray.planning.study_file import study_names
from moarray.planning.study_plan import plan_study
from moarray_experiments import printed_designs

FROM_PAPERS = (
    "zdt-tables",
    "linear-28",
    "polarized",
    "difference-patterns",
    "grating-lobes",
    "uniform-de-tables",
    "li-2015",
    "constrained",
)


@pytest.mark.parametrize("name", study_names())
def test_a_bundled_study_is_valid(name):
    plan = plan_study(name, {})
    assert plan.cells
    assert bool(plan.published) == (name in FROM_PAPERS)


def test_every_classic_case_has_a_reference_of_a_stated_kind():
    problems = plan_study("classic-arrays", {}).manifest.problems
    assert len(problems) == 22
    assert all(problem.front and problem.reference_kind for problem in problems)


def test_printed_designs_give_their_golden_values():
    assert printed_designs.han_table_5(None)["sll_db"] == pytest.approx(-24.08436, abs=1e-3)
    assert printed_designs.yang_designs(None)["bayliss40", "sll_db"] == pytest.approx(
        -18.2312, abs=1e-4
    )
    assert printed_designs.aslan_single_mode(None)["45°", "lobe_db"] == pytest.approx(
        -0.161768, abs=1e-6
    )


def test_reproducing_the_polarized_study_gives_the_expected_verdicts(cli):
    assert cli("reproduce", "polarized", "--runs", 1, "--no-report")[0] == 0
    verdicts = pd.read_csv("results/polarized/reproduction/verdicts.csv")
    assert verdicts["ours"][:4].tolist() == pytest.approx([-16.64, -50, -18.02, -60], abs=3)
    assert verdicts["verdict"][:3].tolist() == ["better", "agrees", "not comparable"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("zdt-tables", 2 * 5 * 4),
        ("linear-28", 3 * 4 + 2),
        ("polarized", 2 + 2 + 72 + 4),
        ("difference-patterns", 15 + 20 + 33 + 24 + 3 * 15),
        ("grating-lobes", 4 + 2 * 6),
    ],
)
def test_each_value_of_a_paper_is_counted_once(name, values):
    tables = [table for table in plan_study(name, {}).published if table.counted]
    assert sum(len(row) for table in tables for row in table.rows().values()) == values
