"""Adapters that run pymoo, DEAP and pyswarms under the task's budget and seed."""
