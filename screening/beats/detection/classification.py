"""Which beats are ventricular or paced, by how they differ from the conducted beats in all leads.

The rules are ours. Their thresholds were set on MIT-BIH Arrhythmia, unless a comment gives another source.
"""

from collections.abc import Sequence

import numpy as np

from screening.beats.detection.clusters import find_clusters, find_origins
from screening.beats.detection.peaks import running_median
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.templates import recurrence, unit_rows
from screening.beats.detection.waveforms import DELAYS_S, QRS, STEP_S, TINY
from screening.support.arrays import Flags, Floats

EARLY = 0.88  # of the usual interval
NEARBY_BEATS = 11
GAINS = (0.6, 1.5)  # how far breathing and posture scale a complex
MOST_STRETCH = 0.2  # the same complex, conducted a little more slowly
LEAST_NOISE = 0.06  # of a complex: however clean the line, breathing changes a beat by this much

# A beat's deviation is its distance from the nearest conducted cluster, in units of the noise around it. The least
# that makes it ventricular, by the other evidence:
FUSION_DEVIATION = 2.2
PREMATURE_DEVIATION = 2.5
RECURRING_DEVIATION = 3.3
LONE_DEVIATION = 6.0
SUDDEN = 2.0  # times a neighbour's deviation

# The most that a ventricular beat's second derivative correlates with the conducted beats'.
ON_TIME_CURVATURE = 0.7
PREMATURE_CURVATURE = 0.85
FUSION_CURVATURE = 0.98  # set on simulated movements, which recur too

# The least that a beat's residual correlates with those of REPEATS other beats.
RECURRING = 0.8
FUSION_RECURRENCE = 0.97
REPEATS = 2
# Set on simulated fusion beats that keep the curvature: frequent ones would else pass for sinus beats.
IDENTICAL, MANY_REPEATS = 0.99, 8


def classify_beats(rows: Floats, traces: Sequence[Trace], times_s: Floats) -> tuple[Flags, Flags]:
    """Which beats are ventricular, and which are paced. `rows` are their waveforms, by beat, lead and delay."""
    none, early = np.zeros(len(times_s), dtype=bool), _are_early(times_s)
    clusters = find_clusters(rows, early)
    if not clusters:
        return none, none
    origins = np.array(find_origins(clusters, traces, times_s))
    known = np.flatnonzero((origins == "conducted") | (origins == "paced"))
    if not len(known):
        return ~none, none
    complexes = np.ascontiguousarray(rows[:, :, QRS])
    templates = np.array([cluster.median.waves[:, QRS] for cluster in clusters])
    residuals = np.array([_residuals(complexes, template) for template in templates])
    distances = np.sqrt(np.einsum("kblt,kblt->kbl", residuals, residuals))
    # From any cluster, so that a run of ventricular beats does not pass for noise. A noisy lead counts for less.
    noise = np.column_stack([running_median(lead, NEARBY_BEATS) for lead in distances.min(axis=0).T]) + LEAST_NOISE
    deviations = np.sqrt(np.mean((distances / noise) ** 2, axis=2))
    nearest, beats = known[deviations[known].argmin(axis=0)], np.arange(len(times_s))
    ventricular = _are_ventricular(
        deviations[nearest, beats],
        early,
        residuals=residuals[nearest, beats] / noise[:, :, None],
        curvatures=_curvature_correlation(complexes, templates[nearest]),
    )
    return ventricular, (origins[nearest] == "paced") & ~ventricular


def _are_ventricular(deviation: Floats, early: Flags, *, residuals: Floats, curvatures: Floats) -> Flags:
    """An artefact adds something new to a whole complex. A ventricular focus replaces it, in the same way each time.

    A fusion beat keeps much of the conducted complex, so it must recur faithfully, and more suddenly than a breath.
    """
    suspect = deviation > FUSION_DEVIATION
    recurs, recurs_often = np.zeros((2, len(deviation)))
    rows = residuals.reshape(len(residuals), -1)[suspect]
    recurs[suspect], recurs_often[suspect] = (recurrence(rows, repeats=count) for count in (REPEATS, MANY_REPEATS))
    beside = np.pad(deviation, 1, mode="reflect")
    sudden = deviation > SUDDEN * np.minimum(beside[:-2], beside[2:])
    premature = early & (deviation > PREMATURE_DEVIATION) & (curvatures < PREMATURE_CURVATURE)
    least = np.where(recurs > RECURRING, RECURRING_DEVIATION, LONE_DEVIATION)
    on_time = (deviation > least) & (curvatures < ON_TIME_CURVATURE)
    repeated = ((recurs > FUSION_RECURRENCE) & (curvatures < FUSION_CURVATURE)) | (recurs_often > IDENTICAL)
    fused = repeated & (sudden | (deviation > RECURRING_DEVIATION))
    return np.asarray(premature | on_time | fused)


def _are_early(times_s: Floats) -> Flags:
    """Against the usual interval, or against both neighbours where early beats are so many as to be usual."""
    steps = np.diff(times_s)
    usual = running_median((steps[1:] + steps[:-1]) / 2, NEARBY_BEATS)
    beside = np.minimum(steps[1:], np.r_[steps[0], steps[:-2]])
    return np.pad(steps[:-1] < EARLY * np.maximum(usual, beside), 1)


def _curvature_correlation(complexes: Floats, templates: Floats) -> Floats:
    """In the lead where it is least. A movement is slow, and leaves the curvature of a complex as it is."""
    own, theirs = (unit_rows(np.diff(waves, 2)) for waves in (complexes, templates))
    return np.asarray(np.einsum("blt,blt->bl", own, theirs).min(axis=1))


def _residuals(complexes: Floats, template: Floats) -> Floats:
    """What is left of each complex once the template is scaled, tilted, and a little shifted and stretched to fit."""
    tilt = np.broadcast_to(np.linspace(-1, 1, template.shape[1]), template.shape)
    residuals = np.empty_like(complexes)
    for lead, free in enumerate(np.linalg.qr(np.stack([np.gradient(template, axis=1), tilt], axis=2))[0]):
        own, shape = (waves - waves @ free @ free.T for waves in (complexes[:, lead], template[lead]))
        gains = np.clip(own @ shape / max(shape @ shape, TINY), *GAINS)
        residual = own - gains[:, None] * shape
        wider = -np.gradient(template[lead]) * DELAYS_S[QRS] / STEP_S
        wider -= free @ (wider @ free) + shape * (wider @ shape) / max(shape @ shape, TINY)
        stretches = np.clip(residual @ wider / max(wider @ wider, TINY), -MOST_STRETCH, MOST_STRETCH)
        residuals[:, lead] = residual - stretches[:, None] * wider
    return residuals
