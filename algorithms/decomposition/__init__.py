"""Optimizers that follow evenly spread weights or directions."""
