"""From an optimizer's variables to the complex weights of the elements."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from moarray.base.array_types import Complexes, Floats, Indices

from .array_pattern import FLOOR_DB

VARIABLE_KINDS = ("amplitude", "phase", "on")  # in the order of the variables


@dataclass(frozen=True, eq=False)
class Feed:
    """The feed network. An element's weight is its group's value times its steering phasor.

    A design has a block of variables for each kind in `vary`, with one variable for each group.

    Attributes:
        groups: The symmetry group of each element.
        steering_turns: The steering phase of each element, as a fraction of 360°.
        vary: Some of `VARIABLE_KINDS`.
        phase_bits: The number of bits of the phase shifters, or None for continuous phases.
    """

    groups: Indices
    steering_turns: Floats
    vary: tuple[str, ...]
    phase_bits: int | None = None

    @cached_property
    def sizes(self) -> Indices:
        """The number of elements in each group."""
        return np.bincount(self.groups)

    @cached_property
    def steering(self) -> Complexes:
        """Each element's steering phasor, rounded if there are `phase_bits`."""
        turns = self.steering_turns
        if self.phase_bits:
            # Ties are common, and 1e-9 keeps rounding errors from deciding them.
            turns = np.floor(turns * 2**self.phase_bits + 0.5 + 1e-9) / 2**self.phase_bits
        return np.exp(2j * np.pi * turns)

    def bounds(self) -> tuple[Floats, Floats]:
        """The lower and the upper limit of each variable."""
        phase = (0, 2**self.phase_bits - 1) if self.phase_bits else (-180, 180)
        limits = np.array([phase if kind == "phase" else (0, 1) for kind in self._kinds], float)
        return np.repeat(limits[:, 0], len(self.sizes)), np.repeat(limits[:, 1], len(self.sizes))

    def integers(self) -> list[int]:
        """The indices of the variables that are integers."""
        is_integer = [
            kind == "on" or (kind == "phase" and bool(self.phase_bits)) for kind in self._kinds
        ]
        return np.flatnonzero(np.repeat(is_integer, len(self.sizes))).tolist()

    def block(self, X: Floats, kind: str) -> Floats:
        """The variables of one `kind` in the rows of `X`, or their values when not varied."""
        if kind not in self.vary:
            return np.full((len(X), len(self.sizes)), float(kind != "phase"))
        return X.reshape(len(X), -1, len(self.sizes))[:, self._kinds.index(kind)]

    def values(self, X: Floats) -> Floats | Complexes:
        """Each group's weight before steering, for the rows of `X`. Real unless phases vary."""
        values = self.block(X, "amplitude") * self.block(X, "on")
        if "phase" not in self.vary:
            return values
        per_turn = 2**self.phase_bits if self.phase_bits else 360
        return values * np.exp(2j * np.pi / per_turn * self.block(X, "phase"))

    def weights(self, values: Floats | Complexes) -> Complexes:
        """The elements' weights, from the groups' `values`."""
        return np.take(values, self.groups, axis=1) * self.steering

    def by_group(self, responses: Complexes) -> Complexes:
        """Convert `responses` to each element's weight into those to each group's value."""
        steered = (responses * self.steering)[..., np.argsort(self.groups, kind="stable")]
        if len(self.sizes) == len(self.groups):
            return steered
        return np.add.reduceat(steered, np.cumsum(self.sizes) - self.sizes, axis=-1)

    def active(self, X: Floats) -> Floats:
        """The number of elements that are on, for the rows of `X`."""
        return self.block(X, "on") @ self.sizes

    def dynamic_range_db(self, X: Floats) -> Floats:
        """The ratio of the extreme amplitudes among the elements that are on, at most 320 dB."""
        amplitudes, on = np.abs(self.block(X, "amplitude")), self.block(X, "on") != 0
        largest = amplitudes.max(axis=1, where=on, initial=0)
        smallest = amplitudes.min(axis=1, where=on, initial=np.inf)
        return np.minimum(20 * np.log10(largest / smallest), -FLOOR_DB)

    @property
    def _kinds(self) -> list[str]:
        return [kind for kind in VARIABLE_KINDS if kind in self.vary]
