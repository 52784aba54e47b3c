"""Every peak of QRS energy in an ECG, with the measures that tell a beat from a P wave, a T wave or an artefact.

The energy is band-passed, squared and averaged as in Pan and Tompkins (1985), with no derivative. The other measures
are ours. Values with no other source were set on MIT-BIH Arrhythmia and Noise Stress Test.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.ndimage import uniform_filter1d

from screening.beats.detection.peaks import FEWEST_BEATS, Peaks
from screening.beats.detection.prepared_signal import Trace, around
from screening.beats.detection.templates import Match, build_template, match, recurrence, unit_rows
from screening.support.arrays import Flags, Floats

ENERGY_BAND_HZ = (9.0, 26.0)  # near the 8-20 Hz that Elgendi et al. (2010) found best
SHAPE_BAND_HZ = (3.0, 32.0)  # above wander, below hum
ENERGY_S = 0.09  # a normal QRS complex
ENERGY_STEP = 2  # the energy is smooth, and needs only every second sample
APART_S = 0.2  # Pan and Tompkins's refractory period
# To each side of a peak.
COMPLEX_REACH_S = 0.1
CURVATURE_REACH_S = 0.07
BEAT_REACH_S = 0.2
SLACK_S = 0.06  # how far the template may slide
NOISE_REACH_S = 0.6
SWING_REACH_S = 1.0
NOISE_QUANTILE = 0.4  # low enough to fall between the complexes
THINNED_S = 0.025  # a quantile needs no more than a sample every so often

CLEAR_HEIGHT = 0.5  # of a nearby beat's energy: such peaks make the template
# A usual beat, against the template.
USUAL_CORRELATION = 0.9
USUAL_GAINS = (0.4, 2.5)
REPEATS = 3  # a shape recurs if so many other beats have it


@dataclass(frozen=True, eq=False)
class Complexes:
    trace: Trace
    energy: Floats
    wave: Floats
    template: Floats
    peaks: Peaks
    found: Match
    recurrence: Floats
    noise_levels: Floats  # the QRS energy between the beats, as a share of a beat's

    @classmethod
    def of(cls, trace: Trace) -> Self | None:
        thinned = trace.thinned(ENERGY_STEP)
        power = uniform_filter1d(trace.band(*ENERGY_BAND_HZ, step=ENERGY_STEP) ** 2, thinned.count(ENERGY_S) | 1)
        energy = np.sqrt(np.abs(power))
        peaks = Peaks.of(energy, thinned, apart_s=APART_S)
        clear = peaks.heights > CLEAR_HEIGHT
        if clear.sum() < FEWEST_BEATS:
            return None
        noise_levels = (
            _quantile_around(energy, peaks, thinned, NOISE_REACH_S, NOISE_QUANTILE) * peaks.heights / peaks.sizes
        )
        peaks = replace(peaks, places=ENERGY_STEP * peaks.places)
        # The template comes from the quieter half, so that long noise cannot outvote a short ECG.
        quiet = peaks.places[clear & (noise_levels <= np.median(noise_levels[clear]))]
        wave, slack = trace.band(*SHAPE_BAND_HZ), trace.count(SLACK_S)
        template = build_template(wave, quiet, reach=trace.count(COMPLEX_REACH_S), slack=slack)
        found = match(wave, peaks.places, template, slack=slack)
        beats = around(wave, peaks.places, trace.count(BEAT_REACH_S), step=3)
        return cls(trace, energy, wave, template, peaks, found, recurrence(beats, repeats=REPEATS), noise_levels)

    def __getitem__(self, chosen: Flags) -> Self:
        rows = (self.peaks[chosen], self.found[chosen], self.recurrence[chosen], self.noise_levels[chosen])
        return type(self)(self.trace, self.energy, self.wave, self.template, *rows)

    @property
    def usual(self) -> Flags:
        gains = self.found.gains
        return (self.found.correlation > USUAL_CORRELATION) & (gains > USUAL_GAINS[0]) & (gains < USUAL_GAINS[1])

    def curvature_correlation(self, chosen: Flags) -> Floats:
        """Of each second derivative with the template's. Slow waves under a beat, as in flutter, hardly change it."""
        middle, reach = len(self.template) // 2, self.trace.count(CURVATURE_REACH_S)
        rows = around(self.wave, np.rint(self.found.places[chosen]).astype(np.intp), reach)
        return unit_rows(np.diff(rows, 2)) @ unit_rows(np.diff(self.template[middle - reach : middle + reach + 1], 2))

    @property
    def baseline_swing(self) -> Floats:
        """How much the line moves around each complex. Unlike the noise level, this takes in slow movements."""
        return _quantile_around(np.abs(self.wave), self.peaks, self.trace, SWING_REACH_S, 0.5)


def _quantile_around(values: Floats, peaks: Peaks, trace: Trace, reach_s: float, quantile: float) -> Floats:
    rows = around(values, peaks.places, trace.count(reach_s), step=trace.count(THINNED_S))
    return np.sort(rows, axis=1)[:, int(quantile * rows.shape[1])]
