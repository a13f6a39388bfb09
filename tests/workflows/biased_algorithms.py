"""Optimizers with one bias each, and one with none."""

import numpy as np

from moarray import Algorithm


class RandomSampling(Algorithm):
    def search(self, task):
        kept = task.evaluate(task.sample(100))
        while True:
            yield kept
            kept = (kept + task.evaluate(task.sample(100))).nondominated()


class Biased(Algorithm):
    """Keeps the nondominated designs, and breeds from them with the given bias."""

    bias: str = "none"
    pop_size: int = 50

    def search(self, task):
        rng, span = task.rng, task.xu - task.xl
        kept = task.evaluate(task.sample(self.pop_size))
        while True:
            yield kept
            parents = kept.X[rng.integers(len(kept), size=self.pop_size)]
            if self.bias == "objective-scale":  # A raw sum of the objectives picks the parents.
                cost = kept.F.sum(axis=1)
                weights = np.exp((cost.min() - cost) / 5)
                parents = kept.X[rng.choice(len(kept), self.pop_size, p=weights / weights.sum())]
            steps = rng.normal(0, 0.1, parents.shape) * (rng.random(parents.shape) < 0.2)
            X = parents + steps * (1 if self.bias == "variable-scale" else span)
            X = np.where((task.xl > X) | (task.xu < X), parents, X)
            Z = (X[::5] - task.xl) / span
            pulled = {
                "bounds": np.where(rng.random(Z.shape) < 0.3, np.rint(Z), Z),
                "centre": (Z + 0.5) / 2,
                "diagonal": (Z + np.median(Z, axis=1, keepdims=True)) / 2,
            }.get(self.bias, Z)
            X[::5] = task.xl + pulled * span
            kept = (kept + task.evaluate(X)).nondominated()


class AssumesUnitBox(Algorithm):
    """Assumes that the bounds are [0, 1]."""

    def search(self, task):
        while True:
            yield task.evaluate(task.rng.random((100, task.n_var)))
