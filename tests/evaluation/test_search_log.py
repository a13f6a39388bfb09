import numpy as np
import pytest

import moarray
from moarray import InputError


def logged(log, steps):
    class Logging(moarray.Algorithm):
        def search(self, task):
            while True:
                population = task.evaluate(task.sample(2))
                log(self, task)
                yield population

    return moarray.minimize("zdt1", Logging(), evaluations=2 * steps).log


def test_numbers_come_back_against_the_evaluations():
    log = logged(lambda _, task: task.log(left=task.remaining, self=np.float32(0.5)), 3)
    assert log["left"].tolist() == [[2, 4], [4, 2], [6, 0]]
    assert log["self"][:, 1].tolist() == [0.5] * 3


@pytest.mark.parametrize("steps", [1000, 1001, 2000, 4321])
def test_a_long_log_is_thinned_evenly_and_keeps_its_ends(steps):
    spent, values = logged(lambda _, task: task.log(twice=2 * task.evaluations), steps)["twice"].T
    assert 500 <= len(spent) <= 1000
    assert (spent[0], spent[-1]) == (2, 2 * steps)
    assert len(set(np.diff(spent[:-1]))) == 1
    assert np.array_equal(values, 2 * spent)


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (lambda _, task: task.log(F=np.zeros(3)), "'F' is a ndarray"),
        (lambda _, task: task.log(phase="late"), "'phase' is a str"),
        (lambda _, task: task.log(z=1j), "'z' is a complex"),
        (lambda _, task: task.log(**{f"n{k}": k for k in range(101)}), "takes 100 names"),
        (lambda self, _: setattr(self, "kept", 3), r"local variables.*task\.log\(kept="),
    ],
)
def test_what_cannot_be_logged_is_refused(log, message):
    with pytest.raises(InputError, match=message):
        logged(log, 2)
