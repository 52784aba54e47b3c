"""Whether faults put into real stretches change the class, and whether sound stretches are left alone."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.stretches import (
    assess,
    fantasia_results,
    fantasia_stretches,
    neurokit_corrected,
    neurokit_flags,
)
from screening.beats.cleaning.sliding_statistics import running_median
from screening.results import StageResult
from screening.support.arrays import Floats

SEEDS = (1, 2)
FAULTY_SHARE = 0.02
VISIBLE_SPIKE = 0.2  # away from the median of the five intervals around it
WIDEST_SWINGS = ("f1y01", "f1y07")
_APART = 2  # each fault takes two intervals of its own, and may touch the next fault

_MAIN_CASE = "2 % faults"
_CASES: dict[str, Callable[[int], Sequence[str]]] = {
    _MAIN_CASE: lambda count: _in_equal_parts(("missed", "extra", "premature"), count),
    "2 % faults, premature beats without a pause": lambda count: _in_equal_parts(("missed", "extra", "reset"), count),
    "One missed beat": lambda _: ["missed"],
}


def run(data: Path) -> list[Figure]:
    people = fantasia_stretches(data)
    stretches = [stretch for own in people.values() for stretch in own]
    ours = [result for own in fantasia_results(data) for result in own]
    peers = [_by_neurokit(stretch) for stretch in stretches]
    figures = [Figure("Stretches of 10 minutes", len(stretches), ".0f")]
    for name, kinds in _CASES.items():
        # Without a pause, a beat 20 % early hides in a young heart's own swings more often.
        most_b1 = 0.025 if "without" in name else 0.02
        seeds = SEEDS if name == _MAIN_CASE else SEEDS[:1]
        faulty = [
            with_faults(stretch, kinds(len(stretch)), np.random.default_rng([seed, number]))
            for seed in seeds
            for number, stretch in enumerate(stretches)
        ]
        found = _errors(ours * len(seeds), [assess(stretch) for stretch in faulty])
        beside: list[dict[str, float]] = [{}] * len(found)
        if name == _MAIN_CASE:  # the peer takes several times as long as we do
            peer = _errors(peers, [_by_neurokit(stretch) for stretch in faulty[: len(stretches)]])
            beside = [{"NeuroKit2": value} for value in peer]
        figures += [
            Figure(f"{name}: class kept", found[0], ".1%", at_least=0.97, beside=beside[0]),
            Figure(f"{name}: SDNN error, 95th percentile", found[1], ".1%", at_most=0.03, beside=beside[1]),
            Figure(f"{name}: b1 error, 95th percentile", found[2], ".3f", at_most=most_b1, beside=beside[2]),
        ]
    owners = [person for person, own in people.items() for _ in own]
    return figures + _shares_corrected(stretches, ours, owners) + _left_alone(stretches, ours, peers)


def with_faults(rr_ms: Floats, kinds: Sequence[str], random: np.random.Generator) -> Floats:
    series = rr_ms.tolist()
    places = np.sort(random.choice(np.arange(1, len(series) - _APART, _APART), len(kinds), replace=False))
    for place, kind in zip(places[::-1], random.permutation(kinds), strict=True):
        first, second = series[place : place + 2]
        split, early = random.uniform(0.2, 0.8), first * random.uniform(0.2, 0.4)
        series[place : place + 2] = {
            "missed": [first + second],
            "extra": [first * split, first * (1 - split), second],
            "premature": [first - early, second + early],
            "reset": [first - early, second],
        }[kind]
    return np.round(series)


def _in_equal_parts(kinds: Sequence[str], count: int) -> list[str]:
    return [kinds[number % len(kinds)] for number in range(count, count + round(FAULTY_SHARE * count))]


def _by_neurokit(rr_ms: Floats) -> StageResult:
    return assess(neurokit_corrected(rr_ms), clean=False)


def _errors(untouched: list[StageResult], faulty: list[StageResult]) -> tuple[float, float, float]:
    """A stretch with no class, before the faults or after them, is a miss."""
    pairs = list(zip(untouched, faulty, strict=True))
    kept = np.mean([before.state is not None and before.state == after.state for before, after in pairs])
    values = np.array([[[r.indices.get(key) for key in ("sdnn", "b1")] for r in pair] for pair in pairs], dtype=float)
    errors = np.abs([values[:, 1, 0] / values[:, 0, 0] - 1, values[:, 1, 1] - values[:, 0, 1]])
    sdnn, b1 = np.percentile(np.nan_to_num(errors, nan=1.0), 95, axis=1)
    return float(kept), float(sdnn), float(b1)


def _shares_corrected(stretches: list[Floats], results: list[StageResult], owners: list[str]) -> list[Figure]:
    sizes = np.array([len(stretch) for stretch in stretches])
    ours = np.array([len(result.tachogram.faults) if result.tachogram else 0 for result in results])
    peer = np.array([neurokit_flags(stretch).sum() for stretch in stretches])
    groups = [("everyone", np.full(len(owners), True), 0.005)]
    groups += [(person, np.array(owners) == person, 0.01) for person in WIDEST_SWINGS]
    return [
        Figure(
            f"Untouched: intervals corrected or left out, {name}",
            ours[chosen].sum() / sizes[chosen].sum(),
            ".2%",
            at_most=most,
            beside={"NeuroKit2": peer[chosen].sum() / sizes[chosen].sum()},
        )
        for name, chosen, most in groups
    ]


def _left_alone(stretches: list[Floats], ours: list[StageResult], peers: list[StageResult]) -> list[Figure]:
    calm = [n for n, rr in enumerate(stretches) if np.abs(rr / running_median(rr, 2) - 1).max() < VISIBLE_SPIKE]
    uncleaned = [assess(stretches[number], clean=False) for number in calm]
    same, peer = (_errors(uncleaned, [results[number] for number in calm])[0] for results in (ours, peers))
    name = f"Untouched, no visible spike ({len(calm)}): class as without cleaning"
    return [
        Figure(name, same, ".1%", at_least=0.96, beside={"NeuroKit2": peer}),
        Figure("Untouched: given no class", float(np.mean([r.state is None for r in ours])), ".1%", at_most=0.01),
    ]
