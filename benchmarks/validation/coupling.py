"""Heart and breath: against a separate implementation, simulated truth, paced breathing and the papers' tables."""

import csv
import math
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.figures import Figure
from benchmarks.validation.stretches import fantasia_stretches
from norms.storage import builtin_norms
from screening.assess.loading import load_recording
from screening.assess.stage import assess_stage
from screening.beats.cleaning import clean_beats
from screening.coupling import references
from screening.coupling.analysis import measure_coupling
from screening.coupling.pairing import with_holes
from screening.coupling.results import Amplitudes, Coupling, CouplingOptions
from screening.coupling.rsa import measure_amplitudes
from screening.recording import Intervals, Recording, Signal
from screening.simulation.breathing import simulate_breathing, simulate_coupled
from screening.support.arrays import Floats

PACED_S = (420, 480)
FREE_S = ((0, 180), (300, 420), (480, 600), (720, 900))
LEFT_OUT_BY_THE_PAPER = ("f1o04", "f1o09", "f2o06", "f1y04", "f2y02")
BANDS = {"vlf_ms": "VLF", "lf_ms": "LF", "hf_ms": "HF", "vhf_ms": "over 0.4 Hz"}
UNRELATED_TRIALS = 150
PARTNERS = 7  # whose breath each heart is set against


def run(data: Path) -> list[Figure]:
    return [
        *_expected(data),
        *_recovery(),
        *_rmssd_law(),
        *_chance(data),
        *_paced(data),
        *_fantasia(data),
        *_cross_spectra(data),
    ]


@cache
def _recording(path: Path) -> Recording:
    return load_recording(path)


@cache
def _stretch(path: Path, from_s: float, to_s: float) -> Coupling:
    return assess_stage(_recording(path), builtin_norms(), from_s=from_s, to_s=to_s).coupling or Coupling()


def _measure(intervals: Intervals, respiration: Signal) -> Coupling:
    return measure_coupling(clean_beats(intervals), respiration, CouplingOptions())


def _people(data: Path) -> list[Path]:
    return sorted((data / "ecg_resp").glob("marsh_*.edf"))


def _numbers(values: list[float | None]) -> Floats:
    """A missing value becomes NaN, which meets no bound."""
    return np.array(values, dtype=np.float64)


def _expected(data: Path) -> list[Figure]:
    with (data / "expected" / "coupling.csv").open(encoding="utf-8") as lines:
        rows = list(csv.DictReader(lines))
    found = _numbers([_stretch(data / row["file"], float(row["from_s"]), float(row["to_s"])).rsa.k for row in rows])
    worst = float(np.abs(found - [float(row["abs_k"]) for row in rows]).max())
    return [Figure(f"K against a separate implementation, worst of {len(rows)} stretches", worst, ".3f", at_most=0.05)]


def _recovery() -> list[Figure]:
    errors = []
    for seed, (hz, lag) in enumerate((hz, lag) for hz in (0.1, 0.17, 0.25, 0.35) for lag in (-0.5, 0.5, 1.2)):
        rsa_ms = 25.0 + 5 * seed
        intervals, breath = simulate_coupled(breath_hz=hz, phase_lag_rad=lag, rsa_ms=rsa_ms, seed=seed)
        found = _measure(intervals, breath)
        rr, phase = found.amplitudes.rr, found.cross_spectrum.phase_lag_rad
        assert rr and rr.breathing_ms and found.breathing and phase is not None
        power = rr.ulf_ms**2 + sum(getattr(rr, band) ** 2 for band in BANDS)
        amplitude = math.sqrt(2) * rr.breathing_ms / rsa_ms - 1
        errors.append((amplitude, phase - lag, found.breathing.rate_hz - hz, power / intervals.rr_ms.var(ddof=1) - 1))
    amplitude, phase, rate, power = np.abs(errors).max(axis=0).tolist()
    return [
        Figure(f"Simulated RSA, worst of {len(errors)}: error of the amplitude", amplitude, ".1%", at_most=0.05),
        Figure("The same: error of the phase, rad", phase, ".3f", at_most=0.1),
        Figure("The same: error of the breathing rate, Hz", rate, ".4f", at_most=0.01),
        Figure("The same: sum of the band powers against the variance", power, ".2%", at_most=0.003),
    ]


def _rmssd_law() -> list[Figure]:
    rates_hz, rsa_ms, mean_nn = np.array([0.15, 0.2, 0.25, 0.3, 0.35, 0.4]), 40, 850
    simulated = (simulate_coupled(breath_hz=hz, rsa_ms=rsa_ms, mean_nn=mean_nn, noise_ms=0) for hz in rates_hz)
    rmssd = _numbers([_measure(*signals).rsa.rmssd_ms for signals in simulated])
    derived = 2 * np.sin(np.pi * rates_hz * mean_nn / 1000) * rsa_ms / math.sqrt(2)
    growth = {"derived": derived[-1] / derived[0]}
    return [
        Figure("RMSSD at equal RSA against 2 sin(πf), worst", np.abs(rmssd / derived - 1).max(), ".1%", at_most=0.02),
        Figure("RMSSD at 0.4 Hz over that at 0.15 Hz", rmssd[-1] / rmssd[0], ".2f", at_least=1.5, beside=growth),
    ]


