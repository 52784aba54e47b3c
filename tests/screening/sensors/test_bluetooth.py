import asyncio
from contextlib import closing

import numpy as np
import pytest
import wakepy
from bleak.exc import BleakBluetoothNotAvailableError, BleakBluetoothNotAvailableReason, BleakError

from norms.messages import UserError
from reports.wording import render
from screening.sensors.bluetooth import Strap
from screening.sensors.check import check_sensor
from screening.sensors.monitor import judge
from screening.sensors.plan import Plan, find_devices
from screening.sensors.sensor import Found
from tests.screening.sensors.radio import ADDRESS, NAME, Radio, encoded
from tests.screening.sensors.rig import HandClock, Rig, false_joins, numbered_beats, wait_for

BEATS = numbered_beats(300)


class Wearer(Rig):
    """The heart beats on whatever the radio does, and the strap reports once a second."""

    def __init__(self, folder, radio, strap, clock):
        super().__init__(folder, strap, clock, Plan(seconds={"supine": 100}))
        self.radio, self.ends_s = radio, clock() + np.cumsum(BEATS) / 1000
        self.encode = encoded

    def run(self, seconds, step_s=None):
        for _ in range(round(seconds)):
            self.clock.time_s += 1
            if self.encode:
                self.radio.send(self.encode(BEATS[(self.ends_s > self.clock() - 1) & (self.ends_s <= self.clock())]))
            self.recorder.tick()

    def run_with(self, encode, seconds):
        self.encode = encode
        self.run(seconds)
        self.encode = encoded

    def live(self):
        return judge(self.recorder.status().recent)

    def result(self):
        self.run_out()
        intervals = self.stored("supine").intervals
        assert false_joins(intervals, BEATS) == 0
        return intervals


@pytest.fixture
def radio(monkeypatch):
    return Radio(monkeypatch)


@pytest.fixture
def wearer(radio, folder):
    clock = HandClock()
    with closing(Strap(ADDRESS, clock=clock)) as strap:
        wearer = Wearer(folder, radio, strap, clock)
        yield wearer
        wearer.recorder.interrupt()
    assert radio.link is None


def gap_lengths(intervals):
    return (intervals.start_s[1:] - intervals.end_s[:-1])[intervals.after_gap[1:]]


def test_a_search_lists_heart_rate_devices_only(radio):
    assert find_devices("bluetooth") == [Found(ADDRESS, NAME)]


def test_a_search_that_finds_nothing_or_has_no_radio_says_what_to_do(radio):
    radio.in_range = False
    with pytest.raises(UserError, match="no_straps"):
        find_devices("bluetooth")
    radio.failure = BleakBluetoothNotAvailableError("Radio is off.", BleakBluetoothNotAvailableReason.POWERED_OFF)
    with pytest.raises(UserError) as raised:
        find_devices("bluetooth")
    assert render(raised.value.message, "en").startswith("Bluetooth cannot be used (Radio is off). Turn it on")


def test_a_stage_holds_its_own_beats_exactly_and_none_of_the_check_or_countdown(wearer):
    wearer.begin("supine")
    began_s = wearer.clock()
    intervals = wearer.result()
    first = np.abs(BEATS - intervals.rr_ms[0]).argmin()
    assert began_s <= wearer.ends_s[first - 1] < began_s + 2
    assert intervals.rr_ms == pytest.approx(BEATS[first : first + len(intervals)], abs=1e-9)
    assert not intervals.after_gap.any()
    assert 99 < intervals.end_s[-1] <= 100
    source = wearer.stored("supine").source
    assert (source.simulated, source.optical, NAME in source.format) == (False, False, True)


def test_a_strap_silent_for_20_seconds_gives_a_warning_at_once_and_a_gap(wearer):
    wearer.begin("supine")
    wearer.run(30)
    assert wearer.live().level == "good"
    wearer.run_with(None, 4)
    assert (wearer.live().verdict.key, wearer.live().heart_rate) == ("record.silent", None)
    wearer.run_with(None, 16)
    assert gap_lengths(wearer.result()) == pytest.approx([20], abs=2)


def test_a_dropped_link_is_reported_reconnected_and_marked_as_a_gap(wearer, radio):
    wearer.begin("supine")
    wearer.run(30)
    radio.drop()
    wait_for(lambda: wearer.live().level == "none")
    wearer.run_with(None, 6)
    radio.in_range = True
    assert gap_lengths(wearer.result()) == pytest.approx([6], abs=1.5)
    assert radio.connections == 2


def test_a_link_that_dies_without_notice_is_made_anew(wearer, radio):
    wearer.run(5)
    wearer.run_with(None, 40)
    wait_for(lambda: radio.connections == 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("encode", "key"),
    [
        (lambda rr_ms: encoded(rr_ms, contact=False), "record.no_contact"),
        (lambda rr_ms: encoded(rr_ms)[:-1], "record.bad_packet"),
    ],
)
def test_beats_without_skin_contact_or_in_a_damaged_packet_are_a_gap(wearer, encode, key):
    wearer.begin("supine")
    wearer.run(30)
    wearer.run_with(encode, 1)
    assert wearer.live().verdict.key == key
    assert len(gap_lengths(wearer.result())) == 1


def test_a_device_that_sends_no_intervals_is_named_as_unsuitable(wearer):
    wearer.run_with(lambda _: encoded(None), 15)
    assert render(wearer.live().verdict, "en").startswith(f"{NAME} is unsuitable: it sends the heart rate but no RR")
    with pytest.raises(UserError, match="no_signal_yet"):
        wearer.recorder.start("supine")


