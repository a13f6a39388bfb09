"""The text formats of HFSS (.ffd), CST (.ffs) and FEKO (.ffe). One parser for each."""

import re

import numpy as np

from moarray import InputError
from moarray.base.array_types import Complexes, Floats

from .far_field import FieldSamples

Line = tuple[int, list[str]]  # its number in the file, and its words
NO_PHASE = (
    "it holds gain or magnitude, and no phase, so the elements' fields cannot be added. "
    "Export the real and imaginary parts of Eθ and Eφ."
)
_FEKO_COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")


def parse_ffd(text: str) -> list[FieldSamples]:
    """Read an HFSS export, whose rows have no angles and run through φ fastest.

    Args:
        text: The file's content.

    Returns:
        The rows of each frequency.
    """
    lines = _split_lines(text, comment="#")
    ranges = _parse_numbers(
        _required_lines(lines, 0, 2, "the ranges of θ and φ"), 3, "start, stop and count"
    )
    n_theta, n_phi = (_checked_count(lines[k], ranges[k, 2]) for k in range(2))
    body, announced = lines[2:], None
    if body and body[0][1][0].lower() == "frequencies":
        announced, body = _value_after_keyword(body[0]), body[1:]
    starts = [k for k, (_, words) in enumerate(body) if words[0].lower() == "frequency"]
    blocks: list[tuple[float | None, list[Line]]] = [
        (_value_after_keyword(body[start]), body[start + 1 : end])
        for start, end in zip(starts, [*starts[1:], len(body)])
    ]
    if starts and (starts[0] > 0 or announced not in (None, len(starts))):
        raise InputError("its Frequency lines do not match its header. Export the pattern again.")
    found = []
    for frequency, block in blocks or [(None, body)]:
        _check_row_count(len(block), n_theta, n_phi)
        values = _parse_numbers(block, 4, "Re Eθ, Im Eθ, Re Eφ and Im Eφ")
        theta = np.linspace(ranges[0, 0], ranges[0, 1], n_theta)
        phi = np.linspace(ranges[1, 0], ranges[1, 1], n_phi)
        angles = np.repeat(theta, n_phi), np.tile(phi, n_theta)
        found.append(FieldSamples(frequency, *angles, _as_complex(values)))
    return found


def parse_ffs(text: str) -> list[FieldSamples]:
    """Read a CST far-field source by the order of its lines, since its comments vary.

    Args:
        text: The file's content.

    Returns:
        The rows of each frequency.
    """
    lines = _split_lines(text, comment="//")
    header = _required_lines(lines, 0, 6, "its header")
    if header[1][1][0].lower() != "farfield":
        raise InputError(
            f"line {header[1][0]}: the data type is not Farfield. Export a far-field source."
        )
    count = _checked_count(
        header[2], _parse_numbers(header[2:3], 1, "the number of frequencies")[0, 0]
    )
    z_axis, x_axis = _parse_numbers(header[4:], 3, "an axis")
    _check_axis("z axis", z_axis, [0, 0, 1])
    _check_axis("x axis", x_axis, [1, 0, 0])
    powers = _parse_numbers(
        _required_lines(lines, 6, 4 * count, "the frequencies"), 1, "a power or a frequency"
    )
    found: list[FieldSamples] = []
    start = 6 + 4 * count
    for frequency in powers[3::4, 0]:
        sizes = _parse_numbers(
            _required_lines(lines, start, 1, "a pattern"), 2, "the counts of φ and θ"
        )[0]
        n_phi, n_theta = (_checked_count(lines[start], size) for size in sizes)
        end = start + 1 + n_phi * n_theta
        block = lines[start + 1 : end if len(found) < count - 1 else None]
        _check_row_count(len(block), n_theta, n_phi)
        values = _parse_numbers(block, 6, "φ, θ, Re Eθ, Im Eθ, Re Eφ and Im Eφ")
        found.append(
            FieldSamples(float(frequency), values[:, 1], values[:, 0], _as_complex(values[:, 2:]))
        )
        start = end
    return found


