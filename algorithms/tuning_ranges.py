"""The ranges that `tune = true` searches. A parameter has the same range in every optimizer."""

from typing import Any

from moarray import Algorithm


def _log(low: float, high: float) -> dict[str, Any]:
    return {"range": [low, high], "log": True}


RANGES: dict[str, Any] = {
    "pop_size": _log(20, 200),
    "crossover_probability": [0.5, 1.0],
    "crossover_eta": _log(2.0, 100.0),
    "mutation_eta": _log(2.0, 100.0),
    "F": [0.1, 1.0],
    "CR": [0.0, 1.0],
    "neighbour_mating": [0.5, 1.0],
    "penalty": _log(1.0, 20.0),
    "kappa": _log(0.01, 0.5),
    "inertia": [0.3, 1.0],
    "c1": [0.5, 2.5],
    "c2": [0.5, 2.5],
    "walk_size": _log(0.005, 0.2),
    "sigma": _log(0.02, 0.5),
    "candidates": _log(8, 100),
}
# These optimizers usually work best with a population that is smaller than the common range.
_POPULATIONS = {"OptunaTPE": _log(5, 50), "PymooCMAES": _log(4, 200)}


def default_ranges(algorithm: Algorithm) -> dict[str, Any] | None:
    """The ranges for a bundled optimizer or a subclass of one, and None for any other."""
    package = __name__.partition(".")[0]
    classes = (cls for cls in type(algorithm).__mro__ if issubclass(cls, Algorithm))
    bundled = next((cls for cls in classes if cls.__module__.startswith(f"{package}.")), None)
    if bundled is None or not bundled.model_fields.keys() - {"algorithm"}:
        return None
    if bundled.__name__ == "RandomSearch":  # Its `pop_size` does not change the search.
        return {}
    ranges = RANGES | {"pop_size": _POPULATIONS.get(bundled.__name__, RANGES["pop_size"])}
    return {name: given for name, given in ranges.items() if name in bundled.model_fields}
