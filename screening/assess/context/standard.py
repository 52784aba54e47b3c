"""The values of a whole corrected stage, which labs compare with those of other programs."""

from typing import Any

import numpy as np

from screening.context_results import Histogram, Standard, StandardCurves
from screening.hrv import resampled, whole_series
from screening.hrv.indices import HISTOGRAM_BIN_MS
from screening.hrv.spectrum import BANDS_HZ
from screening.recording import Intervals
from screening.support.arrays import Flags, Floats

LEAST_INTERVALS = 16
# The shortest stretch between gaps that each band is taken from: the Task Force's 1 and 2 minutes, less the beats
# lost at the ends, and a whole segment for VLF.
_LEAST_SECONDS = {"vlf": resampled.SEGMENT_S, "lf": 110, "hf": 55}
_HIGHEST_DRAWN_HZ = 0.5
_NO_POWER = 1e-6


def standard_values(nn: Intervals, detrend_lambda: float | None = None) -> Standard | None:
    """For a corrected series of plausible intervals. None for one too short to describe."""
    if len(nn) < LEAST_INTERVALS:
        return None
    joined, mean = ~nn.after_gap[1:], float(nn.rr_ms.mean())
    values, even = _prepared(nn, joined, detrend_lambda)
    start_ms, counts = whole_series.histogram(values, HISTOGRAM_BIN_MS)
    histogram = Histogram(start_ms=start_ms, bin_ms=HISTOGRAM_BIN_MS, counts=counts)
    return Standard(
        detrend_lambda=detrend_lambda,
        intervals=len(nn),
        mean_nn=mean,
        heart_rate=60_000 / mean,
        sdnn=float(values.std(ddof=1)),
        triangular_index=whole_series.triangular_index(values),
        dfa_alpha1=whole_series.dfa_alpha1(values, joined),
        sample_entropy=whole_series.sample_entropy(values, joined),
        histogram=histogram,
        **(whole_series.successive(values, joined) | _baevsky(histogram, float(np.ptp(values))) | _spectral(even)),
    )


def _prepared(nn: Intervals, joined: Flags, detrend_lambda: float | None) -> tuple[Floats, list[Floats]]:
    """The intervals, and the 4 Hz series of each stretch between gaps.

    As in Kubios, the trend is that of the 4 Hz series, so that one lambda is one frequency at any heart rate.
    """
    values, even, mean = [], [], nn.rr_ms.mean()
    for rr_ms in whole_series.runs(nn.rr_ms, joined):
        trend = rr_ms.mean()
        if len(rr_ms) >= LEAST_INTERVALS:
            time_s = np.cumsum(rr_ms) / 1000
            grid, series = resampled.resample(time_s, rr_ms)
            if detrend_lambda:
                even_trend = resampled.smooth_trend(series, detrend_lambda)
                series, trend = series - even_trend, np.interp(time_s, grid, even_trend)
            even.append(series)
        values.append(rr_ms - trend + mean if detrend_lambda else rr_ms)
    return np.concatenate(values), even


def _baevsky(histogram: Histogram, range_ms: float) -> dict[str, Any]:
    fullest = max(histogram.counts)
    mo = histogram.start_ms + (histogram.counts.index(fullest) + 0.5) * histogram.bin_ms
    amo, mo_s, range_s = 100 * fullest / sum(histogram.counts), mo / 1000, range_ms / 1000
    return {
        "mo": mo,
        "amo": amo,
        "mxdmn": range_ms,
        "si": _ratio(amo, 2 * mo_s * range_s),
        "ivr": _ratio(amo, range_s),
        "vpr": _ratio(1, mo_s * range_s),
        "papr": _ratio(amo, mo_s),
    }


def _spectral(even: list[Floats]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    spectra: dict[int, tuple[Floats, Floats]] = {}  # by the number of stretches: without gaps, the bands share one
    for band, (low, high) in BANDS_HZ.items():
        if enough := [series for series in even if len(series) >= _LEAST_SECONDS[band] * resampled.RATE_HZ]:
            frequency, density = spectra[len(enough)] = spectra.get(len(enough)) or resampled.welch(enough)
            inside = (frequency > low) & (frequency <= high)
            found[band] = float(density[inside].sum() * frequency[1])
            if found[band] > _NO_POWER:
                found[f"{band}_peak_hz"] = _peak(frequency, density, inside)
    if spectra:
        frequency, density = spectra[max(spectra)]
        drawn = frequency <= _HIGHEST_DRAWN_HZ
        found["curves"] = StandardCurves(
            frequency_hz=frequency[drawn].round(5).tolist(), density=density[drawn].round(2).tolist()
        )
    if "lf" in found:
        lf, hf = found["lf"], found["hf"]
        found |= {"lf_hf": _ratio(lf, hf), "lf_nu": _ratio(100 * lf, lf + hf), "hf_nu": _ratio(100 * hf, lf + hf)}
        if "vlf" in found:
            found |= {"tp": found["vlf"] + lf + hf, "ic": _ratio(found["vlf"] + lf, hf)}
    return found


def _peak(frequency: Floats, density: Floats, inside: Flags) -> float | None:
    """The band's highest summit. The slope of a neighbouring band's peak is none."""
    summits = inside & (density > np.roll(density, 1)) & (density >= np.roll(density, -1))
    return float(frequency[summits][density[summits].argmax()]) if summits.any() else None


def _ratio(above: float, below: float) -> float | None:
    return above / below if below > _NO_POWER else None
