"""Respiratory sinus arrhythmia after Bakhilin 2022: K, K · RMSSD, and the band amplitudes beside them."""

import math

import numpy as np

from screening.coupling.correlation import Pair
from screening.coupling.pairing import Paired
from screening.coupling.results import Amplitudes, BandAmplitudes, Breathing, Curve, Rsa
from screening.coupling.series import Unmeasurable, curve
from screening.hrv.spectrum import BANDS_HZ, LONGEST_NN_WITH_WHOLE_HF, frequencies_hz
from screening.support.arrays import Floats, true_runs

REACH_BEATS = 10
SHORTEST_RUN = 24  # beats
_LONGEST_RUN = 2048  # beyond this, one mean NN would not scale the frequency axis
_ULF_HZ = 0.003
_UPPER_EDGES_HZ = (_ULF_HZ, *(high for _, high in BANDS_HZ.values()))
_BAND_FIELDS = ("ulf_ms", "vlf_ms", "lf_ms", "hf_ms", "vhf_ms")


def measure_rsa(paired: Paired) -> tuple[Rsa, dict[str, Curve]]:
    differences = np.diff(paired.sound_rr_ms)
    pair = Pair(differences, np.diff(paired.breath_mean), REACH_BEATS)
    found, chance = pair.correlate(), pair.chance_level(paired.beat_s)
    count = int(np.isfinite(differences).sum())
    k, rmssd = abs(found.peak), math.sqrt(np.nanmean(differences**2))
    error = math.sqrt((1 - k**2) / (count - 2))
    rsa = Rsa(
        k=k,
        k_signed=found.peak,
        k_error=error,
        lag_beats=found.peak_lag,
        differences=count,
        rmssd_ms=rmssd,
        estimate_ms=k * rmssd,
        estimate_error_ms=error * rmssd,
        chance_level=chance,
        above_chance=k > chance,
    )
    return rsa, {"rsa_correlation": curve(found.lags, found.values)}


def measure_amplitudes(rr_ms: Floats, breathing: Breathing | None = None) -> Amplitudes:
    """From the plain periodogram of each unbroken run of intervals; NaN marks a gap."""
    runs = [
        piece
        for start, end in zip(*true_runs(np.isfinite(rr_ms)), strict=True)
        if end - start >= SHORTEST_RUN
        for piece in np.array_split(rr_ms[start:end], -(-(end - start) // _LONGEST_RUN))
    ]
    count = sum(map(len, runs))
    if count == 0 or count < np.isfinite(rr_ms).sum() / 2:
        raise Unmeasurable("coupling.broken_beats", least=SHORTEST_RUN)
    means = [float(run.mean()) for run in runs]
    mean_nn = float(np.concatenate(runs).mean())
    followed = breathing if breathing and can_follow(breathing, mean_nn / 1000) else None
    rr = _band_amplitudes([run - mean_nn for run in runs], means, count - 1, followed)
    differences = _band_amplitudes([np.diff(run) for run in runs], means, count - len(runs), followed)
    return Amplitudes(
        rr=rr,
        differences=differences,
        hf_complete=mean_nn <= LONGEST_NN_WITH_WHOLE_HF,
        hf_excess_percent=_excess(rr.hf_ms, rr.breathing_ms),
        rmssd_excess_percent=_excess(differences.total_ms, rr.breathing_ms),
    )


def can_follow(breathing: Breathing, beat_s: float) -> bool:
    """With under two beats a breath, the breathing rhythm shows in the intervals at a false frequency."""
    return breathing.rate_hz * beat_s < 0.5


def _band_amplitudes(
    runs: list[Floats], means_nn: list[float], divisor: int, breathing: Breathing | None
) -> BandAmplitudes:
    hz = np.concatenate([frequencies_hz(len(run), mean) for run, mean in zip(runs, means_nn, strict=True)])
    power = np.concatenate([_energy(run) for run in runs]) / divisor
    bands = np.bincount(np.searchsorted(_UPPER_EDGES_HZ, hz), power, len(_BAND_FIELDS))
    in_breathing = None
    if breathing:
        in_breathing = math.sqrt(power[(hz >= breathing.band_low_hz) & (hz <= breathing.band_high_hz)].sum())
    return BandAmplitudes(
        **dict(zip(_BAND_FIELDS, np.sqrt(bands).tolist(), strict=True)),
        total_ms=math.sqrt(sum(run @ run for run in runs) / divisor),
        breathing_ms=in_breathing,
    )


def _energy(run: Floats) -> Floats:
    """One-sided and untapered, so that the bins add up to the sum of squares."""
    energy: Floats = np.abs(np.fft.rfft(run)) ** 2 / len(run)
    energy[1 : (len(run) + 1) // 2] *= 2
    return energy


def _excess(estimate_ms: float, respiratory_ms: float | None) -> float | None:
    return None if respiratory_ms is None or estimate_ms == 0 else 100 * (1 - respiratory_ms / estimate_ms)
