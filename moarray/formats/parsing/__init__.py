"""Turns a file into a `Table` of cells with optional column names."""
