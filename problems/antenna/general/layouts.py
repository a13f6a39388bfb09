"""Where the elements are, and which of them have the same variables."""

from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from moarray import InputError
from moarray.base.array_types import Floats, Indices
from moarray.formats import read_table

MAX_ELEMENTS = 1024
MAX_EXTENT = 2000.0  # wavelengths
TOLERANCE = 1e-6  # wavelengths
Symmetry = Literal["none", "mirror", "quadrant", "ring"]
Count = Annotated[int, Field(gt=0, strict=True)]
# For each kind of layout, the key that it needs, followed by the optional keys.
_OTHER_KEYS = {"line": ["spacing"], "grid": ["spacing"], "rings": ["radii", "centre"], "file": []}


class Layout(BaseModel):
    """The keys of the parameter `layout`. Lengths are in wavelengths.

    Attributes:
        line: The number of elements on the x axis.
        grid: The numbers of elements along x and y.
        spacing: The distance between neighbours. A grid may have one for x and one for y.
        rings: The number of elements on each concentric ring.
        radii: The radius of each ring.
        centre: Whether the rings have an element at their centre.
        file: A table with the columns x, y and optionally z.

    Examples:
        >>> Layout(line=3, spacing=0.5).positions()[:, 0].tolist()
        [-0.5, 0.0, 0.5]
    """

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    line: Count | None = None
    grid: tuple[Count, Count] | None = None
    spacing: PositiveFloat | tuple[PositiveFloat, PositiveFloat] | None = None
    rings: tuple[Count, ...] | None = Field(None, min_length=1)
    radii: tuple[PositiveFloat, ...] | None = None
    centre: bool | None = None
    file: Path | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        given = [key for key, value in self if value is not None]
        kinds = [kind for kind in _OTHER_KEYS if kind in given]
        if len(kinds) != 1:
            raise ValueError("give exactly one of line, grid, rings and file")
        kind, allowed = kinds[0], _OTHER_KEYS[kinds[0]]
        if allowed and allowed[0] not in given:
            raise ValueError(f"{kind} needs {allowed[0]}, in wavelengths. Add it")
        for key in sorted(set(given) - {kind, *allowed}):
            raise ValueError(f"{key} cannot be used with {kind}. Remove it")
        if self.line and isinstance(self.spacing, tuple):
            raise ValueError("a line has one spacing. Give one number")
        if len(self.rings or ()) != len(self.radii or ()):
            raise ValueError("rings and radii differ in length. Give one radius for each ring")
        return self

    def positions(self) -> Floats:
        """The x, y and z of each element, after a check that the layout can be used."""
        if self.file:
            positions = _read_positions(self.file)
        elif self.rings and self.radii:
            _check_count(sum(self.rings) + bool(self.centre))
            rings = [
                r * np.exp(2j * np.pi * np.arange(n) / n) for n, r in zip(self.rings, self.radii)
            ]
            points = np.concatenate([np.zeros(int(bool(self.centre))), *rings])
            positions = np.column_stack([points.real, points.imag, np.zeros(len(points))])
        else:
            nx, ny = self.grid or (self.line or 1, 1)
            _check_count(nx * ny)
            dx, dy = np.broadcast_to(np.array(self.spacing), 2)
            x, y = dx * (np.arange(nx) - (nx - 1) / 2), dy * (np.arange(ny) - (ny - 1) / 2)
            positions = np.column_stack([np.repeat(x, ny), np.tile(y, nx), np.zeros(nx * ny)])
        _check_positions(positions)
        return positions


def is_line(positions: Floats) -> bool:
    """Whether all `positions` have the same y and z."""
    return bool(np.ptp(positions[:, 1:], axis=0).max() <= TOLERANCE)


def distances(first: Floats, second: Floats) -> Floats:
    """The distance from each row of `first` to each row of `second`."""
    return np.sqrt(sum((first[:, None, k] - second[:, k]) ** 2 for k in range(3)))


