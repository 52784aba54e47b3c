"""Writing a stage's file as its beats come."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from screening.formats.readers import live_recording
from screening.formats.readers.live_recording import Header, Piece, end_of, is_heart
from screening.recording import GAP_TOLERANCE_S, LOST_END_S, Intervals, Signal
from screening.sensors.time_slices import Rescaling, between, is_empty, stretched
from screening.support.files import write_error, write_file

_SYNC_EVERY_S = 0.5


class Writer:
    """Adds a sensor's pieces to a file, up to the stage's end. Times are the sensor's, from its restart."""

    def __init__(self, file: Path, header: Header, *, offset_s: float, left_s: float) -> None:
        self.file, self.header, self.left_s = file, header, left_s
        self._offset_s = offset_s
        self._synced_at = time.monotonic()
        self._last: Piece | None = None
        self._intervals: list[Intervals] = []
        self._stream = self._opened()
        self._own_from = self._stream.tell()

    def add(self, pieces: list[Piece]) -> None:
        """With the system at once, which outlives this process; on the disk itself within a second."""
        within = [cut for piece in pieces if not is_empty(cut := between(piece, None, self.left_s))]
        first = next(filter(is_heart, within), None)
        # A replayed file starts where it starts, and before a resumption the break is a gap already.
        if first is not None and self._last is None and not (self._offset_s or self.header.device.simulated):
            within = [*_lost(first, 0.0, float(np.min(first.start_s))), *within]
        self._last = next(filter(is_heart, reversed(within)), self._last)
        self._intervals += [piece for piece in within if isinstance(piece, Intervals)]
        try:
            self._stream.write(self._lines(within))
            self._stream.flush()
            if time.monotonic() - self._synced_at >= _SYNC_EVERY_S:
                os.fsync(self._stream.fileno())
                self._synced_at = time.monotonic()
        except OSError as error:
            raise write_error(self.file, error) from error

    def mark_lost_end(self) -> float:
        """Once the stage's time is up: what is missing at its end is a gap like any other. Gives its length."""
        if self._last is None:
            return self.left_s
        lost_s = self.left_s - end_of(self._last)
        marks = _lost(self._last, end_of(self._last), self.left_s)
        self.add(marks)
        return lost_s if marks else 0.0

    def rescale(self, rescaling: Rescaling) -> None:
        """Write again what this writer has added. Each unbroken run is stretched from its start."""
        if not self._intervals:
            return
        written = live_recording.joined_intervals(self._intervals)
        broken = written.after_gap | written.rejected | np.roll(written.rejected, 1)
        runs, limit_s = [], np.inf
        for places in reversed(np.split(np.arange(len(written)), np.flatnonzero(broken[1:]) + 1)):
            run = written[slice(places[0], places[-1] + 1)]
            if not run.rejected.any():
                about_s = rescaling.from_s if run.end_s[-1] > rescaling.from_s else run.start_s[0]
                run = stretched(run, Rescaling(rescaling.factor, about_s))
                run = live_recording.shifted(run, min(0.0, limit_s - run.end_s[-1]))
            limit_s = run.start_s[0] - 10 * GAP_TOLERANCE_S
            runs.append(run)
        self._intervals = runs[::-1]
        self._last = runs[0]
        self.close()
        try:
            earlier = self.file.read_bytes()[: self._own_from]
        except OSError as error:
            raise write_error(self.file, error) from error
        write_file(self.file, earlier + self._lines([*self._intervals]))
        self._stream = self._opened()

    def close(self) -> None:
        with suppress(OSError, ValueError), self._stream:  # `add` has reported it, and what was written stays
            os.fsync(self._stream.fileno())

    def _opened(self) -> BinaryIO:
        try:
            return self.file.open("ab")
        except OSError as error:
            raise write_error(self.file, error) from error

    def _lines(self, pieces: list[Piece]) -> bytes:
        placed = (live_recording.shifted(piece, self._offset_s) for piece in pieces)
        return b"".join(live_recording.piece_line(piece, self.header.device) for piece in placed)


def _lost(like: Piece, from_s: float, to_s: float) -> list[Piece]:
    """A disowned interval over the span, or a missing sample at the end of it that `like` does not touch."""
    if to_s - from_s < LOST_END_S:
        return []
    if isinstance(like, Signal):
        at_s = from_s if like.start_s >= to_s else to_s - 1 / like.rate_hz
        return [replace(like, samples=np.array([np.nan]), start_s=at_s)]
    return [Intervals.of([1000 * (to_s - from_s)], end_s=[to_s], rejected=[True])]
