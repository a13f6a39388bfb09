"""The result of one conformance check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """The result of one check.

    Attributes:
        name: What the plugin must do, such as "stays within the bounds".
        failure: What is wrong and what to change, or None.
        skipped: Whether the check could not be made.
        reason: Why it was skipped. None if the cause is an earlier failure.
    """

    name: str
    failure: str | None = None
    skipped: bool = False
    reason: str | None = None
