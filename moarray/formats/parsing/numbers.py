"""Numbers as people and spreadsheets spell them."""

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


def plain(text: str) -> str:
    """Typographic minus signs and spaces as their ASCII forms, and one spelling for each accent."""
    return text if text.isascii() else normalize("NFC", text.translate(_TYPOGRAPHY))


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_quantity(cell: str) -> bool:
    """A number, perhaps with a unit or a typing error, and no date."""
    return is_number(cell) or _QUANTITY.match(cell) is not None


def decimal_mark(cell: str) -> str | None:
    """The mark that this cell proves its file to use; "1,234" and "12" prove none."""
    last = max(cell.rfind("."), cell.rfind(","))
    if last < 0 or not is_number(cell):
        return None
    if _MAYBE_THOUSANDS.fullmatch(cell) and not ("." in cell and "," in cell):
        return None
    return cell[last]


def parse(cell: str, mark: str | None) -> float:
    """Raise ValueError with the cause, where the cell is no number or could be two."""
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
