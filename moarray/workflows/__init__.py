"""The top-level operations, each of which calls several stages in order."""
