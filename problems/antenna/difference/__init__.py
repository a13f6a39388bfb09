"""Asymmetric difference patterns."""
