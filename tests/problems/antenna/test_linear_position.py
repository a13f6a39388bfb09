import numpy as np
import numpy_references
import pytest

import moarray
from moarray.base.polyline import resample
from moarray.formats import read_designs
from moarray_problems.antenna.stored_designs import stored_designs

TABLE_5 = ".340 .434 .311 .490 .320 .498 .326 .518 .508 .534 .503 .827 .769 .801"


@pytest.mark.parametrize(
    ("gaps", "sll_db", "null_db"),
    [
        (np.full(14, 0.5), -13.22413, -25.68455),
        (np.linspace(0.3, 0.9, 14), -16.36380, -23.07484),
        (np.array(TABLE_5.split(), float), -24.08436, -50.03557),
    ],
)
def test_golden_values(gaps, sll_db, null_db):
    found = moarray.get_problem("linear-position").describe(gaps)
    assert (found["sll_db"], found["null_db"]) == pytest.approx((sll_db, null_db), abs=2e-4)


@pytest.mark.parametrize("elements", [8, 10, 28, 50, 120, 200])
def test_sidelobes_are_within_5_thousandths_of_a_db_of_a_dense_grid(rng, elements):
    problem = moarray.get_problem("linear-position", elements=elements)
    X = rng.uniform(0.25, 1, (12, elements // 2))
    X[:4] = rng.choice([0.25, 1], X[:4].shape)
    X[4], X[5] = 0.25, 1
    dense = [
        numpy_references.linear_levels(x[None], 0.6 / elements, 4.76 * 28 / elements)[0] for x in X
    ]
    assert np.abs(problem.evaluate(X).F - dense).max() < 0.005


def test_stored_designs_give_their_stored_values():
    problem, designs = (
        moarray.get_problem("linear-position"),
        stored_designs("linear-position")["best_known"],
    )
    F = problem.evaluate(problem.best_known()).F
    assert np.abs(F - [[d["sll_db"], d["null_db"]] for d in designs]).max() < 0.002
    assert F[F[:, 1] <= -59.999, 0].min() == pytest.approx(-24.194, abs=1e-3)
    assert problem.reference_front(77).shape == (77, 2)
    assert problem.replace(nulls=(40,)).reference_front() is None


@pytest.mark.parametrize(
    ("keys", "cause"),
    [({"nulls": [3]}, "inside the main lobe"), ({"elements": 27}, "multiple of 2")],
)
def test_impossible_arrays_are_refused(keys, cause):
    with pytest.raises(moarray.InputError, match=cause):
        moarray.get_problem("linear-position", **keys)


def test_the_stored_levels_are_those_of_the_stored_designs():
    problem = moarray.get_problem("linear-position")
    front = resample(problem.evaluate(problem.best_known()).F, None)
    assert problem.reference_front() == pytest.approx(front, abs=1e-6)


GAPS = np.array(TABLE_5.split(), dtype=float)
HALF = np.cumsum(GAPS) - GAPS[0] / 2
BOTH_HALVES = np.concatenate([-HALF[::-1], HALF])


def read(path, values):
    problem = moarray.get_problem("linear-position")
    np.savetxt(path, values, fmt="%.3f")
    return read_designs(path, problem.n_var, problem.from_printed)


@pytest.mark.filterwarnings("ignore:.*each column is read as a design")
@pytest.mark.parametrize(
    "positions",
    [
        HALF,
        [HALF],
        HALF[::-1],
        BOTH_HALVES,
        [BOTH_HALVES - BOTH_HALVES[0]],
        np.column_stack([HALF, HALF]),
    ],
)
def test_positions_are_converted_to_gaps_with_a_warning(tmp_path, positions):
    with pytest.warns(UserWarning, match="read as element positions"):
        assert np.allclose(read(tmp_path / "x.txt", positions), GAPS)


@pytest.mark.parametrize("gaps", [GAPS, np.sort(GAPS), np.arange(40, 110, 5) / 100])
def test_gaps_stay_gaps_even_if_they_increase(tmp_path, gaps):
    assert np.allclose(read(tmp_path / "x.txt", gaps), gaps)


def test_positions_of_an_asymmetric_array_are_refused(tmp_path):
    with pytest.raises(moarray.InputError, match="not mirrored"):
        read(tmp_path / "x.txt", [*BOTH_HALVES[:-1], 9])


@pytest.mark.filterwarnings("ignore:the values are read as element positions")
def test_evaluate_prints_the_same_for_positions_and_gaps(cli):
    for values in (GAPS, HALF):
        typed = ",".join(f"{value:.3f}" for value in values)
        code, printed = cli("evaluate", "linear-position", typed, "--no-plot")
        level = moarray.get_problem("linear-position").describe(GAPS)["sll_db"]
        assert code == 0
        assert f"{-level:.7g}" in printed


def test_the_mean_null_is_the_sum_divided_by_the_number_of_nulls():
    mean = moarray.get_problem("linear-position", null_measure="mean")
    found = mean.describe(np.array(TABLE_5.split(), float))
    assert (found["sll_db"], found["null_db"]) == pytest.approx((-24.08436, -59.57800), abs=2e-4)
    deepest = mean.evaluate(mean.best_known()).F[:, 1].min()
    assert mean.reference_front()[:, 1].min() == pytest.approx(deepest, abs=0.01)


def test_table_5_reaches_60_db_within_its_rounding_only_as_a_mean(rng):
    rounding = np.r_[0.001, np.full(13, 0.0005)]  # The first gap is twice the printed 0.170.
    X = np.array(TABLE_5.split(), float) + rng.uniform(-1, 1, (2000, 14)) * rounding
    deepest = {
        name: moarray.get_problem("linear-position", null_measure=name).evaluate(X).F[:, 1].min()
        for name in ("sum", "mean")
    }
    assert deepest["mean"] < -60 < -53 < deepest["sum"]
