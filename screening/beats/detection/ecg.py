"""The beats of an ECG: chosen among its complexes, timed by their shape, and kept where the line is readable."""

from dataclasses import replace

import numpy as np

from screening.arrays import Flags, Floats
from screening.beats.detection.beats import Beats
from screening.beats.detection.complexes import FEWEST_BEATS, SLACK_S, USUAL_LIKENESS, Complexes
from screening.beats.detection.peaks import intruders, running_median, search_back, usual_steps
from screening.beats.detection.quality import readable, share_nearby
from screening.beats.detection.shapes import match, summit_offset, usual_shape
from screening.beats.detection.trace import Trace

REFRACTORY_S = 0.27
P_WAVE_S = 0.3
T_WAVE_S = 0.38
WAVE_SHARE = 0.7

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

RELATED_LIKENESS = 0.7
OTHER_SHAPES = 2
FEWEST_OF_A_SHAPE = 5

BEYOND_DOUBT_LIKENESS = 0.95
BEYOND_DOUBT_KINSHIP = 0.98
OFF_RHYTHM = 0.15
CALM_QUANTILE = 0.2
RESTLESS = 1.5
NOISE_REACH_S = 10.0
DOUBT_REACH_S = 1.0
DOUBTFUL_SHARE = 0.2
KNOWN_SHARE = 0.4


def find_complexes(trace: Trace, inverted: bool | None) -> Beats:
    complexes = Complexes.of(trace)
    if complexes is None:
        return Beats()
    complexes = complexes[_are_beats(complexes)]
    if len(complexes.peaks) < FEWEST_BEATS:
        return Beats()
    if inverted is None:
        inverted = bool(-complexes.template.min() > complexes.template.max())
    times_s = trace.time_s(_places(complexes, inverted))
    known = complexes.usual | (complexes.kinship > RECURRING_KINSHIP)
    beats = Beats(times_s, trace.is_joined(times_s), complexes.found.likeness, inverted)
    return readable(beats, noisy=_are_noisy(complexes, known), sure=known)


def _are_beats(complexes: Complexes) -> Flags:
    peaks, found, usual = complexes.peaks, complexes.found, complexes.usual
    least = np.minimum(BEAT_HEIGHTS[0] + HEIGHT_PER_FLOOR * complexes.floors, BEAT_HEIGHTS[1])
    faint = peaks.heights > FAINT_HEIGHT
    chosen = (peaks.heights > least) | (usual & faint)
    waves = peaks[chosen].overshadowed(before_s=P_WAVE_S, after_s=T_WAVE_S, share=WAVE_SHARE)
    chosen[chosen] = ~waves | usual[chosen]
    # Of two complexes too close for both to be beats, the larger and the more usual stays.
    claims = replace(peaks, sizes=np.minimum(peaks.heights, FULL_HEIGHT) * np.maximum(found.likeness, 0.1))
    chosen[chosen] = ~claims[chosen].overshadowed(before_s=REFRACTORY_S, after_s=REFRACTORY_S, share=1)
    ectopic = (complexes.kinship > RECURRING_KINSHIP) & (complexes.floors < QUIET_FLOOR)
    strangeness = 1 - found.likeness + SIZE_WEIGHT * np.abs(np.log(np.maximum(found.gains, 0.01)))
    strangeness[usual | ectopic] = 0
    for _ in range(2):  # the second pass sees a truer rhythm
        chosen[chosen] = ~intruders(peaks.times_s[chosen], strangeness[chosen])
    return search_back(peaks, chosen, faint, clear_s=T_WAVE_S)


def _places(complexes: Complexes, inverted: bool) -> Floats:
    """Each beat's main peak. Beats of another shape, ectopic or after a change of posture, get a template too."""
    wave, first, slack = complexes.wave, complexes.template, complexes.trace.count(SLACK_S)
    found, rough = complexes.found, complexes.peaks.places
    summit = summit_offset(-first if inverted else first)
    places = np.where(found.likeness > RELATED_LIKENESS, found.places + summit, rough)
    likeness = found.likeness.copy()
    for _ in range(OTHER_SHAPES):
        others = np.flatnonzero(likeness < USUAL_LIKENESS)
        if len(others) < FEWEST_OF_A_SHAPE:
            break
        template = usual_shape(wave, rough[others], reach=len(first) // 2, slack=slack)
        # A related shape is tied to the first, so that a beat has one time whichever of the two it is nearer to.
        tie = match(template, np.array([len(first) // 2]), first, slack=slack)
        related = tie.likeness[0] > RELATED_LIKENESS
        offset = tie.places[0] - len(first) // 2 + summit if related else summit_offset(np.abs(template))
        again = match(wave, rough[others], template, slack=slack)
        better = again.likeness > np.maximum(likeness[others], RELATED_LIKENESS)
        places[others[better]], likeness[others[better]] = again.places[better] + offset, again.likeness[better]
    return places


def _are_noisy(complexes: Complexes, known: Flags) -> Flags:
    times_s = complexes.peaks.times_s
    doubtful = _are_doubtful(complexes)
    among_doubts = share_nearby(doubtful, times_s, NOISE_REACH_S) > DOUBTFUL_SHARE
    return (
        (among_doubts & (share_nearby(doubtful, times_s, DOUBT_REACH_S) > 0))
        | (running_median(complexes.floors, FLOOR_BEATS) > HOPELESS_FLOOR)
        | (share_nearby(known, times_s, NOISE_REACH_S) < KNOWN_SHARE)
        | (~known & (complexes.peaks.heights > SPIKE_HEIGHT))
    )


def _are_doubtful(complexes: Complexes) -> Flags:
    """Odd in shape, off the rhythm and on a disturbed line. An ectopic beat is the first two, but not the third."""
    times_s, unrest = complexes.peaks.times_s, complexes.unrest
    odd = (complexes.found.likeness < BEYOND_DOUBT_LIKENESS) & (complexes.kinship < BEYOND_DOUBT_KINSHIP)
    uneven = np.pad(np.abs(np.diff(times_s) / usual_steps(times_s) - 1) > OFF_RHYTHM, 1)
    disturbed = (complexes.floors > QUIET_FLOOR) & (unrest > RESTLESS * np.quantile(unrest, CALM_QUANTILE))
    return np.asarray(odd & (uneven[:-1] | uneven[1:]) & disturbed)
