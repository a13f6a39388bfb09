"""Evaluates the designs that the papers print, for comparison with their published values."""

from typing import TYPE_CHECKING

import moarray
from moarray_problems.antenna.grating.grating_lobe import GratingLobe
from moarray_problems.antenna.stored_designs import stored_designs

if TYPE_CHECKING:
    from moarray import Results

# Table 5 is headed "position" but lists gaps. Its first entry, 0.170, is half of the first gap.
_HAN_GAPS = (
    0.340,
    0.434,
    0.311,
    0.490,
    0.320,
    0.498,
    0.326,
    0.518,
    0.508,
    0.534,
    0.503,
    0.827,
    0.769,
    0.801,
)


def han_table_5(results: "Results") -> dict[str, float]:
    """The levels of the array in Table 5 of Han et al. (2017)."""
    return moarray.get_problem("moarray:linear-position").describe(_HAN_GAPS)


def han_table_5_mean_null(results: "Results") -> dict[str, float]:
    """The same levels, with null depth as the mean of the nulls."""
    return moarray.get_problem("moarray:linear-position", null_measure="mean").describe(_HAN_GAPS)


def yang_designs(results: "Results") -> dict[tuple[str, str], float]:
    """The starting designs as moarray builds them, and the excitations of Tables III and VI."""
    published = stored_designs("difference-pattern")["published"]
    designs = {d["name"]: d["x"] for d in published if "fig" in d["name"]}
    for start, elements in (("bayliss", 20), ("bayliss", 40), ("uniform", 20)):
        problem = moarray.get_problem("moarray:difference-pattern", start=start, elements=elements)
        designs[f"{start}{elements}"] = problem.starting_design()
    table: dict[tuple[str, str], float] = {}
    for name, x in designs.items():
        problem = moarray.get_problem("moarray:difference-pattern", elements=len(x) // 2)
        table |= {(name, key): value for key, value in problem.describe(x).items()}
    return table


def aslan_single_mode(results: "Results") -> dict[tuple[str, str], float]:
    """The lobe level and the gain of the single-mode array of Aslan and Onat (2022), by scan."""
    table: dict[tuple[str, str], float] = {}
    for scan in (30, 45):
        problem = GratingLobe(scan=scan, mode_ratio=0)
        figures = problem.describe(problem.starting_design())
        table |= {(f"{scan}°", key): value for key, value in figures.items()}
    return table
