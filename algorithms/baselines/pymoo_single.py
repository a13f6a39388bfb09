"""pymoo's single-objective algorithms (Blank and Deb 2020)."""

from typing import Any

from pydantic import Field

from moarray import Task

from .pymoo_adapter import PymooAlgorithm
from .pymoo_multi import DifferentialSettings, PymooGenetic


class PymooGA(PymooGenetic):
    """pymoo's genetic algorithm."""

    max_objectives = 1

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(**self.settings(task))


class PymooDE(PymooAlgorithm, DifferentialSettings):
    """pymoo's differential evolution."""

    max_objectives = 1

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.de import DE

        return DE(**self.settings(task))


class PymooPSO(PymooAlgorithm):
    """pymoo's adaptive particle swarm."""

    max_objectives = 1

    pop_size: int = Field(30, ge=2, description="number of particles")
    inertia: float = Field(0.9, description="ω at the start")
    c1: float = Field(2.0, ge=0, description="pull of a particle's own best")
    c2: float = Field(2.0, ge=0, description="pull of the swarm's best")
    adaptive: bool = Field(True, description="adapt ω, c1 and c2 to the swarm's spread")

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        start = task.initial(self.pop_size)
        return PSO(self.pop_size, start, self.inertia, self.c1, self.c2, self.adaptive)


class PymooCMAES(PymooAlgorithm):
    """pymoo's CMA-ES, restarted with a doubled population when it converges."""

    max_objectives = 1
    constraints_as_cost = True

    pop_size: int | None = Field(None, ge=4, description="4 + 3 ln n_var if not given")
    sigma: float = Field(0.05, gt=0, description="first step, as a share of the range")
    restarts: int = Field(9, ge=0, description="most restarts")

    def build(self, task: Task) -> Any:
        from pymoo.algorithms.soo.nonconvex.cmaes import CMAES

        start = task.initial(1)[0]
        return CMAES(start, self.sigma, restarts=self.restarts, pop_size=self.pop_size)
