"""How well a lab's own repeat screenings agree: each person's first two, on different days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from norms.model import Model
from norms.percentiles import straighten
from norms.sets import CLASS_LENGTHS, NormSet
from norms.states import FACTORS, STATES, Factor, State
from screening.cohort.members import FACTOR_COLUMNS, Member
from screening.protocol import STAGES, Stage
from screening.support.arrays import Floats
from screening.support.folding import fold

LEAST_PAIRS = 5  # for kappa and the factors' figures


class FactorAgreement(Model):
    icc: float | None  # ICC(2,1), absolute agreement, on the straightened scale; None where nothing varies
    error: float  # one person's standard deviation between days: percent for SDNN and mean NN, b1 in its own units


class Agreement(Model):
    people: int
    median_days: float
    same_class: float
    kappa: float | None  # Cohen's; None for few people, or where all have one class
    factors: dict[Factor, FactorAgreement]  # empty for few people


@dataclass(frozen=True, eq=False)
class _Pair:
    days: int
    states: tuple[State, State]
    factors: Floats  # the two screenings by FACTORS, at one window length


def repeat_agreement(own_sets: Mapping[Member, NormSet]) -> dict[Stage, Agreement]:
    """A stage that nobody has twice has no entry."""
    by_person: dict[str, list[Member]] = {}
    for member in sorted((member for member in own_sets if member.dated), key=lambda member: member.date):
        by_person.setdefault(fold(member.id), []).append(member)
    pairs = {stage: [p for own in by_person.values() if (p := _pair(own, stage, own_sets))] for stage in STAGES}
    return {stage: _agreement(found) for stage, found in pairs.items() if found}


def intraclass_correlation(values: Floats) -> float | None:
    """Shrout and Fleiss's ICC(2,1) of people by occasions."""
    people, occasions = values.shape
    between_people = occasions * values.mean(axis=1).var(ddof=1)
    between_occasions = people * values.mean(axis=0).var(ddof=1)
    left = values - values.mean(axis=1, keepdims=True) - values.mean(axis=0) + values.mean()
    residual = np.sum(left**2) / ((people - 1) * (occasions - 1))
    total = between_people + (occasions - 1) * residual + occasions * (between_occasions - residual) / people
    return float((between_people - residual) / total) if total > 1e-12 else None


def _pair(screenings: Sequence[Member], stage: Stage, own_sets: Mapping[Member, NormSet]) -> _Pair | None:
    """Both are classed on the first one's norms and at one length, so that only the day differs."""
    if not (having := [member for member in screenings if stage in member.stages]):
        return None
    first, *later = having
    one, norms = first.stages[stage], own_sets[first]
    for second in later:
        other = second.stages[stage]
        shared = [n for n in CLASS_LENGTHS if n in one.by_length and n in other.by_length and n in norms.windows]
        if shared and second.date > first.date and other.fingerprint != one.fingerprint:
            length = shared[0]
            states = norms.classify(one.factors[length], length), norms.classify(other.factors[length], length)
            factors = np.array([found.by_length[length][FACTOR_COLUMNS] for found in (one, other)])
            return _Pair((second.date - first.date).days, states, factors)
    return None


def _agreement(pairs: Sequence[_Pair]) -> Agreement:
    first, second = zip(*(pair.states for pair in pairs), strict=True)
    same = float(np.mean(np.equal(first, second)))
    by_chance = sum(first.count(state) * second.count(state) for state in STATES) / len(pairs) ** 2
    enough = len(pairs) >= LEAST_PAIRS
    values = np.array([pair.factors for pair in pairs]).transpose(2, 0, 1)
    return Agreement(
        people=len(pairs),
        median_days=float(np.median([pair.days for pair in pairs])),
        same_class=same,
        kappa=(same - by_chance) / (1 - by_chance) if enough and by_chance < 1 else None,
        factors={factor: _of_factor(factor, own) for factor, own in zip(FACTORS, values, strict=True) if enough},
    )


def _of_factor(factor: Factor, values: Floats) -> FactorAgreement:
    straight = straighten(factor, values)
    within = np.sqrt(np.mean((values if factor == "b1" else straight).var(axis=1, ddof=1)))
    error = within if factor == "b1" else 100 * np.expm1(within)
    return FactorAgreement(icc=intraclass_correlation(straight), error=float(error))
