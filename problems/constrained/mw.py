"""The MW problems with two objectives (Ma and Wang 2019)."""

from typing import ClassVar

import numpy as np

from moarray.base.array_types import Floats
from moarray.function_problem import numbered_names

from ..suites.front_sampling import simplex, unit_length
from ..suites.platemo_sets import PLATEMO_POINTS
from .mw_base import MW
from .platemo_push import pushed
from .ray_search import on_front

Pair = tuple[Floats, Floats]


class TwoObjectiveMW(MW):
    """Base class for two objectives. Formulas use the position t and the distance g."""

    objectives: ClassVar[tuple[str, ...]] = ("f1", "f2")
    constraints: ClassVar[tuple[str, ...]] = ("g1",)

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        """f1 and f2."""
        raise NotImplementedError

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        """The columns of G."""
        raise NotImplementedError

    def objective_values(self, positions: Floats, g: Floats) -> Floats:
        return np.column_stack(self.objective_pair(positions[:, 0], g))

    def constraint_values(self, F: Floats) -> Floats:
        return np.column_stack(self.constraint_list(F[:, 0], F[:, 1]))

    def platemo_front(self) -> Floats:
        return self.feasible_rows(self.platemo_curve())

    def platemo_curve(self) -> Floats:
        """The points of the unconstrained front from which PlatEMO starts."""
        return self.platemo_start(1.0, self.upper)[0]

    def platemo_pushed(self, give_up_above: float = np.inf) -> Floats:
        """Those points, each moved outwards until it is feasible."""
        return pushed(self.platemo_curve(), self.constraint_values, give_up_above=give_up_above)


class CircularMW(TwoObjectiveMW):
    """An MW problem whose unconstrained front is a quarter circle of the radius `upper`."""

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        # Rounding can make the difference negative at the upper bound.
        return g * t, g * np.sqrt(np.maximum(self.upper**2 - t**2, 0))

    def platemo_curve(self) -> Floats:
        return self.upper * unit_length(simplex(2, PLATEMO_POINTS))


class FactoredMW(TwoObjectiveMW):
    """An MW problem in which each constraint is a product of two factors."""

    def factors(self, f1: Floats, f2: Floats) -> list[Pair]:
        """The two factors of each product."""
        raise NotImplementedError

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        return [first * second for first, second in self.factors(f1, f2)]

    def boundaries_at(self, positions: Floats, distance: Floats) -> Floats:
        # A scan of the products would step over the thin tips of the feasible region.
        pairs = self.factors(*self.objective_pair(positions[:, 0], distance))
        return np.column_stack([factor for pair in pairs for factor in pair])


class MW1(TwoObjectiveMW):
    """Six pieces of a line.

    Source: MW1 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    distance_kind = "biased"

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return t, g - 0.85 * t

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        return [f1 + f2 - 1 - 0.5 * np.sin(2 * np.pi * np.sqrt(2) * (f2 - f1)) ** 8]


class MW2(TwoObjectiveMW):
    """A connected line, behind narrow feasible regions.

    Source: MW2 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    distance_kind = "multimodal"

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return t, g - t

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        return [f1 + f2 - 1 - 0.5 * np.sin(3 * np.pi * np.sqrt(2) * (f2 - f1)) ** 8]

    def platemo_front(self) -> Floats:
        return self.platemo_curve()


class MW3(TwoObjectiveMW):
    """Parts of a line, joined by the boundary of a constraint.

    Source: MW3 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    constraints = numbered_names("g", 2)
    distance_kind = "linked"

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return t, g - t

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        wave = np.sin(0.75 * np.pi * np.sqrt(2) * (f2 - f1))
        return [f1 + f2 - 1.05 - 0.45 * wave**6, 0.85 - f1 - f2 + 0.3 * wave**2]

    def platemo_front(self) -> Floats:
        return self.platemo_pushed()


class MW5(CircularMW):
    """Fourteen isolated points and two short arcs of a circle.

    Source: MW5 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    has_isolated_points = True
    constraints = numbered_names("g", 3)
    distance_kind = "biased"

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        squares, angle = f1**2 + f2**2, np.arctan2(f2, f1)
        wave = np.sin(6 * (np.pi / 2 - 2 * np.abs(angle - np.pi / 4)) ** 3)
        return [
            squares - (1.7 - 0.2 * np.sin(2 * angle)) ** 2,
            (1 + 0.5 * wave) ** 2 - squares,
            (1 - 0.45 * wave) ** 2 - squares,
        ]

    def isolated_positions(self) -> list[float]:
        angles = np.cbrt(np.arange(8) * np.pi / 6) / 2  # where the wave is 0
        return [*np.sin(angles), *np.cos(angles[::-1])]

    def platemo_front(self) -> Floats:
        t = np.array(self.isolated_positions())
        return np.column_stack([t, t[::-1]]).round(4)


class MW6(CircularMW):
    """Many pieces of a circle.

    Source: MW6 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    distance_kind = "multimodal"
    forms_differ = True
    upper = 1.1
    platemo_stretch = 1.0999

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        wave = np.cos(6 * np.arctan2(f2, f1) ** 4) ** 10
        return [(f1 / (1 + 0.15 * wave)) ** 2 + (f2 / (1 + 0.75 * wave)) ** 2 - 1]


class MW7(CircularMW):
    """Parts of a circle, and of the boundary of a narrow feasible band.

    Source: MW7 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    constraints = numbered_names("g", 2)
    distance_kind = "linked"

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        squares, wave = f1**2 + f2**2, np.sin(4 * np.arctan2(f2, f1)) ** 8
        return [squares - (1.2 + 0.4 * wave**2) ** 2, (1.15 - 0.2 * wave) ** 2 - squares]

    def platemo_front(self) -> Floats:
        return _nondominated(self.platemo_pushed())


