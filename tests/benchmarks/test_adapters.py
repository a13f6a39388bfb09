"""DEAP and pyswarms through their adapters, against the loops that their manuals give."""

import random

import numpy as np

import moarray


def test_deap(compare):
    from deap import base, tools

    problem, size, generations = moarray.get_problem("zdt1"), 100, 30
    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0, -1.0)})
    individual = type("Individual", (list,), {})

    def evaluated(rows):
        members = [individual(row) for row in rows]
        for member, f in zip(members, problem.compute(np.array(rows)).tolist()):
            member.fitness = fitness(f)
        return members

    def alone():
        random.seed(1)
        first = [[random.random() for _ in range(30)] for _ in range(size)]
        members = tools.selNSGA2(evaluated(first), size)
        for _ in range(generations - 1):
            children = [list(mate) for mate in tools.selTournamentDCD(members, size)]
            for a, b in zip(children[::2], children[1::2]):
                tools.cxSimulatedBinaryBounded(a, b, 20, [0.0] * 30, [1.0] * 30)
            for child in children:
                tools.mutPolynomialBounded(child, 20, [0.0] * 30, [1.0] * 30, 1 / 30)
            members = tools.selNSGA2(members + evaluated(children), size)

    def adapted():
        moarray.minimize(problem, "deap-nsga2", evaluations=size * generations)

    compare("deap-nsga2 against DEAP alone", adapted, alone, ("at most", 1.1))


def test_pyswarms(compare):
    problem, algorithm = (
        moarray.get_problem("grating-lobe"),
        moarray.get_algorithm("pyswarms-global"),
    )

    def alone():
        algorithm.build(moarray.Task(problem, 1, 1)).optimize(problem.compute, 1000, verbose=False)

    def adapted():
        moarray.minimize(problem, algorithm, evaluations=30_000)

    compare("pyswarms-global against pyswarms alone", adapted, alone, ("at most", 1.5))
