"""Ventricular, fusion and pacemaker beats, which an ECG shows by their shape even when they come on time.

The limits are ours.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from norms.messages import Message, say
from screening.beats.cleaning.faults import Fault
from screening.beats.series import CleanedBeats
from screening.recording import Intervals, Morphology
from screening.support.arrays import Flags, true_runs

MOST_VENTRICULAR_SHARE = 0.05  # as many as a window may have corrected
FEWEST_ABNORMAL = 3  # fewer are chance even in a short stage
SHORTEST_RUN = 3  # the usual clinical definition of a ventricular run
LONGEST_RUN = 7  # a longer one is a rhythm of its own, and the sinus beats around it cannot be trusted either
MOST_CORRECTED_IN_A_ROW = 2  # a couplet
FULL_PAUSE = 0.08  # within this share of whole intervals, the sinus node kept its time


@dataclass(frozen=True, eq=False)
class AbnormalBeats:
    """The abnormal beats that no edit has touched. The checks of timing see only the intervals between the others."""

    beats: Intervals
    ending: Flags  # the intervals that end in one
    sinus: Flags  # those that neither end nor start in one

    @classmethod
    def of(cls, beats: Intervals, locked: Flags) -> Self:
        morphology = beats.morphology or Morphology.plain(len(beats))
        ending = (morphology.ventricular | morphology.pacemaker) & ~locked
        sinus = ~ending
        sinus[1:] &= ~ending[:-1] | beats.after_gap[1:] | locked[1:]
        return cls(beats, ending, sinus)

    def among(self, timed: list[Fault]) -> list[Fault]:
        """Their faults in order with those found in the sinus intervals, all counted in places of `beats`."""
        if self.beats.morphology is None or self.sinus.all():
            return timed
        places, pacemaker = np.flatnonzero(self.sinus), self.beats.morphology.pacemaker
        faults = [self._fault(span, pacemaker=bool(pacemaker[span].any())) for span in self._spans()]
        for fault in timed:
            own = places[fault.start : fault.stop]
            parts = np.split(own, 1 + np.flatnonzero(np.diff(own) > 1))
            faults += [replace(fault, start=int(part[0]), stop=int(part[-1]) + 1) for part in parts]
        return sorted(faults, key=lambda fault: fault.start)

    def _spans(self) -> list[slice]:
        """Each run of abnormal beats, from the sound beat before it to the one after."""
        touched = np.flatnonzero(~self.sinus)
        goes_on = self.ending[touched[:-1]] & (np.diff(touched) == 1) & ~self.beats.after_gap[touched[1:]]
        return [slice(int(run[0]), int(run[-1]) + 1) for run in np.split(touched, 1 + np.flatnonzero(~goes_on))]

    def _fault(self, span: slice, *, pacemaker: bool) -> Fault:
        """One or two beats give way to the sinus beats that they hid. Behind more, the sinus node cannot be seen."""
        count, sound = int(self.ending[span].sum()), np.flatnonzero(self.sinus)
        fault = Fault("pacemaker" if pacemaker else "ventricular", span.start, span.stop, count=count)
        if count > MOST_CORRECTED_IN_A_ROW or self.ending[span.stop - 1] or not len(sound):
            return fault
        nearest = np.searchsorted(sound, span.start) + np.arange(-2, 2)
        expected = float(np.median(self.beats.rr_ms[sound.take(nearest, mode="clip")]))
        total = float(self.beats.rr_ms[span].sum())
        hidden = max(round(total / expected), 1)
        if hidden > count + 1:
            return fault
        nn_ms = (total / hidden if abs(total / hidden / expected - 1) < FULL_PAUSE or hidden == 1 else expected,)
        # What falls between two undisturbed beats is far more often a spike of noise than a beat.
        return replace(fault, label="extra" if hidden == 1 else fault.label, nn_ms=nn_ms * hidden)


def judge_morphology(cleaned: CleanedBeats) -> tuple[Message | None, list[Message]]:
    """The reason to give no class, if the shapes give one, and the warnings."""
    total = len(cleaned.original)
    pacemaker, ventricular = (cleaned.counts.get(label, 0) for label in ("pacemaker", "ventricular"))
    if pacemaker >= FEWEST_ABNORMAL:
        return say("detection.paced", count=pacemaker, total=total), []
    if ventricular >= FEWEST_ABNORMAL and ventricular > MOST_VENTRICULAR_SHARE * total:
        return say("detection.ventricular", count=ventricular, total=total), []
    if (morphology := cleaned.original.morphology) is None:
        return None, []
    starts, stops = true_runs(morphology.ventricular & (cleaned.labels == "ventricular"))
    if not len(starts) or (lengths := stops - starts).max() < SHORTEST_RUN:
        return None, []
    count, time = int(lengths.max()), float(cleaned.original.end_s[starts[lengths.argmax()]])
    if count > LONGEST_RUN:
        return say("detection.ventricular_rhythm", count=count, time=time), []
    return None, [say("detection.ventricular_run", count=count, time=time)]
