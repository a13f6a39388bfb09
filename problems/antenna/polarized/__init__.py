"""The polarized planar array and its thinning."""
