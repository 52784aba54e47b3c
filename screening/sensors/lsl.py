"""Lab amplifiers over Lab Streaming Layer: an ECG, a pulse wave or intervals, and perhaps respiration."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal

import numpy as np

from norms.messages import UserError, say
from screening.beats.finding import LOWEST_RATE_HZ
from screening.formats.readers.live_recording import Channel, Device, Piece
from screening.formats.series.names import is_optical, unit_of
from screening.formats.series.series_kind import unit_by_size
from screening.protocol import Part
from screening.recording import Signal, SignalKind
from screening.sensors import lsl_streams
from screening.sensors.chain import IntervalChain
from screening.sensors.grid import SampleGrid
from screening.sensors.lsl_streams import ANSWER_S, SEARCH_S, Stream, StreamChannel
from screening.sensors.sensor import PATIENCE_S, Sensor
from screening.support.arrays import Floats

_PULL_EVERY_S = 0.05
_MOST_AT_ONCE = 4096
_DEAD_LINK_S = 10.0  # a pulled cable closes no connection
_ONE_PACKET_S = 0.1  # intervals stamped closer than this came together


class Amplifier(Sensor):
    """Finds its streams on construction, and again whenever one is lost."""

    def __init__(self, address: str, *, breathing: str = "", signal: Literal["ecg", "ppg"] | None = None) -> None:
        super().__init__(clock=lsl_streams.library().local_clock)
        offered = lsl_streams.list_channels()
        heart = lsl_streams.choose_heart(offered, address)
        wanted: dict[StreamChannel, Channel | None] = {heart: None}
        if heart.role != "interval":
            kind: SignalKind = "ppg" if (heart.role or signal) == "ppg" else "ecg"
            if heart.stream.rate_hz < LOWEST_RATE_HZ[kind]:
                raise UserError(
                    "record.slow_stream", name=heart.name, rate=heart.stream.rate_hz, lowest=LOWEST_RATE_HZ[kind]
                )
            wanted[heart] = _as_channel(heart, kind)
        if breathing:
            belt = lsl_streams.choose_breathing(offered, breathing, heart)
            wanted[belt] = _as_channel(belt, "resp")
        optical = heart.role == "interval" and is_optical(f"{heart.name} {heart.label}")
        self.device = Device(name=heart.name, optical=optical, channels=tuple(filter(None, wanted.values())))
        streams = dict.fromkeys(source.stream for source in wanted)
        self._feeds = [_Feed(stream, {s: c for s, c in wanted.items() if s.stream == stream}) for stream in streams]

    def restart(self, part: Part, *, skip_s: float = 0.0) -> None:
        super().restart(part)
        for feed in self._feeds:
            feed.rewind()

    def poll(self) -> list[Piece]:
        lost = [feed.stream.name for feed in self._feeds if feed.lost]
        self.trouble = say("record.link_lost", device=lost[0]) if lost else None
        return self._since_restart([piece for feed in self._feeds for piece in feed.pieces()])

    def held(self) -> list[Piece]:
        return self._since_restart([feed.chain.held() for feed in self._feeds])

    def flush(self) -> list[Piece]:
        return self._since_restart([feed.chain.cut() for feed in self._feeds])

    def close(self) -> None:
        for feed in self._feeds:
            feed.close()


class _Feed:
    """One stream, read in a thread of its own. `wanted` holds None for a channel of intervals."""

    def __init__(self, stream: Stream, wanted: dict[StreamChannel, Channel | None]) -> None:
        self.stream, self._wanted = stream, wanted
        self.lost = False
        self._pylsl = lsl_streams.library()
        self.chain, self._grid = IntervalChain(whole_packets=False), SampleGrid(stream.rate_hz)
        self._arrived: deque[tuple[Floats, Floats] | None] = deque()  # stamps and samples; None is a break
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_connected, daemon=True)
        self._thread.start()

    def rewind(self) -> None:
        self.chain.cut()
        self._grid.rewind()

    def pieces(self) -> Iterator[Piece]:
        while self._arrived:
            if (arrived := self._arrived.popleft()) is None:
                yield self.chain.cut()
                self._grid.cut()
            elif None in self._wanted.values():
                yield from self._intervals(arrived[0], arrived[1][:, 0])
            else:
                start_s, samples = self._grid.add(*arrived)
                for column, channel in enumerate(filter(None, self._wanted.values())):
                    yield Signal(channel.name, channel.kind, samples[:, column], channel.rate_hz, start_s, channel.unit)

    def close(self) -> None:
        self._closing.set()
        self._thread.join(PATIENCE_S)

    def _intervals(self, stamps: Floats, values: Floats) -> Iterator[Piece]:
        stated = unit_of(next(iter(self._wanted)).unit or "")
        rr_ms = values * (1000 if (stated or unit_by_size(values)) == "s" else 1)
        for packet in np.split(np.arange(len(stamps)), np.flatnonzero(np.diff(stamps) > _ONE_PACKET_S) + 1):
            yield self.chain.add(float(stamps[packet[-1]]), rr_ms[packet].tolist())

    def _keep_connected(self) -> None:
        """liblsl's own recovery is off, because it would join the samples before and after a break."""
        while not self._closing.is_set():
            with suppress(RuntimeError):  # pylsl's errors for a lost stream and for a timeout
                found = [info for info in self._pylsl.resolve_streams(SEARCH_S) if Stream.of(info) == self.stream]
                if len(found) == 1:
                    self._read(self._pylsl.StreamInlet(found[0], recover=False))
            self.lost = True
            self._arrived.append(None)

    def _read(self, inlet: Any) -> None:
        inlet.time_correction(ANSWER_S)  # only the first call has to wait
        inlet.open_stream(ANSWER_S)
        self.lost, heard_at = False, time.monotonic()
        places = [source.place for source in self._wanted]
        while not self._closing.wait(_PULL_EVERY_S) and time.monotonic() - heard_at < _DEAD_LINK_S:
            samples, stamps = inlet.pull_chunk(max_samples=_MOST_AT_ONCE)
            if len(stamps):
                heard_at, local = time.monotonic(), np.array(stamps) + inlet.time_correction(ANSWER_S)
                # Some programs stamp by a clock of their own. That is no use, and the time of arrival has to serve.
                if not abs(ahead_s := local[-1] - self._pylsl.local_clock()) < _DEAD_LINK_S:
                    local -= ahead_s
                self._arrived.append((local, np.array(samples, dtype=np.float64)[:, places]))


def _as_channel(source: StreamChannel, kind: SignalKind) -> Channel:
    return Channel(name=source.name, kind=kind, rate_hz=source.stream.rate_hz, unit=source.unit)
