"""Optimizers that learn, during a run, which of their moves succeed."""
