"""Optimizers that select by a quality indicator."""