class MW9(FactoredMW):
    """A front on the boundaries of two narrow feasible bands.

    Source: MW9 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    distance_kind = "biased"

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return g * t, g * (1 - t**0.6)

    def factors(self, f1: Floats, f2: Floats) -> list[Pair]:
        return [
            (1 - 0.64 * f1**2 - f2, 1 - 0.36 * f1**2 - f2),
            (1.35**2 - (f1 + 0.35) ** 2 - f2, 1.15**2 - (f1 + 0.15) ** 2 - f2),
        ]

    def constraint_list(self, f1: Floats, f2: Floats) -> list[Floats]:
        return [np.minimum(*super().constraint_list(f1, f2))]  # A point in either band is feasible.

    def platemo_front(self) -> Floats:
        return _nondominated(self.platemo_pushed())


class MW10(FactoredMW):
    """A front in two pieces, with most designs mapped near one end.

    Source: MW10 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: "pymoo" or "platemo", which are the same for this problem.
    """

    constraints = numbered_names("g", 3)
    distance_kind = "multimodal"

    def positions(self, X: Floats) -> Floats:
        return X[:, :1] ** self.n_var

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return g * t, g * (1 - t**2)

    def factors(self, f1: Floats, f2: Floats) -> list[Pair]:
        return [
            (-(2 - 4 * f1**2 - f2), 2 - 8 * f1**2 - f2),
            (2 - 2 * f1**2 - f2, 2 - 16 * f1**2 - f2),
            (1 - f1**2 - f2, 1.2 - 1.2 * f1**2 - f2),
        ]

    def platemo_front(self) -> Floats:
        return _nondominated(self.platemo_pushed(give_up_above=1.3))


class MW11(FactoredMW, CircularMW):
    """Two pieces on the boundaries of small feasible regions, and the isolated point (1, 1).

    Source: MW11 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    constraints = numbered_names("g", 4)
    distance_kind = "linked"
    forms_differ = True
    upper = 2**0.5
    platemo_stretch = 1.9999**0.5

    def factors(self, f1: Floats, f2: Floats) -> list[Pair]:
        return [
            (-(3 - f1**2 - f2), 3 - 2 * f1**2 - f2),
            (3 - 0.625 * f1**2 - f2, 3 - 7 * f1**2 - f2),
            (-(1.62 - 0.18 * f1**2 - f2), 1.125 - 0.125 * f1**2 - f2),
            (2.07 - 0.23 * f1**2 - f2, 0.63 - 0.07 * f1**2 - f2),
        ]

    def isolated_positions(self) -> list[float]:
        return [1.0]

    def platemo_front(self) -> Floats:
        return _nondominated(np.vstack([self.platemo_pushed(give_up_above=2.2), [1.0, 1.0]]))


class MW12(FactoredMW):
    """A wavy front on the boundary of a narrow feasible band.

    Source: MW12 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    constraints = numbered_names("g", 2)
    distance_kind = "biased"
    forms_differ = True

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return g * t, g * (0.85 - 0.8 * t - 0.08 * np.abs(np.sin(3.2 * np.pi * t)))

    def factors(self, f1: Floats, f2: Floats) -> list[Pair]:
        def wavy_line(height: float, slope: float, period: float = 1.6) -> Floats:
            wave = np.sin(2 * np.pi * (f2 / height - f1 / period))
            return height - slope * f1 - f2 + 0.08 * wave

        pairs = [
            (-wavy_line(1, 0.625), wavy_line(1.4, 0.875)),
            (wavy_line(1, 0.8, period=1.5), wavy_line(1.8, 1.125)),
        ]
        return pairs if self.form == "pymoo" else pairs[::-1]

    def platemo_front(self) -> Floats:
        # PlatEMO tests only the constraint on which the front lies.
        lower_boundary = [1 if self.form == "pymoo" else 0]
        return pushed(self.platemo_curve(), lambda F: self.constraint_values(F)[:, lower_boundary])


class MW13(FactoredMW):
    """A front in three pieces, partly on the boundary of a constraint.

    Source: MW13 of Ma and Wang (2019).

    Attributes:
        n_var: The number of variables.
        form: Whose definition to use: "pymoo" or "platemo".
    """

    constraints = numbered_names("g", 2)
    distance_kind = "multimodal"
    forms_differ = True
    upper = 1.5
    platemo_stretch = 1.5

    def objective_pair(self, t: Floats, g: Floats) -> Pair:
        return g * t, g * (5 - np.exp(t) - np.abs(0.5 * np.sin(3 * np.pi * t)))

    def factors(self, f1: Floats, f2: Floats) -> list[Pair]:
        wave = 0.5 * np.sin(3 * np.pi * f1)
        pairs = [
            (-(4 - f1 - 0.5 * f1**2 - wave - f2), 4 - 0.7 * f1 - wave - f2),
            (5 - np.exp(f1) - wave - f2, 4 - 0.4 * f1 - wave - f2),
        ]
        return pairs if self.form == "pymoo" else pairs[::-1]

    def platemo_front(self) -> Floats:
        return _nondominated(self.platemo_pushed())


def _nondominated(F: Floats) -> Floats:
    return F[on_front(F)]
