"""Write tuned values into a study's text, and read the `[[tuned]]` tables of such a study."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, time
from pathlib import Path
from typing import Any

from ..base.errors import build_validated, error_context
from ..records.tuning_record import TuningRecord
from .cell_setup import Cell
from .plugin_entries import Entry
from .study_file import AlgorithmOptions, EntryKeys


def apply_tuning_records(tables: Sequence[dict[str, Any]], cells: Sequence[Cell]) -> list[str]:
    """Attach each `[[tuned]]` table to its cells. Return notes on tuning for the report."""
    notes = []
    for number, table in enumerate(tables, 1):
        with error_context(f"tuned, item {number}"):
            record: TuningRecord = build_validated(TuningRecord, table)
        named = [cell for cell in cells if cell.record.algorithm == record.algorithm]
        tuned = [cell for cell in named if record.values.items() <= cell.entry.given.items()]
        for cell in tuned:
            if cell.record.tuning is None or len(record.values) > len(cell.record.tuning.values):
                cell.record.tuning = record
        if not tuned:
            notes.append(
                f"No algorithm has the label and the values of the [[tuned]] table of "
                f"{record.algorithm}, so the methods paragraph does not report that tuning."
            )
        elif any(seed in record.seeds for cell in tuned for seed in cell.record.seeds):
            notes.append(
                f"{record.algorithm} was tuned on the seeds {record.seeds[0]} to "
                f"{record.seeds[-1]}. The study uses some of them, which favours it."
            )
    return notes


def untuned_warning(cells: Sequence[Cell]) -> list[str]:
    """The warning for a study that is run although it still has `tune` keys."""
    labels = dict.fromkeys(cell.record.algorithm for cell in cells if cell.entry.ranges)
    warning = (
        f"warning: {', '.join(labels)} will run untuned, because this command ignores `tune`. "
        "To tune, use `moarray tune STUDY --out tuned.toml`, and then run tuned.toml."
    )
    return [warning] if labels else []


def tuned_study_text(
    text: str,
    cells: Sequence[Cell],
    tuned: Sequence[tuple[Entry, TuningRecord]],
    folder: Path,
    out: Path,
) -> str:
    """Return the study with the tuned values in place of its `tune` keys. Comments are kept.

    Args:
        text: The study file's text.
        cells: The study's cells.
        tuned: The result for each tuned entry.
        folder: The folder to which the study's paths are relative.
        out: The file to which the text will be written.
    """
    import tomlkit

    document: Any = tomlkit.parse(text)
    entries = [cell.entry for cell in cells if cell.entry.results is None]
    labels = Counter(name for name, _ in {(entry.name, entry.label) for entry in entries})
    # A default label shows the parameters that differ, so new values could change it.
    shared = {e.name for e, _ in tuned if labels[e.name] > 1 and "label" not in e.table}
    for block in (document, *document.get("blocks", ())):
        items = block.get("algorithms", ())
        for index in reversed(range(len(items))):
            table = items[index].unwrap()
            table = table if isinstance(table, dict) else {"use": table}
            if found := {e.label: e for e in entries if e.table == table}:
                _rewrite_item(items, index, list(found.values()), tuned, shared)
    base = _relative_path(folder.resolve(), out.parent.resolve())
    document.pop("base_folder", None)
    if base != ".":
        document["base_folder"] = base
    tables = "".join(f"\n[[tuned]]\n{_as_lines(record.model_dump())}" for _, record in tuned)
    if tuned and (earlier := document.pop("tuned", None)) is not None:
        again = {record.algorithm for _, record in tuned}
        kept = (table for table in earlier.unwrap() if table["algorithm"] not in again)
        tables = "".join(f"\n[[tuned]]\n{_as_lines(table)}" for table in kept) + tables
    return tomlkit.dumps(document).replace("\r\n", "\n").rstrip("\n") + "\n" + tables


def toml_text(value: Any) -> str:
    """Write a value as TOML on one line, with the spacing of the study files in the manual.

    >>> print(toml_text({"use": "mode", "pop_size": {3: 92}, "F": [0.1, 1e-05], "a b": True}))
    { use = "mode", pop_size = { 3 = 92 }, F = [0.1, 1e-05], "a b" = true }
    """
    if isinstance(value, Mapping):
        keys = (
            k if re.fullmatch(r"[\w-]+", k, re.ASCII) else toml_text(k) for k in map(str, value)
        )
        pairs = ", ".join(f"{key} = {toml_text(item)}" for key, item in zip(keys, value.values()))
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_text, value))}]"
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, date | time):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _inline_item(value: Any) -> Any:
    import tomlkit

    return tomlkit.value(toml_text(value))


def _rewrite_item(
    items: Any,
    index: int,
    entries: Sequence[Entry],
    tuned: Sequence[tuple[Entry, TuningRecord]],
    shared_names: set[str],
) -> None:
    """Replace one item of `algorithms`. An item with a `grid` has several entries."""
    first = entries[0]
    has_shared_name = first.name in shared_names and "label" not in first.table
    if first.ranges is None and not has_shared_name:
        return
    label = {"label": first.family or first.label} if has_shared_name else {}
    if first.ranges is None:
        tables = [{**first.table, **label}]
    else:
        tables = [{**table, **label} for table in _tuned_tables(entries, tuned)]
    is_inline = not hasattr(items, "body")  # Otherwise these are [[algorithms]] tables.
    if is_inline:
        items[index] = _inline_item(tables[0])
    else:
        for key in first.table.keys() - tables[0].keys():
            del items[index][key]
        changed = {k: v for k, v in tables[0].items() if first.table.get(k, ...) != v}
        items[index].update({key: _inline_item(value) for key, value in changed.items()})
    for offset, table in enumerate(tables[1:], 1):
        values = {key: _inline_item(value) for key, value in table.items()}
        items.insert(index + offset, _inline_item(table) if is_inline else values)


def _tuned_tables(
    entries: Sequence[Entry], tuned: Sequence[tuple[Entry, TuningRecord]]
) -> Iterator[dict[str, Any]]:
    """Each point of a `grid` has its own values, so it becomes a grid of one point."""
    reserved = {*EntryKeys.model_fields, *AlgorithmOptions.model_fields, "tune", "command"}
    for entry in entries:
        table = {key: value for key, value in entry.table.items() if key != "tune"}
        if entry.swept:
            table["grid"] = {name: [entry.given[name]] for name in entry.swept}
        records = (r for e, r in tuned if (e.label, e.table) == (entry.label, entry.table))
        for name, value in next((record.values for record in records), {}).items():
            if name in reserved or name in table.get("parameters", {}):
                table["parameters"] = {**table.get("parameters", {}), name: value}
            else:
                table[name] = value
        yield table


def _as_lines(table: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {toml_text(value)}\n" for key, value in table.items())


def _relative_path(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
