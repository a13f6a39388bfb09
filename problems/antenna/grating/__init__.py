"""The dual-mode patch array."""
