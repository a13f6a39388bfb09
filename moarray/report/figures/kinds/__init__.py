"""The bundled kinds of figures. Each is registered in the entry-point group `moarray.figures`."""
