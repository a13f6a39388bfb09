"""Stage 1 of Chen et al. (2020): weights for a beam and a null, each with its polarization.

The sidelobe set S(m) has the visible points (a, b)/m outside the cone, 72 points on its rim and 180
on the horizon. Stage 1 minimizes the largest power on S(5 × size), and the thinning's `psll_db` is
the largest on S(2.5 × size). `PlanarArray(...).solve()` and `LinearArray(...).solve()` give the
weights.
"""

from functools import cached_property
from itertools import product
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from moarray.base.array_types import Complexes, Floats, Mask
from moarray.plugin_base import Plugin

from .cone_program import Synthesis, minimax_weights
from .polarization import (
    direction_cosines,
    jones,
    polarization_angles,
    port_sums,
    projection,
    steering,
)

Direction = tuple[Annotated[float, Field(ge=0, le=88)], float]
Polarization = tuple[float, Annotated[float, Field(ge=-45, le=45)]]


class PlanarArray(Plugin):
    """A square array at half-wavelength spacing. Each element is a dipole and a loop.

    Source: Chen, Li, Peng and Du (2020).

    Attributes:
        size: The number of elements along each side.
        beam: The direction (θ, φ) of the beam, in degrees.
        beam_polarization: The orientation α and the ellipticity β of the beam, in degrees.
        null: The direction (θ, φ) of the centre of the null, in degrees.
        null_polarization: α and β in the null, in degrees.
        null_depth: The level that stage 1 sets in the null, in dB.
        cone: The half angle of the main lobe, in degrees.
        power_cap: The limit on the weights' power ‖w‖², relative to that of a uniform array.
    """

    size: int = Field(10, ge=3, le=32, description="elements along each side")
    beam: Direction = Field((20.0, 20.0), description="(θ, φ) in degrees")
    beam_polarization: Polarization = Field((10.0, 20.0), description="(α, β) in degrees")
    null: Direction = Field((61.0, 61.0), description="(θ, φ) of the null's centre, in degrees")
    null_polarization: Polarization = Field((25.0, 35.0), description="(α, β) in degrees")
    null_depth: float = Field(-60.0, lt=0, ge=-200, description="the null level of stage 1, in dB")
    cone: float = Field(12.0, gt=0, le=60, description="the main lobe's half angle, in degrees")
    power_cap: float = Field(1.5, ge=1, description="limit on ‖w‖², relative to a uniform array")

    @model_validator(mode="after")
    def _check_directions(self) -> Self:
        nearest = np.degrees(np.arccos(min((_unit_vectors(self.null_uv) @ self._axis).max(), 1)))
        if nearest <= self.cone:
            raise ValueError(
                f"null: it reaches within {nearest:.3g}° of the beam, inside the main lobe "
                f"({self.cone:g}°). Move the null outward, or narrow cone"
            )
        return self

    @cached_property
    def places(self) -> Floats:
        """The (x, y) of each element, in wavelengths."""
        side = (np.arange(self.size) - (self.size - 1) / 2) / 2
        return np.array(list(product(side, side)))

    @cached_property
    def watched(self) -> Floats:
        """(θ, φ) of 3 × 3 points 1° apart around the beam, then 3 × 3 around the null."""
        around = np.array(list(product((-1, 0, 1), repeat=2)))
        return np.vstack([self.beam + around, self.null + around])

    @property
    def null_uv(self) -> Floats:
        """The (u, v) of the 3 × 3 points around the null."""
        return direction_cosines(self.watched[9:])

    def equalities(self, whole_null: bool = True) -> tuple[Complexes, Complexes]:
        """C and T of the constraints C w = T, which fix the field in the beam and in the null.

        The null is fixed at all its nine points if `whole_null`, and otherwise only at its centre.
        """
        beam, null = self.watched[4:5], self.watched[9:] if whole_null else self.watched[13:14]
        null_field = 10 ** (self.null_depth / 20) * jones(*self.null_polarization)
        targets = [port_sums(beam, jones(*self.beam_polarization)), port_sums(null, null_field)]
        return steering(direction_cosines(np.vstack([beam, null])), self.places), np.vstack(targets)

    def sidelobe_lattice(self, m: int) -> Mask:
        """Which points (a, b)/m, for a and b from 1 − m to m − 1, are sidelobe directions."""
        ab = np.stack(np.meshgrid(*[np.arange(1 - m, m)] * 2, indexing="ij"), axis=-1)
        visible = (ab**2).sum(axis=-1) < m**2
        return visible & (_unit_vectors(ab / m) @ self._axis < np.cos(np.radians(self.cone)))

    @cached_property
    def main_lobe_rim(self) -> Floats:
        """72 unit vectors on the rim of the main lobe's cone."""
        (theta, phi), cone = np.radians(self.beam), np.radians(self.cone)
        down = [np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)]
        across = [-np.sin(phi), np.cos(phi), 0]
        return np.cos(cone) * self._axis + np.sin(cone) * _circle(72) @ np.array([down, across])

    @cached_property
    def sidelobe_border(self) -> Floats:
        """(u, v) on the rim of the main lobe's cone and on the horizon."""
        rim, horizon = self.main_lobe_rim, _circle(180)
        outside = horizon @ self._axis[:2] < np.cos(np.radians(self.cone))
        return np.vstack([rim[rim[:, 2] >= 0, :2], horizon[outside]])

    def sidelobe_set(self, m: int) -> Floats:
        """(u, v) of the set S(m): the lattice and its border."""
        return np.vstack(
            [(np.argwhere(self.sidelobe_lattice(m)) + 1 - m) / m, self.sidelobe_border]
        )

    def solve(self, live: Mask | None = None) -> Synthesis:
        """The weights with the lowest sidelobes, on all elements or on the `live` ones."""
        live = np.ones(self.size**2, dtype=bool) if live is None else np.asarray(live, dtype=bool)
        uv = self.sidelobe_set(5 * self.size)
        sidelobes = np.sqrt(1 - uv[:, :1] ** 2) * steering(uv, self.places[live])
        rows, targets = self.equalities()
        cap = self.power_cap / (live.sum() * (1 - self._axis[0] ** 2))
        found = minimax_weights(sidelobes, rows[:, live], targets, cap)
        weights = np.zeros((len(live), 2), complex)
        weights[live] = found.weights
        return Synthesis(weights, found.sidelobe_db)

    def power(self, weights: Complexes, uv: Floats) -> Floats:
        """The power in each direction (u, v), relative to the beam's."""
        uv = np.vstack([uv, self._axis[:2]])
        side = self.places[: self.size, 1:]
        along_x, along_y = steering(uv[:, :1], side), steering(uv[:, 1:], side)
        rows = (along_x @ weights.reshape(self.size, -1)).reshape(len(uv), self.size, 2)
        sums = np.einsum("kjp,kj->kp", rows, along_y)
        power = (1 - uv[:, 0] ** 2) * (np.abs(sums) ** 2).sum(axis=1)
        return power[:-1] / power[-1]

    def angles_deg(self, weights: Complexes) -> Floats:
        """(α, β) at each of the `watched` points."""
        sums = steering(direction_cosines(self.watched), self.places) @ weights
        return np.degrees(polarization_angles((projection(self.watched) @ sums[..., None])[..., 0]))

    @cached_property
    def _axis(self) -> Floats:
        return _unit_vectors(direction_cosines(self.beam))


