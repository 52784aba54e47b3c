"""Practice with no hardware: files or simulated stages, played as a device would send them."""

import secrets
import time
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from norms.messages import UsageError, UserError, say
from screening.assess.loading import load_stages
from screening.formats.readers.live_recording import Device, Piece, channel_of, end_of, is_heart, shifted
from screening.protocol import Part
from screening.recording import Intervals, Recording, Signal
from screening.sensors.monitor import PACER_HZ
from screening.sensors.sensor import Clock, Sensor
from screening.sensors.time_slices import between, is_empty, since
from screening.simulation.breathing import simulate_coupled
from screening.simulation.intervals import simulate_rr
from screening.visit import StageInput

# Mean NN, SDNN and b1 of someone who rests, tenses up and partly recovers.
_FACTORS: dict[Part, tuple[float, float, float]] = {
    "supine": (910, 56, 0.55),
    "pre": (695, 48, 0.86),
    "post": (800, 53, 0.8),
}
_SPARE_S = 10
_BETWEEN_LAPS_S = 2
_MOST_LAPS = 20  # in one poll, such as after the computer has slept


@dataclass(frozen=True)
class Track:
    """A stage's intervals or signals, from time zero."""

    pieces: tuple[Piece, ...]
    length_s: float
    optical: bool = False


class Replay(Sensor):
    """Always counts as simulated: whoever's beats these are, they are not being measured now."""

    def __init__(self, tracks: Mapping[Part, Track], *, name: str, speed: float, clock: Clock = time.monotonic) -> None:
        super().__init__(clock=clock, speed=speed)
        self._tracks, self._name = tracks, name
        self.restart(next(iter(tracks)))

    def restart(self, part: Part, *, skip_s: float = 0.0) -> None:
        super().restart(part)
        track = self._tracks.get(part) or next(iter(self._tracks.values()))  # another stage's will do for a check
        self._pieces = [since(shifted(piece, -skip_s), 0.0) if skip_s else piece for piece in track.pieces]
        self._played_s = -np.inf
        self._lap_s = max(track.length_s, *map(end_of, track.pieces)) - skip_s + _BETWEEN_LAPS_S
        channels = tuple(channel_of(piece) for piece in track.pieces if isinstance(piece, Signal))
        self.device = Device(name=self._name, simulated=True, optical=track.optical, channels=channels)
        self.length_s = track.length_s - skip_s

    def poll(self) -> list[Piece]:
        """A track starts over when it runs out, since a signal check may last longer. A stage ends before that."""
        from_s, to_s = self._played_s, self.now()
        self._played_s = to_s
        first, last = int(max(from_s, 0) // self._lap_s), int(to_s // self._lap_s)
        offsets = [lap * self._lap_s for lap in sorted({first, *range(first, last + 1)[-_MOST_LAPS:]})]
        due = (between(shifted(piece, offset), from_s, to_s) for offset in offsets for piece in self._pieces)
        return [piece for piece in due if not is_empty(piece)]

    def close(self) -> None:
        self._pieces = []


def parts_from(files: Mapping[Part, StageInput]) -> dict[Part, Track]:
    """Read as `screen` reads them."""
    if not files:
        raise UsageError("record.no_files")
    tracks = {}
    for part, (given, found) in load_stages(files).items():
        if isinstance(found, UserError):
            raise found
        tracks[part] = _track(found, given, part)
    return tracks


def simulated_parts(seconds: Mapping[Part, float], *, seed: int | None = None) -> dict[Part, Track]:
    """Without a seed, other beats each time, or the archive would take them for a screening that it has already."""
    seed = secrets.randbits(32) if seed is None else seed
    return {part: _simulated(part, length_s, seed + n) for n, (part, length_s) in enumerate(seconds.items())}


def _simulated(part: Part, length_s: float, seed: int) -> Track:
    if part == "paced":
        coupled = simulate_coupled(
            breath_hz=PACER_HZ, rsa_ms=90, irregularity=0.02, seconds=length_s + _SPARE_S, seed=seed
        )
        return Track(coupled, length_s)
    mean_nn, sdnn, b1 = _FACTORS[part]
    rr_ms = simulate_rr(mean_nn=mean_nn, sdnn=sdnn, b1=b1, seconds=length_s + _SPARE_S, seed=seed)
    return Track((Intervals.of(rr_ms),), length_s)


def _track(recording: Recording, given: StageInput, part: Part) -> Track:
    whole = [*(recording.leads or [recording.intervals]), recording.respiration]
    from_s = given.from_s or 0.0
    cut = [shifted(between(piece, given.from_s, given.to_s), -from_s) for piece in whole if piece is not None]
    pieces = tuple(_from_zero(piece) for piece in cut if not is_empty(piece))
    if not any(map(is_heart, pieces)):
        raise UserError("record.nothing_to_replay", file=given.shown, stage=say(f"terms.{part}"))
    last_s = max(end_of(piece) for piece in pieces)
    return Track(pieces, float(np.ceil(last_s)), recording.source.optical)


def _from_zero(piece: Piece) -> Piece:
    return since(piece, 0.0) if isinstance(piece, Signal) else piece
