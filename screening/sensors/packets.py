"""The Heart Rate Measurement characteristic of Bluetooth's Heart Rate Service."""

import struct
from dataclasses import dataclass

from norms.messages import UserError

_WIDE_RATE, _CONTACT, _CONTACT_SUPPORTED, _ENERGY, _INTERVALS = (1 << bit for bit in range(5))
_TICKS_PER_SECOND = 1024


@dataclass(frozen=True)
class Packet:
    heart_rate: int
    contact: bool | None  # None where the device cannot tell
    rr_ms: tuple[float, ...]  # oldest first


def parse_packet(data: bytes) -> Packet:
    """Reserved flags are ignored, as the profile demands, and so are bytes after the fields that the flags announce."""
    flags = data[0] if data else 0
    rate_end = 3 if flags & _WIDE_RATE else 2
    fields_end = rate_end + (2 if flags & _ENERGY else 0)
    intervals = data[fields_end:] if flags & _INTERVALS else b""
    if len(data) < fields_end or len(intervals) % 2:
        raise UserError("record.bad_packet")
    return Packet(
        heart_rate=int.from_bytes(data[1:rate_end], "little"),
        contact=bool(flags & _CONTACT) if flags & _CONTACT_SUPPORTED else None,
        rr_ms=tuple(1000 * ticks / _TICKS_PER_SECOND for (ticks,) in struct.iter_unpack("<H", intervals)),
    )
