"""A signal of any length, searched a few minutes at a time, so that memory stays small and the template fresh."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from screening.beats.detection.beats import Beats
from screening.beats.detection.ecg import find_complexes
from screening.beats.detection.ppg import find_pulses
from screening.beats.detection.prepared_signal import Trace
from screening.recording import Signal

PIECE_S = 300  # the shape changes little in this time
OVERLAP_S = 15  # longer than any rule looks to one side
SHORTEST_S = 2  # holds too few beats
SAME_BEAT_S = 0.1  # half the shortest interval


def detect_beats(signal: Signal, *, inverted: bool | None = None) -> Beats:
    """The beats of an ECG or a pulse wave; none where there is no readable heartbeat.

    A live recorder may call this on the last ten seconds or more of a stream. It should pass on the `inverted` of its
    first answer, so that all answers time the same wave, and take the last second's beats from the next call.
    """
    length = len(signal.samples)
    if length < SHORTEST_S * signal.rate_hz:
        return Beats()
    edges = np.linspace(0, length, max(1, round(length / signal.rate_hz / PIECE_S)) + 1).astype(int)
    overlap = round(OVERLAP_S * signal.rate_hz)
    pieces = [_search(signal, max(0, start - overlap), end + overlap, inverted) for start, end in pairwise(edges)]
    return _stitch(pieces, [signal.start_s + edge / signal.rate_hz for edge in edges[1:-1]])


def _search(signal: Signal, start: int, end: int, inverted: bool | None) -> Beats:
    piece = replace(signal, samples=signal.samples[start:end], start_s=signal.start_s + start / signal.rate_hz)
    trace = Trace.of(piece)
    if trace is None:
        return Beats()
    return (find_pulses if signal.kind == "ppg" else find_complexes)(trace, inverted)


def _stitch(pieces: list[Beats], seams_s: list[float]) -> Beats:
    """Change from each piece to the next at a beat that both have found, or else leave a gap at the seam."""
    parts = []
    current = pieces[0]
    for following, seam_s in zip(pieces[1:], seams_s, strict=True):
        before, current = _hand_over(current, following, seam_s)
        parts.append(before)
    parts.append(current)
    return Beats(
        np.concatenate([part.times_s for part in parts]),
        np.concatenate([part.joined for part in parts]),
        np.concatenate([part.correlation for part in parts]),
        inverted=sum(len(part) if part.inverted else -len(part) for part in parts) > 0,
    )


def _hand_over(earlier: Beats, later: Beats, seam_s: float) -> tuple[Beats, Beats]:
    near = [beats.times_s[np.abs(beats.times_s - seam_s) < OVERLAP_S / 2] for beats in (earlier, later)]
    offsets = near[0][:, None] - near[1]
    in_earlier, in_later = np.nonzero(np.abs(offsets) < SAME_BEAT_S)
    if not len(in_earlier):
        return earlier[earlier.times_s < seam_s], later[later.times_s > seam_s + SAME_BEAT_S]
    middle = len(in_earlier) // 2
    rest = later.times_s > near[1][in_later[middle]]
    # Each piece has its own template. The shift keeps their difference out of the interval at the seam.
    shift_s = np.median(offsets[in_earlier, in_later])
    return (
        earlier[earlier.times_s <= near[0][in_earlier[middle]]],
        Beats(later.times_s[rest] + shift_s, later.joined[rest], later.correlation[rest], later.inverted),
    )
