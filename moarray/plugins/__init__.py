"""Find, load, hash and serialize plugins."""
