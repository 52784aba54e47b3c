"""Beats clustered by QRS morphology, and each cluster's origin: conducted, ventricular or paced.

The signs are the clinical ones: QRS width, a P wave, a stimulus. Their measures are ours, and the thresholds were set
on MIT-BIH Arrhythmia, unless a comment gives another source.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.stimuli import has_stimulus
from screening.beats.detection.templates import unit_rows
from screening.beats.detection.waveforms import QRS, MedianBeat
from screening.support.arrays import Flags, Floats, Integers

Origin = Literal["conducted", "ventricular", "paced", "unknown"]

SAME_CLUSTER = 0.93  # correlation
MOST_CLUSTERS = 10  # bounds the work in noise
SMALLEST_CLUSTER = 3
FEWEST_TO_READ = 8  # the median of fewer beats is too noisy to show a P wave
MOST_AVERAGED = 64  # bounds the work

# From the QRS onset to its last large wave: in a wide complex, and in one wider than a bundle-branch block makes it.
LATE_PEAK_S, VERY_LATE_PEAK_S = 0.095, 0.11
NO_P_WAVE, FAINT_P_WAVE = 0.015, 0.035  # of the complex's height
STEEP_ONSET = 0.45  # of the steepest slope
STEADY = 0.08  # the change from one interval to the next
# A wide complex of one wave has no late peak. Set on a simulated ventricular rhythm, which would else get a class.
VERY_WIDE = 3.0  # a narrow complex has about 1.5
FLAT = 0.008  # its P wave
WIDER = 1.25  # than the usual complex
CANDIDATE_SHARE = 0.3  # of the largest cluster's beats: a rarer one is not the usual rhythm
SUSTAINED_REACH, SUSTAINED_SHARE = 4, 0.6  # beats to each side, and the share of them that are alike


@dataclass(frozen=True, eq=False)
class Cluster:
    members: Integers
    median: MedianBeat
    early: bool  # most of its beats are premature
    sustained: bool  # its beats keep together, premature ones aside, as after a change of posture or of conduction


def find_clusters(rows: Floats, early: Flags) -> list[Cluster]:
    """The commonest first. A beat that has no like belongs to none."""
    shapes = unit_rows(rows[:, :, QRS].reshape(len(rows), -1)).astype(np.float32)
    alike = shapes @ shapes.T > SAME_CLUSTER
    free = np.ones(len(rows), dtype=bool)
    clusters = []
    for _ in range(MOST_CLUSTERS):
        places = np.flatnonzero(free)
        counts = alike[places][:, places].sum(axis=1)
        if counts.max(initial=0) < SMALLEST_CLUSTER:
            break
        own = alike[places[counts.argmax()]] & free
        members = np.flatnonzero(own)
        free &= ~own
        median = MedianBeat(np.median(rows[_some(members)], axis=0))
        # Breathing sways a shape, so a neighbour need only be like the beat itself, and not of its cluster.
        near = np.clip(members[:, None] + np.arange(-SUSTAINED_REACH, SUSTAINED_REACH + 1), 0, len(rows) - 1)
        like = own[near] | alike[members[:, None], near]
        sustained = np.median(like.sum(axis=1) / (like | ~early[near]).sum(axis=1)) > SUSTAINED_SHARE
        clusters.append(Cluster(members, median, bool(early[members].mean() > 0.5), bool(sustained)))
    return clusters


def find_origins(clusters: list[Cluster], traces: Sequence[Trace], times_s: Floats) -> list[Origin]:
    """Unknown are the scattered clusters: ectopic beats, or the usual ones at the top of a breath or under noise."""
    origins = [_own_origin(cluster, traces, times_s) for cluster in clusters]
    open_ = [cluster for cluster, origin in zip(clusters, origins, strict=True) if origin == "unknown"]
    if not open_:
        return origins
    candidates = [cluster for cluster in open_ if len(cluster.members) >= CANDIDATE_SHARE * len(open_[0].members)]
    on_time = [cluster for cluster in candidates if not cluster.early]
    usual = (on_time or candidates)[0]
    usual = next((cluster for cluster in on_time if _is_ventricular_beside(usual, cluster)), usual)
    for place, cluster in enumerate(clusters):
        if cluster is usual:
            origins[place] = "conducted"
        elif origins[place] == "unknown" and cluster.sustained and len(cluster.members) >= FEWEST_TO_READ:
            origins[place] = "ventricular" if _is_ventricular_beside(cluster, usual) else "conducted"
    return origins


def _own_origin(cluster: Cluster, traces: Sequence[Trace], times_s: Floats) -> Origin:
    """A blocked bundle branch widens a complex too, but a P wave leads it. A stimulus starts one steeply."""
    if len(cluster.members) < FEWEST_TO_READ or cluster.early:
        return "unknown"
    if any(has_stimulus(trace, times_s[_some(cluster.members)]) for trace in traces):
        return "paced"
    median = cluster.median
    if not cluster.sustained or not _is_steady(cluster.members, times_s):
        return "unknown"
    beyond_any_block = median.last_peak_s >= VERY_LATE_PEAK_S and median.onset_slope > STEEP_ONSET
    if median.last_peak_s < LATE_PEAK_S:
        return "ventricular" if median.width > VERY_WIDE and median.p_wave < FLAT else "unknown"
    if median.p_wave > (FAINT_P_WAVE if beyond_any_block else NO_P_WAVE):
        return "unknown"
    return "paced" if median.onset_slope > STEEP_ONSET else "ventricular"


def _is_steady(members: Integers, times_s: Floats) -> bool:
    """Fibrillation has no P wave either, but its beats are conducted, and never keep time."""
    steps = np.diff(times_s)
    changes = np.abs(np.diff(steps)) / steps[1:]
    return bool(np.median(changes.take(members - 2, mode="clip")) < STEADY)


def _is_ventricular_beside(cluster: Cluster, other: Cluster) -> bool:
    """By both signs, since a block, a change of posture or an atrial run may each give one."""
    return cluster.median.width > WIDER * other.median.width and not cluster.median.shares_p_wave(other.median)


def _some(members: Integers) -> Integers:
    return members[:: -(-len(members) // MOST_AVERAGED)]
