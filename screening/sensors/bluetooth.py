"""Chest straps with the standard Heart Rate Service, through bleak."""

import asyncio
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any

from norms.messages import UserError, printable, say
from screening.formats.readers.live_recording import Device, Piece
from screening.protocol import Part
from screening.sensors.chain import IntervalChain
from screening.sensors.packets import Packet, parse_packet
from screening.sensors.sensor import PATIENCE_S, RETRY_S, Clock, Found, Sensor
from screening.sensors.time_slices import Rescaling
from screening.support.extras import import_extra

SERVICE, MEASUREMENT, LOCATION = (f"0000{code}-0000-1000-8000-00805f9b34fb" for code in ("180d", "2a37", "2a38"))
SEARCH_S = 5.0
_PULSE_SITES = range(2, 7)  # wrist, finger, hand, ear lobe, foot
_UNSUITABLE_AFTER = 12  # packets with a heart rate, and never an interval
_FIRST_PACKET_S = 8.0
_DEAD_LINK_S = 30.0  # the system does not always report a dropped link


def find_straps() -> list[Found]:
    bleak = import_extra("bleak", extra="bluetooth")
    try:
        seen = asyncio.run(bleak.BleakScanner.discover(SEARCH_S, return_adv=True, service_uuids=[SERVICE]))
    except (bleak.BleakError, OSError) as error:
        raise UserError("record.no_bluetooth", cause=_cause(error)) from error
    nearest_first = sorted(seen.values(), key=lambda found: -found[1].rssi)
    return [Found(device.address, printable(device.name or device.address)) for device, _ in nearest_first]


class Strap(Sensor):
    """Connects in a thread of its own, and again whenever the link drops, until it is closed."""

    def __init__(self, address: str, *, clock: Clock = time.monotonic) -> None:
        super().__init__(clock=clock)
        self._bleak = import_extra("bleak", extra="bluetooth")
        self._address = address
        self.device = Device(name=address)
        self.trouble = say("record.connecting")
        self._chain = IntervalChain()
        self._arrived: deque[tuple[float, Packet] | None] = deque()  # None is a break in the stream
        self._heard_at = clock()
        self._sent_intervals, self._rate_only = False, 0
        self._scale_judged, self._ever_heard = True, False
        self._bonded: Any = None  # the client that was asked to pair, until its bond is removed
        self._closing = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._until_closed()), daemon=True)
        self._thread.start()

    def restart(self, part: Part, *, skip_s: float = 0.0) -> None:
        super().restart(part)
        self._chain.cut()

    def poll(self) -> list[Piece]:
        pieces = []
        while self._arrived:
            if (arrived := self._arrived.popleft()) is None:
                pieces.append(self._chain.cut())
            else:
                pieces.append(self._chain.add(arrived[0], arrived[1].rr_ms))
                self._scale_judged = False
        return self._since_restart(pieces)

    def held(self) -> list[Piece]:
        return self._since_restart([self._chain.held()])

    def flush(self) -> list[Piece]:
        return self._since_restart([self._chain.cut()])

    def rescaling(self) -> Rescaling | None:
        found = None if self._scale_judged else self._chain.correct_scale()
        self._scale_judged, self.sends_milliseconds = True, self._chain.scale != 1
        return found and Rescaling(found.factor, found.from_s - self._zero)

    def close(self) -> None:
        self._closing.set()
        self._thread.join(PATIENCE_S)

    async def _until_closed(self) -> None:
        link = asyncio.create_task(self._keep_connected())
        while not (self._closing.is_set() or link.done()):
            await asyncio.sleep(0.05)
        link.cancel()
        with suppress(asyncio.CancelledError):
            await link
        await self._unpair()

    async def _keep_connected(self) -> None:
        """Some straps send nothing on Windows until they are paired, and others cannot pair: both are tried in turn."""
        while True:
            within_reach = True
            try:
                await self._listen()
                self.trouble = say(
                    "record.link_lost" if self._ever_heard else "record.pairing", device=self.device.name
                )
            except UserError as error:
                self.trouble = error.message
            except Exception as error:  # each system's driver raises its own kinds, and none may end the retries
                self.trouble = say("record.cannot_connect", device=self.device.name, cause=_cause(error))
                within_reach = not isinstance(error, self._bleak.exc.BleakDeviceNotFoundError)
            await self._unpair()  # connecting may have failed after the pairing
            if within_reach and not self._ever_heard:
                self.paired = not self.paired
            self._arrived.append(None)
            await asyncio.sleep(RETRY_S)

    async def _listen(self) -> None:
        """Until the link drops."""
        dropped = asyncio.Event()
        client = self._bleak.BleakClient(self._address, lambda _: dropped.set(), pair=self.paired)
        self._bonded = client if self.paired else None
        async with client:
            try:
                await self._subscribe(client)
                while not dropped.is_set() and self._clock() - self._heard_at < self._patience_s():
                    with suppress(TimeoutError):
                        async with asyncio.timeout(RETRY_S):
                            await dropped.wait()
            finally:
                await self._unpair()

    async def _unpair(self) -> None:
        """A bond that stays makes Windows hold on to the strap, and the next connection fail."""
        if self._bonded:
            with suppress(Exception):
                await self._bonded.unpair()
            self._bonded = None

    async def _subscribe(self, client: Any) -> None:
        if client.services.get_characteristic(MEASUREMENT) is None:
            raise UserError("record.not_a_strap", device=self.device.name)
        self.device = Device(name=printable(client.name or self._address), optical=await self._is_optical(client))
        self._heard_at = self._clock()
        async with asyncio.timeout(_DEAD_LINK_S):
            await client.start_notify(MEASUREMENT, lambda _, data: self._receive(bytes(data)))

    def _patience_s(self) -> float:
        return _DEAD_LINK_S if self._ever_heard else _FIRST_PACKET_S

    async def _is_optical(self, client: Any) -> bool:
        with suppress(self._bleak.BleakError):  # the location is optional
            return any(site in _PULSE_SITES for site in (await client.read_gatt_char(LOCATION))[:1])
        return False

    def _receive(self, data: bytes) -> None:
        self._heard_at, self._ever_heard = self._clock(), True
        self.arrivals_s.append(self._heard_at)
        try:
            packet = parse_packet(data)
            if packet.contact is False:
                raise UserError("record.no_contact")
        except UserError as error:
            self.trouble = error.message
            self._arrived.append(None)
            return
        self._sent_intervals |= bool(packet.rr_ms)
        self._rate_only += packet.heart_rate > 0
        unsuitable = not self._sent_intervals and self._rate_only >= _UNSUITABLE_AFTER
        self.trouble = say("record.no_intervals", device=self.device.name) if unsuitable else None
        self._arrived.append((self._heard_at, packet))


def _cause(error: Exception) -> str:
    texts = [part for part in error.args if isinstance(part, str) and part.strip()]
    return " ".join(texts[0].split()).rstrip(".") if texts else type(error).__name__
