"""The windows of a cleaned stage with their indices and stationarity: all that can be said without norms."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from norms.messages import Message, say
from norms.sets import CLASS_LENGTHS
from norms.states import FACTORS, Factor
from screening.beats.plausibility import implausibility
from screening.beats.series import CleanedBeats
from screening.hrv import indices, spectrum, stationarity, windows
from screening.hrv.indices import INDICES, window_indices
from screening.hrv.resolution import sampling_step
from screening.results import StationarityTest
from screening.support.arrays import Flags, Floats, Integers

LEAST_COVERAGE = 0.5
LEAST_SDNN_MS = 3.0  # no free-running sinus rhythm is this steady, and b1 would describe the rounding alone
_WINDOWS_AT_ONCE = 512  # keeps the arrays of a days-long recording within the processor's cache


@dataclass(frozen=True, eq=False)
class Measurement:
    """Arrays hold an entry per usable window; there is at least one."""

    length: int
    starts: Integers
    coverage: float
    step_ms: float
    indices: dict[str, Floats]
    p_values: Floats
    mean_power: Floats

    @property
    def stationary(self) -> Flags:
        return self.p_values >= stationarity.SIGNIFICANCE

    def means(self, chosen: Flags | None = None) -> dict[str, float | None]:
        """Each index over all windows, or over the chosen ones; None where no window has it."""
        return {key: _mean(values if chosen is None else values[chosen]) for key, values in self.indices.items()}

    def factors(self, chosen: Flags | None = None) -> dict[Factor, float] | None:
        kept = slice(None) if chosen is None else chosen
        found = {factor: value for factor in FACTORS if (value := _mean(self.indices[factor][kept])) is not None}
        return found if len(found) == len(FACTORS) else None


def measure(beats: CleanedBeats, length: int, test: StationarityTest = "runs") -> Measurement | None:
    """None when no window of this length is usable."""
    starts = _starts(beats, length)
    if len(starts) == 0:
        return None
    series = beats.nn.rr_ms
    step = sampling_step(series[~beats.corrected])
    untied = stationarity.break_ties(series, step)
    run_test = stationarity.runs_test if test == "runs" else stationarity.spearman_test
    parts, p_values, powers = [], [], []
    for first in range(0, len(starts), _WINDOWS_AT_ONCE):
        some = starts[first : first + _WINDOWS_AT_ONCE]
        prepared = windows.clone(windows.detrend(windows.cut(series, some, length)))
        power = spectrum.periodogram(prepared)
        parts.append(window_indices(prepared, power))
        powers.append(power.sum(axis=0))
        p_values.append(run_test(windows.cut(untied, some, length)))
    return Measurement(
        length=length,
        starts=starts,
        coverage=_coverage(beats, starts, length),
        step_ms=step,
        indices=parts[0] if len(parts) == 1 else {key: np.concatenate([p[key] for p in parts]) for key in INDICES},
        p_values=np.concatenate(p_values),
        mean_power=np.sum(powers, axis=0) / len(starts),
    )


def mean_factors(series: Floats, starts: Integers, length: int) -> dict[Factor, float] | None:
    """The three factors alone, from a sample of the windows where they are very many."""
    if len(starts) == 0:
        return None
    sample = starts[:: -(-len(starts) // _WINDOWS_AT_ONCE)]
    each = indices.factors(windows.clone(windows.detrend(windows.cut(series, sample, length))))
    found = {factor: value for factor in FACTORS if (value := _mean(each[factor])) is not None}
    return found if len(found) == len(FACTORS) else None


def choose_length(beats: CleanedBeats, lengths: Iterable[int] = CLASS_LENGTHS) -> int:
    """The longest whose usable windows cover enough of the stage; failing that the shortest, for the gate to refuse."""
    ordered = sorted(lengths, reverse=True)
    enough = (length for length in ordered if _coverage(beats, _starts(beats, length), length) >= LEAST_COVERAGE)
    return next(enough, ordered[-1])


def quality_gate(beats: CleanedBeats, length: int, measured: Measurement | None) -> Message | None:
    """Why the stage may neither get a class at this length nor enter a norm set, if so."""
    if len(beats.original) < length:
        return say("assess.too_short", count=len(beats.original), needed=length, best=windows.BASE_LENGTH)
    if reason := implausibility(beats) or beats.refusal:
        return reason
    if measured is None or measured.coverage < LEAST_COVERAGE:
        percent = int(100 * measured.coverage) if measured else 0
        return say("assess.poor_quality", percent=percent, needed=round(100 * LEAST_COVERAGE), length=length)
    factors = measured.factors()
    if factors is None or factors["sdnn"] < LEAST_SDNN_MS:
        return say("assess.no_variability", least=LEAST_SDNN_MS)
    return None


def duration_s(beats: CleanedBeats) -> float:
    """From the first beat to the last, gaps included."""
    original = beats.original
    return float(original.end_s[-1] - original.start_s[0]) if len(original) else 0.0


def _starts(beats: CleanedBeats, length: int) -> Integers:
    return windows.usable_starts(beats.nn.after_gap, beats.corrected, length)


def _coverage(beats: CleanedBeats, starts: Integers, length: int) -> float:
    if len(starts) == 0:
        return 0.0
    covered_s = beats.nn.rr_ms[windows.covered(starts, length, len(beats.nn))].sum() / 1000
    return float(covered_s / max(duration_s(beats), covered_s))


def _mean(values: Floats) -> float | None:
    finite = values[np.isfinite(values)]
    return float(finite.sum()) / len(finite) if len(finite) else None