def parse_ffe(text: str) -> list[FieldSamples]:
    """Read a FEKO export in spherical coordinates.

    Args:
        text: The file's content.

    Returns:
        The rows of each block.
    """
    blocks: list[tuple[list[Line], list[Line]]] = []
    for line in _split_lines(text, comment=r"\*\*|##"):
        is_header = line[1][0].startswith("#")
        if not blocks or (is_header and blocks[-1][1]):
            blocks.append(([], []))
        blocks[-1][0 if is_header else 1].append(line)
    if not blocks:
        raise InputError("it holds no pattern. Export the pattern again.")
    return [_feko_block(header, rows) for header, rows in blocks]


def _feko_block(header: list[Line], rows: list[Line]) -> FieldSamples:
    keys: dict[str, Line] = {}
    names: list[str] = []
    for number, words in header:
        text = " ".join(words).lstrip("# ").lower()
        if text.startswith('"'):
            names = names or [name.replace(" ", "") for name in re.findall('"([^"]*)"', text)]
        else:
            key, _, value = text.partition(":")
            keys[key.strip()] = number, re.sub("[()]", " ", value).split()

    def header_values(key: str, width: int = 1) -> Floats:
        if key.lower() not in keys:
            raise InputError(f"a block has no line #{key}. Export the pattern again.")
        return _parse_numbers([keys[key.lower()]], width, key)[0]

    if keys.get("coordinate system", (0, ["spherical"]))[1] != ["spherical"]:
        raise InputError("its coordinate system is not spherical. Export it over θ and φ.")
    for key, axis in (("U-Vector", [1, 0, 0]), ("V-Vector", [0, 1, 0])):
        if key.lower() in keys:
            _check_axis(key, header_values(key, 3), axis)
    counts = [header_values(f"No. of {angle} Samples")[0] for angle in ("Theta", "Phi")]
    if not names:
        raise InputError("a block has no line of quoted column names. Export the pattern again.")
    if not set(_FEKO_COLUMNS) <= set(names):
        raise InputError(NO_PHASE)
    _check_row_count(len(rows), *(_checked_count(header[0], count) for count in counts))
    values = _parse_numbers(rows, len(names), "the named columns")
    values = values[:, [names.index(name) for name in _FEKO_COLUMNS]]
    return FieldSamples(
        float(header_values("Frequency")[0]), values[:, 0], values[:, 1], _as_complex(values[:, 2:])
    )


def _split_lines(text: str, comment: str) -> list[Line]:
    text = re.sub(f"(?:{comment}).*", "", text).replace(",", " ").replace(";", " ")
    numbered = enumerate(text.replace("−", "-").split("\n"), 1)
    return [(number, words) for number, line in numbered if (words := line.split())]


def _required_lines(lines: list[Line], start: int, count: int, what: str) -> list[Line]:
    if len(lines) < start + count:
        raise InputError(f"it ends before {what}. Export the pattern again.")
    return lines[start : start + count]


def _parse_numbers(lines: list[Line], width: int, what: str) -> Floats:
    values = np.empty((len(lines), width))
    for row, (number, words) in enumerate(lines):
        try:
            values[row] = [float(word) for word in words] if len(words) == width else ()
        except ValueError:
            raise InputError(
                f"line {number}: expected {width} number{'s' * (width > 1)} ({what}), with "
                f"decimal points, but found {' '.join(words)[:60]!r}. Export the pattern again."
            ) from None
    return values


def _value_after_keyword(line: Line) -> float:
    return float(_parse_numbers([(line[0], line[1][1:])], 1, f"after {line[1][0]}")[0, 0])


def _checked_count(line: Line, value: float) -> int:
    if not (value >= 1 and float(value).is_integer()):
        raise InputError(f"line {line[0]}: {value:g} is not a count. Export the pattern again.")
    return int(value)


def _check_row_count(found: int, n_theta: int, n_phi: int) -> None:
    if found != n_theta * n_phi:
        raise InputError(
            f"it has {found} rows where {n_theta} values of θ and {n_phi} of φ need "
            f"{n_theta * n_phi}. Export the pattern again."
        )


def _check_axis(name: str, found: Floats, expected: list[int]) -> None:
    if not np.allclose(found, np.linalg.norm(found) * np.array(expected), atol=1e-6):
        raise InputError(
            f"its axes are rotated: the {name} is {found.tolist()}. "
            "Export the pattern in the global coordinate system."
        )


def _as_complex(parts: Floats) -> Complexes:
    return np.ascontiguousarray(parts).view(complex)
