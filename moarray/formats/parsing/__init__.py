"""From the bytes of a file to a table of cells with its header, whatever the table is of."""
