"""Which code and data files a run depends on, and their hashes."""
