"""Write and read one run as a NumPy .npz archive, without pickle. See docs/format.md."""

import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..base import size_limits
from ..base.errors import InputError
from ..search_loop import SearchResult
from .manifest import FORMAT

_SCALARS = ("feasible", "evaluations", "seconds", "non_finite", "last_improvement")
_LISTS = ("objectives", "maximize", "errors")  # Format 1 has none of these, and no log.
_OPTIONAL = ("archive", "program_log")


class DamagedRun(Exception):
    """A run file cannot be read."""


@dataclass(frozen=True)
class StoredRun:
    """A run that was read from a results folder.

    Attributes:
        seed: Its seed.
        status: "ok", or the way in which it failed.
        result: Its result, or None if it failed.
        meta: Its parameters, library versions and other metadata.
    """

    seed: int
    status: str
    result: SearchResult | None
    meta: dict[str, Any]


def encode_run(meta: dict[str, Any], result: SearchResult | None = None) -> bytes:
    """Return the contents of a run's file. A failed run has no `result`."""
    meta = {"format": FORMAT, "status": "ok", **meta}
    arrays: dict[str, Any] = {}
    if result is not None:
        meta |= {name: getattr(result, name) for name in (*_SCALARS, *_LISTS)}
        meta |= {name: getattr(result, name) for name in _OPTIONAL if getattr(result, name)}
        meta["log"] = {name: len(rows) for name, rows in result.log.items()}
        arrays = {
            "X": result.X,
            "F": result.F,
            "G": result.G,
            "trace": np.array([(used, len(F)) for used, F in result.trace], dtype=np.int64),
            "trace_F": np.vstack([result.F[:0], *(F for _, F in result.trace)]),
            "log": np.vstack([np.empty((0, 2)), *result.log.values()]),
            "violations": result.violations,
        }
    buffer = io.BytesIO()
    np.savez(buffer, meta=np.frombuffer(json.dumps(meta).encode(), np.uint8), **arrays)
    return buffer.getvalue()


def read_run(path: Path) -> StoredRun:
    """Read a run and verify its checksums. Raises DamagedRun if the file is corrupt."""
    try:
        return decode_run(path.read_bytes(), path)
    except FileNotFoundError:
        raise
    except OSError as error:
        raise DamagedRun from error


def decode_run(data: bytes, path: Path) -> StoredRun:
    """Like `read_run`, for the contents of a file. `path` is only for error messages."""
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            meta = json.loads(archive["meta"].tobytes())
            refuse_newer(meta["format"], path)
            if sum(member.file_size for member in archive.zip.infolist()) > size_limits.RUN_BYTES:
                raise DamagedRun
            result = _read_result(archive, meta) if meta["status"] == "ok" else None
            return StoredRun(meta["seed"], meta["status"], result, meta)
    except InputError:
        raise
    except Exception as error:  # zipfile, NumPy and json each raise several types.
        raise DamagedRun from error


def refuse_newer(version: Any, path: Path) -> None:
    """Raise InputError if the file at `path` has a format `version` that is too new to read."""
    if isinstance(version, int | float) and version > FORMAT:
        raise InputError(
            f"{path} has format version {version}, and this moarray reads up to {FORMAT}. "
            "Upgrade moarray; the folder is unchanged."
        )


def _read_result(archive: Any, meta: dict[str, Any]) -> SearchResult:
    used, sizes = archive["trace"].reshape(-1, 2).T
    fronts = np.split(archive["trace_F"], np.cumsum(sizes)[:-1])
    logged = meta.get("log", {})
    rows = np.split(archive["log"], np.cumsum([*logged.values()])[:-1]) if logged else []
    details: dict[str, Any] = {name: meta[name] for name in _SCALARS}
    details |= {name: tuple(meta.get(name, ())) for name in _LISTS}
    details |= {name: meta[name] for name in _OPTIONAL if name in meta}
    if "violations" in archive:  # Formats 1 and 2 have none.
        details["violations"] = archive["violations"].reshape(-1, 4)
    return SearchResult(
        X=archive["X"],
        F=archive["F"],
        G=archive["G"],
        trace=list(zip(used.tolist(), fronts)),
        log=dict(zip(logged, rows)),
        **details,
    )
