"""Who would change class under another norm set."""

from dataclasses import replace
from datetime import date

import numpy as np
from pydantic import Field

from norms.comparing import Move, flagged_shares, state_at_longest, transitions
from norms.messages import Message, UserError, say
from norms.model import Model
from norms.sets import NormSet
from norms.states import FACTORS, Factor, State
from screening.assess.norm_choice import Sets, pick_norms
from screening.cohort.forecast import Forecast
from screening.cohort.members import FACTOR_COLUMNS, Cohort, LeftOut, Member
from screening.protocol import STAGES, Stage
from screening.support.folding import fold

Day = date
_MOST_BINS = 30
_CHARTED_PERCENTILES = (0.2, 99.8)


class Change(Model):
    """None is no class: the set lacks every window length that the recording has."""

    id: str
    name: str | None
    date: Day
    stage: Stage
    old: State | None
    new: State | None


class Histogram(Model):
    """The outer bins also hold the few values beyond them."""

    edges: list[float]
    counts: dict[Stage, list[int]]


class Comparison(Model):
    """`old` has several sets where the lab keeps them by sex or age. Counts are of stages, unless named otherwise."""

    old: list[NormSet]
    new: NormSet
    simulated: bool
    people: int
    people_changed: int
    stages: int
    transitions: dict[State, dict[State, int]]
    flagged_old: dict[Factor, float]
    flagged_new: dict[Factor, float]
    changes: list[Change]
    histograms: dict[Factor, Histogram]  # at the new set's longest window
    left_out: list[LeftOut]
    warnings: list[Message]
    # The fields above put everyone on `new`. These say what each way of using it would do to the lab's archive.
    forecasts: list[Forecast] = Field(default_factory=list)

    @property
    def shown_forecasts(self) -> list[Forecast]:
        return [forecast for forecast in self.forecasts if forecast.screenings]


def compare_sets(cohort: Cohort, old: Sets, new: NormSet) -> Comparison:
    cohort, own_sets = with_own_sets(cohort, old)
    moves: list[Move] = []
    changes = []
    for member, own in own_sets.items():
        for stage, found in member.stages.items():
            before, after = state_at_longest(own, found.factors), state_at_longest(new, found.factors)
            if before and after:
                moves.append((before, after))
            if before != after:
                who = {"id": member.id, "name": member.person.name, "date": member.date}
                changes.append(Change(**who, stage=stage, old=before, new=after))
    return Comparison(
        old=list(old),
        new=new,
        simulated=cohort.simulated,
        people=len({fold(member.id) for member in cohort.members}),
        people_changed=len({fold(change.id) for change in changes}),
        stages=sum(len(member.stages) for member in cohort.members),
        transitions=transitions(moves),
        flagged_old=flagged_shares(before for before, _ in moves),
        flagged_new=flagged_shares(after for _, after in moves),
        changes=changes,
        histograms=_histograms(cohort, max(new.windows)),
        left_out=cohort.left_out,
        warnings=[*cohort.warnings, *outside_group(dict.fromkeys(cohort.members, new))],
    )


def with_own_sets(cohort: Cohort, sets: Sets) -> tuple[Cohort, dict[Member, NormSet]]:
    """Each member's set, picked as a screening picks it. One for whom none can be picked is left out."""
    own, left_out = {}, list(cohort.left_out)
    for member in cohort.members:
        try:
            own[member] = pick_norms(sets, member.person)
        except UserError:
            left_out.append(LeftOut(id=member.id, reason=say("cohort.no_own_set"), expected=True))
    return replace(cohort, members=list(own), left_out=left_out), own


def outside_group(own_sets: dict[Member, NormSet]) -> list[Message]:
    outside = [
        norms.name
        for member, norms in own_sets.items()
        if not (norms.group.fits_sex(member.person.sex) and norms.group.fits_age(member.person.age))
    ]
    return [say("cohort.outside_group", count=len(outside), names=sorted(set(outside)))] if outside else []


def _histograms(cohort: Cohort, length: int) -> dict[Factor, Histogram]:
    histograms = {}
    for factor, values in zip(FACTORS, np.moveaxis(cohort.indices(length)[:, :, FACTOR_COLUMNS], 2, 0), strict=True):
        pooled = values[np.isfinite(values)]
        if len(pooled):
            low, high = np.percentile(pooled, _CHARTED_PERCENTILES)
            edges = np.histogram_bin_edges(pooled, min(round(len(pooled) ** 0.5), _MOST_BINS), (low, high))
            counts = {
                stage: np.histogram(np.clip(column[np.isfinite(column)], low, high), edges)[0].tolist()
                for stage, column in zip(STAGES, values.T, strict=True)
            }
            histograms[factor] = Histogram(edges=edges.tolist(), counts=counts)
    return histograms
