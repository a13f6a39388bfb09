"""The bundled problems. moarray finds them through entry points, like any other plugin."""

import moarray.import_aliases  # noqa: F401  This keeps old module paths importable.
