"""Beat detection on real signals. Beats are those that the product reports: any lost in a gap count as missed."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.ectopy import NORMAL, OTHER, PREMATURE
from screening.beats.cleaning import clean_beats
from screening.beats.finding import find_beats
from screening.formats import read_recording
from screening.recording import Intervals, Reading, Recording, Signal
from screening.support.arrays import Flags, Floats, Integers

TOLERANCE_S = 0.15
STEADY_S = 0.01
# Files with no time column, and the rates that their sources state.
RATES_HZ = {"resting_100hz.csv": 100}


@dataclass(frozen=True, eq=False)
class _Labelled:
    recording: Recording  # the first channel alone
    beats_s: Floats
    normal: Flags


@dataclass(frozen=True)
class _Score:
    precision: float
    sensitivity: float
    steady: float

    @property
    def f1(self) -> float:
        return 2 * self.precision * self.sensitivity / (self.precision + self.sensitivity)


def run(data: Path) -> list[Figure]:
    arrhythmia, noisy = ([_read(path) for path in sorted((data / name).glob("*.hea"))] for name in ("mitdb", "nstdb"))
    resting = [read_recording(path) for path in sorted((data / "ecg_resp").glob("*.edf"))]
    figure, noise_figure = _compare(arrhythmia), _compare(noisy)
    negative_ms = max(map(_against_negative, [*resting, *(record.recording for record in arrhythmia)]))
    pulse = [_pulse_against_ecg(path) for path in sorted((data / "ecg_ppg").glob("*.csv"))]
    return [
        figure(f"MIT-BIH Arrhythmia, {len(arrhythmia)} records: F1", "f1", 0.997),
        figure("MIT-BIH Arrhythmia: precision", "precision", None),
        figure("MIT-BIH Arrhythmia: sensitivity", "sensitivity", None),
        figure("MIT-BIH Arrhythmia: normal intervals within 10 ms of the labels'", "steady", 0.97),
        noise_figure("Noise Stress Test: precision of the beats kept", "precision", 0.99),
        noise_figure("Noise Stress Test: share of the true beats kept", "sensitivity", 0.75),
        Figure(f"{len(resting)} resting ECGs: least share of time kept", min(map(_kept, resting)), ".2%", 0.98),
        Figure("An ECG against its negative: largest change of an interval, ms", negative_ms, ".3f", at_most=1),
        Figure(f"Mean NN from PPG against ECG: largest of {len(pulse)} differences", max(pulse), ".2%", at_most=0.01),
    ]


def _read(path: Path) -> _Labelled:
    import wfdb

    record = str(path.with_suffix(""))
    notes = wfdb.rdann(record, "atr")
    beats = np.isin(notes.symbol, NORMAL + PREMATURE + OTHER)
    recording = read_recording(path, Reading(channel=wfdb.rdheader(record).sig_name[0]))
    return _Labelled(recording, notes.sample[beats] / notes.fs, np.isin(notes.symbol, NORMAL)[beats])


def _compare(records: list[_Labelled]) -> Callable[[str, str, float | None], Figure]:
    ours = _score(records, _reported_beats)
    peers = {"sleepecg": _score(records, _sleepecg_beats), "NeuroKit2": _score(records, _neurokit_beats)}

    def figure(title: str, measure: str, at_least: float | None) -> Figure:
        beside = {name: getattr(score, measure) for name, score in peers.items()}
        return Figure(title, getattr(ours, measure), ".4f", at_least, beside=beside)

    return figure


def _score(records: list[_Labelled], detect: Callable[[Recording], Floats]) -> _Score:
    hits = reported = 0
    steady = []
    for record in records:
        found_s = detect(record.recording)
        nearest = _nearest(found_s, record.beats_s)
        errors_s = found_s[nearest] - record.beats_s
        hit = np.abs(errors_s) <= TOLERANCE_S
        hits += len(np.unique(nearest[hit]))  # a detection answers for one label only
        reported += len(found_s)
        normal = hit & record.normal
        steady.append(np.abs(np.diff(errors_s))[normal[1:] & normal[:-1]] <= STEADY_S)
    labelled = sum(len(record.beats_s) for record in records)
    return _Score(hits / reported, hits / labelled, float(np.concatenate(steady).mean()))


def _nearest(found_s: Floats, labels_s: Floats) -> Integers:
    return np.searchsorted((found_s[1:] + found_s[:-1]) / 2, labels_s)


def _intervals(recording: Recording) -> Intervals:
    return find_beats(recording).intervals or Intervals.of([])


def _reported_beats(recording: Recording) -> Floats:
    intervals = _intervals(recording)
    return np.sort(np.r_[intervals.start_s[0], intervals.start_s[intervals.after_gap], intervals.end_s])


def _sleepecg_beats(recording: Recording) -> Floats:
    import sleepecg

    lead = recording.leads[0]
    return np.asarray(sleepecg.detect_heartbeats(lead.samples, lead.rate_hz) / lead.rate_hz)


def _neurokit_beats(recording: Recording) -> Floats:
    return neurokit_beats(recording.leads[0])


def neurokit_beats(lead: Signal) -> Floats:
    """With NeuroKit2's default cleaning and detection."""
    with warnings.catch_warnings(action="ignore"):
        import neurokit2

        cleaned = neurokit2.ecg_clean(lead.samples, sampling_rate=lead.rate_hz)
        return np.asarray(neurokit2.ecg_findpeaks(cleaned, sampling_rate=lead.rate_hz)["ECG_R_Peaks"]) / lead.rate_hz


def _kept(recording: Recording) -> float:
    lead = recording.leads[0]
    return float(_intervals(recording).rr_ms.sum()) / 1000 / (lead.end_s - lead.start_s)


def _against_negative(recording: Recording) -> float:
    negative = replace(recording, leads=tuple(replace(lead, samples=-lead.samples) for lead in recording.leads))
    upright, flipped = _intervals(recording).rr_ms, _intervals(negative).rr_ms
    return float(np.abs(upright - flipped).max()) if len(upright) == len(flipped) else np.inf


def ecg_and_pulse(path: Path) -> tuple[Reading, Reading]:
    names = [name.strip() for name in path.read_text(encoding="utf-8").partition("\n")[0].split(",")]
    rate = RATES_HZ.get(path.name)
    return Reading(rate=rate), Reading(rate=rate, channel="PPG" if "PPG" in names else "PLETH")


def _pulse_against_ecg(path: Path) -> float:
    readings = ecg_and_pulse(path)
    ecg, ppg = (clean_beats(_intervals(read_recording(path, reading))).nn.rr_ms.mean() for reading in readings)
    return float(abs(ppg / ecg - 1))
