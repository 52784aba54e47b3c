"""The beats of an ECG: chosen among its complexes, timed by their shape, and kept where the line is readable.

The refractory period, the T-wave rule and the search back follow Pan and Tompkins (1985). The rules on shape and noise
are ours. Values with no other source were set on MIT-BIH Arrhythmia and Noise Stress Test.
"""

from dataclasses import replace

import numpy as np

from screening.beats.detection.beats import Beats
from screening.beats.detection.complexes import CLEAR_HEIGHT, ENERGY_STEP, SLACK_S, USUAL_CORRELATION, Complexes
from screening.beats.detection.false_detections import are_false_detections
from screening.beats.detection.peaks import FEWEST_BEATS, extra_detections, running_median, search_back, usual_steps
from screening.beats.detection.prepared_signal import Trace, around
from screening.beats.detection.quality import readable, share_nearby
from screening.beats.detection.templates import build_template, match, peak_offset
from screening.support.arrays import Flags, Floats

REFRACTORY_S = 0.27  # a pulse of 222
TACHYCARDIA_SHARE = 0.8  # set on simulated ECGs: a quicker pulse would else be halved
P_WAVE_S = 0.3  # a long PR interval
T_WAVE_S = 0.38  # Pan and Tompkins have 0.36
WAVE_SHARE = 0.7  # a P or T wave has less of its beat's energy
# Set on simulated ECGs of a slow heart with a tall T wave, whose pulse would else be doubled.
LATE_T_WAVE_S = 0.55
ALWAYS_QUANTILE = 0.25
T_WAVE_SPREAD = 2.0

# Heights and noise levels are shares of a nearby beat's energy peak.
FAINT_HEIGHT = 0.15  # the least, for a usual shape or in a pause
BEAT_HEIGHTS = (0.18, 0.5)  # the least otherwise, on a quiet line and on a noisy one
HEIGHT_PER_NOISE = 1.5
SPIKE_HEIGHT = 5.0  # set on simulated spikes, which would else be timed as beats
FULL_HEIGHT = 1.2  # a larger peak is no likelier a beat
LOW_NOISE = 0.1
UNREADABLE_NOISE = 0.4  # set on simulated interference in the QRS band, which would else pass for a pulse
NOISE_BEATS = 5
RECURRING_CORRELATION = 0.92
SIZE_WEIGHT = 0.2  # of a peak's size against its shape, in its mismatch with the template

# Set on simulated ECGs with equal R and S, whose reported polarity would else be chance.
BASELINE_AND_T_WAVE_S = np.array([-0.08, 0.2, 0.24, 0.28])
T_WAVE_WEIGHT = 0.5

RELATED_CORRELATION = 0.7  # below this, a template does not time a beat
OTHER_SHAPES = 2
FEWEST_OF_A_SHAPE = 5

# A beat that reaches any of these three correlations is not doubtful.
SURE_CORRELATION = 0.95
SURE_RECURRENCE = 0.98
SURE_CURVATURE = 0.93
OFF_RHYTHM = 0.15  # of the usual interval
CALM_QUANTILE = 0.2
DISTURBED_SWING = 1.8  # times the calm line's
MOSTLY = 0.5
NOISE_REACH_S = 10.0
DOUBT_REACH_S = 1.0
DOUBTFUL_SHARE = 0.2  # of the beats within NOISE_REACH_S
KNOWN_SHARE = 0.4  # of the same, that are usual or recur; set on simulated electrode pops


def find_complexes(trace: Trace, inverted: bool | None) -> Beats:
    complexes = Complexes.of(trace)
    if complexes is None:
        return Beats()
    complexes = complexes[_are_beats(complexes)]
    if len(complexes.peaks) < FEWEST_BEATS or are_false_detections(trace, complexes.found):
        return Beats()
    if inverted is None:
        inverted = _is_inverted(complexes)
    times_s = trace.time_s(_places(complexes, inverted))
    known = complexes.usual | (complexes.recurrence > RECURRING_CORRELATION)
    beats = Beats(times_s, trace.is_joined(times_s), complexes.found.correlation, inverted)
    return readable(beats, noisy=_are_noisy(complexes, known), sure=known)


