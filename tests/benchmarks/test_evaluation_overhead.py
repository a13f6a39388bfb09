"""What the check on yielded values costs: nsga2 on ZDT1, with it and with it taken out."""

from unittest.mock import patch

import moarray
from moarray import search_loop
from moarray.evaluation.evaluated_hashes import EvaluatedHashes


def checked():
    moarray.minimize("zdt1", "nsga2", evaluations=200_000, seed=1)


def unchecked():
    # This also takes out the count of non-finite values, so the cost is overstated a little.
    with (
        patch.object(EvaluatedHashes, "add", lambda *_: None),
        patch.object(search_loop, "verify_population", lambda name, claimed, task: claimed),
    ):
        checked()


def test_the_check_on_yielded_values(compare):
    compare("nsga2 with the check against without", checked, unchecked, ("at most", 1.2), rounds=15)
