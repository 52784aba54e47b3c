"""Cross-correlation in the HF and VLF ranges, and the cross-spectrum, after Bakhilin 2012."""

import math
from dataclasses import replace

import numpy as np

from norms.messages import say
from screening.coupling.correlation import Correlation, Pair
from screening.coupling.pairing import Paired
from screening.coupling.results import Breathing, CrossCorrelation, CrossSpectrum, Curve
from screening.coupling.rsa import REACH_BEATS, SHORTEST_RUN, can_follow
from screening.coupling.series import Unmeasurable, curve, moving_mean, peak_extent, segments
from screening.hrv.spectrum import frequencies_hz
from screening.hrv.windows import detrend
from screening.support.arrays import Floats, Integers

_SMOOTHING_S = 12
_TREND_S = 300  # what is slower lies under the VLF band
_SHORTEST_FOR_VLF_S = 290
_VLF_REACH_S, _VLF_DRAWN_S = 30, 120
_LONGEST_SEGMENT = 128  # beats
_PEAK_FOOT = 0.2


def measure_hf(paired: Paired) -> tuple[CrossCorrelation, dict[str, Curve]]:
    pair = Pair(np.diff(paired.sound_rr_ms), np.diff(paired.breath_at_beat), REACH_BEATS)
    found = pair.correlate()
    return _extreme(pair, found, paired.beat_s), {"hf_correlation": curve(found.lags, found.values)}


def measure_vlf(paired: Paired) -> tuple[CrossCorrelation, dict[str, Curve]]:
    if paired.duration_s < _SHORTEST_FOR_VLF_S:
        raise Unmeasurable("coupling.short_for_vlf", minutes=round(_SHORTEST_FOR_VLF_S / 60))
    beat_s = paired.beat_s
    heart, breath = (
        moving_mean(series, round(_SMOOTHING_S / beat_s)) - moving_mean(series, round(_TREND_S / beat_s))
        for series in (paired.rr_ms, paired.breath_at_beat)
    )
    pair = Pair(heart, breath, round(_VLF_REACH_S / beat_s))
    drawn = replace(pair, reach=round(_VLF_DRAWN_S / beat_s)).correlate()
    function = curve(drawn.lags.astype(np.float64) * beat_s, drawn.values)
    return _extreme(pair, pair.correlate(), beat_s), {"vlf_correlation": function}


def _extreme(pair: Pair, found: Correlation, beat_s: float) -> CrossCorrelation:
    chance = pair.chance_level(beat_s)
    return CrossCorrelation(
        r=found.peak,
        lag_beats=found.peak_lag,
        lag_s=found.peak_lag * beat_s,
        chance_level=chance,
        above_chance=abs(found.peak) > chance,
    )


def beat_segments(paired: Paired) -> Integers:
    rows = segments(np.isfinite(paired.rr_ms), longest=_LONGEST_SEGMENT, shortest=SHORTEST_RUN)
    if not len(rows):
        raise Unmeasurable("coupling.broken_beats", least=SHORTEST_RUN)
    return rows


def measure_cross_spectrum(
    paired: Paired, breathing: Breathing, *, coupled: bool, pr_ms: float | None
) -> tuple[CrossSpectrum, dict[str, Curve]]:
    """Unrelated signals have a phase too, but a meaningless one, so it is given for `coupled` ones alone."""
    if not can_follow(breathing, paired.beat_s):
        raise Unmeasurable("coupling.outruns_the_heart")
    hz, cross = _welch(paired)
    amplitude, phase = np.abs(cross), np.angle(cross)
    curves = {"cross_amplitude": curve(hz, amplitude), "cross_phase": curve(hz, phase)}
    in_band = (hz >= breathing.band_low_hz - hz[1] / 2) & (hz <= breathing.band_high_hz + hz[1] / 2) & (hz > 0)
    peak = int(np.argmax(np.where(in_band, amplitude, -1)))
    found = CrossSpectrum(peak_hz=hz[peak], peak_bpm_per_hz=amplitude[peak])
    if not coupled:
        return found.model_copy(update={"reason": say("coupling.no_phase")}), curves
    around = peak_extent(np.where(in_band, amplitude, 0), peak, _PEAK_FOOT)
    lag = float(np.angle(np.exp(1j * phase[around]).sum()))  # on the circle, since π and −π are one phase
    radians_per_s = 2 * math.pi * breathing.rate_hz
    lags = {
        "phase_lag_rad": lag,
        "phase_lag_s": lag / radians_per_s,
        "phase_lag_p_wave_rad": None if pr_ms is None else lag + radians_per_s * pr_ms / 1000,
        "phase_lag_mid_interval_rad": math.remainder(lag - radians_per_s * paired.beat_s / 2, 2 * math.pi),
    }
    return found.model_copy(update=lags), curves


def _welch(paired: Paired) -> tuple[Floats, np.ndarray[tuple[int], np.dtype[np.complex128]]]:
    rows = beat_segments(paired)
    length = rows.shape[1]
    taper = np.hanning(length + 1)[:-1]
    heart, breath = (
        np.fft.rfft((pieces - pieces.mean(axis=1, keepdims=True)) * taper)
        for pieces in (detrend(60_000 / paired.rr_ms[rows]), detrend(paired.breath_at_beat[rows]))
    )
    density = 2 * paired.beat_s * (heart * breath.conj()).mean(axis=0) / (taper @ taper)
    return frequencies_hz(length, 1000 * paired.beat_s), density
