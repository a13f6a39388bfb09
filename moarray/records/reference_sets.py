"""The point sets of a problem that are too large for the manifest. See docs/format.md."""

import hashlib
import io
from dataclasses import dataclass, fields

import numpy as np

from ..base.array_types import Floats


@dataclass(frozen=True, eq=False)
class ReferenceSets:
    """Point sets with all objectives minimized. Each is None if the problem does not give it.

    Attributes:
        platemo_front: PlatEMO's reference set.
        unconstrained_front: The front without the constraints.
        region_outline: The closed polygons around the feasible region, one below the other.
        region_starts: The row of `region_outline` at which each polygon starts.
    """

    platemo_front: Floats | None = None
    unconstrained_front: Floats | None = None
    region_outline: Floats | None = None
    region_starts: np.ndarray | None = None

    def encode(self) -> bytes | None:
        """Return the contents of the file, or None if there is no set."""
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        if not arrays:
            return None
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)
        return buffer.getvalue()

    @classmethod
    def decode(cls, data: bytes | None) -> "ReferenceSets":
        """Read what `encode` returned."""
        if data is None:
            return cls()
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            return cls(**{f.name: archive[f.name] for f in fields(cls) if f.name in archive})


def reference_file_name(data: bytes) -> str:
    """The name of the file with these contents. Problems with equal sets share one file."""
    return f"{hashlib.sha256(data).hexdigest()[:32]}.npz"
