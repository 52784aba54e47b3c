"""Garmin FIT: `hrv` messages of several intervals each, padded with 65535."""

from itertools import groupby, pairwise

import numpy as np

from norms.messages import UserError
from screening.formats import limits
from screening.formats.input_file import InputFile, library_errors
from screening.formats.series.interval_list import interval_list
from screening.formats.series.timing import lasting_delays
from screening.formats.text.cells import unix_moment
from screening.recording import Recording
from screening.support.arrays import Floats

_PADDING_S = 65.535
_CLOCK_STEP_S = 1
_SHORTEST_DROPOUT_S = 2
_FEWEST_STAMPS = 10


def recognizes(file: InputFile) -> bool:
    return file.head[8:12] == b".FIT" and file.head[0] in (12, 14)


def read(file: InputFile) -> Recording:
    import fitdecode

    limits.check_size(file.path, file.size, limits.LIST_BYTES)
    if file.size < file.head[0] + int.from_bytes(file.head[4:8], "little"):
        raise UserError("formats.truncated", file=file.path)
    values: list[float] = []
    timer: list[tuple[int, str, int]] = []
    stamps: dict[int, int] = {}  # the watch's time at the first record after so many intervals
    with library_errors(file.path, "fitdecode"), file.open() as stream:
        for frame in fitdecode.FitReader(stream, check_crc=fitdecode.CrcCheck.RAISE):
            if frame.frame_type != fitdecode.FIT_FRAME_DATA:
                continue
            if frame.name == "hrv":
                slots = frame.get_value("time", fallback=None)
                values += [
                    slot for slot in (slots if isinstance(slots, tuple) else [slots]) if slot and slot < _PADDING_S
                ]
            elif frame.name == "record" and isinstance(when := frame.get_raw_value("timestamp", fallback=None), int):
                stamps.setdefault(len(values), when)
            elif frame.name == "event" and frame.get_value("event", fallback=None) == "timer":
                when = frame.get_raw_value("timestamp", fallback=None)
                if isinstance(when, int):
                    timer.append((len(values), str(frame.get_value("event_type", fallback="")), when))
    if not values:
        raise UserError("formats.fit_without_hrv", file=file.path)
    rr_s, pauses_s = np.array(values), _pauses(values, timer)
    found = interval_list(file, rr_s, "s", missing_s=pauses_s + _dropouts(rr_s, pauses_s, stamps))
    dated = timer and timer[0][2] >= fitdecode.FIT_DATETIME_MIN  # a smaller stamp counts from the device's power-on
    started_at = unix_moment(fitdecode.FIT_UTC_REFERENCE + timer[0][2]) if dated else None
    return found.recording(file.source("FIT", unit="s", started_at=started_at))


def _dropouts(rr_s: Floats, pauses_s: Floats, stamps: dict[int, int]) -> Floats:
    """Where the strap fell silent with the timer running, the watch's clock gets ahead of the intervals for good."""
    counts = np.array([count for count in stamps if count], dtype=np.intp)
    missing_s = np.zeros(len(rr_s))
    if len(counts) >= _FEWEST_STAMPS:
        lag_s = np.array([stamps[count] for count in counts]) - np.cumsum(rr_s + pauses_s)[counts - 1]
        delays_s = lasting_delays(np.diff(lag_s), float(np.median(rr_s)))
        missing_s[counts[:-1]] = np.where(delays_s >= _SHORTEST_DROPOUT_S, delays_s, 0)
    return missing_s


def _pauses(values: list[float], timer: list[tuple[int, str, int]]) -> Floats:
    """From each first stop of the watch to its next start, less what it recorded all the same."""
    switches = (event for event in timer if event[1].startswith(("start", "stop")))
    changes = [next(run) for _, run in groupby(switches, key=lambda event: event[1] == "start")]
    missing_s = np.zeros(len(values) + 1)
    for (stop_row, _, stopped), (row, kind, started) in pairwise(changes):
        lost_s = started - stopped - sum(values[stop_row:row])
        if kind == "start" and lost_s > _CLOCK_STEP_S:
            missing_s[row] += lost_s
    return missing_s[:-1]
