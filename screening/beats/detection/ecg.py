"""The beats of an ECG: chosen among its complexes, timed by their shape, and kept where the line is readable."""

from dataclasses import replace

import numpy as np

from screening.beats.detection.beats import Beats
from screening.beats.detection.complexes import CLEAR_HEIGHT, ENERGY_STEP, SLACK_S, USUAL_LIKENESS, Complexes
from screening.beats.detection.impostors import is_impostor
from screening.beats.detection.peaks import FEWEST_BEATS, intruders, running_median, search_back, usual_steps
from screening.beats.detection.prepared_signal import Trace, around
from screening.beats.detection.quality import readable, share_nearby
from screening.beats.detection.shapes import match, summit_offset, usual_shape
from screening.support.arrays import Flags, Floats

REFRACTORY_S = 0.27
RACING_SHARE = 0.8
P_WAVE_S = 0.3
T_WAVE_S = 0.38
WAVE_SHARE = 0.7
LATE_T_WAVE_S = 0.55  # at a slow heart rate
ALWAYS_QUANTILE = 0.25
T_WAVE_SPREAD = 2.0

# Heights and floors are shares of a nearby beat's energy peak; likeness and kinship are correlations.
FAINT_HEIGHT = 0.15
BEAT_HEIGHTS = (0.18, 0.5)  # the least, on a quiet line and on a noisy one
HEIGHT_PER_FLOOR = 1.5
FULL_HEIGHT = 1.2
SPIKE_HEIGHT = 5.0
QUIET_FLOOR = 0.1
HOPELESS_FLOOR = 0.4
FLOOR_BEATS = 5
RECURRING_KINSHIP = 0.92
SIZE_WEIGHT = 0.2

BASELINE_AND_T_WAVE_S = np.array([-0.08, 0.2, 0.24, 0.28])
T_WAVE_WEIGHT = 0.5

RELATED_LIKENESS = 0.7
OTHER_SHAPES = 2
FEWEST_OF_A_SHAPE = 5

BEYOND_DOUBT_LIKENESS = 0.95
BEYOND_DOUBT_KINSHIP = 0.98
WHOLE_CORE = 0.93
OFF_RHYTHM = 0.15
CALM_QUANTILE = 0.2
RESTLESS = 1.8
MOSTLY = 0.5
NOISE_REACH_S = 10.0
DOUBT_REACH_S = 1.0
DOUBTFUL_SHARE = 0.2
KNOWN_SHARE = 0.4


def find_complexes(trace: Trace, inverted: bool | None) -> Beats:
    complexes = Complexes.of(trace)
    if complexes is None:
        return Beats()
    complexes = complexes[_are_beats(complexes)]
    if len(complexes.peaks) < FEWEST_BEATS or is_impostor(trace, complexes.found):
        return Beats()
    if inverted is None:
        inverted = _is_inverted(complexes)
    times_s = trace.time_s(_places(complexes, inverted))
    known = complexes.usual | (complexes.kinship > RECURRING_KINSHIP)
    beats = Beats(times_s, trace.is_joined(times_s), complexes.found.likeness, inverted)
    return readable(beats, noisy=_are_noisy(complexes, known), sure=known)


def _are_beats(complexes: Complexes) -> Flags:
    peaks, found, usual = complexes.peaks, complexes.found, complexes.usual
    least = np.minimum(BEAT_HEIGHTS[0] + HEIGHT_PER_FLOOR * complexes.floors, BEAT_HEIGHTS[1])
    possible = (peaks.heights > FAINT_HEIGHT) & ~_are_t_waves(complexes)
    chosen = possible & (usual | (peaks.heights > least))
    waves = peaks[chosen].overshadowed(before_s=P_WAVE_S, after_s=T_WAVE_S, share=WAVE_SHARE)
    chosen[chosen] = ~waves | usual[chosen]
    # Of two complexes too close for both to be beats, the larger and the more usual stays.
    claims = replace(peaks, sizes=np.minimum(peaks.heights, FULL_HEIGHT) * np.maximum(found.likeness, 0.1))
    crowded = claims[chosen].overshadowed(before_s=REFRACTORY_S, after_s=REFRACTORY_S, share=1)
    chosen[chosen] = ~crowded | _are_racing(complexes[chosen])
    ectopic = (complexes.kinship > RECURRING_KINSHIP) & (complexes.floors < QUIET_FLOOR)
    strangeness = 1 - found.likeness + SIZE_WEIGHT * np.abs(np.log(np.maximum(found.gains, 0.01)))
    strangeness[usual | ectopic] = 0
    for _ in range(2):  # the second pass sees a truer rhythm
        chosen[chosen] = ~intruders(peaks.times_s[chosen], strangeness[chosen])
    return search_back(peaks, chosen, possible, clear_s=T_WAVE_S)


