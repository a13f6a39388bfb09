"""Computes our values for the examples and the angle tables of Chen et al. (2020).

The study polarized.toml calls each public function with its results.
"""

from typing import TYPE_CHECKING

import numpy as np

from moarray.base.array_types import Complexes
from moarray_problems.antenna.polarized.polarized_array import LinearArray, PlanarArray
from moarray_problems.antenna.polarized.polarized_thinning import PolarizedThinning

if TYPE_CHECKING:
    from moarray import Results


def linear_example(results: "Results") -> dict[str, float]:
    """The sidelobe level and the highest null level of the linear example, in dB."""
    array = LinearArray()
    found = array.solve()
    null = np.linalg.norm(array.steering(np.array(array.nulls)) @ found.weights, axis=1).max()
    return {"sidelobe_db": found.sidelobe_db, "null_db": 20 * np.log10(null)}


def planar_example(results: "Results") -> dict[str, float]:
    """The sidelobe level and the mean null level of the full planar array, in dB."""
    array = PlanarArray()
    found = array.solve()
    null_db = 10 * np.log10(array.power(found.weights, array.null_uv))
    return {"sidelobe_db": found.sidelobe_db, "null_db": null_db.mean()}


def full_array_angles(results: "Results") -> dict[tuple[str, str], float]:
    """The polarization angles of the full array in degrees, by table row and column."""
    return _angles(PolarizedThinning().full_weights)


def thinned_angles(results: "Results") -> dict[tuple[str, str], float]:
    """The polarization angles of MODE's feasible design with the lowest polarization error."""
    finished = (run.result for run in results.runs("weights corrected", "MODE") if run.result)
    designs = [(f[0], x) for r in finished if r.feasible for f, x in zip(r.F, r.X)]
    if not designs:
        return {}
    return _angles(PolarizedThinning().weights(min(designs, key=lambda design: design[0])[1]))


def _angles(weights: Complexes) -> dict[tuple[str, str], float]:
    angles = PlanarArray().angles_deg(weights).reshape(2, 9, 2)
    return {
        (f"{('beam', 'null')[region]} {'αβ'[kind]}", str(point + 1)): float(value)
        for (region, point, kind), value in np.ndenumerate(angles)
    }
