"""Finding and loading plugins, telling their versions apart, and packing them for workers."""
