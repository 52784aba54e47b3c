"""Which beats are ventricular or paced, by how they differ from the conducted beats in all leads."""

from collections.abc import Sequence

import numpy as np

from screening.beats.detection.kinds import find_kinds, find_origins
from screening.beats.detection.outlines import DELAYS_S, QRS, STEP_S, TINY
from screening.beats.detection.peaks import running_median
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.shapes import kinship, unit_rows
from screening.support.arrays import Flags, Floats

EARLY = 0.88  # of the usual interval
NEARBY_BEATS = 11
GAINS = (0.6, 1.5)
MOST_STRETCH = 0.2  # the same complex, conducted a little more slowly
LEAST_NOISE = 0.06  # of a complex: however clean the line, breathing changes a beat by this much

# A beat's oddity is its distance from the nearest conducted kind, in units of the noise around it.
SLIGHTLY_ODD, ODD, VERY_ODD, UNMISTAKABLE = 2.2, 2.5, 3.3, 6.0
SUDDEN = 2.0  # times a neighbour's oddity
# Correlations: of a beat's sharp part with the conducted one's, and of what is left over with other beats' leftovers.
CORE_LOST, CORE_CHANGED, CORE_TOUCHED = 0.7, 0.85, 0.98
RECURRING, FAITHFUL, IDENTICAL = 0.8, 0.97, 0.99
RELATIVES, MANY_RELATIVES = 2, 8


def find_odd_beats(rows: Floats, traces: Sequence[Trace], times_s: Floats) -> tuple[Flags, Flags]:
    """Which of the outlined beats are ventricular, and which are paced."""
    none, early = np.zeros(len(times_s), dtype=bool), _are_early(times_s)
    kinds = find_kinds(rows, early)
    if not kinds:
        return none, none
    origins = np.array(find_origins(kinds, traces, times_s))
    known = np.flatnonzero((origins == "conducted") | (origins == "paced"))
    if not len(known):
        return ~none, none
    complexes = np.ascontiguousarray(rows[:, :, QRS])
    models = np.array([kind.outline.waves[:, QRS] for kind in kinds])
    rests = np.array([_unexplained(complexes, model) for model in models])
    distances = np.sqrt(np.einsum("kblt,kblt->kbl", rests, rests))
    # Measured from any kind, so that a run of ventricular beats does not pass for noise. A noisy lead counts for less.
    noise = np.column_stack([running_median(lead, NEARBY_BEATS) for lead in distances.min(axis=0).T]) + LEAST_NOISE
    oddities = np.sqrt(np.mean((distances / noise) ** 2, axis=2))
    nearest, beats = known[oddities[known].argmin(axis=0)], np.arange(len(times_s))
    odd = _are_ventricular(
        oddities[nearest, beats],
        early,
        rests=rests[nearest, beats] / noise[:, :, None],
        cores=_core_likeness(complexes, models[nearest]),
    )
    return odd, (origins[nearest] == "paced") & ~odd


def _are_ventricular(oddity: Floats, early: Flags, *, rests: Floats, cores: Floats) -> Flags:
    """An artefact adds something new to a whole complex. A ventricular focus replaces it, in the same way each time.

    A fusion beat keeps much of the conducted complex, so it must recur faithfully, and more suddenly than a breath.
    """
    suspect = oddity > SLIGHTLY_ODD
    recurrence, habit = np.zeros((2, len(oddity)))
    leftovers = rests.reshape(len(rests), -1)[suspect]
    recurrence[suspect], habit[suspect] = (kinship(leftovers, relatives=count) for count in (RELATIVES, MANY_RELATIVES))
    beside = np.pad(oddity, 1, mode="reflect")
    sudden = oddity > SUDDEN * np.minimum(beside[:-2], beside[2:])
    premature = early & (oddity > ODD) & (cores < CORE_CHANGED)
    on_time = (oddity > np.where(recurrence > RECURRING, VERY_ODD, UNMISTAKABLE)) & (cores < CORE_LOST)
    faithful = ((recurrence > FAITHFUL) & (cores < CORE_TOUCHED)) | (habit > IDENTICAL)
    fused = faithful & (sudden | early | (oddity > VERY_ODD))
    return np.asarray(premature | on_time | fused)


def _are_early(times_s: Floats) -> Flags:
    """Against the usual interval, or against both neighbours where early beats are so many as to be usual."""
    steps = np.diff(times_s)
    usual = running_median((steps[1:] + steps[:-1]) / 2, NEARBY_BEATS)
    beside = np.minimum(steps[1:], np.r_[steps[0], steps[:-2]])
    return np.pad(steps[:-1] < EARLY * np.maximum(usual, beside), 1)


def _core_likeness(complexes: Floats, models: Floats) -> Floats:
    """In the lead where it is least. A movement is slow, and leaves the bends of a complex as they are."""
    own, theirs = (unit_rows(np.diff(waves, 2)) for waves in (complexes, models))
    return np.asarray(np.einsum("blt,blt->bl", own, theirs).min(axis=1))


def _unexplained(complexes: Floats, model: Floats) -> Floats:
    """What is left of each complex once the model is scaled, tilted, and a little shifted and stretched to fit it."""
    tilt = np.broadcast_to(np.linspace(-1, 1, model.shape[1]), model.shape)
    rests = np.empty_like(complexes)
    for lead, free in enumerate(np.linalg.qr(np.stack([np.gradient(model, axis=1), tilt], axis=2))[0]):
        own, shape = (waves - waves @ free @ free.T for waves in (complexes[:, lead], model[lead]))
        gains = np.clip(own @ shape / max(shape @ shape, TINY), *GAINS)
        rest = own - gains[:, None] * shape
        wider = -np.gradient(model[lead]) * DELAYS_S[QRS] / STEP_S
        wider -= free @ (wider @ free) + shape * (wider @ shape) / max(shape @ shape, TINY)
        stretches = np.clip(rest @ wider / max(wider @ wider, TINY), -MOST_STRETCH, MOST_STRETCH)
        rests[:, lead] = rest - stretches[:, None] * wider
    return rests
