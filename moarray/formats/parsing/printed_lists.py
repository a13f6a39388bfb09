"""Turns Python lists and NumPy arrays that were printed as text into rows of a table."""

import re

from .separators import is_comment

_NUMPY_NAME = re.compile(r"\bnp\.(?:float|int)\d+\(([^()]*)\)|\b(?:np\.)?array(?=\()")
_BETWEEN_LISTS = re.compile(r"(?<!\])\]\)?\s*,?\s*\(?\[|(?<!\))\)\s*,?\s*\(")
_ONE_LIST = re.compile(r"\s*[\[(]+[^][()]*\d[^][()]*[\])]+,?\s*|\s*[][]\s*")


def split_nested_list(line: str) -> list[str]:
    """The inner lists of a line such as "[[1, 2], [3, 4]]". Any other line is one item."""
    return _BETWEEN_LISTS.sub("]\n[", _NUMPY_NAME.sub(r"\1", line)).split("\n")


def without_brackets(lines: list[str]) -> list[str]:
    """The lines without brackets and commas, if every line with data is a printed list.

    The rows of a nested list stay in one item, separated by newlines, to keep the line numbers.
    """
    result = []
    for line in lines:
        if not line.strip() or is_comment(line):
            result.append(line)
            continue
        rows = split_nested_list(line)
        if not all(map(_ONE_LIST.fullmatch, rows)):
            return lines
        result.append(re.sub(r"[][(),]", " ", "\n".join(rows)))
    return result
