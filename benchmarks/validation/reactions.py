"""How often a reaction is named: for people who only lie still, for those who stand up, and in mental arithmetic."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import fscreen
from benchmarks.figures import Figure
from benchmarks.validation.stretches import assess
from screening.assess.context.changes import directions
from screening.context_results import Directions
from screening.protocol import STAGE_SECONDS
from screening.results import StageResult

_SHORTEST_S = 880  # most recordings last 15 minutes


def run(data: Path) -> list[Figure]:
    held_out = [path for path in sorted((data / "healthy").glob("a*.txt")) if int(path.stem[1:]) % 2]
    pairs = [(first, second) for first, second in resting_pairs(held_out) if first.state and second.state]
    whole = [pair for pair in pairs if pair[1].quality and pair[1].quality.duration_s > 0.95 * STAGE_SECONDS]
    recoveries = [directions(*pair, expected_mean_nn="up") for pair in pairs]
    standing, arithmetic = (
        _reactions(data / "posture", "supine", "stand"),
        _reactions(data / "task", "sitting", "maths"),
    )
    return [
        _named("Reaction named in held-out resting pairs", [directions(*pair) for pair in pairs], at_most=0.1),
        _named("The same in pairs of two whole stages", [directions(*pair) for pair in whole], at_most=0.1),
        _named("Recovery named in the resting pairs", recoveries, at_most=0.12),
        _named("Reaction named on standing up", standing, at_least=0.9),
        _named("Reaction named in 2 minutes of arithmetic", arithmetic, at_least=0.5),
    ]


def resting_pairs(paths: Sequence[Path]) -> Iterator[tuple[StageResult, StageResult]]:
    """The first two stretches of 10 minutes, or the halves of a shorter recording."""
    for path in paths:
        rr_ms = np.loadtxt(path)
        ends_s = np.cumsum(rr_ms) / 1000
        if ends_s[-1] >= _SHORTEST_S:
            stage_s = min(STAGE_SECONDS, ends_s[-1] / 2)
            first, second, _ = np.split(rr_ms, np.searchsorted(ends_s, [stage_s, 2 * stage_s]))
            yield assess(first), assess(second)


def _reactions(folder: Path, before: str, after: str) -> list[Directions | None]:
    """None, which counts as not named, where a stage has no class."""
    screenings = [
        fscreen.screen(path, path.with_name(path.name.replace(before, after)))
        for path in sorted(folder.glob(f"*_{before}.txt"))
    ]
    return [screening.changes and screening.changes.reaction for screening in screenings]


def _named(name: str, changes: Sequence[Directions | None], **bounds: float) -> Figure:
    share = float(np.mean([any((found or {}).values()) for found in changes]))
    return Figure(f"{name}, of {len(changes)}", share, ".1%", **bounds)
