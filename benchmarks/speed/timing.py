"""Timing that a busy machine disturbs as little as possible."""

import time
from collections.abc import Callable


def best_seconds(*rivals: Callable[[], object], rounds: int = 5) -> list[float]:
    """The fastest run of each. They take turns, so that a slow spell hits all alike; the first round warms up."""
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for place, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[place] = min(best[place], time.perf_counter() - start)
    return best
