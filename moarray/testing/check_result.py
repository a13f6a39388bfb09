"""The outcome of one check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """`failure` says what to change.

    A check is `skipped` when an earlier failure hides it, or for the `reason` given.
    """

    name: str
    failure: str | None = None
    skipped: bool = False
    reason: str | None = None
