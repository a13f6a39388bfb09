"""Reads options that a file of designs gives by name, such as "steel" for option 2.

Where the options are numbers themselves, a column holds options if all its values are options and
one of them is no valid index. Otherwise it holds indices, with a warning if both readings fit.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ...base.array_types import Floats
from ...base.errors import InputError, variable_label
from .cell_table import Table
from .column_headings import Role, role_of
from .numbers import is_number, normalize_text

Choices = Mapping[int, Sequence[Any]]

_FIRST_CODE = 987_654_321_000_000  # Exact as a float, and no likely value of a variable.
_CODE = re.compile(rf"{_FIRST_CODE // 10**6}\d{{6}}")


class ChoiceNames:
    """Turns the names of options into their indices.

    Headers, labels and separators are recognized by where a file has numbers. A name's index
    depends on its variable, which is known only after that. So each name is first replaced by
    a numeric code, and each code by an index at the end.

    Args:
        path: The file, for messages.
        choices: The options of each variable that is a choice.
    """

    def __init__(self, path: Path, choices: Choices) -> None:
        self.path = path
        self.options = {
            k: [normalize_text(str(option)) for option in values] for k, values in choices.items()
        }
        self.names = [n for n in chain(*self.options.values()) if n and not is_number(n)]
        self.spellings: list[str] = []  # The text that each code replaced.

    def with_codes(self, line: str) -> str:
        """The line with a code in place of each cell that is a name, in upper or lower case."""
        if not self.names:
            return line
        names = "|".join(map(re.escape, sorted(set(self.names), key=len, reverse=True)))
        cell = rf"""(?<![^\s,;|"'\[(])({names})(?![^\s,;|"'\])])"""
        return re.sub(cell, self._code, line, flags=re.IGNORECASE)

    def with_names(self, text: str) -> str:
        """The text with the names in place of their codes."""
        spelled = {str(_FIRST_CODE + k): name for k, name in enumerate(self.spellings)}
        return _CODE.sub(lambda code: spelled.get(code[0], code[0]), text)

    def check_words(self, table: Table, n_var: int) -> None:
        """Refuse an unknown option, which would otherwise be skipped as a label or a heading."""
        columns = table.data_columns()
        rows = list(zip(table.lines, table.rows))
        # A header that contains numbers is the first design, with a misspelled option.
        if table.header and len(columns) == n_var and any(map(is_number, table.header)):
            rows.insert(0, (table.lines[0] - 1, table.header))
        lowered = [name.lower() for name in self.names]
        for position, column in enumerate(columns):
            is_choice = len(columns) == n_var and position in self.options
            is_variable = table.header and role_of(table.name(column)) == Role.VARIABLE
            has_options = any(_CODE.fullmatch(cell) for cell in table.cells(column))
            for line, row in rows:
                if is_number(row[column]):
                    continue
                word = self.with_names(row[column])
                is_close = not table.header and get_close_matches(word.lower(), lowered, cutoff=0.8)
                if is_choice or is_variable or has_options or is_close:
                    known = self.options[position] if is_choice else dict.fromkeys(self.names)
                    raise InputError(
                        f"{self.path}, line {line}: {word!r} is neither a number nor an option. "
                        f"The options are: {', '.join(known)}."
                    )

    def with_indices(self, designs: Floats) -> Floats:
        """The designs, one in each row, with the index of each option that the file names."""
        X = designs.copy()
        is_code = (X >= _FIRST_CODE) & (_FIRST_CODE + len(self.spellings) > X)
        for row, k in np.argwhere(is_code).tolist():
            X[row, k] = self._index(self.spellings[int(X[row, k]) - _FIRST_CODE], row, k)
        for k in self.options:
            numeric = ~is_code[:, k]
            X[numeric, k] = self._numeric_indices(X[numeric, k], k)
        return X

    def _code(self, match: re.Match[str]) -> str:
        if match[0] not in self.spellings:
            self.spellings.append(match[0])
        return str(_FIRST_CODE + self.spellings.index(match[0]))

    def _index(self, name: str, row: int, k: int) -> int:
        options = self.options.get(k, [])
        if name in options:
            return options.index(name)
        lowered = [option.lower() for option in options]
        if lowered.count(name.lower()) == 1:
            return lowered.index(name.lower())
        wanted = f"one of {', '.join(options)}" if options else "a number"
        raise InputError(
            f"{self.path}: design {row + 1} has {name!r} for {variable_label(k)}, "
            f"which must be {wanted}."
        )

    def _numeric_indices(self, values: Floats, k: int) -> Floats:
        """Numbers are indices, unless all of them are options and one cannot be an index."""
        options = self.options[k]
        index = {}
        for position, option in enumerate(options):
            with suppress(ValueError):
                index[float(option)] = position
        if not all(value in index for value in values):
            return values
        named = np.array([index[value] for value in values], dtype=float)
        if not np.isin(values, range(len(options))).all():
            return named
        if (named != values).any():
            warnings.warn(
                f"{self.path}: the values of {variable_label(k)} could be its options "
                f"({', '.join(options)}) or their indices from 0. They are read as indices.",
                stacklevel=2,
            )
        return values
