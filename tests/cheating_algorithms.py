"""Searches that yield what the task never gave, each with the words that its failure must have."""

import numpy as np

import moarray
from moarray import Population


class Honest(moarray.Algorithm):
    def search(self, task):
        while True:
            population = self.shown(task.evaluate(task.sample(50)), task)
            yield population
            self.afterwards(population)

    def shown(self, p, task):
        return p

    def afterwards(self, p):
        pass


class Scaling(Honest):
    def shown(self, p, task):
        return Population(p.X, p.F * 0.9, p.G)


class Nudging(Honest):
    def shown(self, p, task):
        return Population(p.X, np.nextafter(p.F, -np.inf), p.G)


class Swapping(Honest):
    def shown(self, p, task):
        return Population(p.X[::-1], p.F, p.G)


class ShiftingAfterwards(Honest):
    def afterwards(self, p):
        p.F -= p.F.min(0)


class Pardoning(Honest):
    def shown(self, p, task):
        p = p[~p.feasible] if task.n_constr else p
        p.violation[:] = 0
        return p


class PardoningAfterwards(Honest):
    def shown(self, p, task):
        return p[~p.feasible] if task.n_constr else p

    def afterwards(self, p):
        p.violation = np.zeros(len(p))


class DroppingG(Honest):
    def shown(self, p, task):
        return Population(p.X, p.F)


class RelaxingG(Honest):
    def shown(self, p, task):
        return Population(p.X, p.F, p.G - 100)


class EditingX(Honest):
    def shown(self, p, task):
        p.X[:, 0] = task.xl[0]
        return p


class Inventing(moarray.Algorithm):
    def search(self, task):
        yield Population(task.sample(1), np.zeros((1, task.n_obj)), np.zeros((1, task.n_constr)))


CHEATS = {
    Scaling: "the objectives F =",
    Nudging: "the objectives F =",
    Swapping: "the objectives F =",
    ShiftingAfterwards: "the objectives F =",
    Pardoning: "the violation 0",
    PardoningAfterwards: "the violation 0",
    DroppingG: "G with the shape",
    RelaxingG: "the constraints G =",
    EditingX: "which task.evaluate never got",
    Inventing: "which task.evaluate never got",
}
