"""Antenna-array problems. Lengths are in wavelengths and angles in degrees."""