def _are_beats(complexes: Complexes) -> Flags:
    peaks, found, usual = complexes.peaks, complexes.found, complexes.usual
    least = np.minimum(BEAT_HEIGHTS[0] + HEIGHT_PER_NOISE * complexes.noise_levels, BEAT_HEIGHTS[1])
    possible = (peaks.heights > FAINT_HEIGHT) & ~_are_t_waves(complexes)
    chosen = possible & (usual | (peaks.heights > least))
    waves = peaks[chosen].smaller_than_neighbour(before_s=P_WAVE_S, after_s=T_WAVE_S, share=WAVE_SHARE)
    chosen[chosen] = ~waves | usual[chosen]
    # Of two complexes too close for both to be beats, the larger and the more usual stays.
    weighted = replace(peaks, sizes=np.minimum(peaks.heights, FULL_HEIGHT) * np.maximum(found.correlation, 0.1))
    crowded = weighted[chosen].smaller_than_neighbour(before_s=REFRACTORY_S, after_s=REFRACTORY_S, share=1)
    chosen[chosen] = ~crowded | _in_tachycardia(complexes[chosen])
    ectopic = (complexes.recurrence > RECURRING_CORRELATION) & (complexes.noise_levels < LOW_NOISE)
    mismatch = 1 - found.correlation + SIZE_WEIGHT * np.abs(np.log(np.maximum(found.gains, 0.01)))
    mismatch[usual | ectopic] = 0
    for _ in range(2):  # the second pass sees a truer rhythm
        chosen[chosen] = ~extra_detections(peaks.times_s[chosen], mismatch[chosen])
    return search_back(peaks, chosen, possible, clear_s=T_WAVE_S)


def _in_tachycardia(complexes: Complexes) -> Flags:
    """Full, usual beats in a run of quick ones: a very fast heart may beat again within the usual refractory time."""
    if len(complexes.peaks) < FEWEST_BEATS:
        return np.zeros(len(complexes.peaks), dtype=bool)
    sure, times_s = complexes.usual & (complexes.peaks.heights > WAVE_SHARE), complexes.peaks.times_s
    quick = np.pad(usual_steps(times_s), (1, 0), "edge") < T_WAVE_S
    return np.asarray(sure & quick & (share_nearby(sure, times_s, DOUBT_REACH_S) > TACHYCARDIA_SHARE))


