"""Computes the scores of stored runs, and caches them."""
