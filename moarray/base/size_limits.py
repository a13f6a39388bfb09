"""Limits, far above real use, at which input is refused before memory is allocated."""

from .errors import InputError

RUNS_IN_STUDY = 1_000_000
ENTRIES = 10_000
VARIABLES = 1_000_000
POPULATION_VALUES = 100_000_000
FILE_BYTES = 256 * 2**20
RUN_BYTES = 8 * 2**30
STUDY_FILE_BYTES = 4 * 2**20
# Tools write the largest float, or a round number near it, for a design that failed.
# An objective of this magnitude or more is treated like NaN.
FAILED_VALUE = 1e300


def check_size(limit: int, size: int, what: str, advice: str) -> None:
    """Raise InputError if `size` exceeds `limit`. The message names `what`, then gives `advice`."""
    if size > limit:
        raise InputError(f"{what} is {size:,}, above the limit of {limit:,}. {advice}")
