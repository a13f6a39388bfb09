"""Processes and files: whose code is whose, what a run opens, and what must not outlive it."""
