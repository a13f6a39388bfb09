"""Far-field files of HFSS, CST and FEKO, and CSV."""