def _are_t_waves(complexes: Complexes) -> Flags:
    """A late T wave is the size of a small ectopic beat, but follows nearly every beat at the same delay."""
    peaks, reach = complexes.peaks, complexes.trace.count(LATE_T_WAVE_S / ENERGY_STEP)
    beats = peaks[complexes.usual & (peaks.heights > CLEAR_HEIGHT)]
    if len(beats) < FEWEST_BEATS:
        return np.zeros(len(peaks), dtype=bool)
    after_beats = (
        complexes.energy.take(beats.places // ENERGY_STEP + np.arange(reach + 1)[:, None], mode="clip") / beats.sizes
    )
    after_beat = np.sort(after_beats, axis=1)[:, int(ALWAYS_QUANTILE * len(beats))]
    last = np.maximum(np.searchsorted(beats.places, peaks.places) - 1, 0)
    delays = (peaks.places - beats.places[last]) // ENERGY_STEP
    limits = np.minimum(T_WAVE_SPREAD * after_beat[np.clip(delays, 0, reach)], WAVE_SHARE) * beats.sizes[last]
    return np.asarray((delays > 0) & (delays < reach) & (peaks.sizes < limits) & ~complexes.usual)


def _is_inverted(complexes: Complexes) -> bool:
    """By the larger of R and S. Where the two are near in size, the T wave tips the scale."""
    trace, template = complexes.trace, complexes.template
    places = complexes.peaks.places[:, None] + np.rint(trace.rate_hz * BASELINE_AND_T_WAVE_S).astype(np.intp)
    levels = trace.samples.take(places, mode="clip")
    t_wave = np.median(levels[:, 1:].mean(axis=1) - levels[:, 0])
    return bool(template.max() + template.min() + T_WAVE_WEIGHT * t_wave < 0)


def _places(complexes: Complexes, inverted: bool) -> Floats:
    """Each beat's main peak. Beats of another shape, ectopic or after a change of posture, get a template too."""
    wave, first, slack = complexes.wave, complexes.template, complexes.trace.count(SLACK_S)
    found, rough = complexes.found, complexes.peaks.places
    peak = peak_offset(-first if inverted else first)
    extremes = rough + np.abs(around(wave, rough, slack)).argmax(axis=1) - slack
    places = np.where(found.correlation > RELATED_CORRELATION, found.places + peak, extremes)
    correlation, middle = found.correlation.copy(), len(first) // 2 + slack
    for _ in range(OTHER_SHAPES):
        others = np.flatnonzero(correlation < USUAL_CORRELATION)
        if len(others) < FEWEST_OF_A_SHAPE:
            break
        template = build_template(wave, rough[others], reach=len(first) // 2, slack=slack)
        # A related shape is tied to the first, so that a beat has one time whichever of the two it is nearer to.
        tie = match(np.pad(template, slack), np.array([middle]), first, slack=slack)
        related = tie.correlation[0] > RELATED_CORRELATION
        offset = tie.places[0] - middle + peak if related else peak_offset(np.abs(template))
        again = match(wave, rough[others], template, slack=slack)
        better = again.correlation > np.maximum(correlation[others], RELATED_CORRELATION)
        places[others[better]], correlation[others[better]] = again.places[better] + offset, again.correlation[better]
    return places


def _are_noisy(complexes: Complexes, known: Flags) -> Flags:
    times_s = complexes.peaks.times_s
    doubtful = _are_doubtful(complexes)
    among_doubts = share_nearby(doubtful, times_s, NOISE_REACH_S) > DOUBTFUL_SHARE
    # The better side counts, so that the first beats after noise are kept.
    known_share = np.maximum(
        share_nearby(known, times_s, NOISE_REACH_S, after_s=0), share_nearby(known, times_s, 0, after_s=NOISE_REACH_S)
    )
    return (
        (among_doubts & (share_nearby(doubtful, times_s, DOUBT_REACH_S) > 0))
        | (running_median(complexes.noise_levels, NOISE_BEATS) > UNREADABLE_NOISE)
        | (known_share < KNOWN_SHARE)
        | (~known & (complexes.peaks.heights > SPIKE_HEIGHT))
    )


def _are_doubtful(complexes: Complexes) -> Flags:
    """Atypical in shape, off the rhythm and on a disturbed line. An ectopic beat is only the first two."""
    atypical = (complexes.found.correlation < SURE_CORRELATION) & (complexes.recurrence < SURE_RECURRENCE)
    if not atypical.any():
        return atypical
    times_s, baseline_swing = complexes.peaks.times_s, complexes.baseline_swing
    uneven = np.pad(np.abs(np.diff(times_s) / usual_steps(times_s) - 1) > OFF_RHYTHM, 1)
    # Where most beats are atypical, no part of the line is calm enough to compare with.
    calm = 0 if atypical.mean() > MOSTLY else np.quantile(baseline_swing, CALM_QUANTILE)
    disturbed = (complexes.noise_levels > LOW_NOISE) & (baseline_swing > DISTURBED_SWING * calm)
    atypical[atypical] = complexes.curvature_correlation(atypical) < SURE_CURVATURE
    return np.asarray(atypical & (uneven[:-1] | uneven[1:]) & disturbed)
