"""How often a disturbed recording gets a firm class that is not the untouched recording's. A refusal is not wrong."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.detection import ecg_and_pulse
from benchmarks.validation.stretches import Half, assess, healthy_results, healthy_stretches
from norms.storage import builtin_norms
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.beats.cleaning.sliding_statistics import running_median
from screening.results import StageResult
from screening.support.arrays import Floats

MOST_FIRM_AND_WRONG = 0.01
EARLY_BY, EARLY_SHARES = (0.08, 0.2), (0.04, 0.2)
OPTICAL_ERROR_MS = 9  # of an interval

Random = np.random.Generator


def with_early_beats(rr_ms: Floats, random: Random, *, by: float, share: float, pause: float, evenly: bool) -> Floats:
    """`pause` is the share of the lost time that the next interval gives back."""
    count = round(share * len(rr_ms))
    apart = np.sort(random.choice(len(rr_ms) - count - 3, count, replace=False)) + np.arange(count) + 2
    places = np.arange(2, len(rr_ms) - 2, round(1 / share)) if evenly else apart
    series, lost = rr_ms.copy(), by * rr_ms[places] * random.uniform(0.85, 1.15, len(places))
    series[places] -= lost
    series[places + 1] += pause * lost
    return np.round(series)


def with_timing_noise(rr_ms: Floats, random: Random) -> Floats:
    return np.round(rr_ms + np.diff(random.normal(0, OPTICAL_ERROR_MS / np.sqrt(2), len(rr_ms) + 1)))


def smoothed(rr_ms: Floats, beats: int = 3) -> Floats:
    return np.round(np.convolve(rr_ms, np.ones(beats) / beats, "valid"))


def faded(rr_ms: Floats) -> Floats:
    return np.round(list(accumulate(rr_ms, lambda mean, value: (mean + value) / 2)))


def with_a_spoilt_part(rr_ms: Floats, random: Random) -> Floats:
    """Every tenth beat is missed in a sixth of the stage, so that the windows over it are dropped."""
    first = random.integers(len(rr_ms) * 5 // 6)
    return np.diff(np.delete(np.cumsum(np.append(0, rr_ms)), np.arange(first + 1, first + len(rr_ms) // 6, 10)))


def cut_short(rr_ms: Floats, random: Random, seconds: float) -> Floats:
    ends_s = np.cumsum(rr_ms) / 1000
    from_s = random.uniform(0, ends_s[-1] - seconds)
    return rr_ms[(ends_s > from_s) & (ends_s <= from_s + seconds)]


def _early(rr_ms: Floats, random: Random, *, pauses: tuple[float, float]) -> StageResult:
    by, share, pause = (random.uniform(*limits) for limits in (EARLY_BY, EARLY_SHARES, pauses))
    return assess(with_early_beats(rr_ms, random, by=by, share=share, pause=pause, evenly=random.random() < 0.25))


CASES: dict[str, Callable[[Floats, Random], StageResult]] = {
    "Early beats with a full pause": partial(_early, pauses=(1, 1)),
    "Early beats with little or no pause": partial(_early, pauses=(0, 0.3)),
    "Optical timing noise": lambda rr_ms, random: assess(with_timing_noise(rr_ms, random), optical=True),
    "Smoothing over three beats": lambda rr_ms, _: assess(smoothed(rr_ms)),
    "A running median of three": lambda rr_ms, _: assess(running_median(rr_ms, 1)),
    "Windows of 64": lambda rr_ms, _: assess(rr_ms, window=64),
    "Windows of 32": lambda rr_ms, _: assess(rr_ms, window=32),
    "Windows dropped for corrections": lambda rr_ms, random: assess(with_a_spoilt_part(rr_ms, random)),
}
# A heart also truly differs from minute to minute, so these are allowed twice as much.
SHORT: dict[str, Callable[[Floats, Random], StageResult]] = {
    "A stage of 40 seconds": lambda rr_ms, random: assess(cut_short(rr_ms, random, 40)),
    "A stage of 75 seconds": lambda rr_ms, random: assess(cut_short(rr_ms, random, 75)),
}
# The intervals hardly show these. They have no bound, and say where the checks end.
UNSEEN: dict[str, Callable[[Floats, Random], StageResult]] = {
    "A fifth of the beats 8 % early with no pause": lambda rr_ms, random: assess(
        with_early_beats(rr_ms, random, by=0.08, share=0.2, pause=0, evenly=False)
    ),
    "Optical timing noise, the sensor not named": lambda rr_ms, random: assess(with_timing_noise(rr_ms, random)),
    "A moving mean weighted 3, 2, 1": lambda rr_ms, _: assess(np.round(np.convolve(rr_ms, [3, 2, 1], "valid") / 6)),
    "Exponential smoothing by half": lambda rr_ms, _: assess(faded(rr_ms)),
}


def run(data: Path, half: Half = "other") -> list[Figure]:
    people = zip(healthy_stretches(data, half).values(), healthy_results(data, half), strict=True)
    classed = [(stretches[0], results[0].state) for stretches, results in people if results[0].state]
    figures = [Figure("People under 45 with a class when untouched", len(classed), ".0f")]
    for name, disturbed in (CASES | SHORT | UNSEEN).items():
        random = np.random.default_rng(1)
        results = [(disturbed(rr_ms, random), true) for rr_ms, true in classed]
        wrong, right, refused = np.mean(
            [(bool(r.firm) and r.state != true, bool(r.firm) and r.state == true, not r.state) for r, true in results],
            axis=0,
        )
        beside = {"firm and right": right, "no class": refused}
        most = None if name in UNSEEN else MOST_FIRM_AND_WRONG * (2 if name in SHORT else 1)
        figures.append(Figure(f"{name}: firm and wrong", wrong, ".1%", at_most=most, beside=beside))
    return [*figures, _real_pulse_waves(data)]


def _real_pulse_waves(data: Path) -> Figure:
    pairs = [
        [assess_stage(load_recording(path, reading), builtin_norms()) for reading in ecg_and_pulse(path)]
        for path in sorted((data / "ecg_ppg").glob("*.csv"))
    ]
    wrong = sum(bool(pulse.firm) and pulse.state != ecg.state for ecg, pulse in pairs)
    return Figure(f"Real PPG firm and unlike the ECG beside it, of {len(pairs)}", wrong, ".0f", at_most=0)
