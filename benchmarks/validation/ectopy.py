"""Premature beats and rhythms outside the method, against the cardiologists' labels of MIT-BIH's records."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.figures import Figure
from benchmarks.validation.stretches import assess, neurokit_flags
from norms.sets import CLASS_LENGTHS
from screening.beats.cleaning import clean_beats
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats, true_runs

NORMAL, PREMATURE, OTHER = list("NLR"), list("AaJSV"), list("BrFejnE/fQ?")
# Sinus rhythm, with its premature beats alone, in a pattern or in runs; not nodal, paced, blocked or fibrillating.
SINUS = ("N", "B", "T", "AB", "SVTA", "VT")
MOST_ECTOPY = 0.1
MOSTLY = 0.9
OUTSIDE_THE_METHOD = {"atrial fibrillation": ("AFIB",), "bigeminy": ("B", "AB"), "trigeminy": ("T",)}


@dataclass(frozen=True, eq=False)
class Labels:
    """Each interval has the labels of the beat that ends it."""

    rr_ms: Floats
    time_s: Floats
    beat: NDArray[np.str_]
    rhythm: NDArray[np.str_]

    def __getitem__(self, chosen: Flags) -> "Labels":
        return Labels(self.rr_ms[chosen], self.time_s[chosen], self.beat[chosen], self.rhythm[chosen])


def run(data: Path) -> list[Figure]:
    records = [read_labels(path) for path in sorted((data / "mitdb").glob("*.atr"))]
    few = [record for record in records if np.isin(record.beat, PREMATURE).mean() < MOST_ECTOPY]
    sinus = [record for record in few if np.isin(record.rhythm, SINUS).all()]
    mostly = [record for record in few if np.isin(record.rhythm, SINUS).mean() > MOSTLY]
    figures = _flagging(sinus, "in sinus rhythm", at_least=0.95)
    # Nodal and ventricular rhythms run at the sinus rate, so their beats are labelled premature without being early.
    figures += _flagging(mostly, "mostly in sinus rhythm", at_least=None)
    for name, rhythms in OUTSIDE_THE_METHOD.items():
        stretches = [stretch for record in records for stretch in _labelled_throughout(record, rhythms)]
        classed = sum(assess(rr, clean=clean).state is not None for rr in stretches for clean in (True, False))
        figures.append(Figure(f"Stretches of {name} given a class (of {len(stretches)})", classed, ".0f", at_most=0))
    return figures


def read_labels(path: Path) -> Labels:
    import wfdb

    notes = wfdb.rdann(str(path.with_suffix("")), "atr")
    symbols = np.array(notes.symbol)
    last_change = np.maximum.accumulate(np.where(symbols == "+", np.arange(len(symbols)), 0))
    rhythm = np.array([note.strip("(\0") for note in notes.aux_note])[last_change]
    beats = np.isin(symbols, NORMAL + PREMATURE + OTHER)
    times_s = notes.sample[beats] / notes.fs
    return Labels(1000 * np.diff(times_s), times_s[1:], symbols[beats][1:], rhythm[beats][1:])


def _flagging(records: list[Labels], name: str, *, at_least: float | None) -> list[Figure]:
    ours = np.concatenate([clean_beats(Intervals.of(record.rr_ms)).labels != "normal" for record in records])
    peer = np.concatenate([neurokit_flags(record.rr_ms) for record in records])
    beat = np.concatenate([record.beat for record in records])
    premature, normal = np.isin(beat, PREMATURE), np.isin(beat, NORMAL)
    normal &= np.roll(normal, 1) & np.roll(normal, -1)

    def flagged(kind: str, chosen: Flags, least: float | None, most: float | None) -> Figure:
        title = f"{len(records)} records {name}: {kind} beats flagged (of {chosen.sum()})"
        return Figure(title, ours[chosen].mean(), ".2%", least, most, {"NeuroKit2": peer[chosen].mean()})

    return [flagged("premature", premature, at_least, None), flagged("normal", normal, None, 0.005)]


def _labelled_throughout(record: Labels, rhythms: tuple[str, ...]) -> Iterator[Floats]:
    """Each whole episode that is long enough for a class, and its pieces of every window length."""
    for start, stop in zip(*true_runs(np.isin(record.rhythm, rhythms)), strict=True):
        episode = record.rr_ms[start:stop]
        if len(episode) >= CLASS_LENGTHS[-1]:
            yield episode
        for length in CLASS_LENGTHS:
            size = length + 2  # a partial interval at each end still leaves a window
            yield from (episode[at : at + size] for at in range(0, len(episode) - size, size))
