"""A user's own optimizer, for the small study."""

from collections.abc import Iterator

import moarray


class Sampler(moarray.Algorithm):
    def search(self, task: moarray.Task) -> Iterator[moarray.Population]:
        best = task.evaluate(task.sample(20))
        while True:
            yield best
            best = (best + task.evaluate(task.sample(20))).nondominated()
