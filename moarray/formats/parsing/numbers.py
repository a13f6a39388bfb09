"""Parses numbers with decimal commas, thousands separators and typographic signs."""

import re
from unicodedata import normalize

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–‐‑‒﹣－", "-") | dict.fromkeys("\u00a0\u202f\u2009", " ") | {"\u200b": ""}
)
_TYPOGRAPHY |= {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # full-width forms
_NUMBER = re.compile(
    r"[-+]?((\d+|\d{1,3}([ '’.,]\d{3})+)([.,]\d*)?|[.,]\d+)([ed][-+]?\d+)?|[-+]?(nan|inf(inity)?)",
    re.IGNORECASE,
)
_QUANTITY = re.compile(r"(?!\d+[-/:.]\d+[-/:.]\d|\d+ days?\b)[-+$€£(]?\s?[.,]?\d")
_MAYBE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([.,]\d{3})+")


def normalize_text(text: str) -> str:
    """Typographic minus signs and spaces as their ASCII forms, and one spelling for each accent."""
    return text if text.isascii() else normalize("NFC", text.translate(_TYPOGRAPHY))


def is_number(cell: str) -> bool:
    """Whether the cell is a number in any supported notation."""
    return _NUMBER.fullmatch(cell) is not None


def is_quantity(cell: str) -> bool:
    """Whether the cell starts like a number, as one with a unit does, and is not a date."""
    return is_number(cell) or _QUANTITY.match(cell) is not None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark of the cell, or None if it is absent or ambiguous, as in "1,234"."""
    last = max(cell.rfind("."), cell.rfind(","))
    if last < 0 or not is_number(cell):
        return None
    if _MAYBE_THOUSANDS.fullmatch(cell) and not ("." in cell and "," in cell):
        return None
    return cell[last]


def parse_number(cell: str, mark: str | None) -> float:
    """The value of a cell with the decimal `mark`. Raises ValueError if invalid or ambiguous."""
    if not is_number(cell):
        raise ValueError(f"{cell[:40]!r} is not a number" if cell else "a cell is empty")
    other = "." if mark == "," else ","
    if other in cell and decimal_mark(cell) != (mark or "."):
        raise ValueError(
            f"in {cell!r}, {other!r} could mark decimals or thousands. "
            "Use one decimal mark throughout, and no thousands separator"
        )
    digits = re.sub(f"[ '’{other}]", "", cell).replace(",", ".")
    return float(digits.lower().replace("d", "e"))


def is_label(cell: str) -> bool:
    """Whether the cell is text or an integer, and so could label a run or an algorithm."""
    try:
        return float(cell.replace(",", ".")).is_integer()
    except ValueError:
        return True
