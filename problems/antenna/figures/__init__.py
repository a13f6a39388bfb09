"""The figures of an array paper. Every report imports these modules, so they import little."""
