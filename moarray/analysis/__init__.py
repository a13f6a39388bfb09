"""Stored runs → scores, tests, ranks and verdicts. Nothing here draws."""
