"""The operators that the bundled optimizers share, for plugins to build on.

All work on whole arrays, draw only from the generator they are given, and leave their inputs
unchanged.
"""

from .differential import differential_trials, distinct_others
from .fronts.crowding import crowding_distance
from .fronts.nondominated_sorting import dynamic_objectives, nondominated_ranks
from .genetic import sbx, tournament
from .local_search import random_walk
from .mutation import polynomial_mutation
from .preferred_front_region import Scope, check_scope, in_scope
from .repair import Repair, reflect, repaired
from .survival import feasible_first, survive_by_crowding, survive_by_uniform_front
from .weight_vectors import even_weights

__all__ = [
    "Repair",
    "Scope",
    "check_scope",
    "crowding_distance",
    "differential_trials",
    "distinct_others",
    "dynamic_objectives",
    "even_weights",
    "feasible_first",
    "in_scope",
    "nondominated_ranks",
    "polynomial_mutation",
    "random_walk",
    "reflect",
    "repaired",
    "sbx",
    "survive_by_crowding",
    "survive_by_uniform_front",
    "tournament",
]
