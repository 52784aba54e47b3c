"""Finding Lab Streaming Layer streams, and choosing among their channels. Every search here goes out on the network."""

from contextlib import suppress
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from norms.messages import UserError
from screening.formats.series.channels import listed
from screening.formats.series.names import Role, role_of
from screening.sensors.sensor import Found
from screening.support.extras import import_extra
from screening.support.folding import fold

SEARCH_S = 1.5
ANSWER_S = 3.0
_FASTEST_INTERVALS_HZ = 1  # a faster RR channel is a resampled curve, not one value a beat
_ROLES = ("ecg", "interval", "ppg", "resp", None)  # in the order of preference


@dataclass(frozen=True)
class Stream:
    """What must be the same for a stream that comes back to count as the one that was lost."""

    name: str
    host: str
    source_id: str
    rate_hz: float
    width: int

    @classmethod
    def of(cls, info: Any) -> "Stream":
        return cls(info.name(), info.hostname(), info.source_id(), info.nominal_srate(), info.channel_count())

    @property
    def address(self) -> str:
        return f"{self.name}@{self.host}" + (f":{self.source_id}" if self.source_id else "")


@dataclass(frozen=True)
class StreamChannel:
    stream: Stream
    place: int
    label: str
    role: Role | None
    unit: str | None

    @property
    def address(self) -> str:
        return f"{self.stream.address}/{self.place + 1}"

    @property
    def name(self) -> str:
        return self.stream.name if self.stream.width == 1 else f"{self.stream.name}: {self.label}"

    def answers_to(self, typed: str) -> bool:
        """A stream's name or address, then perhaps a slash and a channel's label or number."""
        ends = ("", f"/{self.label}", f"/{self.place + 1}")
        return fold(typed) in {fold(start + end) for start in (self.stream.name, self.stream.address) for end in ends}


def library() -> ModuleType:
    try:
        return import_extra("pylsl", extra="lsl")
    except (RuntimeError, OSError) as error:  # the package is there, but not its binary
        raise UserError("record.no_lsl_library") from error


def find_channels() -> list[Found]:
    """Those with no telling name come last: an amplifier's spare input may hold the ECG."""
    channels = sorted(list_channels(), key=_preference)
    return [Found(found.address, f"{found.name} ({found.stream.host})", found.role == "resp") for found in channels]


def list_channels() -> list[StreamChannel]:
    pylsl, channels = library(), []
    for info in pylsl.resolve_streams(SEARCH_S):
        if info.channel_format() != pylsl.cf_string:
            with suppress(RuntimeError):  # it went away, or a firewall hides its description
                channels += _described(pylsl.StreamInlet(info, recover=False).info(ANSWER_S))
    return [channel for channel in channels if _usable(channel)]


def choose_heart(channels: list[StreamChannel], typed: str) -> StreamChannel:
    return _best([found for found in channels if found.answers_to(typed) and found.role != "resp"], typed)


def choose_breathing(channels: list[StreamChannel], typed: str, heart: StreamChannel) -> StreamChannel:
    """A bare label or number means a channel of the heart's own stream."""
    possible = [found for found in channels if found.role in ("resp", None) and found != heart]
    beside = [found for found in possible if found.answers_to(f"{heart.stream.address}/{typed}")]
    return _best(beside or [found for found in possible if found.answers_to(typed)], typed)


def _best(named: list[StreamChannel], typed: str) -> StreamChannel:
    if not named:
        raise UserError("record.no_such_channel", name=typed)
    if len({found.stream for found in named}) > 1 or len(set(named)) < len(named):
        raise UserError("record.several_streams", name=typed)
    best = min(named, key=_preference)
    if best.role is None and len(named) > 1:
        raise UserError("record.which_channel", name=typed, channels=listed([found.label for found in named]))
    return best


def _described(info: Any) -> list[StreamChannel]:
    stream, channels = Stream.of(info), []
    about = info.desc().child("channels").child("channel")
    for place in range(stream.width):
        label = about.child_value("label") or about.child_value("name")
        # The stream's type speaks only for a channel that says nothing of itself.
        hints = (label, about.child_value("type")) if stream.width > 1 and label else (label, info.type(), stream.name)
        role = next(filter(None, map(role_of, hints)), None)
        channels.append(StreamChannel(stream, place, label or str(place + 1), role, about.child_value("unit") or None))
        about = about.next_sibling("channel")
    return channels


def _usable(channel: StreamChannel) -> bool:
    if channel.role == "interval":
        return channel.stream.rate_hz <= _FASTEST_INTERVALS_HZ
    return channel.role in _ROLES and channel.stream.rate_hz > _FASTEST_INTERVALS_HZ


def _preference(channel: StreamChannel) -> int:
    return _ROLES.index(channel.role)