@pytest.mark.parametrize(("location", "optical"), [({0x2A38: b"\x02"}, True), ({0x2A38: b""}, False), ({}, False)])
def test_a_sensor_on_the_wrist_counts_as_optical(radio, location, optical):
    radio.characteristics = {0x2A37: None} | location
    with closing(Strap(ADDRESS)) as strap:
        wait_for(lambda: radio.link)
        assert strap.device.optical is optical


def test_a_device_without_the_service_is_named_and_a_drivers_error_ends_no_retries(radio):
    radio.characteristics = {}
    with closing(Strap(ADDRESS)) as strap:
        wait_for(lambda: strap.trouble.key == "record.not_a_strap")
        radio.failure = TimeoutError()
        wait_for(lambda: strap.trouble.key == "record.cannot_connect")
        radio.failure, radio.characteristics = None, {0x2A37: None}
        radio.send(encoded([800]))
        assert strap.trouble is None


@pytest.mark.parametrize("unpaired", ["refuses", "silent"])
def test_a_strap_that_sends_nothing_unpaired_is_paired_and_released_afterwards(radio, unpaired):
    radio.needs_pairing, clock = unpaired, HandClock()
    with closing(Strap(ADDRESS, clock=clock)) as strap:
        if unpaired == "silent":
            wait_for(lambda: radio.link)
            clock.time_s += 9
        wait_for(lambda: radio.bonded and radio.link)
        radio.send(encoded([800]))
        assert (strap.trouble, strap.paired) == (None, True)
    assert not radio.bonded


def test_a_strap_that_sends_milliseconds_is_corrected_back_to_the_stages_start(wearer):
    wearer.encode = lambda rr_ms: encoded(rr_ms / 1.024)
    wearer.begin("supine")
    wearer.run_out()
    stored = wearer.stored("supine")
    first = np.abs(BEATS[:40] - stored.intervals.rr_ms[0]).argmin()
    assert stored.intervals.rr_ms == pytest.approx(BEATS[first : first + len(stored.intervals)], abs=0.51)
    assert (stored.intervals.after_gap.any(), stored.warnings, stored.intervals.end_s[-1] > 98) == (False, (), True)


def test_a_connected_strap_keeps_the_computer_awake(wearer):
    with wearer.recorder.running():
        wait_for(lambda: wakepy.modecount() == 1)
        assert not wearer.recorder.status().may_sleep
    assert wakepy.modecount() == 0


@pytest.mark.parametrize(
    ("fault", "verdict", "findings"),
    [
        (None, "suitable", []),
        ("milliseconds", "suitable", ["sensor_check.milliseconds"]),
        ("silence", "doubtful", ["sensor_check.lost"]),
        ("rate only", "unsuitable", ["record.no_intervals"]),
    ],
)
def test_the_sensor_check_gives_a_verdict_and_a_report_without_personal_data(wearer, fault, verdict, findings):
    faults = {"milliseconds": lambda rr_ms: encoded(rr_ms / 1.024), "rate only": lambda _: encoded(None)}
    wearer.recorder.tick = lambda: None
    began_s = wearer.clock()

    def pause():
        silent = fault == "silence" and 30 < wearer.clock() - began_s < 40
        wearer.run_with(None if silent else faults.get(fault, encoded), 1)

    found = check_sensor(wearer.recorder.sensor, pause=pause)
    assert (found.verdict, [finding.key for finding in found.findings]) == (verdict, findings)
    assert all(render(finding, "ru") for finding in found.findings)
    assert (ADDRESS in found.model_dump_json(), set(found.packet_steps_ms) <= {1000, 10_000}) == (False, True)


def test_a_bond_is_removed_when_connecting_fails_after_pairing(radio):
    async def fail():
        radio.in_range = False
        raise BleakError("Could not get GATT services: Unreachable")

    radio.needs_pairing, radio.after_pairing = "refuses", fail
    with closing(Strap(ADDRESS)) as strap:
        wait_for(lambda: "not found" in strap.trouble.values.get("cause", ""))
        assert not radio.bonded


def test_a_bond_is_removed_when_the_strap_is_closed_while_connecting(radio):
    radio.needs_pairing, radio.after_pairing = "refuses", lambda: asyncio.Event().wait()
    with closing(Strap(ADDRESS)):
        wait_for(lambda: radio.bonded)
    assert not radio.bonded


@pytest.mark.parametrize(
    "spelling",
    [
        ADDRESS,
        "aa-bb-cc-00-11-22",
        "AA BB CC 00 11 22",
        "AABBCC001122",
        "/org/bluez/hci0/dev_AA_BB_CC_00_11_22/service000e",
        "BluetoothLE#BluetoothLE10:20:30:40:50:60-aa:bb:cc:00:11:22",
        str(0xAABBCC001122),
        "243E23AE-4A99-406C-B317-18F1BD7B4CBE",
    ],
)
def test_the_sensor_checks_report_has_the_drivers_error_without_the_address(radio, spelling):
    radio.failure, clock = BleakError(f"Device with address {spelling} was not found."), HandClock()

    def pause():
        clock.time_s += 10

    with closing(Strap(ADDRESS, clock=clock)) as strap:
        wait_for(lambda: strap.trouble.key == "record.cannot_connect")
        (finding,) = check_sensor(strap, pause=pause).findings
    assert finding.values == {"device": "—", "cause": "Device with address … was not found"}
