"""BIOPAC AcqKnowledge `.acq`."""

import re
from functools import partial
from typing import Any, Literal

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.channels import Channel, signal_recording
from screening.formats.text.decoding import decode_label
from screening.recording import Mark, Recording
from screening.support.arrays import Floats
from screening.support.extras import import_extra

_REVISIONS = range(30, 256)
_BYTE_ORDERS: tuple[Literal["little", "big"], ...] = ("little", "big")
_SEGMENT = re.compile(r"Segment \d+")  # how an old file, whose markers have no type, names an appended part
_JOIN_S = 0.1


def recognizes(file: InputFile) -> bool:
    """The format has no signature but its revision and the length of its first header."""
    return not file.is_text and any(
        int.from_bytes(file.head[2:6], order) in _REVISIONS and 100 < int.from_bytes(file.head[6:10], order) < 2**20
        for order in _BYTE_ORDERS
    )


def read(file: InputFile) -> Recording:
    bioread = import_extra("bioread", extra="biopac")
    with library_errors(file.path, "bioread"), file.open() as stream:
        reader = bioread.reader.Reader.read_headers(stream)
        data = reader.datafile
        if data is None:
            raise UserError("formats.damaged", file=file.path)
        if reader.data_start_offset + reader.data_length > file.size:
            raise UserError("formats.truncated", file=file.path)
        for channel in data.channels:
            limits.check_count(file.path, channel.point_count * channel.frequency_divider, limits.SAMPLES)
    markers = data.event_markers or ()
    joins_s = [marker.time_index for marker in markers if marker.time_index > 0 and _starts_segment(marker)]
    channels = [
        Channel(
            _text(channel.name),
            channel.samples_per_second,
            channel.point_count,
            partial(_samples, bioread, file, place, joins_s),
            _text(channel.units),
        )
        for place, channel in enumerate(data.channels)
    ]
    marks = [Mark(marker.time_index, _text(marker.text)) for marker in markers]
    return signal_recording(file, "BIOPAC", channels, marks=marks)


def _starts_segment(marker: Any) -> bool:
    return marker.type_code == "apnd" or (marker.type_code is None and bool(_SEGMENT.match(marker.text or "")))


def _samples(bioread: Any, file: InputFile, place: int, joins_s: list[float]) -> Floats:
    """The recorder stood still between segments. Blanking each join keeps the times that AcqKnowledge shows."""
    with library_errors(file.path, "bioread"), file.open() as stream:
        channel = bioread.read(stream, channel_indexes=[place]).channels[place]
        if len(channel.data) != channel.point_count:
            raise UserError("formats.truncated", file=file.path)
        samples, rate_hz = np.array(channel.data, dtype=np.float64), channel.samples_per_second
        for join_s in joins_s:
            samples[round(join_s * rate_hz) :][: max(1, round(_JOIN_S * rate_hz))] = np.nan
        return samples


def _text(text: str | None) -> str:
    """bioread takes an old file's text for Latin-1, which a Russian Windows did not write."""
    text = text or ""
    return decode_label(text.encode("latin-1")) if all(ord(letter) < 256 for letter in text) else text
