"""Reads the bytes or the text of a file, detecting its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zlib
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

from ...base import size_limits
from ...base.errors import InputError

_CHUNK_BYTES = 2**20
_COMPRESSED: dict[bytes, Any] = {b"\xfd7zXZ": lzma, b"\x1f\x8b": gzip, b"BZh": bz2}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_raw(path: Path, limit: int = size_limits.FILE_BYTES) -> bytes:
    """The bytes of a file, without decompression. More than `limit` bytes are an error."""
    try:
        size_limits.check_size(limit, path.stat().st_size, f"the size of {path}", "Split the file.")
        with path.open("rb") as file:
            return _read_limited(file, limit)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None


def read_bytes(path: Path, limit: int = size_limits.FILE_BYTES) -> bytes:
    """The file's bytes, unpacked if it is compressed."""
    data = read_raw(path, limit)
    for magic, codec in _COMPRESSED.items():
        if data.startswith(magic):
            try:
                data = _read_limited(codec.open(io.BytesIO(data)), limit)
            except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
                raise InputError(
                    f"{path} is a damaged archive ({error}). Compress it again."
                ) from None
    if len(data) > limit:
        raise InputError(f"{path} holds more than the limit of {limit:,} bytes. Split the file.")
    return data


def read_text(path: Path, limit: int = size_limits.FILE_BYTES, *, keeps_words: bool = False) -> str:
    """Read a text file in any common encoding, which may be compressed with xz, gzip or bzip2.

    Args:
        path: The file.
        limit: The largest allowed size in bytes.
        keeps_words: Whether to warn if the encoding is guessed, because the caller uses labels.

    Returns:
        The text, with every line end converted to a newline.
    """
    text = _decode(read_bytes(path, limit), path, keeps_words)
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as CSV or plain text.")
    return re.sub("\r\r\n|\r\n|\r|\x85|\u2028", "\n", text)


def _read_limited(file: BinaryIO, limit: int) -> bytes:
    """Read until the end or just past `limit`. A single read would always allocate `limit`."""
    chunks = iter(partial(file.read, _CHUNK_BYTES), b"")
    return b"".join(islice(chunks, limit // _CHUNK_BYTES + 1))


def _decode(data: bytes, path: Path, keeps_words: bool) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a workbook or a zip archive. Save it as CSV or plain text.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    start = data[:200].rstrip(b"\0")
    if encoding is None and start.count(0) > len(start) / 3:  # UTF-16 without a byte order mark
        encoding = "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path} is damaged {encoding} text. Save it as UTF-8.") from None
        line = data.count(b"\n", 0, error.start) + 1
    if keeps_words:
        warnings.warn(
            f"{path}, line {line}, is not UTF-8, so the file is read as Windows-1252. "
            "If a label looks wrong, save it as UTF-8.",
            stacklevel=2,
        )
    # Only the invalid bytes are converted, because the rest of the file may be UTF-8.
    non_ascii = bytes(range(0x80, 0x100)).decode("cp1252", errors="replace")
    return data.decode(errors="surrogateescape").translate(dict(enumerate(non_ascii, 0xDC80)))
