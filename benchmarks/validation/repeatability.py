"""Whether a firm class repeats in the same person's next stretch."""

from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.stretches import assess, fantasia_results, fantasia_stretches
from screening.results import StageResult

SHORT_PIECES = 4  # of a 10-minute stretch


def run(data: Path) -> list[Figure]:
    people = list(fantasia_stretches(data).values())
    whole = fantasia_results(data)
    short = [[assess(np.array_split(stretch, SHORT_PIECES)[0]) for stretch in own] for own in people]
    pairs = [pair for own in whole for earlier, later in pairwise(own) for pair in ((earlier, later), (later, earlier))]
    pieces = [pair for own, full in zip(short, whole, strict=True) for pair in zip(own[1:], full, strict=False)]
    return [
        Figure("Stretches with a firm class", _firm_share(whole), ".1%", at_least=0.5),
        Figure("A firm class repeats in a neighbouring stretch", _repeats(pairs, firm=True), ".1%", at_least=0.88),
        Figure("A borderline class repeats", _repeats(pairs, firm=False), ".1%"),
        Figure("Stretches of 2.5 minutes with a firm class", _firm_share(short), ".1%"),
        Figure("Their firm class is that of the 10 minutes before", _repeats(pieces, firm=True), ".1%", at_least=0.8),
    ]


def _firm_share(people: list[list[StageResult]]) -> float:
    return float(np.mean([bool(result.firm) for own in people for result in own]))


def _repeats(pairs: list[tuple[StageResult, StageResult]], *, firm: bool) -> float:
    """A neighbour with no class is a miss."""
    return float(np.mean([one.state == other.state for one, other in pairs if one.firm is firm]))
