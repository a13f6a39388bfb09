"""Patterns in CSV, with our column names or those of HFSS."""

import re

import numpy as np

from moarray import InputError
from moarray.base.array_types import Floats
from moarray.formats import Table

from .far_field import FieldSamples
from .solver_formats import NO_PHASE

_DEGREES = {"": 1.0, "deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / np.pi}
_VOLTS = {"": 1.0, "v": 1.0, "kv": 1e3, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "nv": 1e-9}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_VECTOR, _SCALAR = ("re_etheta", "im_etheta", "re_ephi", "im_ephi"), ("re", "im")
# The unit follows in brackets, or after "_" or a space. HFSS may add " - " and a setup's name.
_HEADING = re.compile(r"(.*?)(?:\s*\[(.*?)\].*|[\s_(]+(deg|rad|[kmgt]?hz)\)?)?")
_SYNONYMS = {"frequency": "freq"} | {
    f"{part}re{angle}": f"{part}e{angle}" for part in _SCALAR for angle in ("theta", "phi")
}


def parse_csv(table: Table) -> list[FieldSamples]:
    """Take a pattern from the named columns of a table, in degrees, volts and hertz.

    Args:
        table: The file's header and rows.

    Returns:
        The rows of each frequency.
    """
    headings = [_name_and_unit(heading) for heading in table.header or []]
    names = [name for name, _ in headings]

    def column(name: str, units: dict[str, float]) -> Floats:
        found = [k for k, known in enumerate(names) if known == name.replace("_", "")]
        if len(found) != 1:
            raise InputError(
                f"{table.path} has {len(found) or 'no'} columns for {name}. Give it the header "
                f"theta_deg, phi_deg, {', '.join(_VECTOR)}, or re, im for a scalar field."
            )
        if (unit := headings[found[0]][1]) not in units:
            raise InputError(
                f"{table.path}: the column {table.name(found[0])!r} needs one of these units, "
                f"in square brackets: {', '.join(filter(None, units))}."
            )
        return table.numbers(found)[:, 0] * units[unit]

    theta, phi = column("theta", _DEGREES), column("phi", _DEGREES)
    is_vector = any(name.replace("_", "") in names for name in _VECTOR)
    has_parts = is_vector or set(_SCALAR) & set(names)
    if not has_parts and re.search("gain|mag|abs|db|dir", " ".join(table.header or []).lower()):
        raise InputError(f"{table.path}: {NO_PHASE}")
    parts = [column(name, _VOLTS) for name in (_VECTOR if is_vector else _SCALAR)]
    field = np.column_stack(parts).view(complex)
    if "freq" not in names:
        return [FieldSamples(None, theta, phi, field)]
    frequency = column("freq", _HERTZ)
    if not np.isfinite(frequency).all():
        raise InputError(f"{table.path} has a frequency that is not finite. Correct it.")
    chosen = {float(value): frequency == value for value in np.unique(frequency)}
    return [
        FieldSamples(value, theta[rows], phi[rows], field[rows]) for value, rows in chosen.items()
    ]


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = _HEADING.fullmatch(" ".join(heading.lower().split()))
    assert match  # The pattern matches any single line.
    name = re.sub(r"[\W_]", "", match[1])
    return _SYNONYMS.get(name, name), (match[2] or match[3] or "").strip()
