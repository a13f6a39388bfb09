"""Finds the parameters that a study varies, for the columns of results.csv and sweep figures."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ..records.manifest import Manifest

Pair = tuple[str, str]


@dataclass(frozen=True)
class Sweep:
    """The cells of one grid. Each series maps the values of `parameters` to a cell.

    An algorithm's grid has one series. A problem's has one for each algorithm.
    """

    title: str
    parameters: list[str]
    series: dict[str, dict[tuple[Any, ...], Pair]]

    @property
    def pairs(self) -> list[Pair]:
        """The (problem, algorithm) labels of all cells of the grid."""
        return [pair for cells in self.series.values() for pair in cells.values()]

    def levels(self, index: int) -> list[Any]:
        """Return the values of `parameters[index]`: numbers sorted, others in the study's order."""
        points = (point for cells in self.series.values() for point in cells)
        found = list(dict.fromkeys(point[index] for point in points))
        return sorted(found) if all(map(is_number, found)) else found


def is_number(value: Any) -> bool:
    """Return whether the value is an int or a float, and not a bool."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def parameter_columns(manifest: Manifest, taken: Iterable[str]) -> dict[str, dict[Pair, Any]]:
    """Return each parameter that has several values, with its value in each cell.

    A name that is in `taken`, or that a problem and an algorithm both use, gets the prefix
    "problem." or "algorithm.".
    """
    problems = {problem.label: problem for problem in manifest.problems}
    found: dict[Pair, dict[Pair, Any]] = {}
    for cell in manifest.cells:
        for side, record in (("problem", problems[cell.problem]), ("algorithm", cell)):
            for name, value in (record.parameters | record.swept).items():
                found.setdefault((side, name), {})[cell.problem, cell.algorithm] = _hashable(value)
    varied = {key: values for key, values in found.items() if len(set(values.values())) > 1}
    names = [*taken, *(name for _, name in varied)]
    return {
        name if names.count(name) == 1 else f"{side}.{name}": values
        for (side, name), values in sorted(varied.items(), key=lambda item: item[0][0] != "problem")
    }


def sweeps(manifest: Manifest) -> list[Sweep]:
    """Return a sweep for each grid of the study that has more than one point."""
    problems = {problem.label: problem for problem in manifest.problems}
    found: dict[str, Sweep] = {}

    def add(key: Any, title: str, swept: dict[str, Any], series: str, pair: Pair) -> None:
        sweep = found.setdefault(json.dumps([key, list(swept)]), Sweep(title, list(swept), {}))
        sweep.series.setdefault(series, {})[tuple(map(_hashable, swept.values()))] = pair

    for cell in manifest.cells:
        problem, pair = problems[cell.problem], (cell.problem, cell.algorithm)
        if cell.swept:
            family = cell.family or cell.source
            fixed = {k: v for k, v in cell.parameters.items() if k not in cell.swept}
            key = [cell.problem, family, cell.source, {} if cell.family else fixed]
            add(key, f"{family} on {cell.problem}", cell.swept, family, pair)
        if problem.swept:
            fixed = {k: v for k, v in problem.given.items() if k not in problem.swept}
            title = problem.name or problem.label
            add([title, problem.source, fixed], title, problem.swept, cell.algorithm, pair)
    return [sweep for sweep in found.values() if max(map(len, sweep.series.values())) > 1]


def _hashable(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
