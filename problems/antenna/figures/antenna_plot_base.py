"""The base class of figures that show one design of each algorithm on an antenna problem."""

from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from moarray import InputError
from moarray.analysis.design_choice import choice_in_words, design_choice, shown_design
from moarray.analysis.figure_data import Design
from moarray.analysis.scoring.cache import digest
from moarray.plugins.registry import registered_entry_points
from moarray.report import ProblemFigure
from moarray.report.figures.design_plots import rebuilt_problem
from moarray.report.figures.style import Drawing
from moarray.report.tables.design_tables import unwrapped

if TYPE_CHECKING:
    from ..general.array_design import ArrayDesign


class AntennaFigure(ProblemFigure):
    """A subclass defines `draw_arrays`, which can use `arrays`."""

    needs_problem = True

    def applies(self) -> bool:
        """False where the record shows that it is no antenna. Only the object can show the rest."""
        record = self.results.problems[self.problem]
        entries = registered_entry_points("problems").get(record.use or "")
        module = entries[0].module if entries else ""
        is_other = module.startswith("moarray_problems.") and ".antenna." not in module
        return record.source is not None and self.has_fronts and not is_other

    def cache_inputs(self) -> Any:
        """How the designs are chosen, and the code of all antenna figures."""
        choice = design_choice(self.results, self.problem).model_dump()
        return [choice, self.results.leading(self.problem), _code_key()]

    def draw(self) -> "Drawing | None":
        """Draw the figure, if the problem is an antenna and some algorithm has a design."""
        if not callable(getattr(type(self.antenna), "array_design", None)) or not self.designs:
            return None
        return self.draw_arrays()

    def draw_arrays(self) -> "Drawing | None":
        """Return the figure of `arrays`, or None if this kind does not suit them."""
        raise NotImplementedError

    @cached_property
    def antenna(self) -> Any:
        """The problem object, or None if only its own file can build it."""
        problem = self.problem_object or rebuilt_problem(self.results, self.problem)
        record = self.results.problems[self.problem]
        if problem is None and record.axis_labels and ".antenna." in str(record.source):
            raise InputError(
                f"{self.problem} cannot be built as it was, because a file that it reads is "
                "missing or has changed. Restore the file, or run the study again."
            )
        return problem and unwrapped(problem)

    @cached_property
    def designs(self) -> dict[str, Design]:
        """The design of each algorithm that has one."""
        found = {a: shown_design(self.results, self.problem, a) for a in self.algorithms}
        return {algorithm: design for algorithm, design in found.items() if design}

    @cached_property
    def arrays(self) -> "dict[str, ArrayDesign]":
        """The array of each of the `designs`."""
        return {a: self.antenna.array_design(design.x) for a, design in self.designs.items()}

    def designs_caption(self) -> str:
        """Say which designs are shown, and which algorithms have none."""
        seeds = ", ".join(f"{a} {design.seed}" for a, design in self.designs.items())
        caption = f"For each algorithm, {choice_in_words(self.results, self.problem)}"
        missing = ", ".join(a for a in self.algorithms if a not in self.designs)
        return f"{caption} (seeds: {seeds})." + (f" No such design: {missing}." if missing else "")


@cache
def _code_key() -> str:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return digest(b"".join(path.read_bytes() for path in files))
