"""Symmetric linear arrays of isotropic elements."""
