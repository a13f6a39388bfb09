"""Optimizers made for constrained problems: CCMO, C-TAEA and PPS."""
