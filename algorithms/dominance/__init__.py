"""Optimizers that select by Pareto dominance first."""
