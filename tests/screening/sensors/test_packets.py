import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from norms.messages import UserError
from screening.sensors.packets import Packet, parse_packet
from tests.screening.sensors.radio import encoded


def test_intervals_are_in_1024ths_of_a_second_and_several_may_share_a_packet():
    assert parse_packet(bytes.fromhex("10 3C 00 04")) == Packet(60, None, (1000.0,))
    assert parse_packet(bytes.fromhex("10 4B 33 03 00 03")).rr_ms == pytest.approx((799.8, 750), abs=0.01)


@given(
    rate=st.integers(0, 0xFFFF),
    contact=st.none() | st.booleans(),
    energy=st.none() | st.integers(0, 0xFFFF),
    ticks=st.none() | st.lists(st.integers(0, 0xFFFF), max_size=9),
)
def test_whatever_an_independent_encoder_writes_is_read_back(rate, contact, energy, ticks):
    rr_ms = None if ticks is None else [1000 * value / 1024 for value in ticks]
    packet = encoded(rr_ms, heart_rate=rate, contact=contact, energy=energy)
    assert parse_packet(packet) == Packet(rate, contact, tuple(rr_ms or ()))


@pytest.mark.parametrize(
    ("packet", "expected"),
    [
        ("F0 3C 00 04", Packet(60, None, (1000.0,))),  # reserved flags
        ("12 3C 00 04", Packet(60, None, (1000.0,))),  # a contact bit that the device does not vouch for
        ("00 3C 00 04 07", Packet(60, None, ())),  # bytes that no flag announces
    ],
)
def test_what_the_specification_leaves_undefined_is_ignored(packet, expected):
    assert parse_packet(bytes.fromhex(packet)) == expected


@pytest.mark.parametrize("packet", ["", "10", "01 3C", "08 3C 01", "10 3C 00", "19 3C 00 01 00 00 04 00"])
def test_a_packet_that_ends_within_a_field_is_refused(packet):
    with pytest.raises(UserError):
        parse_packet(bytes.fromhex(packet))


def test_any_bytes_give_finite_intervals_or_a_clear_error():
    seeded, read = random.Random(1), 0
    for flags in range(256):
        for length in range(24):
            for _ in range(4):
                try:
                    packet = parse_packet(bytes([flags]) + seeded.randbytes(length))
                except UserError as error:
                    assert error.message.key == "record.bad_packet"
                else:
                    read += 1
                    assert all(math.isfinite(value) and 0 <= value < 64_000 for value in packet.rr_ms)
                    assert len(packet.rr_ms) <= length // 2
    assert 0 < read < 256 * 24 * 4
