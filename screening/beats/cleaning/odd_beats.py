"""Ventricular, fusion and paced beats, which an ECG shows by their shape even when they come on time."""

from dataclasses import replace

import numpy as np

from norms.messages import Message, say
from screening.beats.cleaning.faults import Fault
from screening.beats.series import CleanedBeats, Label
from screening.recording import Intervals
from screening.support.arrays import Flags, true_runs

MOST_ODD_SHARE = 0.05
FEWEST_ODD = 3  # fewer are chance even in a short stage
SHORTEST_RUN = 3


def with_odd_beats(faults: list[Fault], beats: Intervals, locked: Flags) -> list[Fault]:
    """The faults found by timing, in order, with those that only the shapes show.

    A lone odd beat is moved to where the sinus beat would have been. Several in a row are left out: the sinus node
    cannot be seen behind them.
    """
    if beats.looks is None:
        return faults
    odd = (beats.looks.ventricular | beats.looks.paced) & ~locked
    if not odd.any():
        return faults
    owners = np.full(len(beats), -1)
    for place, fault in enumerate(faults):
        owners[fault.start : fault.stop] = place
        odd[fault.start : fault.stop] &= fault.label not in ("gap", "partial")
    after_gap = beats.after_gap
    touched = odd.copy()
    touched[1:] |= odd[:-1] & ~after_gap[1:] & ~locked[1:]
    merged = dict(enumerate(faults))
    added = []
    for start, stop in _spans(touched | np.isin(owners, owners[touched & (owners >= 0)]), odd, owners, after_gap):
        timed = [merged.pop(place) for place in np.unique(owners[start:stop]).tolist() if place >= 0]
        label: Label = "pacemaker" if beats.looks.paced[start:stop].any() else "ventricular"
        count = int(odd[start:stop].sum())
        if not count:
            added += timed
        elif count == 1 and len(timed) == 1 and timed[0].start == start and timed[0].nn_ms:
            added.append(replace(timed[0], label=label, count=1))
        elif count == 1 and not timed and stop - start == 2:
            mean = float(beats.rr_ms[start:stop].mean())
            added.append(Fault(label, start, stop, (mean, mean)))
        else:
            added.append(Fault(label, start, stop, count=count))
    return sorted([*merged.values(), *added], key=lambda fault: fault.start)


def _spans(inside: Flags, odd: Flags, owners: np.ndarray, after_gap: Flags) -> list[tuple[int, int]]:
    """Runs of intervals, cut at each gap and at each sound beat that no fault reaches over."""
    parted = after_gap.copy()
    parted[1:] |= ~odd[:-1] & ((owners[1:] != owners[:-1]) | (owners[1:] < 0))
    spans = []
    for start, stop in zip(*(edges.tolist() for edges in true_runs(inside)), strict=True):
        cuts = (start + 1 + np.flatnonzero(parted[start + 1 : stop])).tolist()
        spans += zip([start, *cuts], [*cuts, stop], strict=True)
    return spans


def judge_shapes(cleaned: CleanedBeats) -> tuple[Message | None, list[Message]]:
    """The reason to give no class, if the shapes give one, and the warnings."""
    total = len(cleaned.original)
    paced, ventricular = (cleaned.counts.get(label, 0) for label in ("pacemaker", "ventricular"))
    if paced >= FEWEST_ODD:
        return say("detection.paced", count=paced, total=total), []
    if ventricular >= FEWEST_ODD and ventricular > MOST_ODD_SHARE * total:
        return say("detection.ventricular", count=ventricular, total=total), []
    if (looks := cleaned.original.looks) is None:
        return None, []
    starts, stops = true_runs(looks.ventricular & (cleaned.labels == "ventricular"))
    if not len(starts) or (lengths := stops - starts).max() < SHORTEST_RUN:
        return None, []
    time = cleaned.original.end_s[starts[lengths.argmax()]]
    return None, [say("detection.ventricular_run", count=int(lengths.max()), time=float(time))]
