"""The reaction and the recovery: what changed from stage to stage."""

from typing import Literal

from norms.states import FACTORS, Factor, flags_of
from reports.finding.phrases import (
    PULSE_FIRST,
    from_to,
    joined,
    named_pulses,
    percentile_text,
    sentences,
    value_and_cut,
    values_moved,
)
from reports.finding.stage import description
from reports.terms import state_code, term
from reports.wording import Language, text
from screening.context_results import Directions
from screening.results import StageResult


def reaction(rest: StageResult | None, waiting: StageResult | None, moved: Directions | None, lang: Language) -> str:
    if waiting is None:
        return text("report.no_reaction", lang)
    if rest is None or moved is None:
        return sentences(description(waiting, lang), text("report.reaction_without_rest", lang))
    return sentences(_changes(rest, waiting, moved, "rest", lang), _class_change(rest, waiting, moved, lang))


def recovery(
    rest: StageResult | None,
    waiting: StageResult | None,
    after: StageResult | None,
    moved: Directions | None,
    from_rest: Directions | None,
    lang: Language,
) -> str:
    if after is None:
        return text("report.no_recovery", lang)
    against_rest = _changes(rest, after, from_rest, "rest", lang, lasting=True) if rest and from_rest else ""
    if waiting is None or moved is None:
        return sentences(against_rest or description(after, lang), text("report.recovery_without_waiting", lang))
    if from_rest and not any([*moved.values(), *from_rest.values()]):
        level = text("report.same_throughout", lang, numbers=named_pulses(*_means(waiting, after), lang))
        return sentences(level, _class_change(waiting, after, moved, lang))
    changed = _changes(waiting, after, moved, "waiting", lang)
    return sentences(changed, _class_change(waiting, after, moved, lang), against_rest)


def _changes(
    before: StageResult,
    after: StageResult,
    moved: Directions,
    baseline: Literal["rest", "waiting"],
    lang: Language,
    *,
    lasting: bool = False,
) -> str:
    """`lasting` words them as a difference that remains, not as an event."""
    verb = "stays_" if lasting else ""
    clauses = [
        text(f"report.{factor}_{verb}{moved[factor]}", lang, numbers=_numbers(factor, before, after, lang))
        for factor in PULSE_FIRST
        if moved[factor]
    ]
    if clauses:
        return text(f"report.against_{baseline}", lang, clauses=joined(clauses, lang))
    return text(f"report.same_as_{baseline}", lang, numbers=named_pulses(*_means(before, after), lang))


def _class_change(before: StageResult, after: StageResult, moved: Directions, lang: Language) -> str:
    """A new class counts as a change only if a factor that crossed its cut has itself changed."""
    if before.state is None or after.state is None or before.state == after.state:
        return ""
    crossed = [factor for factor in FACTORS if flags_of(before.state)[factor] != flags_of(after.state)[factor]]
    codes = {"before": state_code(before.state, lang), "after": state_code(after.state, lang)}
    if any(moved[factor] for factor in crossed):
        return text("report.class_changed", lang, **codes)
    return text("report.class_change_unsure", lang, **codes)


def _numbers(factor: Factor, before: StageResult, after: StageResult, lang: Language) -> str:
    """SDNN and b1 grow with the window's length, so across lengths only their percentiles compare."""
    first, second = before.factors[factor], after.factors[factor]
    if factor == "mean_nn":
        return values_moved(factor, first.placed.value, second.placed.value, lang)
    if before.window == after.window:
        values = from_to(value_and_cut(factor, first, lang)[0], value_and_cut(factor, second, lang)[0])
        return text(f"report.value_{factor}", lang, value=values)
    percentiles = from_to(percentile_text(first.placed, lang), percentile_text(second.placed, lang))
    return text("report.percentiles", lang, factor=term(factor, lang), value=percentiles)


def _means(*results: StageResult) -> tuple[float, float]:
    before, after = (result.factors["mean_nn"].placed.value for result in results)
    return before, after
