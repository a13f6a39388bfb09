"""Bundled studies, with the published values that they are compared with."""