def mirror_images(positions: Floats, centre: Floats, axis: int, tolerance: float) -> Indices:
    """The element at each element's mirror image.

    Args:
        positions: One row for each element.
        centre: A point of the mirror plane.
        axis: 0 to reverse x, and 1 to reverse y.
        tolerance: How far an element may be from the image.

    Returns:
        An index for each element, or −1 where the image has no element.
    """
    images = positions.copy()
    images[:, axis] = 2 * centre[axis] - images[:, axis]
    separation = distances(images, positions)
    return np.where(separation.min(axis=1) <= tolerance, separation.argmin(axis=1), -1)


def symmetry_groups(positions: Floats, symmetry: Symmetry, centre: Floats) -> Indices:
    """Number the symmetry groups, in the order of their highest-numbered elements.

    Args:
        positions: One row for each element.
        symmetry: Which elements are joined.
        centre: The point that the symmetry is about.

    Returns:
        The group of each element.
    """
    highest = np.arange(len(positions))
    if symmetry == "ring":
        radii = np.hypot(*(positions - centre)[:, :2].T)
        order = np.argsort(radii)
        ring = np.cumsum(np.append(0, np.diff(radii[order]) > TOLERANCE))[np.argsort(order)]
        if ring.max() == len(positions) - 1 > 0:
            raise InputError('no two elements have the same radius. Use symmetry = "none".')
        highest = np.where(ring[:, None] == ring, highest, 0).max(axis=1)
    for axis in range({"mirror": 1, "quadrant": 2}.get(symmetry, 0)):
        images = mirror_images(positions, centre, axis, TOLERANCE)
        for n in np.flatnonzero(images < 0)[:1]:
            raise InputError(
                f"the layout is not symmetric in {'xy'[axis]}: element {n + 1}, at "
                f"{_format_position(positions[n])}, has no mirror image. Correct the layout, "
                'or use symmetry = "none".'
            )
        highest = np.maximum(highest, highest[images])
    return np.unique(highest, return_inverse=True)[1]


def _read_positions(path: Path) -> Floats:
    table = read_table(path)
    _check_count(len(table.rows))
    # Headings such as "x (wavelengths)" and "pos_x" name an axis too.
    words = [
        "".join(c if c.isalpha() else " " for c in name.lower()).split()
        for name in table.header or []
    ]
    named = [[k for k, name in enumerate(words) if axis in name] for axis in "xyz"]
    columns = [k for found in named for k in found]
    if not columns:
        columns = table.data_columns()
    elif [len(found) for found in named] not in ([1, 1, 0], [1, 1, 1]):
        columns = []
    if len(columns) not in (2, 3):
        raise InputError(f"{path} needs the columns x, y and optionally z. Name them in a header.")
    for k in columns:
        if words and {"m", "cm", "mm"} & set(words[k]):
            raise InputError(
                f"{path}: the column {table.name(k)!r} is not in wavelengths. "
                "Divide it by the wavelength, and remove the unit."
            )
    values = table.numbers(columns)
    for row in np.flatnonzero(~np.isfinite(values).all(axis=1))[:1]:
        raise InputError(f"{path}, line {table.lines[row]}: a position is not finite. Correct it.")
    return np.pad(values, [(0, 0), (0, 3 - len(columns))])


def _check_count(count: int) -> None:
    if count > MAX_ELEMENTS:
        raise InputError(
            f"it has {count:,} elements, and the limit is {MAX_ELEMENTS:,}. Use fewer."
        )


def _check_positions(positions: Floats) -> None:
    if (extent := np.ptp(positions, axis=0).max()) > MAX_EXTENT:
        raise InputError(
            f"it is {extent:g} wavelengths wide, and the limit is {MAX_EXTENT:g}. "
            "Check that its lengths are in wavelengths."
        )
    for m, n in np.argwhere(np.triu(distances(positions, positions) <= TOLERANCE, 1))[:1]:
        raise InputError(
            f"elements {m + 1} and {n + 1} are both at {_format_position(positions[m])}. "
            "Remove one."
        )
    in_one_row = np.linalg.matrix_rank(positions - positions.mean(axis=0), tol=10 * TOLERANCE) == 1
    if in_one_row and not is_line(positions):
        raise InputError(
            "the elements are in one row that is not parallel to x. Put the row along the x axis."
        )


def _format_position(position: Floats) -> str:
    return "({:g}, {:g}, {:g})".format(*position.round(9) + 0.0)
