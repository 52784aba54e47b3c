"""A stand-in for the system's Bluetooth, under bleak's own client and scanner. Packets are encoded by bumble."""

import asyncio
from concurrent.futures import Future

import bleak
from bleak.backends.characteristic import BleakGATTCharacteristic
from bleak.backends.client import BaseBleakClient
from bleak.backends.scanner import AdvertisementData, BaseBleakScanner
from bleak.backends.service import BleakGATTService, BleakGATTServiceCollection
from bleak.exc import BleakDeviceNotFoundError
from bleak.uuids import normalize_uuid_16
from bumble.profiles.heart_rate_service import HeartRateService

from screening.sensors import bluetooth
from tests.screening.sensors.rig import wait_for

ADDRESS = "AA:BB:CC:00:11:22"
NAME = "Strap <i>7</i>"


def encoded(rr_ms=None, *, heart_rate=70, contact=True, energy=None):
    seconds = None if rr_ms is None else [round(value * 1.024) / 1024 for value in rr_ms]
    return bytes(HeartRateService.HeartRateMeasurement(heart_rate, contact, energy, seconds))


class Radio:
    """The air and the one strap in it."""

    def __init__(self, monkeypatch):
        self.in_range, self.failure = True, None
        self.characteristics = {0x2A37: None, 0x2A38: bytes([HeartRateService.BodySensorLocation.CHEST])}
        self.needs_pairing = self.bonded = False
        self.after_pairing = None  # a coroutine function: the rest of a connection that has paired
        self.searches = self.connections = 0
        self.link = None  # while subscribed
        client, scanner = (type(kind.__name__, (kind,), {"radio": self}) for kind in (_Client, _Scanner))
        monkeypatch.setattr(bleak, "get_platform_client_backend_type", lambda: (client, "stand-in"))
        monkeypatch.setattr(bleak, "get_platform_scanner_backend_type", lambda: (scanner, "stand-in"))
        monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "yes")  # or it would talk to the desktop of whoever runs the tests
        monkeypatch.setattr(bluetooth, "SEARCH_S", 0.01)
        monkeypatch.setattr(bluetooth, "RETRY_S", 0.01)

    def send(self, packet):
        self._on_link(lambda link: link.notify(bytearray(packet)))

    def drop(self):
        self.in_range = False
        self._on_link(lambda link: link.lose())

    def _on_link(self, act):
        """On the client's own loop, as a driver would."""
        link, done = wait_for(lambda: self.link), Future()
        link.loop.call_soon_threadsafe(lambda: done.set_result(act(link)))
        done.result(60)


class _Client(BaseBleakClient):
    name, mtu_size, is_connected = NAME, 23, False

    async def connect(self, pair, **_):
        if self.radio.failure:
            raise self.radio.failure
        if not (self.radio.in_range and self.address == ADDRESS):
            raise BleakDeviceNotFoundError(self.address, f"Device with address {self.address} was not found.")
        self.services, service = BleakGATTServiceCollection(), BleakGATTService(None, 1, normalize_uuid_16(0x180D))
        self.services.add_service(service)
        for code in self.radio.characteristics:
            found = BleakGATTCharacteristic(None, code, normalize_uuid_16(code), [], lambda: 20, service)
            self.services.add_characteristic(found)
        self.is_connected, self.loop = True, asyncio.get_running_loop()
        self.radio.connections += 1
        self.radio.bonded |= pair
        if pair and self.radio.after_pairing:
            await self.radio.after_pairing()

    async def unpair(self):
        self.radio.bonded = False

    async def disconnect(self):
        self.is_connected, self.radio.link = False, None

    def lose(self):
        self.is_connected, self.radio.link = False, None
        self._disconnected_callback()

    async def read_gatt_char(self, characteristic, **_):
        return bytearray(self.radio.characteristics[characteristic.handle])

    async def start_notify(self, characteristic, callback, **_):
        assert characteristic.handle == 0x2A37
        if self.radio.needs_pairing == "refuses" and not self.radio.bonded:
            raise bleak.BleakError("Protocol Error 0x05: Insufficient Authentication")
        self.notify = callback if self.radio.bonded or not self.radio.needs_pairing else lambda _: None
        self.radio.link = self

    pair = read_gatt_descriptor = write_gatt_char = write_gatt_descriptor = stop_notify = None


class _Scanner(BaseBleakScanner):
    def __init__(self, detection_callback, service_uuids, _mode, **_):
        super().__init__(detection_callback, service_uuids)

    async def start(self):
        self.radio.searches += 1
        if self.radio.failure:
            raise self.radio.failure
        in_the_air = [("00:00:00:00:00:01", "Headphones", 0x110B), (ADDRESS, NAME, 0x180D)]
        for address, name, service in in_the_air if self.radio.in_range else ():
            advertised = AdvertisementData(name, {}, {}, [normalize_uuid_16(service)], None, -60, ())
            if self.is_allowed_uuid(advertised.service_uuids):
                self.create_or_update_device(address, address, name, None, advertised)

    async def stop(self):
        pass
