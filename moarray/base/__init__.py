"""Utilities for all other packages: errors, size limits, compilation, timing and geometry."""
