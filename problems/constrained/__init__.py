"""The constrained test suites: MW, LIR-CMOP, DAS-CMOP and C-DTLZ."""
