"""pyswarms' global-best and local-best swarms (Miranda 2018)."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray import InputError, Population, Task
from moarray.base.cpu_time import untimed

from .adapter_support import (
    BestSoFar,
    LibraryVariables,
    StartSettings,
    penalized_objectives,
    seeded_globals,
)
from .citations import PYSWARMS


@contextmanager
def quiet_logging() -> Iterator[None]:
    """Keep pyswarms' import and constructors from touching the log set-up and the disk."""
    before = os.environ.get("LOG_CFG")
    os.environ["LOG_CFG"] = str(Path(__file__).with_name("quiet_logging.yaml"))
    try:
        yield
    finally:
        del os.environ["LOG_CFG"]
        if before is not None:
            os.environ["LOG_CFG"] = before


class PyswarmsGlobal(StartSettings):
    """pyswarms' global-best swarm.

    Library: Miranda (2018).

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: Number of particles.
        inertia: Inertia weight ω.
        c1: Weight of the personal best.
        c2: Weight of the neighbourhood's best.
        wall: pyswarms' own default, periodic, is poor near a bound.
    """

    max_objectives = 1
    bibtex: ClassVar[str] = PYSWARMS

    pop_size: int = Field(30, ge=2, description="number of particles")
    inertia: float = Field(0.7298, description="inertia weight ω")
    c1: float = Field(1.496, ge=0, description="weight of the personal best")
    c2: float = Field(1.496, ge=0, description="weight of the neighbourhood's best")
    wall: Literal["nearest", "periodic", "random", "intermediate"] = Field(
        "nearest", description="pyswarms' own default, periodic, is poor near a bound"
    )

    def neighbourhood(self) -> dict[str, int]:
        """The pyswarms options of the topology; empty for the global one."""
        return {}

    def build(self, task: Task) -> Any:
        """Create the pyswarms optimizer."""
        with untimed(), quiet_logging():
            from pyswarms.single import GlobalBestPSO, LocalBestPSO

            variables = LibraryVariables(task)
            start = self.start(task, self.pop_size).get("sampling")
            options = {"w": self.inertia, "c1": self.c1, "c2": self.c2, **self.neighbourhood()}
            return (LocalBestPSO if self.neighbourhood() else GlobalBestPSO)(
                self.pop_size,
                variables.n_var,
                options,
                bounds=(variables.xl, variables.xu),
                bh_strategy=self.wall,
                init_pos=None if start is None else variables.to_library(start),
            )

    def search(self, task: Task) -> Iterator[Population]:
        # The steps of `optimize`, by hand: calling it again would forget the personal bests.
        with seeded_globals(task):
            pso, variables, seen = self.build(task), LibraryVariables(task), BestSoFar(task)
            from pyswarms.backend.operators import compute_pbest

            swarm = pso.swarm
            pso.bh.memory = pso.vh.memory = swarm.position
            swarm.pbest_cost = np.full(self.pop_size, np.inf)
            while True:
                batch = seen.evaluate(variables.to_task(swarm.position))
                swarm.current_cost = penalized_objectives(batch)[:, 0]
                if seen.best is not None:
                    yield seen.best
                swarm.pbest_pos, swarm.pbest_cost = compute_pbest(swarm)
                swarm.best_pos, swarm.best_cost = pso.top.compute_gbest(
                    swarm, **self.neighbourhood()
                )
                swarm.velocity = pso.top.compute_velocity(swarm, None, pso.vh, pso.bounds)
                swarm.position = pso.top.compute_position(swarm, pso.bounds, pso.bh)


class PyswarmsLocal(PyswarmsGlobal):
    """pyswarms' local-best swarm.

    Library: Miranda (2018).

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: Number of particles.
        inertia: Inertia weight ω.
        c1: Weight of the personal best.
        c2: Weight of the neighbourhood's best.
        wall: pyswarms' own default, periodic, is poor near a bound.
        neighbours: Nearest particles that each one follows.
    """

    neighbours: int = Field(5, ge=2, description="nearest particles that each one follows")

    def check(self, task: Task) -> None:
        super().check(task)
        if self.neighbours > self.pop_size:
            raise InputError(f"neighbours is above pop_size. Use at most {self.pop_size}.")

    def neighbourhood(self) -> dict[str, int]:
        return {"k": self.neighbours, "p": 2}