def _chance(data: Path) -> list[Figure]:
    """The bounds leave room for the sampling error of a share of 5 % in these few trials."""
    random = np.random.default_rng(0)
    simulated = []
    for seed in range(UNRELATED_TRIALS):
        own_hz, other_hz = random.uniform(0.15, 0.35, 2)
        heart, _ = simulate_coupled(breath_hz=own_hz, noise_ms=30, irregularity=0.1, seconds=300, rate_hz=5, seed=seed)
        other = simulate_breathing(breath_hz=other_hz, irregularity=0.1, seconds=300, rate_hz=5, seed=seed + 1000)
        simulated.append(_measure(heart, other))
    recordings = [_recording(path) for path in _people(data)]
    swapped = [
        _measure(one.intervals.between(*FREE_S[0]), other.respiration)
        for place, one in enumerate(recordings)
        for other in (recordings[place + 1 :] + recordings[:place])[:PARTNERS]
        if one.intervals and other.respiration
    ]
    methods = {"rsa": "K", "hf": "HF", "synchrony": "R_xy", "vlf": "VLF"}
    figures = []
    for trials, kind, least in ((simulated, "simulated", 0.015), (swapped, "swapped between people", None)):
        for method, name in methods.items():
            outcomes = [above for trial in trials if (above := getattr(trial, method).above_chance) is not None]
            if outcomes:
                title = f"Unrelated signals above chance, {len(outcomes)} {kind}: {name}"
                figures.append(Figure(title, float(np.mean(outcomes)), ".1%", at_least=least, at_most=0.1))
    return figures


def _paced(data: Path) -> list[Figure]:
    people = _people(data)
    paced = [_stretch(path, *PACED_S) for path in people]

    def higher(key: str, *stretches: tuple[int, int]) -> int:
        free = [[getattr(_stretch(path, *span).synchrony, key) for span in stretches] for path in people]
        means = np.ma.masked_invalid(np.array(free, dtype=np.float64)).mean(axis=1).filled(np.nan)
        return int(np.sum(_numbers([getattr(found.synchrony, key) for found in paced]) > means))

    def each(key: str) -> dict[str, float]:
        return {f"against minutes {start // 60}-{end // 60}": higher(key, (start, end)) for start, end in FREE_S}

    rates = _numbers([found.breathing.rate_hz if found.breathing else None for found in paced])
    miss = np.abs(_numbers([found.synchrony.rr_peak_hz for found in paced]) - rates).max()
    title, level = f"People of {len(people)} with R_xy higher in paced than in free breathing", "r_xy_without_drift"
    return [
        Figure(title, higher("r_xy", *FREE_S), "d", at_least=11, beside=each("r_xy")),
        Figure("The same without the sensor's drift", higher(level, *FREE_S), "d", beside=each(level)),
        Figure(
            "Paced minute: RR peak from the breathing rate, worst, Hz (a bin is 0.017)", miss, ".3f", at_most=1 / 60
        ),
    ]


def _fantasia(data: Path) -> list[Figure]:
    """Each person's median over all stretches. The group's mean is to lie within one of the paper's SDs."""
    figures = []
    for group, letter in enumerate("yo"):
        people = [
            [found for stretch in stretches if (found := _amplitudes(stretch))]
            for name, stretches in fantasia_stretches(data).items()
            if name[2] == letter and name not in LEFT_OUT_BY_THE_PAPER
        ]
        people = [person for person in people if person]
        for series, paper in (("rr", references.RR_AMPLITUDES), ("differences", references.DIFFERENCE_AMPLITUDES)):
            for band, name in BANDS.items():
                medians = [np.median([getattr(getattr(found, series), band) for found in person]) for person in people]
                mean, spread = paper[band][group]
                what = "RR" if series == "rr" else "differences"
                title = f"Fantasia, {len(people)} {('young', 'old')[group]}: amplitude of {what}, {name}, ms"
                beside = {"Bakhilin 2022": mean, "its SD": spread}
                figures.append(Figure(title, float(np.mean(medians)), ".1f", mean - spread, mean + spread, beside))
    return figures


def _amplitudes(rr_ms: Floats) -> Amplitudes | None:
    beats = clean_beats(Intervals.of(rr_ms))
    return None if beats.refusal else measure_amplitudes(with_holes(beats.nn, beats.nn.rr_ms))


def _cross_spectra(data: Path) -> list[Figure]:
    """Only one of the paper's records has its respiration here, so these figures are shown and not bounded."""
    old = _stretch(data / "ecg_resp" / "fantasia_f1o08.edf", 0, 3600)
    phases = _numbers([_stretch(path, *FREE_S[0]).cross_spectrum.phase_lag_rad for path in _people(data)])
    shown = (
        ("Fantasia f1o08, one hour: HF cross-correlation", old.hf.r, references.HF_R.old),
        ("The same: VLF cross-correlation", old.vlf.r, references.VLF_R.old),
        ("The same: phase lag, rad", old.cross_spectrum.phase_lag_rad, references.PHASE_LAG_RAD.old),
        ("MARSH, free breathing: median phase lag, rad", float(np.nanmedian(phases)), references.PHASE_LAG_RAD.young),
    )
    return [
        Figure(name, math.nan if value is None else value, ".2f", beside={"Bakhilin 2012": mean, "its SD": spread})
        for name, value, (mean, spread) in shown
    ]
