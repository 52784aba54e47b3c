"""Choosing among a file's channels: the leads in which to look for beats, and the respiration."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile
from screening.formats.series.ambiguity import AmbiguousFile, Choice, amended, few_seconds
from screening.formats.series.names import Role, matching, role_of, words
from screening.formats.series.series_kind import known
from screening.formats.series.waves import heart_cycles, is_pulse_wave
from screening.formats.text.cells import LARGEST
from screening.recording import Mark, Recording, Signal, SignalKind
from screening.support.arrays import Floats

_LEAD_BUDGET = 40_000_000  # samples of all candidate leads together; a day-long recording gets its best lead alone
_USUAL_BEAT_S = 0.85
_MOST_LISTED = 16
_RATE_TOLERANCE = 0.02
_RATES_HZ = (0.1, 100_000)


@dataclass(frozen=True)
class Channel:
    """A channel as the header describes it. Its samples are loaded only if it is chosen."""

    name: str
    rate_hz: float | None
    length: int
    load: Callable[[], Floats]
    unit: str | None = None
    holds: str = ""  # the sensor or the type, where the file states it apart from the name
    start_s: float = 0.0
    is_misnamed: bool = False  # its values are not what its name says

    @property
    def role(self) -> Role | None:
        role = role_of(self.holds) or role_of(self.name)
        return role if role not in ("time", "index", "person") and not self.is_misnamed else None


def signal_recording(
    file: InputFile,
    format_name: str,
    channels: Sequence[Channel],
    *,
    marks: Sequence[Mark] = (),
    started_at: datetime | None = None,
) -> Recording:
    breath = _respiration(file, channels)
    respiration = None if breath is None else _signal(file, breath, "resp")
    if file.respiration_only:
        return Recording(file.source(format_name), respiration=respiration)
    chosen, kind = _leads(file, list(channels))
    if chosen[0].rate_hz is None and file.reading.rate is None:
        ambiguity = AmbiguousFile("formats.needs_rate", file=file.path, option="--rate")
        raise ambiguity.among(lambda: signal_choices(file, channels, chosen))
    leads = tuple(_signal(file, channel, kind or "ecg") for channel in _within_budget(chosen))
    if kind is None and is_pulse_wave(leads[0].samples, leads[0].rate_hz):
        leads = (replace(leads[0], kind="ppg"),)
    source = file.source(
        format_name,
        channel=leads[0].name,
        unit=leads[0].unit,
        rate_hz=leads[0].rate_hz,
        optical=leads[0].kind == "ppg",
        respiration=respiration and respiration.name,
        started_at=started_at,
    )
    in_order = sorted((mark for mark in marks if mark.text and np.isfinite(mark.time_s)), key=lambda mark: mark.time_s)
    return Recording(source, leads=leads, respiration=respiration, marks=tuple(in_order))


def pick(file: InputFile, names: list[str], wanted: str) -> int:
    """The place of the one channel or column that the user named."""
    places = matching(names, wanted)
    if not places:
        raise UserError("formats.no_such_channel", file=file.path, name=wanted, channels=listed(names))
    if len(places) > 1:
        options = [f"{place + 1} ({names[place]})" for place in places]
        raise UserError("formats.same_names", file=file.path, name=wanted, channels=listed(options))
    return places[0]


def listed(names: list[str]) -> list[str]:
    """Names for a one-line message."""
    short = [" ".join(name.split())[:40] for name in names]
    return short if len(short) <= _MOST_LISTED else [*short[:6], "…", *short[6 - _MOST_LISTED :]]


def option_for(names: list[str], place: int) -> str:
    """What --channel must say to pick this one."""
    return names[place] if matching(names, names[place]) == [place] else str(place + 1)


def signal_choices(file: InputFile, channels: Sequence[Channel], offered: Sequence[Channel]) -> Iterator[Choice]:
    """Those of `offered` that can hold a heartbeat, the clearest first."""
    names, budget, pictured = [channel.name for channel in channels], _LEAD_BUDGET, []
    # Within the budget, from the end: an ECG is most often the last of many EEG channels.
    possible = [channel for channel in reversed(offered) if channel.role != "resp" and channel.length]
    for channel in sorted(possible, key=lambda channel: (channel.role not in ("ecg", "ppg"), bool(channel.role))):
        budget -= channel.length
        samples = np.asarray(channel.load(), dtype=np.float64) if budget >= 0 else np.zeros(0)
        samples = np.where(np.abs(samples) < LARGEST, samples, np.nan)
        cycles, rate_hz = heart_cycles(known(samples)), channel.rate_hz or file.reading.rate
        if channel.role not in (None, "ecg", "ppg") and not cycles.are_clear:
            continue
        likely_hz = rate_hz or cycles.samples / _USUAL_BEAT_S
        # Noise gets one label in every file, so that a batch poses one question.
        by_shape = channel.role != "ecg" and (cycles.are_clear or len(possible) == 1)
        is_ppg = channel.role == "ppg" or (by_shape and is_pulse_wave(samples, likely_hz))
        place = next(place for place, other in enumerate(channels) if other is channel)
        alone = len(channels) == 1
        reading = file.reading if alone else amended(file.reading, channel=option_for(names, place))
        name = None if alone and channel.name.isdecimal() else channel.name
        holds = file.reading.signal or ("ppg" if is_ppg else "ecg")
        choice = Choice(holds, name, reading, few_seconds(samples, likely_hz), needs_rate=not rate_hz)
        pictured.append((-cycles.clarity, place, choice))
    return (choice for *_, choice in sorted(pictured))


def _leads(file: InputFile, channels: list[Channel]) -> tuple[list[Channel], SignalKind | None]:
    """The channels to search, and what they hold if a name or the user tells."""
    reading, names = file.reading, [channel.name for channel in channels]
    kinds: tuple[SignalKind, ...] = ("ppg", "ecg") if reading.signal == "ppg" else ("ecg", "ppg")
    ambiguity = AmbiguousFile("formats.no_data", file=file.path, channels=listed(names) or "—")
    ambiguity.among(lambda: signal_choices(file, channels, channels))
    if file.asking:
        raise ambiguity
    if reading.channel:
        channel = channels[pick(file, names, reading.channel)]
        return [channel], reading.signal or next((kind for kind in kinds if kind == channel.role), None)
    if reading.signal and len(channels) == 1:
        return channels, reading.signal
    named = [[channel for channel in channels if channel.role == kind and channel.length] for kind in kinds]
    if named[0] or (named[1] and not reading.signal):
        return (named[0], kinds[0]) if named[0] else (named[1], kinds[1])
    # Beside respiration, as alone, a channel with no telling name is what the file was given for.
    breath = matching(names, reading.resp) if reading.resp and not reading.resp_file else []
    others = [channel for place, channel in enumerate(channels) if place not in breath and channel.role != "resp"]
    unnamed = [channel for channel in others if channel.role is None]
    if len(unnamed) == 1 and len(others) == 1 + len(named[1]):
        return unnamed, reading.signal
    if named[1] and not unnamed:
        return named[1], reading.signal
    raise ambiguity


def _within_budget(channels: list[Channel]) -> list[Channel]:
    if sum(channel.length for channel in channels) <= _LEAD_BUDGET:
        return channels
    best_first = sorted(channels, key=lambda channel: not {"ii", "mlii"} & set(words(channel.name)))
    return best_first[: max(1, _LEAD_BUDGET // max(channel.length for channel in channels))]


def _respiration(file: InputFile, channels: Sequence[Channel]) -> Channel | None:
    reading, names = file.reading, [channel.name for channel in channels]
    if reading.resp_file and not file.respiration_only:
        return None
    if reading.resp:
        return channels[pick(file, names, reading.resp)]
    named = [channel for channel in channels if channel.role == "resp" and channel.length]
    if named or not file.respiration_only:
        return named[0] if named and (len(channels) > 1 or file.respiration_only) else None
    if len(channels) == 1 and channels[0].role is None:
        return channels[0]
    raise UserError("formats.no_respiration", file=file.path, channels=listed(names) or "—")


def _signal(file: InputFile, channel: Channel, kind: SignalKind) -> Signal:
    rate_hz = _rate(file, channel, kind)
    limits.check_count(file.path, channel.length, limits.SAMPLES)
    limits.check_duration(file.path, channel.length / rate_hz)
    samples = np.asarray(channel.load(), dtype=np.float64)
    if not len(samples):
        raise UserError("formats.empty", file=file.path)
    if not -LARGEST < samples.min() <= samples.max() < LARGEST:
        samples = np.where((samples > -LARGEST) & (samples < LARGEST), samples, np.nan)
    return Signal(channel.name, kind, samples, rate_hz, channel.start_s, channel.unit or None)


def _rate(file: InputFile, channel: Channel, kind: SignalKind) -> float:
    reading, stated = file.reading, channel.rate_hz
    if stated is not None and not _RATES_HZ[0] <= stated <= _RATES_HZ[1]:
        raise UserError("formats.damaged", file=file.path)
    option, given = ("--rate", reading.rate)
    if kind == "resp" and (reading.resp_rate is not None or file.respiration_only):
        option, given = "--resp-rate", reading.resp_rate
    elif kind == "resp" and stated:
        return stated
    if given is not None and not _RATES_HZ[0] <= given <= _RATES_HZ[1]:
        raise UserError("formats.bad_rate", file=file.path, option=option, rate=given)
    if stated and given and abs(given / stated - 1) > _RATE_TOLERANCE:
        raise UserError("formats.rate_conflict", file=file.path, option=option, stated=stated, given=given)
    if (rate_hz := stated or given) is None:
        raise UserError("formats.needs_rate", file=file.path, option=option)
    return rate_hz
