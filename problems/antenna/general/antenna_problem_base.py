"""The members that every antenna problem has.

The bundled lines lie on the x axis, numbered from −x. Their beam is at broadside, and their
elements are isotropic, except as follows.

`circular-cec2011` has its beam at θ = 90° and φ = `peak_deg`, and its beamwidth and figure in the
ring's plane. In `difference-pattern` the beam is the higher of the two peaks, and θ is 90° minus
the paper's φ. `grating-lobe` has its beam at `scan`, the ports TM11 and TM21, and a "uniform" array
that uses only TM11. With pattern files it has no directivity, and directions outside the cut φ = 0
are NaN. `polarized-thinning` has its beam at `beam`, and its ports radiate to both sides.

A problem with `minimize` is wrapped, and these members are those of `problem.problem`.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from moarray import Problem
from moarray.base.array_types import Complexes, Floats

from .array_design import ArrayDesign

AXIS_LABELS = {
    "sll_db": "sidelobe level (dB)",
    "psll_db": "sidelobe level (dB)",
    "weaker_sll_db": "sidelobe level from weaker peak (dB)",
    "lobe_db": "highest lobe (dB)",
    "null_db": "null level (dB)",
    "directivity_dbi": "directivity (dBi)",
    "gain_dbi": "gain (dBi)",
    "minus_gain_dbi": "−gain (dBi)",
    "hpbw_deg": "half-power beamwidth (°)",
    "fnbw_deg": "first-null beamwidth (°)",
    "mask_error_db": "mask error (dB)",
    "dynamic_range_db": "dynamic range (dB)",
    "active": "active elements",
    "pmse": "polarization error (rad²)",
    "peak_difference_db": "peak difference (dB)",
    "minus_peak_difference_db": "−peak difference (dB)",
    "sidelobe_difference_db": "sidelobe difference (dB)",
    "squint_deg": "squint (°)",
    "beamwidth_deg": "width of both lobes (°)",
    "boresight_db": "boresight level (dB)",
    "beyond_minimum_db": "level beyond first minimum (dB)",
    "visible_lobe_db": "highest visible lobe (dB)",
    "dense_psll_db": "sidelobe level, fine lattice (dB)",
    "peak_deg": "beam direction (°)",
}


class AntennaProblem(Problem):
    """Base class of antenna problems. A subclass defines `array_design`.

    Attributes:
        positions: The x, y and z of each element, in wavelengths. Where the variables move the
            elements, it is a method that takes a design.
        excitations: `excitations(x)` gives the complex weight of each element, or of each element
            (rows) and port (columns).
        pattern: `pattern(x, theta_deg, phi_deg)` gives levels in dB relative to the beam, in the
            shape to which the angles broadcast. θ is from +z, and φ from +x toward +y.
        axis_labels: The name with its unit of each objective and measure.

    Examples:
        >>> import moarray
        >>> problem = moarray.get_problem("amplitude-taper", elements=4)
        >>> problem.positions[:, 0].tolist()
        [-0.75, -0.25, 0.25, 0.75]
        >>> problem.excitations([1, 0.5]).real.tolist()
        [0.5, 1.0, 1.0, 0.5]
        >>> problem.pattern([1, 0.5], [0, 30], 0).round(2).tolist()
        [0.0, -12.55]
    """

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            # Not members of the class, so that a subclass may have parameters with these names.
            if name in ("positions", "excitations", "pattern", "axis_labels"):
                return getattr(self, f"_antenna_{name}")
            return super().__getattr__(name)

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        """The array that the design `x` describes, from which its figures are drawn."""
        raise NotImplementedError(f"{type(self).__name__} needs a method array_design(self, x).")

    def design_table(self, x: ArrayLike) -> dict[str, Any]:
        """The columns of a table of the elements in `x`. The largest amplitude is 1."""
        design = self.array_design(x)
        columns: dict[str, Any] = {"element": np.arange(len(design.positions)) + 1}
        for axis, values in zip("xyz", design.positions.T.round(12) + 0.0):
            if axis == "x" or values.any():
                columns[f"{axis} (λ)"] = values
        weights = design.weights.reshape(len(design.positions), -1)
        weights = weights / (np.abs(weights).max() or 1)
        for port, values in zip(design.ports or [""], weights.T):
            phases = np.where(values == 0, 0, np.angle(values, deg=True))
            columns[f"{port} amplitude".lstrip()] = np.abs(values).round(14)
            columns[f"{port} phase (°)".lstrip()] = phases.round(12) + 0.0
        return columns

    @property
    def _antenna_positions(self) -> Any:
        return self.array_design(self.xu).positions

    @property
    def _antenna_axis_labels(self) -> Mapping[str, str]:
        return dict(AXIS_LABELS)

    def _antenna_excitations(self, x: ArrayLike) -> Complexes:
        return self.array_design(x).weights

    def _antenna_pattern(self, x: ArrayLike, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        return self.array_design(x).levels_db(theta_deg, phi_deg)
