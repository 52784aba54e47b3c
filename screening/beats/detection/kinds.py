"""Beats grouped by shape, and where each kind starts: in the sinus node, in a ventricle or in a pacemaker."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from screening.beats.detection.outlines import QRS, Outline
from screening.beats.detection.prepared_signal import Trace
from screening.beats.detection.shapes import unit_rows
from screening.beats.detection.stimuli import has_stimulus
from screening.support.arrays import Flags, Floats, Integers

Origin = Literal["conducted", "ventricular", "paced", "unknown"]

ONE_KIND = 0.93  # correlation
MOST_KINDS = 10
FEWEST_OF_A_KIND = 3
FEWEST_TO_READ = 8  # the median of fewer beats is too noisy to show a P wave
MOST_AVERAGED = 64

LATE_PEAK_S, VERY_LATE_PEAK_S = 0.095, 0.11
FLAT, NO_P_WAVE, FAINT_P_WAVE = 0.008, 0.015, 0.035
ABRUPT, FULL_SPEED = 0.45, 0.9
STEADY = 0.08
BROAD, VERY_BROAD = 2.2, 3.0  # a narrow complex has about 1.5
BROADER = 1.25
RIVAL_SHARE = 0.3
LASTING_REACH, LASTING_SHARE = 4, 0.6


@dataclass(frozen=True, eq=False)
class Kind:
    members: Integers
    outline: Outline
    early: bool  # most of its beats are premature
    breaks_in: bool  # most of its runs begin with a premature beat
    lasting: bool  # its beats keep together, premature ones aside, as after a change of posture or of conduction


def find_kinds(rows: Floats, early: Flags) -> list[Kind]:
    """The commonest first. A beat that has no like belongs to none."""
    shapes = unit_rows(rows[:, :, QRS].reshape(len(rows), -1)).astype(np.float32)
    alike = shapes @ shapes.T > ONE_KIND
    free = np.ones(len(rows), dtype=bool)
    kinds = []
    for _ in range(MOST_KINDS):
        places = np.flatnonzero(free)
        counts = alike[places][:, places].sum(axis=1)
        if counts.max(initial=0) < FEWEST_OF_A_KIND:
            break
        own = alike[places[counts.argmax()]] & free
        members = np.flatnonzero(own)
        free &= ~own
        outline = Outline(np.median(rows[_some(members)], axis=0))
        # Breathing sways a shape, so a neighbour need only be like the beat itself, and not of its kind.
        near = np.clip(members[:, None] + np.arange(-LASTING_REACH, LASTING_REACH + 1), 0, len(rows) - 1)
        like = own[near] | alike[members[:, None], near]
        lasting = np.median(like.sum(axis=1) / (like | ~early[near]).sum(axis=1)) > LASTING_SHARE
        firsts = members[~like[:, LASTING_REACH - 1]]
        kinds.append(Kind(members, outline, _mostly(early[members]), _mostly(early[firsts]), bool(lasting)))
    return kinds


def find_origins(kinds: list[Kind], traces: Sequence[Trace], times_s: Floats) -> list[Origin]:
    """Unknown are the scattered kinds: ectopic beats, or the usual ones at the top of a breath or under noise."""
    origins = [_own_origin(kind, traces, times_s) for kind in kinds]
    open_ = [kind for kind, origin in zip(kinds, origins, strict=True) if origin == "unknown"]
    if not open_:
        return origins
    rivals = [kind for kind in open_ if len(kind.members) >= RIVAL_SHARE * len(open_[0].members)]
    usual = next((kind for kind in rivals if not kind.early), rivals[0])
    usual = next((kind for kind in rivals if not kind.early and _is_ventricular_beside(usual, kind)), usual)
    for place, kind in enumerate(kinds):
        if kind is usual:
            origins[place] = "conducted"
        elif origins[place] == "unknown" and kind.lasting and len(kind.members) >= FEWEST_TO_READ:
            origins[place] = "ventricular" if _is_ventricular_beside(kind, usual) else "conducted"
    return origins


def _own_origin(kind: Kind, traces: Sequence[Trace], times_s: Floats) -> Origin:
    """A blocked bundle branch widens a complex too, but a P wave leads it. A stimulus starts one at full speed."""
    if len(kind.members) < FEWEST_TO_READ or kind.early:
        return "unknown"
    if any(has_stimulus(trace, times_s[_some(kind.members)]) for trace in traces):
        return "paced"
    outline = kind.outline
    if not kind.lasting or not _is_steady(kind.members, times_s):
        return "unknown"
    at_full_speed = outline.abruptness > FULL_SPEED and outline.breadth > BROAD
    wide = outline.last_peak_s >= LATE_PEAK_S or at_full_speed
    beyond_any_block = outline.last_peak_s >= VERY_LATE_PEAK_S and outline.abruptness > ABRUPT
    if not wide:
        return "ventricular" if outline.breadth > VERY_BROAD and outline.p_wave < FLAT else "unknown"
    if outline.p_wave > (FAINT_P_WAVE if beyond_any_block else NO_P_WAVE):
        return "unknown"
    return "paced" if outline.abruptness > ABRUPT else "ventricular"


def _is_steady(members: Integers, times_s: Floats) -> bool:
    """Fibrillation has no P wave either, but its beats are conducted, and never keep time."""
    steps = np.diff(times_s)
    changes = np.abs(np.diff(steps)) / steps[1:]
    return bool(np.median(changes.take(members - 2, mode="clip")) < STEADY)


def _is_ventricular_beside(kind: Kind, other: Kind) -> bool:
    """By two signs of three, since a block, a change of posture or an atrial run may each give one."""
    broader = kind.outline.breadth > BROADER * other.outline.breadth
    return broader + kind.breaks_in + (not kind.outline.shares_p_wave(other.outline)) >= 2


def _mostly(flags: Flags) -> bool:
    return bool(2 * flags.sum() > len(flags))


def _some(members: Integers) -> Integers:
    return members[:: -(-len(members) // MOST_AVERAGED)]
