"""Mixins with which a problem gives reports more than its reference front.

They are not part of `Problem`, so that a subclass may use their method names for anything else.
All objective values have the problem's own signs.
"""

from .base.array_types import Floats, Mask


class PlatemoReference:
    """A problem that PlatEMO also has. It makes `hv-platemo` and `igd-platemo` comparable."""

    def platemo_front(self) -> Floats | None:
        """The reference set against which PlatEMO measures IGD.

        Returns:
            A row of objectives for each point, or None where the set cannot be rebuilt.
        """
        return None

    def why_no_platemo_front(self) -> str | None:
        """A sentence that says why `platemo_front` returns None, or None if it does not."""
        return None

    def platemo_maximum(self) -> Floats | None:
        """The largest value of each objective in that set, which is all that `hv-platemo` needs.

        Reports call it only if `platemo_front` returns None.
        """
        front = self.platemo_front()
        return None if front is None else front.max(axis=0)


class KnownFeasibleRegion:
    """A constrained problem whose fronts are drawn over its feasible region."""

    def unconstrained_front(self, n_points: int | None = None) -> Floats | None:
        """The front that the objectives would have without the constraints, or None.

        Args:
            n_points: The most points to return, or None for the problem's default.
        """
        return None

    def feasible_region(self, resolution: int = 600) -> tuple[Floats, Floats, Mask] | None:
        """A grid in the space of two objectives, as `contourf` takes it, or None.

        Args:
            resolution: The number of grid points in each direction.

        Returns:
            Three arrays of one shape: the two objectives, and whether a feasible design has them.
        """
        return None
