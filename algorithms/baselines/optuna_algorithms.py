"""Optuna's TPE and NSGA-II samplers (Akiba et al. 2019), for problems with small budgets.

The samplers keep their defaults. They see integer and choice variables as integers, the total
violation as one constraint, and a failed evaluation as infeasible. With `first_population =
"library"` they propose the same designs as in Optuna alone.
"""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from moarray import Population, Task
from moarray.base.cpu_time import untimed
from moarray.base.optional_packages import import_optuna, new_optuna_study

from .adapter_support import LibraryVariables, StartSettings, best_of
from .citations import OPTUNA

_FAILED = 1e30  # Optuna refuses NaN, and cannot compute a hypervolume with infinity.


class OptunaAlgorithm(StartSettings):
    """Runs one of Optuna's samplers through its ask and tell interface."""

    bibtex: ClassVar[str] = OPTUNA

    pop_size: int
    result_size: int = Field(100, ge=1, description="most nondominated designs in the result")

    def sampler(self, seed: int) -> Any:
        """Create Optuna's sampler."""
        raise NotImplementedError

    def batch_size(self) -> int:
        """How many designs the sampler can propose without knowing their values."""
        return self.pop_size

    def check(self, task: Task) -> None:
        """Raise InputError if Optuna is not installed, or the budget is too small."""
        import_optuna()
        super().check(task)

    def search(self, task: Task) -> Iterator[Population]:
        with untimed():
            import_optuna()
        variables = LibraryVariables(task, integer_bounds=True)
        space = _distributions(variables)
        first = self.start(task, self.pop_size).get("sampling")
        study = new_optuna_study(self.sampler(int(task.rng.integers(2**31))), task.n_obj)
        if first is not None:
            Z = variables.to_library(first)
            Z[:, variables.whole_variables] = np.rint(Z[:, variables.whole_variables])
            for z in Z.tolist():
                study.enqueue_trial(dict(zip(space, z)))
        best, size = None, self.pop_size
        while size:
            trials = [study.ask(space) for _ in range(size)]
            Z = np.array([list(map(trial.params.get, space)) for trial in trials], dtype=float)
            batch = task.evaluate(variables.to_task(Z))
            values = np.where(np.isfinite(batch.violation)[:, None], batch.F, _FAILED)
            for trial, f, violation in zip(trials, values, batch.violation):
                trial.set_constraint("violation", min(violation, _FAILED))
                study.tell(trial, f.tolist())
            best = best_of(best, batch, self.result_size)
            yield best
            size = min(self.batch_size(), task.remaining)


class OptunaTPE(OptunaAlgorithm):
    """Optuna's tree-structured Parzen estimator, for budgets of a few hundred evaluations.

    Library: Akiba et al. (2019). It needs the extra `optuna`.

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: The number of random designs before the model is used.
        result_size: The most nondominated designs in the result.
        candidates: The number of samples from which each design is chosen.
    """

    pop_size: int = Field(10, ge=1, description="random designs before the model is used")
    candidates: int = Field(24, ge=1, description="samples from which each design is chosen")

    def sampler(self, seed: int) -> Any:
        return import_optuna().samplers.TPESampler(
            n_startup_trials=self.pop_size, n_ei_candidates=self.candidates, seed=seed
        )

    def batch_size(self) -> int:
        return 1


class OptunaNSGA2(OptunaAlgorithm):
    """Optuna's NSGA-II, with uniform crossover and a mutation that draws a variable again.

    Library: Akiba et al. (2019). It needs the extra `optuna`.

    Attributes:
        first_population: library: its own sampling, without starting designs or a start box.
        pop_size: Population size.
        result_size: The most nondominated designs in the result.
        crossover_probability: The probability that two parents are crossed.
    """

    pop_size: int = Field(50, ge=2, description="population size")
    crossover_probability: float = Field(0.9, ge=0, le=1, description="for each child")

    def sampler(self, seed: int) -> Any:
        return import_optuna().samplers.NSGAIISampler(
            population_size=self.pop_size, crossover_prob=self.crossover_probability, seed=seed
        )


def _distributions(variables: LibraryVariables) -> dict[str, Any]:
    kinds = import_optuna().distributions
    return {
        f"x{k}": kinds.IntDistribution(int(low), int(high))
        if k in variables.whole_variables
        else kinds.FloatDistribution(low, high)
        for k, (low, high) in enumerate(zip(variables.xl.tolist(), variables.xu.tolist()))
    }
