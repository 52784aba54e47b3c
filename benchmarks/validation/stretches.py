"""Ten-minute stretches of real intervals, and their assessment, for the checks of cleaning and certainty."""

import csv
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from norms.storage import builtin_norms
from screening.assess.stage import assess_stage
from screening.protocol import STAGE_SECONDS
from screening.recording import Intervals, Recording, Source
from screening.results import StageResult
from screening.support.arrays import Flags, Floats
from screening.visit import Settings

Half = Literal["tuning", "other"]
HALVES: tuple[Half, ...] = ("tuning", "other")
YOUNGER_THAN = 45


@cache
def fantasia_stretches(data: Path) -> dict[str, list[Floats]]:
    """Each person's whole stretches in order, in milliseconds."""
    return {path.stem: _stretches(1000 * np.loadtxt(path)) for path in sorted((data / "fantasia").glob("f*.txt"))}


@cache
def healthy_stretches(data: Path, half: Half) -> dict[str, list[Floats]]:
    """Of every second person, those under 45. A recording shorter than a stretch is taken whole."""
    with (data / "healthy" / "people.csv").open(encoding="utf-8", newline="") as file:
        people = list(csv.DictReader(file))[HALVES.index(half) :: 2]
    young = (person["id"] for person in people if int(person["age_to"]) < YOUNGER_THAN)
    series = {person: np.loadtxt(data / "healthy" / f"{person}.txt") for person in young}
    return {person: _stretches(rr_ms) or [rr_ms] for person, rr_ms in series.items()}


@cache
def healthy_results(data: Path, half: Half) -> list[list[StageResult]]:
    return [[assess(stretch) for stretch in own] for own in healthy_stretches(data, half).values()]


def _stretches(rr_ms: Floats) -> list[Floats]:
    ends_s = np.cumsum(rr_ms) / 1000
    return np.split(rr_ms, np.searchsorted(ends_s, np.arange(STAGE_SECONDS, ends_s[-1], STAGE_SECONDS)))[:-1]


@cache
def fantasia_results(data: Path) -> list[list[StageResult]]:
    """Of each person's untouched stretches, which several checks need."""
    return [[assess(stretch) for stretch in own] for own in fantasia_stretches(data).values()]


def assess(rr_ms: Floats, *, clean: bool = True, window: int | None = None, optical: bool = False) -> StageResult:
    recording = Recording(Source(file="stretch", format="rr", optical=optical), Intervals.of(rr_ms))
    return assess_stage(recording, builtin_norms(), Settings(clean=clean, window=window))


def neurokit_corrected(rr_ms: Floats) -> Floats:
    return np.diff(_fix_peaks(rr_ms, iterative=True)[1]).astype(np.float64)


def neurokit_flags(rr_ms: Floats) -> Flags:
    """The intervals that end in a beat which NeuroKit2 finds faulty. Only its first round keeps their numbers."""
    found, _ = _fix_peaks(rr_ms, iterative=False)
    beats = [beat for kind in ("ectopic", "missed", "extra", "longshort") for beat in found[kind]]
    return np.isin(np.arange(1, len(rr_ms) + 1), beats)


def _fix_peaks(rr_ms: Floats, *, iterative: bool) -> Any:
    """NeuroKit2's implementation of Lipponen and Tarvainen 2019."""
    import neurokit2

    peaks = np.round(np.cumsum(np.append(0, rr_ms))).astype(int)
    return neurokit2.signal_fixpeaks(peaks, sampling_rate=1000, iterative=iterative, method="Kubios")
