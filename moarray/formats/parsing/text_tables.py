"""Reads a text file of fronts or designs, including the layouts of specific programs."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...base.errors import InputError
from .coco_logs import coco_archive
from .comment_metadata import headers_by_width, stated_sizes, with_definitions, with_empty_entries
from .delimited import parse_table, read_lines
from .header_detection import are_units, with_comment_header
from .parsed_file import FileMetadata
from .printed_lists import without_brackets
from .run_markers import comment_out_markers
from .separators import comment_text, find_separator, is_comment
from .text_decoding import read_text


def read_text_table(
    path: Path,
    one_column: bool,
    n_obj: int | None = None,
    rewrite: Callable[[str], str] | None = None,
) -> FileMetadata:
    """The table in a file, with what the file states about it.

    Args:
        path: The file.
        one_column: Whether "1,5" is 1.5, and not 1 and 5.
        n_obj: The number of objectives, if it is known.
        rewrite: Changes each line before it is parsed.
    """
    lines = read_lines(path, keeps_words=True)
    lines = without_brackets(comment_out_markers(list(map(rewrite, lines)) if rewrite else lines))
    first = next((k for k, line in enumerate(lines) if line.strip() and not is_comment(line)), 0)
    top_comments = [comment_text(line) for line in lines[:first]]
    sizes = stated_sizes(top_comments)
    headers = headers_by_width(sizes)
    # Variables such as permutations contain commas, so the stated width decides the separator.
    is_spaced = len(lines[first].split()) in headers and "variables" in sizes
    is_spaced = is_spaced and not re.search(r"[,;|]\s", lines[first])
    table = parse_table(path, lines, " " if is_spaced else find_separator(lines, one_column))
    if archive := coco_archive(table):
        return FileMetadata(archive, "the layout of COCO's archives")
    if is_spaced:
        table = with_empty_entries(table, lines)
    if table.header and not are_units(table.header):
        if "raw_y" in table.header and _maximized_in_ioh(path):
            return FileMetadata(table, "its experiment's JSON file", [table.header.index("raw_y")])
        return FileMetadata(table)
    if table.width in headers:
        return with_definitions(replace(table, header=headers[table.width]), top_comments)
    if named := with_comment_header(table, n_obj):
        return FileMetadata(named)
    if len(sizes) > 1 and headers:
        raise InputError(
            f"{path}, line {table.lines[0]}: {table.width} values, but the sizes in the comments "
            f"above it require {max(headers)}. Fix those comments, or remove them."
        )
    return FileMetadata(table)


def _maximized_in_ioh(path: Path) -> bool:
    """IOHexperimenter writes the direction to a JSON file next to the folder of its logs."""
    folder = path.absolute().parent
    json_file = folder.parent / f"IOHprofiler_{folder.name.removeprefix('data_')}.json"
    return json_file.is_file() and bool(re.search(r'"maximization":\s*true', read_text(json_file)))
