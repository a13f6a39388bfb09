"""Sorting a population into fronts, and choosing within the last that fits."""
