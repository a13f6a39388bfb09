"""Designs that the papers print, evaluated again."""

from typing import TYPE_CHECKING

import moarray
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
    return moarray.get_problem("moarray:linear-position").describe(_HAN_GAPS)


def yang_designs(results: "Results") -> dict[tuple[str, str], float]:
    """The starting designs as moarray builds them, and the excitations of Tables III and VI."""
    designs = {
        d["name"]: d["x"]
        for d in stored_designs("difference-pattern")["published"]
        if "fig" in d["name"]
    }
    for start, elements in (("bayliss", 20), ("bayliss", 40), ("uniform", 20)):
        problem = moarray.get_problem("moarray:difference-pattern", start=start, elements=elements)
        designs[f"{start}{elements}"] = problem.starting_design()
    return {
        (name, key): value
        for name, x in designs.items()
        for key, value in moarray.get_problem("moarray:difference-pattern", elements=len(x) // 2)
        .describe(x)
        .items()
    }


def aslan_single_mode(results: "Results") -> dict[tuple[str, str], float]:
    problems = {
        f"{s}°": moarray.get_problem("moarray:grating-lobe", scan=s, mode_ratio=0) for s in (30, 45)
    }
    return {
        (name, key): value
        for name, problem in problems.items()
        for key, value in problem.describe(problem.starting_design()).items()  # type: ignore[arg-type]
    }
