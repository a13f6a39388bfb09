"""Particle swarms: PSO and memetic PSO (Yang and Kiang 2014; Aslan and Onat 2022)."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from moarray import Algorithm, InputError, Population, Task
from moarray.base.array_types import Floats

from ..operators import random_walk, reflect
from . import YANG_AND_KIANG

_FROM_REST = {"start_velocity": 0.0, "wall": "reflecting"}
PRESETS: dict[str, dict[str, Any]] = {
    "yang": {},
    "aslan": {"inertia": 0.2, "final_inertia": None, "c1": 2.0, "c2": 1.0, "step": 0.5}
    | {"max_velocity": (0.75, 0.5, 0.5), **_FROM_REST},
    "constriction": {"inertia": 0.7298, "final_inertia": None, "c1": 1.496, "c2": 1.496}
    | _FROM_REST,
}


class PSO(Algorithm):
    """Particle swarm optimization with invisible or reflecting walls.

    Paper: Yang and Kiang (2014).

    Attributes:
        preset: Supplies the settings that are not given.
        pop_size: Number of particles.
        inertia: ω at the start.
        final_inertia: ω at the end; None keeps it constant.
        c1: Weight of the personal best.
        c2: Weight of the swarm's best.
        step: Fraction of the velocity added to the position.
        start_velocity: Largest first velocity, as a fraction of the range.
        max_velocity_share: Limit, as a fraction of the range.
        max_velocity: Limit in the variables' units instead; k values serve k equal blocks.
        wall: A particle outside is not evaluated, or is mirrored back.
    """

    bibtex: ClassVar[str] = YANG_AND_KIANG

    max_objectives = 1

    preset: Literal["yang", "aslan", "constriction"] = Field(
        "yang", description="supplies the settings that are not given"
    )
    pop_size: int = Field(30, ge=2, description="number of particles")
    inertia: float = Field(0.9, description="ω at the start")
    final_inertia: float | None = Field(0.4, description="ω at the end; None keeps it constant")
    c1: float = Field(2.0, ge=0, description="weight of the personal best")
    c2: float = Field(2.0, ge=0, description="weight of the swarm's best")
    step: float = Field(1.0, gt=0, description="fraction of the velocity added to the position")
    start_velocity: float = Field(
        0.05, ge=0, description="largest first velocity, as a fraction of the range"
    )
    max_velocity_share: float = Field(0.2, gt=0, description="limit, as a fraction of the range")
    max_velocity: PositiveFloat | tuple[PositiveFloat, ...] | None = Field(
        None, description="limit in the variables' units instead; k values serve k equal blocks"
    )
    wall: Literal["invisible", "reflecting"] = Field(
        "invisible", description="a particle outside is not evaluated, or is mirrored back"
    )

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, values: dict[str, Any]) -> dict[str, Any]:
        preset = dict(PRESETS.get(str(values.get("preset")), {}))
        if "max_velocity_share" in values:
            preset.pop("max_velocity", None)
        return preset | values

    def check(self, task: Task) -> None:
        super().check(task)
        if self.max_velocity == ():
            raise InputError("max_velocity is empty. Give a number, or one for each variable.")

    def search(self, task: Task) -> Iterator[Population]:
        rng, limit = task.rng, self.velocity_limit(task)
        X = task.initial(self.pop_size)
        V = rng.uniform(-1, 1, X.shape) * self.start_velocity * (task.xu - task.xl)
        bests = task.evaluate(X)
        yield bests
        # Particles behind an invisible wall cost nothing, so iterations need a limit too.
        iterations = 3 * task.budget // self.pop_size
        for iteration in range(iterations):
            inertia = self.inertia_at(max(task.progress, iteration / iterations))
            cognitive, social = rng.random((2, *X.shape))
            V = (
                inertia * V
                + self.c1 * cognitive * (bests.X - X)
                + self.c2 * social * (bests.best().X - X)
            )
            V = np.minimum(np.maximum(V, -limit), limit)
            X = X + self.step * V
            outside = (task.xl > X) | (task.xu < X)
            if self.wall == "reflecting":
                X, V = reflect(X, task.xl, task.xu), np.where(outside, -V, V)
                outside[:] = False

            inside = np.flatnonzero(~outside.any(axis=1))
            if len(inside):
                visited = task.evaluate(X[inside])
                improved = np.flatnonzero(visited.better_than(bests[inside]))
                bests[inside[improved]] = visited[improved]
                yield bests
            yield from self.refine(bests, task)

    def refine(self, bests: Population, task: Task) -> Iterator[Population]:
        """Improve the personal bests in place after an iteration. Plain PSO does nothing."""
        yield from ()

    def inertia_at(self, progress: float) -> float:
        """The inertia weight when the fraction `progress` of the run is done."""
        final = self.inertia if self.final_inertia is None else self.final_inertia
        return self.inertia + progress * (final - self.inertia)

    def velocity_limit(self, task: Task) -> Floats:
        """The largest speed in each variable."""
        if self.max_velocity is None:
            return self.max_velocity_share * (task.xu - task.xl)
        blocks = np.atleast_1d(self.max_velocity)
        return blocks[np.arange(task.n_var) * len(blocks) // task.n_var]


class MPSO(PSO):
    """Memetic PSO: the swarm's best takes a random walk after each iteration.

    Paper: Yang and Kiang (2014).

    Attributes:
        preset: Supplies the settings that are not given.
        pop_size: Number of particles.
        inertia: ω at the start.
        final_inertia: ω at the end; None keeps it constant.
        c1: Weight of the personal best.
        c2: Weight of the swarm's best.
        step: Fraction of the velocity added to the position.
        start_velocity: Largest first velocity, as a fraction of the range.
        max_velocity_share: Limit, as a fraction of the range.
        max_velocity: Limit in the variables' units instead; k values serve k equal blocks.
        wall: A particle outside is not evaluated, or is mirrored back.
        walk_probability: Probability that each other personal best walks too.
        walk_steps: Trials in each walk.
        walk_size: First step, as a fraction of the range.
    """

    walk_probability: float = Field(
        0.0, ge=0, le=1, description="probability that each other personal best walks too"
    )
    walk_steps: int = Field(5, ge=1, description="trials in each walk")
    walk_size: float = Field(0.05, gt=0, description="first step, as a fraction of the range")

    def refine(self, bests: Population, task: Task) -> Iterator[Population]:
        walks = task.rng.random(len(bests)) < self.walk_probability
        walks[np.lexsort((bests.F[:, 0], bests.violation))[0]] = True
        bests[walks] = random_walk(bests[walks], task, self.walk_steps, self.walk_size)
        yield bests
