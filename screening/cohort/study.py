"""Mashin 2007's four tables for any cohort, on non-stationarity and the window length, and one on repeat screenings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from norms.building import LEAST_PEOPLE
from norms.messages import Message, say
from norms.model import Model
from norms.sets import WINDOW_LENGTHS, NormSet, NormsSummary
from norms.states import STATES, State
from screening.assess.norm_choice import Sets
from screening.cohort.comparison import outside_group, with_own_sets
from screening.cohort.members import Cohort, LeftOut, StageIndices, TooFewPeople, factors_of
from screening.cohort.repeats import Agreement, repeat_agreement
from screening.cohort.significance import ChiSquared, chi_squared, wilcoxon_p
from screening.hrv.indices import INDICES
from screening.hrv.windows import BASE_LENGTH
from screening.protocol import STAGES, Stage
from screening.support.arrays import Floats

MAIN_STATES: tuple[State, ...] = ("FS1", "FS3", "FS4", "FS5")  # those that the paper follows across the lengths
_SHORT_LENGTHS = WINDOW_LENGTHS[1:]


class Summary(Model):
    mean: float
    sd: float | None  # None for one recording


class PairedIndex(Model):
    """One index of the same recordings: from all windows of 256, and from the stationary or the shorter ones."""

    base: Summary
    other: Summary
    p: float  # Wilcoxon


class PairedClasses(Model):
    base: dict[State, int]
    other: dict[State, int]
    recordings: int
    same_class: float  # equal counts can hide people who swap classes; this share cannot
    test: ChiSquared | None


class PairedIndices(Model):
    recordings: int
    indices: dict[str, PairedIndex]


class Study(Model):
    """A stage, a length or a class that has no recordings has no entry."""

    people: int
    norms: list[NormsSummary]
    simulated: bool
    stationary_share: dict[Stage, float]
    classes_by_stationarity: dict[Stage, PairedClasses]  # Table 1
    indices_by_stationarity: dict[Stage, PairedIndices]  # Table 2
    classes_by_length: dict[Stage, dict[int, PairedClasses]]  # Table 3
    indices_by_length: dict[State, dict[int, PairedIndices]]  # Table 4, by the class at 256, the stages pooled
    repeats: dict[Stage, Agreement]  # Table 5
    left_out: list[LeftOut]
    warnings: list[Message]


@dataclass(frozen=True, eq=False)
class _Recording:
    stage: Stage
    found: StageIndices
    norms: NormSet

    def state(self, length: int = BASE_LENGTH, indices: Floats | None = None) -> State:
        return self.norms.classify(factors_of(self.found.by_length[length] if indices is None else indices), length)


def study_cohort(cohort: Cohort, sets: Sets, with_repeats: Cohort | None = None) -> Study:
    """Each person is classed on the one of `sets` that a screening would pick.

    `cohort` has one screening a person, and `with_repeats` all of them.
    """
    cohort, own_sets = with_own_sets(cohort, sets)
    usable = {
        member: [_Recording(stage, found, own) for stage, found in member.stages.items() if _has_base(found, own)]
        for member, own in own_sets.items()
    }
    recordings = [recording for own in usable.values() for recording in own]
    if not recordings:
        raise TooFewPeople(say("cohort.nothing_to_study", length=BASE_LENGTH), cohort.left_out)
    steady = _by_stage([r for r in recordings if r.found.stationary is not None])
    complete = [r for r in recordings if len(r.found.by_length) == len(WINDOW_LENGTHS)]
    used = list({recording.norms.name: recording.norms for recording in recordings}.values())
    normed = [length for length in _SHORT_LENGTHS if all(length in norms.windows for norms in used)]
    people = sum(map(bool, usable.values()))
    return Study(
        people=people,
        norms=[norms.summary for norms in used],
        simulated=cohort.simulated,
        stationary_share={
            stage: float(np.mean([r.found.stationary_share or 0.0 for r in own]))
            for stage, own in _by_stage(recordings).items()
        },
        classes_by_stationarity={stage: _stationary_classes(own) for stage, own in steady.items()},
        indices_by_stationarity={stage: _paired(own, None) for stage, own in steady.items()},
        classes_by_length={
            stage: {length: _short_classes(own, length) for length in normed}
            for stage, own in _by_stage(complete if normed else []).items()
        },
        indices_by_length={
            state: {length: _paired(own, length) for length in _SHORT_LENGTHS}
            for state in MAIN_STATES
            if (own := [recording for recording in complete if recording.state() == state])
        },
        repeats=repeat_agreement(with_own_sets(with_repeats, sets)[1]) if with_repeats else {},
        left_out=cohort.left_out,
        warnings=[*cohort.warnings, *outside_group(own_sets), *_warnings(cohort, recordings, people, normed)],
    )


def _has_base(found: StageIndices, norms: NormSet) -> bool:
    return BASE_LENGTH in found.by_length and BASE_LENGTH in norms.windows


def _by_stage(recordings: Sequence[_Recording]) -> dict[Stage, list[_Recording]]:
    return {stage: own for stage in STAGES if (own := [r for r in recordings if r.stage == stage])}


def _stationary_classes(recordings: Sequence[_Recording]) -> PairedClasses:
    base, steady = [r.state() for r in recordings], [r.state(indices=r.found.stationary) for r in recordings]
    return _classes(base, steady, chi_squared(_counts(steady), _counts(base)))


def _short_classes(recordings: Sequence[_Recording], length: int) -> PairedClasses:
    """The paper's values come out only with the short windows' counts as the expected ones."""
    base, short = [r.state() for r in recordings], [r.state(length) for r in recordings]
    return _classes(base, short, chi_squared(_counts(base), _counts(short)))


def _classes(base: list[State], other: list[State], test: ChiSquared | None) -> PairedClasses:
    return PairedClasses(
        base=dict(zip(STATES, _counts(base), strict=True)),
        other=dict(zip(STATES, _counts(other), strict=True)),
        recordings=len(base),
        same_class=float(np.mean(np.equal(base, other))),
        test=test,
    )


def _counts(states: list[State]) -> list[int]:
    return [states.count(state) for state in STATES]


def _paired(recordings: Sequence[_Recording], length: int | None) -> PairedIndices:
    """All windows of 256 against those of `length`, or against the stationary ones."""
    base = np.array([r.found.by_length[BASE_LENGTH] for r in recordings])
    other = np.array([r.found.by_length[length] if length else r.found.stationary for r in recordings])
    indices = {}
    for key, first, second in zip(INDICES, base.T, other.T, strict=True):
        if (both := np.isfinite(first) & np.isfinite(second)).any():
            p = wilcoxon_p(first[both], second[both])
            indices[key] = PairedIndex(base=_summary(first[both]), other=_summary(second[both]), p=p)
    return PairedIndices(recordings=len(recordings), indices=indices)


def _summary(values: Floats) -> Summary:
    return Summary(mean=float(values.mean()), sd=float(values.std(ddof=1)) if len(values) > 1 else None)


def _warnings(cohort: Cohort, recordings: Sequence[_Recording], people: int, normed: list[int]) -> Iterator[Message]:
    if people < LEAST_PEOPLE:
        yield say("cohort.small_study", count=people, enough=LEAST_PEOPLE)
    if short := sum(len(member.stages) for member in cohort.members) - len(recordings):
        yield say("cohort.without_base", count=short, length=BASE_LENGTH)
    if unsteady := sum(recording.found.stationary is None for recording in recordings):
        yield say("cohort.never_stationary", count=unsteady)
    if missing := [length for length in _SHORT_LENGTHS if length not in normed]:
        yield say("cohort.lengths_without_norms", lengths=missing)
