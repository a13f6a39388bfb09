import csv
from pathlib import Path

import numpy as np
import pytest

import moarray
from moarray.analysis.bias_audit import PROBES, findings
from moarray.testing.audit_problems import NEUTRAL, AuditProblem

PLANTED = Path(__file__).with_name("biased_algorithms.py")
QUICK = {"jobs": 1, "quiet": True, "runs": 8}


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing costs more than the runs, and one test of it is enough."""
    monkeypatch.setattr("moarray.report.figures.style.save", lambda *_: None)


@pytest.mark.parametrize(
    ("habit", "flagged", "flatters"),
    [
        ("bounds", ["bounds"], True),
        ("centre", ["centre"], True),
        ("diagonal", ["centre", "diagonal"], True),  # The centre lies on the diagonal.
        ("objective-scale", ["objective-scale"], False),
        ("variable-scale", ["variable-scale"], False),
    ],
)
def test_a_planted_habit_is_found(here, undrawn, habit, flagged, flatters):
    found = moarray.audit(f"{PLANTED}:Planted", habit=habit, **QUICK | {"runs": 15})
    assert found.flagged == flagged
    assert (found[habit].ratio > 1) == flatters
    assert ("would flatter it" if flatters else "would hurt it") in str(found[habit])


def test_blind_sampling_has_no_habit(here, undrawn):
    found = moarray.audit(f"{PLANTED}:Blind", **QUICK)
    assert found.flagged == []
    assert found.to_frame().ratio.between(0.85, 1.18).all()


def test_the_command_prints_each_probe_and_a_flag_is_no_failure(cli, here):
    code, printed = cli(
        *("audit", f"{PLANTED}:Planted", "--set", "habit=centre", "--n-obj", 1),
        *("--runs", 6, "--evaluations", 1000, "--jobs", 1, "--out", "found"),
    )
    assert code == 0
    assert "habit=centre: 6 runs of 1,000 evaluations on each problem, with 1 objective." in printed
    assert "centre: FLAGGED" in printed and "Rastrigin" in printed
    assert (
        "variable-scale: not flagged. With ranges from 0.001 to 1,000, it does the same" in printed
    )
    rows = list(csv.DictReader((here / "found/audit.csv").read_text().splitlines()))
    assert list(rows[0]) == ["probe", "ratio", "p", "flagged"]
    assert [row["probe"] for row in rows] == list(PROBES)
    assert rows[1]["flagged"] == "True" and float(rows[1]["ratio"]) > 1.5
    assert (here / "found/audit.png").read_bytes().startswith(b"\x89PNG")


def test_an_optimizer_that_crashes_on_a_twin_is_flagged(here, undrawn):
    found = moarray.audit(f"{PLANTED}:Brittle", **QUICK, evaluations=200)
    assert found.flagged == ["variable-scale"]
    assert "8 of its runs failed" in str(found["variable-scale"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nsga22"], "nsga2"),
        (["nsga2", "--set", "popsize=3"], "pop_size"),
        (["nsga2", "--runs", 4], "Use 5 or more"),
        (["nsga2", "--evaluations", 10], "Raise `evaluations`"),
        (["pso", "--n-obj", 2], "exactly 1 objective"),
    ],
)
def test_bad_input_is_refused_before_any_run(cli, here, arguments, words):
    code, printed = cli("audit", *arguments)
    assert code == 2 and words in printed
    assert not list(here.iterdir())


@pytest.mark.parametrize("n_obj", [1, 2, 5])
@pytest.mark.parametrize("probe", PROBES)
def test_twins_are_equally_hard_for_blind_sampling(rng, probe, n_obj):
    def quantiles(name):
        twin = AuditProblem(probe=name, n_obj=n_obj, instance=3)
        F = twin.evaluate(rng.uniform(twin.xl, twin.xu, (20_000, twin.n_var))).F / twin.factors
        return np.quantile(F, [0.01, 0.1, 0.5, 0.9], axis=0)

    assert quantiles(probe) == pytest.approx(quantiles(NEUTRAL), abs=0.1)


def test_a_flag_needs_a_factor_that_is_both_large_and_significant(rng):
    neutral = rng.normal(0, 0.01, (15, 20))
    curves = dict.fromkeys([NEUTRAL, *PROBES], neutral)
    curves["bounds"] = neutral - np.log(1.4)
    curves["centre"] = neutral + np.log(1.6)
    curves["diagonal"] = neutral - 30 * (np.arange(15) == 0)[:, None]
    bounds, centre, diagonal, *_ = findings(curves, 2)
    assert (bounds.ratio, centre.ratio) == pytest.approx((1.4, 1 / 1.6))
    assert bounds.p < 0.001 and diagonal.ratio > 7
    assert [bounds.flagged, centre.flagged, diagonal.flagged] == [False, True, False]
