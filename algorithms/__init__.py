"""The bundled optimizers. moarray finds them through entry points, like other plugins."""

import moarray.import_aliases  # noqa: F401  It serves this package's old module paths.
