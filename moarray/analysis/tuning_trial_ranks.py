"""Ranks the trials of a tuning, so that problems with different scales count equally."""

from dataclasses import dataclass, field

import numpy as np

from ..indicators import by_name, custom
from ..records.stored_run import StoredRun
from .results import StoredResults
from .scoring.cell_scores import feasible_F

# Lower is better: first the kind of outcome, then the indicator or the violation.
Quality = tuple[int, float]
_SCORED, _UNSCORED, _INFEASIBLE, _FAILED = range(4)


@dataclass
class TrialRanker:
    """Computes the mean rank of each trial, and keeps the scores that a new trial cannot change.

    Attributes:
        indicator_error: The last error that a custom indicator raised.
    """

    indicator_error: str | None = None
    _known: dict[tuple[str, str, int], Quality] = field(default_factory=dict)

    def mean_ranks(self, results: StoredResults) -> dict[str, float]:
        """Rank the trials on each problem and seed, and return their mean ranks by label.

        Where the reference front is pooled from the runs, each new trial changes it. All trials
        are then scored again, so that they are always compared against the same front.
        """
        from scipy.stats import rankdata

        ranks = []
        for problem in results.problems:
            for seed in results.cell(problem, results.algorithms[0]).seeds:
                found = [self._quality(results, problem, t, seed) for t in results.algorithms]
                order = sorted(set(found))
                ranks.append(rankdata([order.index(quality) for quality in found]))
        return dict(zip(results.algorithms, np.mean(ranks, axis=0).tolist()))

    @property
    def has_scores(self) -> bool:
        """Whether any run has an indicator value or a violation by which it can be ranked."""
        return any(kind in (_SCORED, _INFEASIBLE) for kind, _ in self._known.values())

    def _quality(self, results: StoredResults, problem: str, trial: str, seed: int) -> Quality:
        record, key = results.problems[problem], (problem, trial, seed)
        name = results.leading(problem)
        is_pooled = not record.front and by_name.uses_front(name, record, results.measures)
        if is_pooled or key not in self._known:
            run = results.store.read_run(results.cell(problem, trial), seed)
            self._known[key] = self._score(results, problem, run)
        return self._known[key]

    def _score(self, results: StoredResults, problem: str, run: StoredRun | None) -> Quality:
        if run is None or run.result is None:
            return _FAILED, 0.0
        if not run.result.feasible:
            violation = np.maximum(run.result.G, 0).sum(axis=1).min(initial=np.inf)
            is_valid = violation > 0 and np.isfinite(violation)
            return (_INFEASIBLE, float(violation)) if is_valid else (_FAILED, 0.0)
        name, F = results.leading(problem), feasible_F(run.result)
        reference = results.scoring_reference(problem, run.seed)
        if results.measures[name].kind == "own":
            value, error = custom.measure(results.measures[name], F, reference.front)
            self.indicator_error = error or self.indicator_error
        else:
            value = by_name.score(name, F, reference)
        if np.isnan(value):
            return _UNSCORED, 0.0
        return _SCORED, -value if results.higher_is_better(problem, name) else value
