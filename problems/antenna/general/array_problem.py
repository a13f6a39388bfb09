"""The problem `array`: the user's own layout, elements, variables, goals and limits."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator

from moarray import InputError
from moarray.base.array_types import Complexes, Floats
from moarray.base.cpu_time import untimed
from moarray.base.errors import build_validated, error_context, unknown_name_error

from .antenna_problem_base import AntennaProblem
from .array_design import ArrayDesign
from .array_pattern import FLOOR_DB, SteeredArray
from .convex_optimum import Optimum, convex_optimum
from .element_settings import ElementSettings, build_element
from .elements import Element, unit_vectors
from .feed import VARIABLE_KINDS, Feed
from .files.pattern_files import find_files, with_found_files
from .layouts import Layout, Symmetry, is_line, symmetry_groups
from .measures import MAXIMIZED, MEASURES, MaskRow, Measures

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Angle = Annotated[float, Field(ge=-90, le=90)]
Direction = tuple[Annotated[float, Field(ge=-180, le=180)], float]


class GeneralArray(AntennaProblem):
    """Your own antenna array: its layout, elements, variables, goals and limits.

    The variables are all amplitudes, then all phases, then all on/off bits, with one of each for
    each symmetry group. Lengths are in wavelengths, and angles in degrees. The measures are sll_db,
    directivity_dbi, hpbw_deg, null_db, mask_error_db, dynamic_range_db and active.

    Source: none; the parameters define the problem.

    Attributes:
        layout: A table with the keys line and spacing, grid and spacing, rings and radii (and
            centre), or file.
        vary: Any of "amplitude", "phase" and "on".
        phase_bits: The number of bits of the phase shifters, or None for continuous phases.
        symmetry: Which elements have the same variables: "none", "mirror", "quadrant" or "ring".
        element: "isotropic", or a table with the key cos or files (and phase_origin, frequency_hz).
        scan: θ and φ of the beam.
        main_lobe_uv: The radius of the main lobe in u and v, or None for 1.4 / (extent + 0.5).
        nulls: The directions of null_db. Each is θ in the scan plane, or [θ, φ].
        mask: The rows [from_deg, to_deg, lower_db, upper_db] of mask_error_db, in the scan plane.
        goals: The measures to optimize. Only directivity_dbi is maximized.
        require: The worst allowed value of any measures, by name.

    Examples:
        >>> problem = GeneralArray(layout={"line": 16, "spacing": 0.5})
        >>> round(problem.describe(np.ones(16))["sll_db"], 2)
        -13.15
    """

    layout: dict[str, Any] = Field(
        description="{line, spacing}, {grid, spacing}, {rings, radii, centre} or {file}"
    )
    vary: tuple[str, ...] = Field(("amplitude",), description="any of amplitude, phase and on")
    phase_bits: int | None = Field(None, ge=1, le=16, description="of the phase shifters")
    symmetry: Symmetry = Field("none", description="which elements have the same variables")
    element: Literal["isotropic"] | dict[str, Any] = Field(
        "isotropic", description="or {cos}, or {files, phase_origin, frequency_hz}"
    )
    scan: tuple[Angle, float] = Field((0.0, 0.0), description="θ and φ of the beam")
    main_lobe_uv: float | None = Field(
        None, gt=0, description="radius in u and v; 1.4 / (extent + 0.5) if not given"
    )
    nulls: tuple[Angle | Direction, ...] = Field((), description="θ in the scan plane, or [θ, φ]")
    mask: tuple[tuple[Angle, Angle, float, float], ...] = Field(
        (), description="rows of [from_deg, to_deg, lower_db, upper_db] in the scan plane"
    )
    goals: tuple[str, ...] = Field(("sll_db",), description=f"any of {', '.join(MEASURES)}")
    require: dict[str, float] = Field({}, description="a limit for any of the same measures")

    @classmethod
    def with_absolute_paths(cls, parameters: dict[str, Any], folder: Path) -> dict[str, Any]:
        """A copy of `parameters` in which the files of `layout` and `element` start at `folder`."""
        resolved = super().with_absolute_paths(parameters, folder)
        layout = resolved.get("layout")
        if isinstance(layout, dict) and isinstance(layout.get("file"), str | Path):
            resolved["layout"] = layout | {"file": find_files([layout["file"]], folder)[0]}
        if "element" in resolved:
            with error_context("element"):
                resolved["element"] = with_found_files(resolved["element"], folder)
        return resolved

    @field_validator("layout", "element", mode="before")
    @classmethod
    def _check_table(cls, table: Any, info: Any) -> Any:
        name = info.field_name
        if name == "element" and table == "isotropic":
            return table
        if not isinstance(table, dict):
            example = "{line = 16, spacing = 0.5}"
            if name == "element":
                example = '{cos = 1} or {files = "element.ffd"}, or else "isotropic"'
            raise ValueError(f"give a table such as {example}")
        checked = build_validated(Layout if name == "layout" else ElementSettings, table)
        return cls.with_absolute_paths({name: checked.model_dump(exclude_none=True)}, Path())[name]

    @field_validator("vary", "goals", "nulls", mode="before")
    @classmethod
    def _read_one_as_list(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str | int | float) else value

    @field_validator("scan", mode="before")
    @classmethod
    def _read_one_angle(cls, scan: Any) -> Any:
        return (scan, 0.0) if isinstance(scan, int | float) else scan

    @field_validator("vary", "goals", "require")
    @classmethod
    def _check_names(cls, names: Any, info: Any) -> Any:
        kind, valid = (
            ("variable", VARIABLE_KINDS) if info.field_name == "vary" else ("measure", MEASURES)
        )
        for name in names:
            if name not in valid:
                raise unknown_name_error(kind, name, valid)
        if info.field_name != "require" and not 0 < len(names) == len(set(names)):
            raise ValueError(f"name at least one {kind}, and each only once")
        return names

    @field_validator("mask", mode="before")
    @classmethod
    def _read_infinite_limits(cls, mask: Any) -> Any:
        finite = {-np.inf: FLOOR_DB, np.inf: -FLOOR_DB}
        try:
            return [[finite.get(value, value) for value in row] for row in mask]
        except TypeError:
            raise ValueError("give a list of rows, such as [[-15, 15, -1, 0]]") from None

    @field_validator("mask")
    @classmethod
    def _check_mask(cls, mask: tuple[MaskRow, ...]) -> tuple[MaskRow, ...]:
        for number, (start, end, lower, upper) in enumerate(mask, 1):
            if start > end or lower > upper:
                pair = "from_deg above to_deg" if start > end else "lower_db above upper_db"
                raise ValueError(f"row {number} has {pair}. Swap them")
            if lower > 0:
                raise ValueError(
                    f"row {number} has lower_db above 0, but 0 dB is the pattern's peak. "
                    "Shift the mask down"
                )
        return mask

    def model_post_init(self, context: Any) -> None:
        """Refuse settings that contradict each other, before any run."""
        if "active" in self.goals and "on" not in self.vary:
            raise InputError('goals: active cannot change unless vary has "on". Add it.')
        self._check_scan()
        self._check_nulls()
        for key in ("goals", "require"):
            for name in getattr(self, key):
                with error_context(f"{key}: {name}{self._file_suffix}"):
                    self.measures.check(name)

    @property
    def objectives(self) -> tuple[str, ...]:
        return self.goals

    @property
    def constraints(self) -> tuple[str, ...]:
        return tuple(f"{name}_limit" for name in self.require)

    @property
    def maximize(self) -> tuple[str, ...]:
        return (MAXIMIZED,) if MAXIMIZED in self.goals else ()

    @property
    def integers(self) -> list[int]:
        return self.measures.feed.integers()

    @property
    def continuous_front(self) -> bool:
        return "active" not in self.goals and len(self.integers) < len(self.xl)

    @property
    def reference_kind(self) -> Literal["proven"] | None:
        return None if self._optimum.design is None else "proven"

    @cached_property
    def positions(self) -> Floats:
        """The x, y and z of each element, in wavelengths."""
        with error_context("layout"):
            positions = Layout(**self.layout).positions()
        positions.flags.writeable = False
        return positions

    @cached_property
    def array(self) -> SteeredArray:
        """The elements and the scan direction, which give the pattern of any weights."""
        positions, element = self.positions, Element()
        if isinstance(self.element, dict):
            with error_context("element"), untimed():
                element = build_element(ElementSettings(**self.element), positions)
        return SteeredArray(positions, element, self.scan)

    @cached_property
    def measures(self) -> Measures:
        """The measures, with the main lobe, the nulls and the mask that they use."""
        positions = self.positions
        extents = np.ptp(positions, axis=0)
        centre = positions.min(axis=0) + extents / 2 if "file" in self.layout else np.zeros(3)
        with error_context("symmetry"):
            groups = symmetry_groups(positions, self.symmetry, centre)
        feed = Feed(groups, -positions @ self.array.beam, self.vary, self.phase_bits)
        extent = extents[0] if is_line(positions) else extents[:2].min()
        radius = self.main_lobe_uv or 1.4 / (float(extent) + 0.5)
        nulls = [null if isinstance(null, tuple) else (null, self.scan[1]) for null in self.nulls]
        directions = unit_vectors(*np.array(nulls, float).reshape(-1, 2).T)
        return Measures(self.array, feed, radius, directions, self.mask)

    def bounds(self) -> tuple[Floats, Floats]:
        return self.measures.feed.bounds()

    def compute(self, X: Floats) -> Floats | tuple[Floats, Floats]:
        names = tuple(dict.fromkeys((*self.goals, *self.require)))
        values = self.measures(X, names)
        F = values[:, : len(self.goals)]
        excess = [
            (values[:, names.index(name)] - limit) * (-1 if name == MAXIMIZED else 1)
            for name, limit in self.require.items()
        ]
        return (F, np.column_stack(excess)) if excess else F

    def excitations(self, x: ArrayLike) -> Complexes:
        """The complex weight of each element in the design `x`, steering included."""
        feed = self.measures.feed
        return feed.weights(feed.values(self._as_row(x)))[0]

    def pattern(self, x: ArrayLike, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        """The levels of a design, relative to the scan direction.

        Args:
            x: The design.
            theta_deg: Angles from +z. A negative one means the opposite φ.
            phi_deg: Angles from +x toward +y.

        Returns:
            Levels in dB, in the shape to which the angles broadcast. NaN outside a file's angles.
        """
        return self.array.levels_db(self.excitations(x), theta_deg, phi_deg)

    def array_design(self, x: ArrayLike) -> ArrayDesign:
        measures, array = self.measures, self.array
        radius, has_sidelobes = measures.main_lobe_uv, "sll_db" in measures.available
        edges = np.clip(np.sin(np.radians(self.scan[0])) + np.array([-radius, radius]), -1, 1)
        rim = array.beam[:2] + radius * unit_vectors(np.array(90), np.linspace(0, 360, 121))[:, :2]
        weights = self.excitations(x)

        def highest_sidelobe() -> tuple[float, float, float] | None:
            peaks = measures.sidelobe_peaks(measures.feed.values(self._as_row(x))[0])
            beam = array.beam_power(weights[None])[0]
            return next(((u, v, 10 * np.log10(power / beam)) for u, v, _, power in peaks), None)

        # With a mask and no sidelobe level among the goals and limits, the main lobe has no effect.
        shows_lobe = has_sidelobes and (not self.mask or "sll_db" in (*self.goals, *self.require))
        return ArrayDesign(
            self.positions,
            weights,
            self.scan,
            lambda weights, directions: array.power(weights[None], directions)[0],
            covers_sphere=MAXIMIZED in measures.available,
            uniform_weights=measures.feed.steering,
            main_lobe_deg=tuple(np.degrees(np.arcsin(edges))) if shows_lobe else None,
            main_lobe_rim=rim if shows_lobe else None,
            nulls=measures.nulls,
            mask=self.mask,
            highest_sidelobe=highest_sidelobe
            if shows_lobe and not is_line(self.positions)
            else None,
        )

    def describe(self, x: ArrayLike) -> dict[str, float]:
        """All measures of the design `x` that are defined for this array."""
        names = self.measures.available
        found = dict(zip(names, self.measures(self._as_row(x), names)[0].tolist()))
        if np.isfinite(found["active"]):
            found["active"] = int(found["active"])
        return found

    def best_known(self) -> Floats | None:
        design = self._optimum.design
        return None if design is None else np.array([design])

    def reference_front(self, n_points: int | None = None) -> Floats | None:
        design = self.best_known()
        return None if design is None else self.measures(design, self.goals)

    def caveats(self) -> list[str]:
        used = (*self.goals, *self.require)
        caveats = [
            f"The parameter {key} has no effect on the runs, because {name} is in neither goals "
            "nor require."
            for key, name in (("nulls", "null_db"), ("mask", "mask_error_db"))
            if getattr(self, key) and name not in used
        ]
        if reason := self._optimum.reason:
            caveats.append(f"There is no proven optimum, because {reason}.")
        return caveats

    def data_files(self) -> list[Path]:
        return [*filter(None, [self.layout.get("file")]), *self._pattern_files]

    def plot(self, x: Floats, figure: "Figure") -> None:
        from .design_figure import draw_design

        draw_design(figure, self.measures, self._as_row(x))

    def _as_row(self, x: ArrayLike) -> Floats:
        return self.with_whole_values(self.as_design(x))

    @cached_property
    def _optimum(self) -> Optimum:
        if len(self.goals) > 1:
            return Optimum()
        with untimed():
            return convex_optimum(self.measures, self.goals[0], self.require)

    @property
    def _pattern_files(self) -> tuple[Path, ...]:
        return self.element.get("files", ()) if isinstance(self.element, dict) else ()

    @property
    def _file_suffix(self) -> str:
        """Names a pattern file in error messages."""
        return f", with {self._pattern_files[0]}" if self._pattern_files else ""

    def _check_scan(self) -> None:
        array = self.array
        if is_line(self.positions) and self.scan[1] % 180:
            raise InputError("scan: a line along x scans only in its own plane. Set φ to 0 or 180.")
        if not np.abs(array.element.fields(array.beam[None])).max() > array.element.negligible:
            raise InputError(
                f"scan{self._file_suffix}: the element has no field at θ = {self.scan[0]:g}°, "
                f"φ = {self.scan[1]:g}°. Choose another direction."
            )

    def _check_nulls(self) -> None:
        array, measures = self.array, self.measures
        axes = 1 if is_line(self.positions) else 2
        for null, direction in zip(self.nulls, measures.nulls):
            shown = f"[{null[0]:g}, {null[1]:g}]" if isinstance(null, tuple) else f"{null:g}"
            offset = np.linalg.norm((direction - array.beam)[:axes])
            # Behind the array, the pattern mirrors the front unless there are heights or files.
            is_distinct = direction[2] < 0 and (array.element.is_sampled or not array.is_flat)
            if offset < measures.main_lobe_uv - 1e-12 and not is_distinct:
                raise InputError(
                    f"nulls: {shown} is inside the main lobe, whose radius in u and v is "
                    f"{measures.main_lobe_uv:.4g}. Move the null, or set a smaller main_lobe_uv."
                )
            if not np.isfinite(array.element.fields(direction[None])).all():
                raise InputError(
                    f"nulls{self._file_suffix}: the pattern files do not cover {shown}. "
                    "Export that direction, or move the null."
                )
