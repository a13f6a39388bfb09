"""Imports Optuna, which is an optional extra, and says how to install it if it is missing."""

from typing import Any

from .errors import InputError


def import_optuna() -> Any:
    """Return the module `optuna`. Raises InputError if it is missing or too old."""
    advice = 'Install it: pip install "optuna>=5", which is the extra moarray[optuna].'
    try:
        import optuna
    except ImportError:
        raise InputError(f"this needs Optuna. {advice}") from None
    if int(optuna.__version__.partition(".")[0]) < 5:
        raise InputError(f"this needs a newer Optuna than {optuna.__version__}. {advice}")
    return optuna


def new_optuna_study(sampler: Any, n_obj: int = 1) -> Any:
    """Create a study in memory that minimizes `n_obj` values, without Optuna's log message."""
    optuna = import_optuna()
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        return optuna.create_study(sampler=sampler, directions=["minimize"] * n_obj)
    finally:
        optuna.logging.set_verbosity(level)
