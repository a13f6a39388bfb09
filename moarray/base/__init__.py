"""What every folder builds on: errors, limits, compilation, timing and small geometry."""
