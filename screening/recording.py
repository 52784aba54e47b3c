"""What a file or a device gives: intervals between beats, or signals in which to find them."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from norms.messages import Message, say
from norms.model import Model
from screening.support.arrays import Flags, Floats, Integers

Unit = Literal["ms", "s"]
SignalKind = Literal["ecg", "ppg", "resp"]

GAP_TOLERANCE_S = 0.005
LOST_END_S = 5.0  # a stage's first and last beats lie closer than this to its ends


class Reading(Model):
    """How to read a file, where the file itself does not settle it. What is left out is recognized.

    Attributes:
        channel: The channel, column or sheet that holds the intervals or the heart's signal.
        resp: The channel of respiration, in the same file or in `resp_file`.
        resp_file: A separate file of respiration.
        resp_rate: The respiration's sampling rate in Hz, where its file states none.
        rate: The sampling rate in Hz, where the file states none.
        unit: The unit of the intervals: "ms" or "s".
        signal: What a channel with no telling name holds: "ecg", or "ppg" for a pulse wave.
        optical: The intervals come from a finger, wrist or ear sensor.

    Example:
        >>> stage = fscreen.StageInput(file="supine.txt", reading=fscreen.Reading(unit="ms", optical=True))
        >>> fscreen.analyze(stage).source.optical
        True
    """

    channel: str | None = None
    resp: str | None = None
    resp_file: str | None = None
    resp_rate: float | None = None
    rate: float | None = None
    unit: Unit | None = None
    signal: Literal["ecg", "ppg"] | None = None
    optical: bool = False


def format_label(name: str) -> Message:
    """Most formats have a maker's name, which is the same in every language."""
    key = {"RR text": "rr_text", "RR table": "rr_table", "Signal text": "signal_text"}.get(name, "other")
    return say(f"formats.name_{key}", name=name)


class Source(Model):
    """Where the beats came from, and how the file was taken."""

    file: str
    sha256: str = ""
    format: str
    channel: str | None = None
    unit: str | None = None
    rate_hz: float | None = None
    optical: bool = False
    inverted: bool | None = None  # None where no signal was searched for beats
    respiration: str | None = None
    started_at: datetime | None = None
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Morphology:
    """What the signal shows of each beat, beyond its time."""

    ventricular: Flags  # unlike the person's conducted beats, as a ventricular or a fusion beat is
    pacemaker: Flags
    noise_ms: Floats  # the standard deviation of the error in the beat's time

    @classmethod
    def plain(cls, count: int) -> Self:
        return cls(np.zeros(count, dtype=bool), np.zeros(count, dtype=bool), np.zeros(count))

    def __getitem__(self, chosen: Flags | Integers | slice) -> "Morphology":
        return Morphology(self.ventricular[chosen], self.pacemaker[chosen], self.noise_ms[chosen])


@dataclass(frozen=True, eq=False)
class Intervals:
    """Intervals as read or detected, never corrected.

    `end_s` is the time of the beat that ends each interval, from the start of the recording. Two intervals are
    neighbours when one starts where the other ends; otherwise a gap lies between them. `rejected` marks the intervals
    that the device or the user disowned: they count as gap too.
    """

    rr_ms: Floats
    end_s: Floats
    rejected: Flags
    morphology: Morphology | None = field(
        default=None, kw_only=True
    )  # of the beat that ends each; None without a signal
    searched_s: tuple[float, float] | None = field(default=None, kw_only=True)  # the signal's start and end

    @classmethod
    def of(cls, rr_ms: ArrayLike, *, end_s: ArrayLike | None = None, rejected: ArrayLike | None = None) -> Self:
        """Without `end_s`, the intervals follow one another from time zero."""
        values = np.asarray(rr_ms, dtype=np.float64)
        ends = np.cumsum(values) / 1000 if end_s is None else np.asarray(end_s, dtype=np.float64)
        flags = np.zeros(len(values), dtype=bool) if rejected is None else np.asarray(rejected, dtype=bool)
        return cls(values, ends, flags)

    def __len__(self) -> int:
        return len(self.rr_ms)

    def __getitem__(self, chosen: Flags | slice) -> "Intervals":
        morphology = self.morphology and self.morphology[chosen]
        return Intervals(self.rr_ms[chosen], self.end_s[chosen], self.rejected[chosen], morphology=morphology)

    @property
    def timing_noise_ms(self) -> float | None:
        """The standard deviation of the error in a sound beat's time, where a signal shows it.

        The errors are independent, so they add twice their variance to that of the intervals.
        """
        if self.morphology is None:
            return None
        sound = self.morphology.noise_ms[~(self.rejected | self.morphology.ventricular | self.morphology.pacemaker)]
        return float(np.sqrt(np.mean(sound**2))) if len(sound) else None

    @property
    def start_s(self) -> Floats:
        return self.end_s - self.rr_ms / 1000

    @property
    def after_gap(self) -> Flags:
        """Whether time is missing before each interval."""
        flags = np.zeros(len(self), dtype=bool)
        flags[1:] = np.abs(self.start_s[1:] - self.end_s[:-1]) > GAP_TOLERANCE_S
        return flags

    def between(self, from_s: float | None, to_s: float | None) -> "Intervals":
        """The intervals that end after `from_s` and no later than `to_s`, so that adjoining ranges share none.

        Where the range begins or ends with unreadable signal, a rejected interval stands for the time lost.
        """
        first_s, last_s = -np.inf if from_s is None else from_s, np.inf if to_s is None else to_s
        ends = np.round(self.end_s, 6)
        inside = self[(ends > first_s) & (ends <= last_s)]
        if self.searched_s is None or not len(inside):
            return inside
        return inside._reaching(max(first_s, self.searched_s[0]), min(last_s, self.searched_s[1]))

    def _reaching(self, from_s: float, to_s: float) -> "Intervals":
        lost_s = self.start_s[0] - from_s, to_s - self.end_s[-1]
        kept = np.r_[lost_s[0] > LOST_END_S, np.ones(len(self), dtype=bool), lost_s[1] > LOST_END_S]
        return Intervals(
            np.r_[1000 * lost_s[0], self.rr_ms, 1000 * lost_s[1]],
            np.r_[self.start_s[0], self.end_s, to_s],
            np.r_[True, self.rejected, True],
            morphology=self.morphology and self.morphology[np.r_[0, : len(self), -1]],
        )[kept]


@dataclass(frozen=True, eq=False)
class Signal:
    """An evenly sampled channel. Missing samples are NaN."""

    name: str
    kind: SignalKind
    samples: Floats
    rate_hz: float
    start_s: float = 0.0
    unit: str | None = None

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) / self.rate_hz


@dataclass(frozen=True)
class Mark:
    """An event noted in the file."""

    time_s: float
    text: str
    duration_s: float | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    """A reader fills `intervals` or `leads`. After beat detection both are there, with the chosen lead alone."""

    source: Source
    intervals: Intervals | None = None
    leads: tuple[Signal, ...] = ()
    respiration: Signal | None = None
    marks: tuple[Mark, ...] = ()
    warnings: tuple[Message, ...] = ()
    second_lead: Signal | None = None  # after beat detection: another ECG lead, to look at beside the chosen one
