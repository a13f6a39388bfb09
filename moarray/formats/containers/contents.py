"""The tables in a file that can hold several, and the limits on their size."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...base import size_limits
from ...base.errors import InputError
from ..parsing.parsed_file import FileMetadata


@dataclass
class Contents:
    """The tables of one file.

    Attributes:
        path: The file.
        n_obj: The number of objectives, if it is known.
        for_designs: Whether designs are wanted, and not fronts.
        rewrite: Changes the text of each cell before it is parsed.
        tables: The tables by the name of their sheet, array or key. The whole file has the name "".
        skipped: The names of the sheets, arrays and keys that are in no table.
    """

    path: Path
    n_obj: int | None = None
    for_designs: bool = False
    rewrite: Callable[[str], str] = str
    tables: dict[str, FileMetadata] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)
    _cells: int = field(default=0, init=False)

    def place(self, name: str) -> Path:
        """The file and the name of a table in it, for messages."""
        return Path(f"{self.path}[{name}]") if name else self.path

    def check_unpacked_size(self, size: int) -> None:
        """Raise an error if `size` bytes are more than a file may hold."""
        what = f"the unpacked size of {self.path}"
        size_limits.check_size(size_limits.FILE_BYTES, size, what, "Split the file.")

    def check_zip_size(self, data: bytes) -> None:
        """Check the sizes that a zip archive states. `zipfile` never unpacks more than these."""
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            self.check_unpacked_size(sum(member.file_size for member in archive.infolist()))

    def count_cells(self, count: int) -> None:
        """Count new cells towards the size limit, each as a double-precision number."""
        self._cells += count
        self.check_unpacked_size(8 * self._cells)

    @contextmanager
    def decoding(self, kind: str, advice: str) -> Iterator[None]:
        """Report any failure of a library as a damaged file. They raise errors of many types."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            cause = str(error)[:100].rstrip(".") or type(error).__name__
            raise InputError(f"{self.path} cannot be read as {kind} ({cause}). {advice}") from None
