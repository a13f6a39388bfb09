"""One run as a NumPy .npz archive, without pickle. docs/format.md describes it."""

import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base import size_limits
from ..base.errors import InputError
from ..search_loop import Result
from .manifest import FORMAT

_SCALARS = ("feasible", "evaluations", "seconds", "non_finite", "last_improvement")
_LISTS = ("objectives", "maximize", "errors")  # Format 1 has none of these, and no log.


class DamagedRun(Exception):
    """A run file that does not open."""


@dataclass(frozen=True)
class StoredRun:
    """`result` is None unless `status` is "ok". `meta` has the parameters and the versions."""

    seed: int
    status: str
    result: Result | None
    meta: dict[str, Any]


def encode_run(meta: dict[str, Any], result: Result | None = None) -> bytes:
    meta = {"format": FORMAT, "status": "ok", **meta}
    arrays: dict[str, Any] = {}
    if result is not None:
        meta |= {name: getattr(result, name) for name in (*_SCALARS, *_LISTS)}
        meta["log"] = {name: len(rows) for name, rows in result.log.items()}
        arrays = {
            "X": result.X,
            "F": result.F,
            "G": result.G,
            "trace": np.array([(spent, len(F)) for spent, F in result.trace], dtype=np.int64),
            "trace_F": np.vstack([result.F[:0], *(F for _, F in result.trace)]),
            "log": np.vstack([np.empty((0, 2)), *result.log.values()]),
        }
    buffer = io.BytesIO()
    np.savez(buffer, meta=np.frombuffer(json.dumps(meta).encode(), np.uint8), **arrays)
    return buffer.getvalue()


def read_run(path: Path) -> StoredRun:
    """Reading every array also checks the archive's checksums."""
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as archive:
            meta = json.loads(archive["meta"].tobytes())
            refuse_newer(meta["format"], path)
            if sum(member.file_size for member in archive.zip.infolist()) > size_limits.RUN_BYTES:
                raise DamagedRun
            result = _result(archive, meta) if meta["status"] == "ok" else None
            return StoredRun(meta["seed"], meta["status"], result, meta)
    except (InputError, FileNotFoundError):
        raise
    except Exception as error:  # zipfile, NumPy and json each have several of their own.
        raise DamagedRun from error


def refuse_newer(version: Any, path: Path) -> None:
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{path} has format version {version}, and this moarray reads up to {FORMAT}. "
            "Upgrade moarray; the folder is unchanged."
        )


def _result(archive: Any, meta: dict[str, Any]) -> Result:
    spent, sizes = archive["trace"].reshape(-1, 2).T
    fronts = np.split(archive["trace_F"], np.cumsum(sizes)[:-1])
    logged = meta.get("log", {})
    rows = np.split(archive["log"], np.cumsum([*logged.values()])[:-1]) if logged else []
    details: dict[str, Any] = {name: meta[name] for name in _SCALARS}
    details |= {name: tuple(meta.get(name, ())) for name in _LISTS}
    return Result(
        X=archive["X"],
        F=archive["F"],
        G=archive["G"],
        trace=list(zip(spent.tolist(), fronts)),
        log=dict(zip(logged, rows)),
        **details,
    )
