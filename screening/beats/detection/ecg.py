"""QRS complexes: found by their energy, timed by their shape, and kept where the ECG around them is readable."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from screening.arrays import Flags, Floats, Integers
from screening.beats.detection.beats import Beats
from screening.beats.detection.peaks import Peaks, intruders, running_median, search_back
from screening.beats.detection.quality import in_reach, readable, share_nearby
from screening.beats.detection.shapes import Match, kinship, match, summits, usual_shape
from screening.beats.detection.trace import Trace, around

ENERGY_BAND_HZ = (9.0, 28.0)
SHAPE_BAND_HZ = (3.0, 32.0)
ENERGY_S = 0.09
REFRACTORY_S = 0.2
COMPLEX_REACH_S = 0.1
BEAT_REACH_S = 0.2
SLACK_S = 0.06
P_WAVE_S = 0.3
T_WAVE_S = 0.38

# Heights are shares of a nearby beat's energy peak; likeness and kinship are correlations.
CLEAR_HEIGHT = 0.5
BEAT_HEIGHT = 0.35
FAINT_HEIGHT = 0.15
SPIKE_HEIGHT = 5.0
WAVE_SHARE = 0.6
USUAL_LIKENESS = 0.9
TIMED_LIKENESS = 0.7
USUAL_GAINS = (0.4, 2.5)
KINSHIP = 0.92
RELATIVES = 3

QUIET_FLOOR = 0.15
HOPELESS_FLOOR = 0.4
NOISE_REACH_S = 3.0
DOUBTFUL_SHARE = 0.25
UPRIGHT_BIAS = 1.3


def find_complexes(trace: Trace, inverted: bool | None) -> Beats:
    power = uniform_filter1d(trace.band(*ENERGY_BAND_HZ) ** 2, trace.count(ENERGY_S) | 1)
    energy = np.sqrt(np.maximum(power, 0))
    peaks = Peaks.of(energy, trace, apart_s=REFRACTORY_S)
    clear = peaks.places[peaks.heights > CLEAR_HEIGHT]
    if len(clear) < 3:
        return Beats()
    wave, slack = trace.band(*SHAPE_BAND_HZ), trace.count(SLACK_S)
    template = usual_shape(wave, clear, reach=trace.count(COMPLEX_REACH_S), slack=slack)
    found = match(wave, peaks.places, template, slack=slack)
    usual = (found.likeness > USUAL_LIKENESS) & (found.gains > USUAL_GAINS[0])
    chosen = _choose(peaks, found, usual)
    if chosen.sum() < 3:
        return Beats()
    if inverted is None:
        inverted = bool(-template.min() > template.max())
    summit = summits((-template if inverted else template)[None])[0][0] - len(template) // 2
    places = np.where(found.likeness > TIMED_LIKENESS, found.places + summit, peaks.places)
    peaks, places, likeness, usual = peaks[chosen], places[chosen], found.likeness[chosen], usual[chosen]
    kin = kinship(around(wave, peaks.places, trace.count(BEAT_REACH_S)), np.arange(len(peaks)), relatives=RELATIVES)
    known = usual | (kin > KINSHIP)
    keep = ~intruders(peaks.times_s, np.where(known, 0, 1 - likeness))
    peaks, places, likeness, known, kin = peaks[keep], places[keep], likeness[keep], known[keep], kin[keep]
    times_s = trace.time_s(places)
    floors = _floors(energy, peaks, trace)
    hopeless = running_median(floors, 7) > HOPELESS_FLOOR
    doubtful = ~known & (floors > QUIET_FLOOR)
    noisy = (
        hopeless
        | (share_nearby(doubtful, times_s, NOISE_REACH_S) > DOUBTFUL_SHARE)
        | (~known & (peaks.heights > SPIKE_HEIGHT))
    )
    beats = Beats(times_s, in_reach(times_s) & ~trace.follows_blank(times_s), likeness, inverted)
    return readable(beats, noisy=noisy, sure=known)


def _choose(peaks: Peaks, found: Match, usual: Flags) -> Flags:
    chosen = (peaks.heights > BEAT_HEIGHT) | (usual & (peaks.heights > FAINT_HEIGHT))
    waves = peaks[chosen].overshadowed(before_s=P_WAVE_S, after_s=T_WAVE_S, share=WAVE_SHARE)
    chosen[chosen] = ~waves | usual[chosen]
    return search_back(peaks, chosen, peaks.heights > FAINT_HEIGHT, clear_s=T_WAVE_S)


def _floors(energy: Floats, peaks: Peaks, trace: Trace) -> Floats:
    rows = around(energy, peaks.places, trace.count(0.5))[:, ::4]
    return np.sort(rows, axis=1)[:, int(rows.shape[1] * 0.4)] / (peaks.sizes / peaks.heights)