class LinearArray(Plugin):
    """Dipole and loop pairs on the y axis, half a wavelength apart, in the cut φ = 90°.

    Source: Chen, Li, Peng and Du (2020).

    Attributes:
        elements: The number of elements.
        beam: The direction θ of the beam, in degrees.
        beam_polarization: The orientation α and the ellipticity β of the beam, in degrees.
        nulls: The directions θ of the nulls, in degrees.
        null_polarization: α and β in the null, in degrees.
        null_depth: The level in the nulls, in dB.
        main_lobe: The half width of the main lobe, in degrees.
        power_cap: The limit on the weights' power ‖w‖², relative to that of a uniform array.
    """

    elements: int = Field(20, ge=2, le=1000)
    beam: float = Field(0.0, gt=-90, lt=90, description="θ in degrees")
    beam_polarization: Polarization = (10.0, 20.0)
    nulls: tuple[float, ...] = Field((20.0, 21.0, 22.0, 23.0, 24.0, 25.0), min_length=1)
    null_polarization: Polarization = (-10.0, 25.0)
    null_depth: float = Field(-50.0, lt=0, description="in dB")
    main_lobe: float = Field(6.0, gt=0, lt=90, description="half width in degrees")
    power_cap: float = Field(1.5, ge=1, description="limit on ‖w‖², relative to a uniform array")

    @model_validator(mode="after")
    def _check_directions(self) -> Self:
        for null in self.nulls:
            if abs(null - self.beam) < self.main_lobe:
                raise ValueError(f"nulls: {null:g}° lies inside the main lobe. Move it outward")
        return self

    def steering(self, theta_deg: Floats) -> Complexes:
        """The phase factor of each element (columns) at each angle (rows)."""
        places = (np.arange(self.elements) - (self.elements - 1) / 2) / 2
        return steering(np.sin(np.radians(theta_deg))[:, None], places[:, None])

    def solve(self) -> Synthesis:
        """The weights with the lowest sidelobes on a grid of 1°."""
        theta, fixed = np.arange(-90.0, 91), np.array([self.beam, *self.nulls])
        cut = np.column_stack([fixed, np.full(len(fixed), 90)])
        null_field = 10 ** (self.null_depth / 20) * jones(*self.null_polarization)
        beam_field = jones(*self.beam_polarization)
        targets = np.vstack([port_sums(cut[:1], beam_field), port_sums(cut[1:], null_field)])
        sidelobes = self.steering(theta[np.abs(theta - self.beam) >= self.main_lobe])
        cap = self.power_cap / self.elements
        return minimax_weights(sidelobes, self.steering(fixed), targets, cap)


def _unit_vectors(uv: Floats) -> Floats:
    height = np.sqrt(np.maximum(1 - (uv**2).sum(axis=-1, keepdims=True), 0))
    return np.concatenate([uv, height], axis=-1)


def _circle(points: int) -> Floats:
    angle = 2 * np.pi * np.arange(points) / points
    return np.column_stack([np.cos(angle), np.sin(angle)])
