"""The archive: against all evaluations of a run, and in studies."""

import moocore
import numpy as np
import pytest

import moarray
from moarray import archive
from moarray.archive import Archive, distinct_nondominated, representative_rows
from moarray.report.methods_paragraph import methods

QUICK = {"jobs": 1, "report": False, "quiet": True, "debug": True}


def rows(F):
    return set(map(tuple, F.tolist()))


def sphere_points(rng, n):
    F = np.abs(rng.normal(size=(n, 3)))
    return F / np.linalg.norm(F, axis=1, keepdims=True)


@pytest.mark.parametrize("levels", [2, 5, 30, 10**9])
def test_the_filter_agrees_with_moocore(rng, levels):
    for n in (1, 2, 50, 700):
        F = np.round(levels * (sphere_points(rng, n) + 0.2 * rng.random((n, 3))))
        kept, expected = distinct_nondominated(F), moocore.is_nondominated(F)
        assert rows(F[kept]) == rows(F[expected])
        assert kept.sum() == expected.sum()


def test_the_rule_agrees_with_plain_numpy(rng):
    F = sphere_points(rng, 300) * [1, 100, 1e-6]
    scaled = F - F.min(axis=0)
    scaled /= np.sort(scaled, axis=0)[270]
    distances = np.linalg.norm(np.maximum(scaled[:, None] - scaled, 0), axis=2)
    chosen = [scaled.sum(axis=1).argmin()]
    while len(chosen) < 20:
        chosen.append(distances[chosen].min(axis=0).argmax())
    assert representative_rows(F, 20).tolist() == sorted(chosen)


@pytest.mark.parametrize("scale", [1e-300, 1e299])
def test_the_rule_gives_distinct_rows_for_extreme_values(rng, scale):
    F = np.vstack([sphere_points(rng, 50) * scale, [[-1e299, 1e299, 0], [1e299, -1e299, 0]]])
    assert len(set(representative_rows(F, 30).tolist())) == 30


@pytest.mark.parametrize("n_obj", [1, 2, 3, 4])
def test_the_archive_has_the_feasible_front_of_all_evaluations(n_obj):
    seen = []

    def compute(X):
        F = np.column_stack([((X - k / 4) ** 2).sum(axis=1) for k in range(n_obj)])
        F[X[:, 1] > 0.95] = np.nan
        seen.append(np.column_stack([F, 0.2 - X[:, 0]]))
        return F, 0.2 - X[:, :1]

    problem = moarray.from_function(
        compute, [0, 0], [1, 1], objectives=n_obj, constraints=1, vectorized=True
    )
    algorithm = "ga" if n_obj == 1 else "nsga2"
    whole = moarray.minimize(problem, algorithm, evaluations=3000, archive="all")
    values = np.vstack(seen)[-3000:]
    for count, front in [*whole.trace[::6], (3000, whole.F)]:
        F = values[:count][(values[:count, -1] <= 0) & np.isfinite(values[:count, 0]), :-1]
        assert rows(front) == rows(F[moocore.is_nondominated(F)] if n_obj > 1 else F.min(0)[None])
    few = moarray.minimize(problem, algorithm, evaluations=3000, archive=7)
    assert len(few.F) == min(7, len(whole.F))
    assert rows(few.F) <= rows(whole.F)
    assert (few.archive, len(few.trace)) == (7, len(few.violations))


def test_without_a_feasible_design_the_least_violation_is_kept():
    kept = Archive(5, 1, 2, 1)
    for violation in (3, 1, 2):
        kept.add(moarray.Population([[violation]], [[0, 0]], [[violation]]))
    assert kept.result().X.tolist() == [[1]]


def test_memory_is_bounded_if_every_design_is_nondominated(rng, monkeypatch):
    monkeypatch.setattr(archive, "_MAX_VALUES", 5 * 1000)
    kept = Archive(10, 1, 3, 0)
    for _ in range(200):
        kept.add(moarray.Population(np.zeros((100, 1)), sphere_points(rng, 100)))
    assert len(kept._parts[0]) <= 1000
    assert len(kept.result()) == 10


@pytest.mark.parametrize("value", [0, -1, True, 2.5, "ALL", "100", [100]])
def test_a_bad_size_is_refused(value, here):
    with pytest.raises(moarray.InputError, match="archive must be a number of points"):
        moarray.minimize("zdt1", "nsga2", evaluations=100, archive=value)
    with pytest.raises(moarray.InputError, match="archive must be a number of points"):
        moarray.run_study(
            problems=["zdt1"], algorithms=["nsga2"], runs=1, evaluations=100, archive=value
        )


def test_the_setting_has_its_own_runs_and_is_reported(here):
    from moarray.analysis.comparison import Comparison

    study = {"problems": ["zdt1"], "algorithms": ["nsga2"], "runs": 1, "evaluations": 300}
    plain = moarray.run_study(study, "plain", **QUICK)
    blocks = [{"archive": False}, {"problems": ["zdt2"]}]
    mixed = moarray.run_study(
        study | {"algorithms": None},
        "mixed",
        archive=3,
        **QUICK,
        blocks=[b | {"algorithms": ["nsga2"]} for b in blocks],
    )
    assert mixed.cell("zdt1", "nsga2").folder == plain.cell("zdt1", "nsga2").folder
    assert len(mixed.result("zdt2", "nsga2", 1).F) == 3
    small = moarray.run_study(study, "small", archive=3, **QUICK)
    assert small.cell("zdt1", "nsga2").folder != plain.cell("zdt1", "nsga2").folder
    assert "was an archive of at most 3 of" in methods(Comparison(small)).paragraph
    assert "was the optimizer's final population" in methods(Comparison(plain)).paragraph
    with pytest.raises(moarray.InputError, match="its archive is not set and 3"):
        moarray.merge_results(["plain", "small"], "both", report=False)
