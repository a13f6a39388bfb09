"""Reads, writes and merges results folders."""
