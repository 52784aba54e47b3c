"""A minute with the lab's own device: whether it can be relied on, and a report for the maintainers."""

import platform
import re
import time
from collections.abc import Callable
from importlib import metadata
from typing import Literal

import numpy as np

from norms.messages import Message, UserError, say
from norms.model import Model
from screening.beats.cleaning import clean_beats
from screening.beats.finding import find_beats
from screening.beats.plausibility import implausibility
from screening.formats.readers.live_recording import Channel, Piece, is_heart, joined
from screening.hrv.resolution import sampling_step
from screening.recording import Intervals, Source
from screening.sensors.sensor import Sensor
from screening.sensors.time_slices import stretched
from screening.version import VERSION

CHECK_VERSION = 1
CHECK_S = 65.0
_FIRST_BEAT_S = 75.0  # pairing may take two attempts of half a minute
_MOST_LOST_S = 6.0  # the beats that the two ends cut, and no more
_MOST_CORRECTED = 0.05
_COARSEST_STEP_MS = 4.5
# A word with six bytes in hex, however they are parted (a UUID ends so too), or with an address as a decimal number.
_ADDRESS = re.compile(r"\S*(?:(?:[0-9a-f]{2}[-:_. ]?){5}[0-9a-f]{2}|\d{11})\S*", re.IGNORECASE)

Verdict = Literal["suitable", "doubtful", "unsuitable"]


class SensorCheck(Model):
    """Holds no name, no series of beats, no address and no serial number."""

    fscreen_sensor_check: int = CHECK_VERSION
    product_version: str = VERSION
    system: str
    libraries: dict[str, str]
    model: str
    optical: bool
    channels: tuple[Channel, ...]
    verdict: Verdict
    findings: list[Message]
    paired: bool
    milliseconds: bool
    packet_steps_ms: list[int]  # rounded and sorted, since those of a strap that sends on each beat are the intervals


def check_sensor(sensor: Sensor, *, pause: Callable[[], None] = lambda: time.sleep(0.1)) -> SensorCheck:
    """Takes about a minute from the first beat. Somebody must wear the sensor and sit still."""
    sensor.restart("supine")
    while not any(map(is_heart, sensor.poll())) and sensor.now() < _FIRST_BEAT_S:
        pause()
    pieces: list[Piece] = []
    if sensor.now() < _FIRST_BEAT_S:
        sensor.restart("supine")
        while sensor.now() < CHECK_S:
            pause()
            if rescaling := sensor.rescaling():  # the run goes on from another time, which is no gap
                pieces = [stretched(piece, rescaling) for piece in pieces if isinstance(piece, Intervals)]
            pieces += sensor.poll()
        pieces += sensor.flush()
    verdict, findings = _judge(sensor, pieces)
    steps = np.diff([*sensor.arrivals_s][-300:])
    return SensorCheck(
        system=f"{platform.system()} {platform.release()}",
        libraries={
            found.name: found.version for name in ("bleak", "pylsl") for found in metadata.distributions(name=name)
        },
        model=_model_of(sensor),
        optical=sensor.device.optical,
        channels=tuple(channel.model_copy(update={"name": channel.kind}) for channel in sensor.device.channels),
        verdict=verdict,
        findings=findings,
        paired=sensor.paired,
        milliseconds=sensor.sends_milliseconds,
        packet_steps_ms=sorted(int(50 * round(20 * step)) for step in steps),
    )


def _judge(sensor: Sensor, pieces: list[Piece]) -> tuple[Verdict, list[Message]]:
    try:
        intervals = find_beats(joined(pieces, Source(file="", format=""))).intervals or Intervals.of([])
    except UserError:
        intervals = Intervals.of([])
    beats = clean_beats(intervals)
    if len(beats.nn) == 0 or implausibility(beats):
        return "unsuitable", [_trouble_of(sensor) or say("sensor_check.no_beats")]
    heard = intervals[~intervals.rejected]
    lost_s = min(sensor.now(), CHECK_S) - heard.rr_ms.sum() / 1000
    corrected, step_ms = float(beats.corrected.mean()), sampling_step(heard.rr_ms)
    doubts = {
        "lost": lost_s > _MOST_LOST_S or heard.after_gap.any(),
        "corrected": corrected > _MOST_CORRECTED,
        "coarse": not sensor.device.channels and step_ms > _COARSEST_STEP_MS,
        "optical": sensor.device.optical or any(channel.kind == "ppg" for channel in sensor.device.channels),
    }
    notes = {"milliseconds": sensor.sends_milliseconds, "paired": sensor.paired, "simulated": sensor.device.simulated}
    values = {"seconds": max(1, round(lost_s)), "percent": round(100 * corrected), "step": round(step_ms)}
    findings = [say(f"sensor_check.{name}", **values) for name, found in (doubts | notes).items() if found]
    return "doubtful" if any(doubts.values()) else "suitable", findings


def _trouble_of(sensor: Sensor) -> Message | None:
    """A driver's error text may quote the device's address or its name."""
    if not (trouble := sensor.trouble):
        return None
    values = {
        name: _ADDRESS.sub("…", value).replace(sensor.device.name or "…", "…") if isinstance(value, str) else value
        for name, value in trouble.values.items()
    }
    return say(trouble.key, **values | {"device": _model_of(sensor)})


def _model_of(sensor: Sensor) -> str:
    """A strap's name ends in its serial number; a stream's was typed by somebody, and may be a person's."""
    if not sensor.arrivals_s:
        return "—"
    name = _ADDRESS.sub("", sensor.device.name)
    return " ".join(re.sub(r"\S*\d\S*\d\S*\d\S*|\b[0-9A-F]{6,}\b|\S*:\S*", "", name).split()[:2]) or "—"
