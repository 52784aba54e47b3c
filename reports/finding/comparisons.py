"""The person beside others of their age, beside the reference group, and beside their own last screening."""

from collections import defaultdict

from norms.paper import MARGINS
from norms.sets import Step
from norms.states import FACTORS, Factor
from reports.dates_and_shares import day, percent
from reports.finding.phrases import (
    PULSE_FIRST,
    factor_name,
    joined,
    listed,
    named_pulses,
    sentences,
    values_moved,
)
from reports.terms import state_code, term
from reports.wording import Language, number, ordinal, text
from screening.assess.context.since_last import since_last
from screening.context_results import ChangeInGroup, ForAge
from screening.protocol import Stage
from screening.results import Screening, StageResult

_STEPS: dict[Step, tuple[Stage, Stage]] = {"reaction": ("supine", "pre"), "recovery": ("pre", "post")}
_AGE_PERCENTILES, _CHANGE_PERCENTILES = (1, 99), (5, 95)  # what each is held within


def among_peers(rest: StageResult, found: ForAge, lang: Language) -> str:
    """What age explains comes first, since it changes how the class is to be read."""
    shares = [
        text(f"report.age_{factor}", lang, share=percent(found.flagged_shares[factor], lang))
        for factor in PULSE_FIRST
        if factor in found.explained
    ]
    places = [
        text(
            "report.ranked",
            lang,
            factor=factor_name(factor, lang),
            rank=_rank(found.percentiles[factor], _AGE_PERCENTILES, lang),
        )
        for factor in FACTORS
    ]
    who = text(f"report.healthy_{found.sex}", lang, age=found.age)
    if not shares:
        return text("report.age_percentiles", lang, who=who, places=places)
    key = "report.class_from_age" if found.class_from_age else "report.partly_from_age"
    opening = text(key, lang, code=state_code(rest.state, lang), who=who, clauses=joined(shares, lang))
    return sentences(opening, text("report.among_them", lang, places=places))


def among_candidates(screening: Screening, step: Step, lang: Language) -> str:
    """A lab's set places the person's change among its own people's. The paper gives only its group's means."""
    first, second = _STEPS[step]
    group, found = screening.reference, screening.changes_in_group
    changes = found and (found.reaction if step == "reaction" else found.recovery)
    if not (group and changes and screening.stages[first].state and screening.stages[second].state):
        return ""
    if group.kind == "paper":
        means = {factor: (MARGINS[first][factor][0], MARGINS[second][factor][0]) for factor in FACTORS}
        numbers = [named_pulses(*means["mean_nn"], lang), *(values_moved(f, *means[f], lang) for f in PULSE_FIRST[1:])]
        return text(f"report.paper_{step}", lang, numbers=listed(numbers))
    placed = [_placed_change(factor, changes[factor], lang) for factor in PULSE_FIRST if factor in changes]
    return text(f"report.cohort_{step}", lang, numbers=listed(placed))


def against_last_time(screening: Screening, lang: Language) -> str:
    if (found := since_last(screening)) is None:
        return ""
    by_kind: dict[str, list[str]] = defaultdict(list)
    for change in sorted(found.large, key=lambda change: PULSE_FIRST.index(change.factor)):
        numbers = values_moved(change.factor, change.before, change.after, lang)
        by_kind[f"{change.factor}_stays_{change.direction}"].append(f"{term(change.stage, lang).lower()} {numbers}")
    clauses = [text(f"report.{kind}", lang, numbers=listed(numbers)) for kind, numbers in by_kind.items()]
    if not clauses:
        return text("report.no_large_change", lang, date=day(found.date, lang))
    return text("report.large_change", lang, date=day(found.date, lang), clauses=joined(clauses, lang))


def _placed_change(factor: Factor, change: ChangeInGroup, lang: Language) -> str:
    def size(value: float) -> str:
        decimals, unit = (2, "") if factor == "b1" else (0, "\xa0%")
        return number(value, lang, f"{'+' if round(value, decimals) else 'z'}.{decimals}f") + unit

    name, usual = factor_name(factor, lang), size(change.usual)
    if change.own is None or change.percentile is None:
        return text("report.usual_change", lang, factor=name, usual=usual)
    percentile = _rank(change.percentile, _CHANGE_PERCENTILES, lang)
    return text("report.placed_change", lang, factor=name, own=size(change.own), usual=usual, percentile=percentile)


def _rank(percentile: float, limits: tuple[int, int], lang: Language) -> str:
    """As an ordinal, so that nobody takes it for the factor's value."""
    low, high = limits
    return ("≤" if percentile <= low else "≥" if percentile >= high else "") + ordinal(round(percentile), lang)
