"""A file that can be read in several ways: the question, and the readings among which the user chooses."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from norms.messages import Message, UserError, say
from screening.formats.series.series_kind import in_seconds
from screening.recording import Reading
from screening.support.arrays import Floats

Holds = Literal[
    "intervals", "intervals_in_samples", "along_rows", "down_columns", "beat_times", "sample_numbers", "ecg", "ppg"
]

_PICTURED_BEATS = 300
_PICTURED_S = 6
_PICTURED_SAMPLES = 1500  # where the rate is not known


@dataclass(frozen=True)
class Choice:
    """One way to read a file."""

    holds: Holds
    channel: str | None  # as the label names it
    reading: Reading  # the user's own options, with those that settle the doubt
    values: tuple[float, ...]  # to picture: the first intervals, or a few seconds of a signal
    needs_rate: bool = False  # `reading` works only once the user has added the rate

    @property
    def label(self) -> Message:
        kind = say(f"formats.holds_{self.holds}")
        label = say("formats.holds_in", kind=kind, channel=self.channel) if self.channel else kind
        if self.holds in ("ecg", "ppg") or self.needs_rate or not self.values:
            return label
        # Pictures have no scale, and the pulse shows at once that a reading cannot be right.
        pulse = 60 / max(0.001, float(np.median(in_seconds(np.array(self.values)))))
        return say("formats.holds_at_pulse", reading=label, pulse=round(pulse))


class AmbiguousFile(UserError):
    """The command line prints it as any error, whose message names the option; a page shows the choices."""

    _find: Callable[[], Iterable[Choice]] = tuple

    def among(self, find: Callable[[], Iterable[Choice]]) -> "AmbiguousFile":
        """The choices are found only if they are asked for, since picturing every channel takes long."""
        self._find = find
        return self

    @cached_property
    def choices(self) -> tuple[Choice, ...]:
        try:
            return tuple(self._find())
        except (UserError, OSError):  # the file has changed since
            return ()


def amended(reading: Reading, **options: Any) -> Reading:
    return reading.model_copy(update=options)


def first_beats(intervals: Floats) -> tuple[float, ...]:
    first = intervals[: 10 * _PICTURED_BEATS]
    return tuple(first[first > 0][:_PICTURED_BEATS].tolist())


def few_seconds(samples: Floats, rate_hz: float | None) -> tuple[float, ...]:
    """From the middle, since a signal often starts before the sensor has settled."""
    length = max(2, round(_PICTURED_S * rate_hz)) if rate_hz else _PICTURED_SAMPLES
    part = samples[max(0, (len(samples) - length) // 2) :][:length]
    return tuple(part[np.isfinite(part)][:: max(1, length // _PICTURED_SAMPLES)].tolist())
