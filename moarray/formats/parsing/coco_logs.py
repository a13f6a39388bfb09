"""Reads COCO's archives of solutions, and rejects its progress logs."""

import re
from dataclasses import replace

import numpy as np

from ...base.errors import InputError
from .cell_table import Table

_ARCHIVE_HEADER = re.compile(
    r"function evaluations?\s*\|\s*(\d{1,4}) objectives(?:\s*\|\s*(\d{1,7}) variables)?", re.I
)
_ANY_HEADER = re.compile(r"(function|f) evaluations?\s*\|", re.I)
_INSTANCE = re.compile(r"instance\s*=\s*(\d+)(?:,\s*name\s*=\s*([^\s,;]+))?", re.I)
_ARCHIVE_FILE = re.compile(r".*\.adat(\.(xz|gz|bz2))?", re.I)


def coco_archive(table: Table) -> Table | None:
    """The table with named columns, or None if it is not one of COCO's `.adat` archives.

    An archive that holds several runs gets a column `run`. One that holds several instances also
    gets a column `problem`, because the objective values of two instances cannot be compared.
    """
    headers = {n: match for n, text in table.comments if (match := _ARCHIVE_HEADER.match(text))}
    if headers:
        n_obj, n_var = (int(size or 0) for size in next(iter(headers.values())).groups())
    elif _ARCHIVE_FILE.fullmatch(table.path.name) and not table.header:
        n_obj, n_var = 2, max(table.width - 3, 0)  # Only the biobjective suites write archives.
    else:
        return None
    if table.width not in (1 + n_obj, 1 + n_obj + n_var):
        raise InputError(
            f"{table.path}, line {table.lines[0]}: {table.width} values, but this COCO archive "
            f"should have an evaluation, {n_obj} objectives and {n_var} variables in each row. "
            "Correct the rows or the comment above them."
        )
    header = ["evaluations", *(f"f{k + 1}" for k in range(n_obj))]
    header += [f"x{k + 1}" for k in range(table.width - len(header))]
    instances = {n: match for n, text in table.comments if (match := _INSTANCE.match(text))}
    names = ["unnamed", *(match[2] or f"instance {match[1]}" for match in instances.values())]
    labels = {
        "run": [str(k) for k in np.searchsorted(sorted(headers | instances), table.lines)],
        "problem": [names[k] for k in np.searchsorted(list(instances), table.lines)],
    }
    added = {name: cells for name, cells in labels.items() if len(set(cells)) > 1}
    rows = [[*row, *cells] for row, *cells in zip(table.rows, *added.values())]
    return replace(table, header=[*header, *added], rows=rows, comments=[], blocks=[0] * len(rows))


def refuse_coco_log(table: Table) -> None:
    """COCO's `.dat` and `.tdat` logs hold several measures of progress, which are not a front."""
    for line, text in table.comments:
        if _ANY_HEADER.match(text):
            raise InputError(
                f"{table.path}, line {line}: this is a COCO log of progress, not of objective "
                "vectors. Give the .adat files in COCO's folder `archive`, or name the column to "
                "score with --objectives."
            )
