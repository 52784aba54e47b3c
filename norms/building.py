"""A norm set from the factors of a reference group: every window length, the stages pooled."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from norms.messages import Message, UsageError, UserError, printable, say
from norms.percentiles import Values, estimate_scale, has_spread, is_unsure
from norms.reference import change_between
from norms.sets import (
    CHANGE_PERCENTILES,
    CLASS_LENGTHS,
    DEFAULT_CUT_PERCENTILE,
    PERCENTILES,
    STEPS,
    USUAL_PERCENTILES,
    Group,
    NormSet,
    Origin,
    Scale,
    StageReference,
    WindowReference,
)
from norms.states import FACTORS, STATES, Factor

LEAST_PEOPLE = 30
ENOUGH_PEOPLE = 120
_LEAST_FOR_A_STAGE = 20  # people; the shares and percentiles of fewer would mislead
_LEAST_BALANCE = 0.8  # of the rarest stage to the commonest
_LONGEST_NAME = 100


@dataclass(frozen=True, eq=False)
class Sample:
    """Per window length, an array of people by `stages` by FACTORS, with NaN where a stage is not usable."""

    stages: tuple[str, ...]
    values: Mapping[int, Values]

    def usable(self, length: int) -> Values:
        """The rows of the people who have any stage at this length."""
        values = self.values[length]
        rows: Values = values[np.isfinite(values).any(axis=(1, 2))]
        return rows

    def people(self, length: int) -> int:
        return len(self.usable(length))

    def stage_counts(self, length: int) -> dict[str, int]:
        return dict(zip(self.stages, np.isfinite(self.values[length][:, :, 0]).sum(axis=0).tolist(), strict=True))


def checked_name(typed: str) -> str:
    name = printable(typed).strip()
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise UsageError("cohort.bad_name", longest=_LONGEST_NAME)
    return name


def checked_cuts(given: Mapping[Factor, float] | None) -> dict[Factor, float]:
    """The default percentile for each factor that has none."""
    cuts = dict.fromkeys(FACTORS, DEFAULT_CUT_PERCENTILE) | dict(given or {})
    for factor, percentile in cuts.items():
        if not PERCENTILES[0] <= percentile <= PERCENTILES[-1]:
            raise UsageError("cohort.bad_cut", typed=f"{factor}={percentile:g}")
    return cuts


def build_set(
    sample: Sample,
    *,
    name: str,
    origin: Origin,
    group: Group | None = None,
    cut_percentiles: Mapping[Factor, float] | None = None,
    simulated: bool = False,
) -> tuple[NormSet, list[Message]]:
    """The set, and what its user should know. A length that too few people reach is left out of it."""
    name, cuts = checked_name(name), checked_cuts(cut_percentiles)
    lengths = [length for length in sorted(sample.values, reverse=True) if sample.people(length) >= LEAST_PEOPLE]
    if not set(lengths) & set(CLASS_LENGTHS):
        most = max((sample.people(length) for length in sample.values if length in CLASS_LENGTHS), default=0)
        raise UserError("cohort.too_few", count=most, needed=LEAST_PEOPLE)
    size = {"people": sample.people(lengths[0]), "stages": sample.stage_counts(lengths[0])}
    try:
        norms = NormSet(
            format_version=2,
            name=name,
            provisional=False,
            simulated=simulated,
            group=group or Group(),
            origin=origin.model_copy(update=size),
            cut_percentiles=cuts,
            windows={length: _scales(sample, length, cuts) for length in lengths},
        )
    except ValidationError as error:
        raise UserError("cohort.implausible_spread") from error
    reference = {length: _reference(sample, length, norms) for length in lengths if length in CLASS_LENGTHS}
    return norms.model_copy(update={"reference": reference}), list(_warnings(sample, lengths, cuts))


def _scales(sample: Sample, length: int, cuts: Mapping[Factor, float]) -> dict[Factor, Scale]:
    columns = dict(zip(FACTORS, np.moveaxis(sample.usable(length), 2, 0), strict=True))
    for factor, values in columns.items():
        if not has_spread(factor, values):
            raise UserError("cohort.no_spread", factor=say(f"terms.{factor}"), length=length)
    return {factor: estimate_scale(factor, values, cuts[factor]) for factor, values in columns.items()}


def _reference(sample: Sample, length: int, norms: NormSet) -> WindowReference:
    by_stage = dict(zip(sample.stages, np.moveaxis(sample.values[length], 1, 0), strict=True))
    stages, changes = {}, {}
    for stage, values in by_stage.items():
        if len(rows := values[np.isfinite(values).all(axis=1)]) >= _LEAST_FOR_A_STAGE:
            states = [norms.classify(dict(zip(FACTORS, row, strict=True)), length) for row in rows.tolist()]
            usual = _percentiles(rows, USUAL_PERCENTILES)
            stages[stage] = StageReference(class_counts=tuple(map(states.count, STATES)), usual=usual)
    for step, (first, second) in STEPS.items():
        if first in by_stage and second in by_stage:
            moves = np.column_stack(list(map(change_between, FACTORS, by_stage[first].T, by_stage[second].T)))
            if len(rows := moves[np.isfinite(moves).all(axis=1)]) >= _LEAST_FOR_A_STAGE:
                changes[step] = _percentiles(rows, CHANGE_PERCENTILES)
    return WindowReference(stages=stages, changes=changes)


def _percentiles(rows: Values, percentiles: tuple[int, ...]) -> dict[Factor, tuple[float, ...]]:
    columns = np.percentile(rows, percentiles, axis=0).round(4).T.tolist()
    return dict(zip(FACTORS, map(tuple, columns), strict=True))


def _warnings(sample: Sample, lengths: list[int], cuts: Mapping[Factor, float]) -> Iterator[Message]:
    fewest = min(map(sample.people, lengths))
    if fewest < ENOUGH_PEOPLE:
        yield say("cohort.few_people", count=fewest, enough=ENOUGH_PEOPLE)
    for length in sample.values:
        if length not in lengths:
            yield say("cohort.length_left_out", length=length, count=sample.people(length), needed=LEAST_PEOPLE)
    for length in lengths:
        counts = sample.stage_counts(length)
        if min(counts.values()) < _LEAST_BALANCE * max(counts.values()):
            stages = [say("cohort.counted", what=say(f"terms.{stage}"), count=count) for stage, count in counts.items()]
            yield say("cohort.unbalanced", length=length, stages=stages)
            break
    for factor, percentile in cuts.items():
        if is_unsure(percentile, fewest):
            yield say("cohort.unsure_cut", factor=say(f"terms.{factor}"), percentile=percentile)
