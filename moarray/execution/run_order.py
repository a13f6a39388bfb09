"""Orders a study's runs: first one of each cell, to measure its time, then the longest first."""

import heapq
from collections import deque
from collections.abc import Iterator


class Schedule:
    """An iterable of (cell index, seed). A cell is one algorithm on one problem.

    Args:
        seeds: For each cell, the seeds to run.
        seconds: The duration of a run, for the cells where it is known.
    """

    def __init__(self, seeds: list[list[int]], seconds: dict[int, float]) -> None:
        self.waiting = {cell: deque(runs) for cell, runs in enumerate(seeds) if runs}
        self.unfinished = {cell: len(runs) for cell, runs in self.waiting.items()}
        self.times = {cell: [seconds[cell], 1.0] for cell in self.waiting if cell in seconds}
        self.longest = sorted((-total, cell) for cell, (total, _) in self.times.items())
        self.untried = deque(cell for cell in self.waiting if cell not in self.times)
        self.started: deque[int] = deque()
        self.running = self.running_first = 0

    def __iter__(self) -> Iterator[tuple[int, int]]:
        while (cell := self._next_cell()) is not None:
            self.running += 1
            yield cell, self.waiting[cell].popleft()

    def record_time(self, cell: int, seconds: float) -> None:
        """Record that a run of the cell has finished after `seconds`."""
        self.unfinished[cell] -= 1
        self.running -= 1
        if cell not in self.times:
            self.running_first -= 1
            heapq.heappush(self.longest, (-seconds, cell))
        total, count = self.times.get(cell, (0.0, 0.0))
        self.times[cell] = [total + seconds, count + 1]

    def seconds_left(self, workers: int) -> float | None:
        """Estimate the remaining time. Cells without a timing count as the mean of the others."""
        means = {cell: total / count for cell, (total, count) in self.times.items()}
        if not means:
            return None
        overall = sum(means.values()) / len(means)
        return sum(n * means.get(cell, overall) for cell, n in self.unfinished.items()) / workers

    def _next_cell(self) -> int | None:
        while self.longest and not self.waiting[self.longest[0][1]]:
            heapq.heappop(self.longest)
        # First runs compile, and would wait for each other. So they get half the workers.
        has_enough_first = self.running_first >= max(self.running / 2, 1)
        if self.untried and not (self.longest and has_enough_first):
            self.running_first += 1
            self.started.append(self.untried.popleft())
            return self.started[-1]
        if self.longest:
            return self.longest[0][1]
        # A cell whose first run has not ended may hang, so it must not take every worker yet.
        while self.started and not self.waiting[self.started[0]]:
            self.started.popleft()
        return self.started[0] if self.started else None
