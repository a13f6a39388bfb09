"""Optimizers that adapt their operators or parameters during a run."""
