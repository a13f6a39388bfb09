"""Turn a study into cells: the pairs of a problem and an algorithm to run, with their keys."""
