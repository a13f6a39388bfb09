"""The one adapter through which every pymoo algorithm runs.

It copies the algorithm for each run, because SPEA2 keeps state. It hands values to pymoo's
individuals directly, so a cheap run takes less time than in pymoo alone. CMA-ES gets a second,
unused variable if the problem has only one.
"""

import copy
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from moarray import Algorithm, InputError, Population, Task
from moarray.base.array_types import Floats
from moarray.base.cpu_time import untimed

from .adapter_support import BestSoFar, LibraryVariables, penalized_objectives, seeded_globals
from .citations import PYMOO


class PymooAlgorithm(Algorithm):
    """Base class of pymoo baselines. Subclasses write `build`, and the task counts evaluations."""

    bibtex: ClassVar[str] = PYMOO
    # For algorithms that give all infeasible points one value, and so cannot find the way out.
    constraints_as_cost: ClassVar[bool] = False

    def build(self, task: Task) -> Any:
        """The pymoo algorithm, not yet set up."""
        raise NotImplementedError

    def sees_cost(self) -> bool:
        """Whether pymoo gets constraints as a penalty in the objective."""
        return self.constraints_as_cost

    def has_real_operators(self, algorithm: Any) -> bool:
        """Real operators search an integer's widened range; others need its true ends."""
        return True

    def search(self, task: Task) -> Iterator[Population]:
        with seeded_globals(task) as seed:
            with untimed():
                # Instances share their default operators, and SPEA2's survival keeps state.
                algorithm = copy.deepcopy(self.build(task))
                bridge = _TaskBridge(
                    task, algorithm, self.sees_cost(), self.has_real_operators(algorithm)
                )
            algorithm.setup(
                bridge.view, termination=("n_eval", task.budget), seed=seed, verbose=False
            )
            generation = None
            while algorithm.has_next():
                algorithm.next()
                _raise_hidden_error(algorithm)
                if bridge.seen.best is not None:
                    yield bridge.seen.best
                elif algorithm.n_gen != generation:
                    generation = algorithm.n_gen
                    yield bridge.population(algorithm.opt)
                elif task.remaining == 0:  # MOEA/D updates `opt` only after a whole generation.
                    yield bridge.population(algorithm.pop)


class _TaskBridge:
    """Presents the task as a pymoo problem, and converts pymoo's individuals back."""

    def __init__(self, task: Task, algorithm: Any, as_cost: bool, real_operators: bool) -> None:
        from moarray.as_pymoo_problem import PymooView, use_direct_evaluation

        self.task, self.as_cost, self.seen = task, as_cost, BestSoFar(task)
        self.failed: Population | None = None
        # Genetic operators cope with equal bounds, and a user's own may count on the positions.
        self.variables = LibraryVariables(
            task,
            hide_fixed=not _has_base_named(algorithm, "GeneticAlgorithm"),
            min_variables=2 if _has_base_named(algorithm, "CMAES", "SimpleCMAES") else 1,
            integer_bounds=not real_operators,
        )
        self.variables.n_constr *= not as_cost
        self.view = PymooView(self.variables, self.evaluate)
        use_direct_evaluation(algorithm)
        if _has_base_named(_sampling(algorithm), "MixedVariableSampling"):
            self.view.declare_vars()
        for holder in (getattr(algorithm, "initialization", None), algorithm):
            if (X := _given_designs(getattr(holder, "sampling", None))) is not None:
                holder.sampling = self._unevaluated(X)  # type: ignore[union-attr]

    def evaluate(self, Z: Floats) -> Population:
        X = self.variables.to_task(Z)
        batch = self.seen.evaluate(X) if self.task.n_obj == 1 else self.task.evaluate(X)
        if self.failed is None and np.isinf(batch.violation).any():
            self.failed = batch[np.isinf(batch.violation)][:1]
        return Population(X, penalized_objectives(batch)) if self.as_cost else batch

    def population(self, individuals: Any) -> Population:
        from moarray.as_pymoo_problem import NOT_FINITE

        members = individuals.tolist()
        if self.failed is not None:  # pymoo holds NOT_FINITE as the values of such designs.
            members = [member for member in members if (member.F != NOT_FINITE).any()]
            if not members:
                return self.failed
        X = self.variables.to_task(self.view.numbers([member.X for member in members]))
        G = [member.G for member in members] if self.task.n_constr else None
        return Population(X, [member.F for member in members], G)

    def _unevaluated(self, X: Any) -> Any:
        """pymoo would keep the values that a given population brings, from whatever problem."""
        from pymoo.core.population import Population as Individuals

        if X.dtype == object:
            self.view.declare_vars()
            return Individuals.new(X=X)
        return Individuals.new(X=self.variables.to_library(np.atleast_2d(X)))


