"""Study file → the cells to run, each with the key of its runs."""
