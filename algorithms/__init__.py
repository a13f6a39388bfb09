"""Optimizers that come with moarray. It finds them through entry points, like any others."""
