"""The order of the runs: one of each cell, to learn its time, and then the longest first."""

import heapq
import threading
from collections import deque
from collections.abc import Iterator


class Schedule:
    """For each cell: the seeds to do, and the seconds that a run takes, if that is known."""

    def __init__(self, seeds: list[list[int]], seconds: dict[int, float]) -> None:
        self.waiting = {cell: deque(own) for cell, own in enumerate(seeds) if own}
        self.left = {cell: len(own) for cell, own in self.waiting.items()}
        self.times = {cell: [seconds[cell], 1.0] for cell in self.waiting if cell in seconds}
        self.longest = sorted((-total, cell) for cell, (total, _) in self.times.items())
        self.untried = deque(cell for cell in self.waiting if cell not in self.times)
        self.under_way: deque[int] = deque()
        self.running = self.trying = 0
        self.lock = threading.Lock()

    def __iter__(self) -> Iterator[tuple[int, int]]:
        while (cell := self._next_cell()) is not None:
            with self.lock:
                self.running += 1
            yield cell, self.waiting[cell].popleft()

    def note(self, cell: int, seconds: float) -> None:
        with self.lock:
            self.left[cell] -= 1
            self.running -= 1
            if cell not in self.times:
                self.trying -= 1
                heapq.heappush(self.longest, (-seconds, cell))
            total, count = self.times.get(cell, (0.0, 0.0))
            self.times[cell] = [total + seconds, count + 1]

    def seconds_left(self, workers: int) -> float | None:
        """Cells that have not been timed yet count as the mean of the others."""
        with self.lock:
            means = {cell: total / count for cell, (total, count) in self.times.items()}
        if not means:
            return None
        usual = sum(means.values()) / len(means)
        return sum(left * means.get(cell, usual) for cell, left in self.left.items()) / workers

    def _next_cell(self) -> int | None:
        with self.lock:
            while self.longest and not self.waiting[self.longest[0][1]]:
                heapq.heappop(self.longest)
            # First runs compile, and would wait for each other. So they get half the workers.
            if self.untried and not (self.longest and self.trying >= max(self.running / 2, 1)):
                self.trying += 1
                self.under_way.append(self.untried.popleft())
                return self.under_way[-1]
            if self.longest:
                return self.longest[0][1]
            # A cell whose first run has not ended may hang, so it must not take every worker yet.
            while self.under_way and not self.waiting[self.under_way[0]]:
                self.under_way.popleft()
            return self.under_way[0] if self.under_way else None
