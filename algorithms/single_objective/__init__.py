"""Optimizers for one objective."""