class PymooObject(PymooAlgorithm):
    """A pymoo algorithm object, configured by its user."""

    algorithm: Any

    def build(self, task: Task) -> Any:
        return self.algorithm

    def first_batch(self, task: Task) -> int:
        return int(getattr(self.algorithm, "pop_size", None) or 1)

    def reported_parameters(self) -> dict[str, Any]:
        """The class of the pymoo object, and its population size if it states one."""
        pop_size = getattr(self.algorithm, "pop_size", None)
        return self.parameters() | ({"pop_size": pop_size} if pop_size else {})

    def has_real_operators(self, algorithm: Any) -> bool:
        sampling = _sampling(algorithm)
        if (X := _given_designs(sampling)) is not None:
            return bool(X.dtype.kind == "f")
        real = ("NoneType", "FloatRandomSampling", "LatinHypercubeSampling", "LHS")
        return type(sampling).__name__ in real

    def check(self, task: Task) -> None:
        super().check(task)
        if self.algorithm.is_initialized:
            raise InputError(
                "this pymoo algorithm has already run, and holds that run's values. "
                "Build a new one, with sampling=old.pop to go on from its designs."
            )
        X = _given_designs(_sampling(self.algorithm))
        if X is not None and X.dtype != object:
            if X.shape[-1] != task.n_var:
                raise InputError(
                    f"the first population has {X.shape[-1]} variables, and the problem "
                    f"{task.n_var}. Give `sampling` designs of this problem."
                )
            if not np.allclose(X, task.clip(X), rtol=1e-12, atol=0):
                raise InputError("the first population leaves the bounds. Clip `sampling` to them.")

    def search(self, task: Task) -> Iterator[Population]:
        try:
            yield from super().search(task)
        except (IndexError, TypeError) as error:
            if len(task.integers) or self.has_real_operators(self.algorithm):
                raise
            raise InputError(
                f"the run raised {type(error).__name__}: {error}. If the algorithm's operators "
                "make integers or bits, declare them, since the problem gets floats otherwise: "
                "vtype=int or bool on a pymoo problem, `integers` on moarray's."
            ) from error


def adapt(foreign: object) -> PymooObject | None:
    """Wrap a pymoo algorithm object as a moarray algorithm. Return None for other objects."""
    is_algorithm = any(base.__module__ == "pymoo.core.algorithm" for base in type(foreign).__mro__)
    return PymooObject(algorithm=foreign) if is_algorithm else None


class _ErrorRecorder:
    """Wraps the generator of pymoo's CMA-ES, whose errors pymoo would treat as convergence."""

    def __init__(self, steps: Any) -> None:
        self.steps = steps
        self.error: Exception | None = None

    def send(self, costs: Any) -> Any:
        try:
            return self.steps.send(costs)
        except StopIteration:
            raise
        except Exception as error:
            # With cma 4.6, pymoo's last line raises after a search that ended normally.
            if "CMAEvolutionStrategyResult" not in str(error):
                self.error = error
            raise

    def __getattr__(self, name: str) -> Any:
        return getattr(self.steps, name)


def _raise_hidden_error(algorithm: Any) -> None:
    steps = getattr(algorithm, "es", None)
    if isinstance(steps, _ErrorRecorder):
        if steps.error:
            raise steps.error
    elif hasattr(steps, "send"):
        algorithm.es = _ErrorRecorder(steps)


def _has_base_named(value: object, *names: str) -> bool:
    return any(base.__name__ in names for base in type(value).__mro__)


def _sampling(algorithm: Any) -> Any:
    return getattr(getattr(algorithm, "initialization", algorithm), "sampling", None)


def _given_designs(sampling: Any) -> Any:
    """The designs of a `sampling` that is an array or a population, and None for an operator."""
    if _has_base_named(sampling, "Population"):
        return sampling.get("X")
    return sampling if isinstance(sampling, np.ndarray) else None