def _are_racing(complexes: Complexes) -> Flags:
    """Full, usual beats in a run of quick ones: a racing heart may beat again within the usual refractory time."""
    if len(complexes.peaks) < FEWEST_BEATS:
        return np.zeros(len(complexes.peaks), dtype=bool)
    sure, times_s = complexes.usual & (complexes.peaks.heights > WAVE_SHARE), complexes.peaks.times_s
    quick = np.pad(usual_steps(times_s), (1, 0), "edge") < T_WAVE_S
    return np.asarray(sure & quick & (share_nearby(sure, times_s, DOUBT_REACH_S) > RACING_SHARE))


def _are_t_waves(complexes: Complexes) -> Flags:
    """A late T wave is the size of a small ectopic beat, but follows nearly every beat at the same delay."""
    peaks, reach = complexes.peaks, complexes.trace.count(LATE_T_WAVE_S / ENERGY_STEP)
    beats = peaks[complexes.usual & (peaks.heights > CLEAR_HEIGHT)]
    if len(beats) < FEWEST_BEATS:
        return np.zeros(len(peaks), dtype=bool)
    wakes = (
        complexes.energy.take(beats.places // ENERGY_STEP + np.arange(reach + 1)[:, None], mode="clip") / beats.sizes
    )
    wake = np.sort(wakes, axis=1)[:, int(ALWAYS_QUANTILE * len(beats))]
    last = np.maximum(np.searchsorted(beats.places, peaks.places) - 1, 0)
    delays = (peaks.places - beats.places[last]) // ENERGY_STEP
    limits = np.minimum(T_WAVE_SPREAD * wake[np.clip(delays, 0, reach)], WAVE_SHARE) * beats.sizes[last]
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
    summit = summit_offset(-first if inverted else first)
    extremes = rough + np.abs(around(wave, rough, slack)).argmax(axis=1) - slack
    places = np.where(found.likeness > RELATED_LIKENESS, found.places + summit, extremes)
    likeness, middle = found.likeness.copy(), len(first) // 2 + slack
    for _ in range(OTHER_SHAPES):
        others = np.flatnonzero(likeness < USUAL_LIKENESS)
        if len(others) < FEWEST_OF_A_SHAPE:
            break
        template = usual_shape(wave, rough[others], reach=len(first) // 2, slack=slack)
        # A related shape is tied to the first, so that a beat has one time whichever of the two it is nearer to.
        tie = match(np.pad(template, slack), np.array([middle]), first, slack=slack)
        related = tie.likeness[0] > RELATED_LIKENESS
        offset = tie.places[0] - middle + summit if related else summit_offset(np.abs(template))
        again = match(wave, rough[others], template, slack=slack)
        better = again.likeness > np.maximum(likeness[others], RELATED_LIKENESS)
        places[others[better]], likeness[others[better]] = again.places[better] + offset, again.likeness[better]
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
        | (running_median(complexes.floors, FLOOR_BEATS) > HOPELESS_FLOOR)
        | (known_share < KNOWN_SHARE)
        | (~known & (complexes.peaks.heights > SPIKE_HEIGHT))
    )


def _are_doubtful(complexes: Complexes) -> Flags:
    """Odd in shape, off the rhythm and on a disturbed line. An ectopic beat is the first two, but not the third."""
    odd = (complexes.found.likeness < BEYOND_DOUBT_LIKENESS) & (complexes.kinship < BEYOND_DOUBT_KINSHIP)
    if not odd.any():
        return odd
    times_s, unrest = complexes.peaks.times_s, complexes.unrest
    uneven = np.pad(np.abs(np.diff(times_s) / usual_steps(times_s) - 1) > OFF_RHYTHM, 1)
    # Where most beats are odd, no part of the line is calm enough to compare with.
    calm = 0 if odd.mean() > MOSTLY else np.quantile(unrest, CALM_QUANTILE)
    disturbed = (complexes.floors > QUIET_FLOOR) & (unrest > RESTLESS * calm)
    odd[odd] = complexes.core_likeness(odd) < WHOLE_CORE
    return np.asarray(odd & (uneven[:-1] | uneven[1:]) & disturbed)
