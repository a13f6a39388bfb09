"""COCO's bbob-biobj suite (Brockhoff, Auger, Hansen and Tušar 2022), through coco-experiment."""

import re
import tempfile
from contextlib import chdir
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from moarray import InputError, Problem
from moarray.base.array_types import Floats
from moarray.base.cpu_time import untimed

_PLACEHOLDER_HV = 1.0  # what COCO reports if no best hypervolume is known


class Coco(Problem):
    """A problem of COCO's bbob-biobj suite. It needs the extra `coco`.

    Source: Brockhoff, Auger, Hansen and Tušar (2022).

    Attributes:
        function: The pair of bbob functions, from 1 to 55.
        dimension: The number of variables.
        instance: COCO's instance, from 1 to 15. Only 1 to 10 have a best-known hypervolume.
        box: Each variable lies between −box and box.
    """

    objectives = ("f1", "f2")
    bibtex: ClassVar[str] = (
        "@article{brockhoff2022biobj, author = {Brockhoff, Dimo and Auger, Anne and Hansen, "
        "Nikolaus and Tu{\\v{s}}ar, Tea}, title = {Using Well-Understood Single-Objective "
        "Functions in Multiobjective Black-Box Optimization Test Suites}, journal = "
        "{Evolutionary Computation}, year = {2022}}"
    )

    function: int = Field(1, ge=1, le=55, description="which pair of bbob functions")
    dimension: Literal[2, 3, 5, 10, 20, 40] = Field(5, description="number of variables")
    instance: int = Field(1, ge=1, le=15, description="1 to 10 have a best-known hypervolume")
    box: float = Field(100.0, ge=5, le=100, description="each variable lies within ± this")

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper bound of each variable."""
        _import_cocoex()  # A study without the extra stops here, before any run.
        return np.full(self.dimension, -self.box), np.full(self.dimension, self.box)

    def start_box(self) -> tuple[Floats, Floats]:
        """COCO's region of interest, which holds the optimum of each objective."""
        return np.full(self.dimension, -5.0), np.full(self.dimension, 5.0)

    def compute(self, X: Floats) -> Floats:
        """The objectives of the designs in the rows of X."""
        problem = self._suite_and_problem[1]
        return np.array([problem(x) for x in X])

    def ideal_and_nadir(self) -> tuple[Floats, Floats]:
        """The optimum of each objective, and COCO's upper limits of interest."""
        problem = self._suite_and_problem[1]
        parents = re.findall(r"bbob_f(\d+)_i(\d+)_d", problem.name)
        ideal = [
            _import_cocoex()
            .BareProblem("bbob", int(function), self.dimension, int(instance))
            .best_value()
            for function, instance in parents
        ]
        return np.array(ideal), np.array(problem.largest_fvalues_of_interest)

    def best_known_hv(self) -> float | None:
        """COCO's best-known hypervolume, or None if it has none for this instance."""
        return None if self._logged_hv == _PLACEHOLDER_HV else self._logged_hv

    def caveats(self) -> list[str]:
        """Warnings about this problem, which the report shows."""
        unknown = "COCO has a best-known hypervolume for instances 1 to 10 only."
        return [unknown] if self.best_known_hv() is None else []

    @cached_property
    def _suite_and_problem(self) -> tuple[Any, Any]:
        with untimed():
            return self._open()

    def _open(self) -> tuple[Any, Any]:
        """Create the suite and the problem. The problem is valid only while the suite exists."""
        chosen = f"function_indices: {self.function} dimensions: {self.dimension}"
        suite = _import_cocoex().Suite("bbob-biobj", f"instances: {self.instance}", chosen)
        return suite, suite.get_problem(0)

    @cached_property
    def _logged_hv(self) -> float:
        """The best-known hypervolume, which COCO gives only in the header of a log file."""
        cocoex = _import_cocoex()
        level = cocoex.log_level("warning")
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            _suite, problem = self._open()
            observer = cocoex.Observer("bbob-biobj", "result_folder: log")
            problem.observe_with(observer)
            problem(np.zeros(self.dimension))
            problem.free()
            header = next(Path(folder).rglob("*_hyp.dat")).read_text()
        cocoex.log_level(level)
        return float(re.findall(r"reference value = ([\d.e+-]+)", header)[0])


def _import_cocoex() -> Any:
    try:
        import cocoex
    except ImportError:
        raise InputError(
            'the problem coco needs coco-experiment. Install it: pip install "moarray[coco]".'
        ) from None
    return cocoex
