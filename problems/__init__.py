"""Problems that come with moarray. It finds them through entry points, like any others."""

import moarray.import_aliases  # noqa: F401  It serves this package's old module paths.
