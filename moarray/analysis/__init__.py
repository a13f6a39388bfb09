"""Computes scores, statistical tests, ranks and verdicts from stored runs. It draws nothing."""
