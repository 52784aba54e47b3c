"""A screening in plain sentences, alike on paper, in the terminal and on the pages.

Each statement carries the numbers that it rests on. A factor has changed between two stages only when its two
intervals do not overlap. Stages without a class are never compared.
"""

from dataclasses import dataclass
from typing import Literal

from norms.sets import PERCENTILES, Placement
from norms.states import FACTORS, Factor, flags_of
from reports.pdf.kit.dates_and_shares import percent
from reports.terms import index_value, state_code, term
from reports.wording import Language, number, text
from screening.protocol import STAGES, Stage
from screening.results import FactorEstimate, Screening, StageResult

Direction = Literal["up", "down"]

_MS_PER_MINUTE = 60_000
_MOST_DECIMALS = 4
_PULSE_FIRST: tuple[Factor, ...] = ("mean_nn", "sdnn", "b1")


@dataclass(frozen=True)
class Finding:
    stage: Stage
    title: str
    text: str


def findings(screening: Screening, lang: Language) -> list[Finding]:
    """The state at rest, the reaction while waiting, and the recovery."""
    rest, waiting, after = (result if result.state else None for result in (screening.stages[s] for s in STAGES))
    sentences = (_rest(rest, lang), _reaction(rest, waiting, lang), _recovery(rest, waiting, after, lang))
    return [
        Finding(stage, text(f"report.finding_{stage}", lang), " ".join(filter(None, said)))
        for stage, said in zip(STAGES, sentences, strict=True)
    ]


def doubt_sentence(result: StageResult, lang: Language) -> str:
    """Which factors make a class borderline, and the class beyond each cut. Empty for a firm class."""
    if len(result.doubts) == 1:
        factor, other = result.doubts[0].factor, result.doubts[0].neighbour
        code, name = state_code(other, lang), term(other, lang)
        return text("report.doubt", lang, factor=term(factor, lang), code=code, name=name)
    doubts = [
        text("report.doubt_item", lang, factor=_factor_name(doubt.factor, lang), code=state_code(doubt.neighbour, lang))
        for doubt in result.doubts
    ]
    return text("report.doubts", lang, doubts=doubts) if doubts else ""


def share_sentence(result: StageResult, lang: Language) -> str:
    """How usual the class is at its stage. Empty where the norms do not say."""
    share = getattr(result, "class_share", None)
    if share is None:
        return ""
    return text("report.share", lang, share=percent(share, lang)) if share else text("report.share_none", lang)


def change(factor: Factor, before: StageResult, after: StageResult) -> Direction | None:
    """None unless the two intervals lie apart."""
    first, second = before.factors[factor], after.factors[factor]
    scale = "value" if _comparable(factor, before, after) else "percentile"
    if getattr(second.low, scale) > getattr(first.high, scale):
        return "up"
    return "down" if getattr(second.high, scale) < getattr(first.low, scale) else None


def value_and_cut(factor: Factor, estimate: FactorEstimate, lang: Language) -> tuple[str, str]:
    """With more decimals where rounding would hide on which side of the cut the value lies."""
    value, cut = (index_value(factor, figure, lang) for figure in (estimate.placed.value, estimate.cut))
    decimals = len(value.replace(",", ".").partition(".")[2])
    while value == cut and decimals < _MOST_DECIMALS:
        decimals += 1
        value, cut = (number(figure, lang, f"z.{decimals}f") for figure in (estimate.placed.value, estimate.cut))
    return value, cut


def percentile_text(placed: Placement, lang: Language) -> str:
    """Beyond its outer edges a norm table says only that."""
    if placed.band == 1:
        return f"<{number(PERCENTILES[0], lang)}"
    if placed.band > len(PERCENTILES):
        return f">{number(PERCENTILES[-1], lang)}"
    return number(placed.percentile, lang, ".0f" if 1 <= placed.percentile <= 99 else ".1f")


def pulse(mean_nn: float) -> int:
    """Beats a minute."""
    return round(_MS_PER_MINUTE / mean_nn)


def _comparable(factor: Factor, before: StageResult, after: StageResult) -> bool:
    """SDNN and b1 grow with the window's length, so across lengths only their percentiles compare."""
    return factor == "mean_nn" or before.window == after.window


def _rest(rest: StageResult | None, lang: Language) -> list[str]:
    return _description(rest, lang) if rest else [text("report.no_rest", lang)]


def _reaction(rest: StageResult | None, waiting: StageResult | None, lang: Language) -> list[str]:
    if waiting is None:
        return [text("report.no_reaction", lang)]
    if rest is None:
        return [*_description(waiting, lang), text("report.reaction_without_rest", lang)]
    return [_changes(rest, waiting, "rest", lang), _class_change(rest, waiting, lang)]


def _recovery(
    rest: StageResult | None, waiting: StageResult | None, after: StageResult | None, lang: Language
) -> list[str]:
    if after is None:
        return [text("report.no_recovery", lang)]
    if waiting is None:
        state = [_changes(rest, after, "rest", lang)] if rest else _description(after, lang)
        return [*state, text("report.recovery_without_waiting", lang)]
    return [
        _changes(waiting, after, "waiting", lang),
        _class_change(waiting, after, lang),
        _distance_from_rest(rest, after, lang) if rest else "",
    ]


def _description(result: StageResult, lang: Language) -> list[str]:
    """One stage on its own: the pulse, and the factors past their cuts."""
    flagged = flags_of(result.state) if result.state else {}
    past, within = [], []
    for factor in _PULSE_FIRST:
        value, cut = value_and_cut(factor, result.factors[factor], lang)
        if flagged[factor]:
            past.append(text(f"report.past_{factor}", lang, value=value, cut=cut))
        else:
            within.append(text(f"report.value_{factor}", lang, value=value))
    opening = text("report.pulse", lang, pulse=pulse(result.factors["mean_nn"].placed.value))
    if not past:
        return [opening, text("report.none_past", lang, values=_listed(within))]
    rest = text("report.others_within", lang, values=_listed(within), count=len(within)) if within else ""
    return [opening, text("report.some_past", lang, clauses=_joined(past, lang)), rest]


def _changes(before: StageResult, after: StageResult, baseline: Literal["rest", "waiting"], lang: Language) -> str:
    clauses = [
        text(f"report.{factor}_{direction}", lang, numbers=_numbers(factor, before, after, lang))
        for factor in _PULSE_FIRST
        if (direction := change(factor, before, after))
    ]
    if not clauses:
        return text(f"report.same_as_{baseline}", lang, numbers=_all_numbers(before, after, lang))
    return text(f"report.against_{baseline}", lang, clauses=_joined(clauses, lang))


def _distance_from_rest(rest: StageResult, after: StageResult, lang: Language) -> str:
    clauses = [
        text(f"report.{factor}_stays_{direction}", lang, numbers=_numbers(factor, rest, after, lang))
        for factor in _PULSE_FIRST
        if (direction := change(factor, rest, after))
    ]
    if not clauses:
        return text("report.same_as_rest", lang, numbers=_all_numbers(rest, after, lang))
    return text("report.against_rest", lang, clauses=_joined(clauses, lang))


def _class_change(before: StageResult, after: StageResult, lang: Language) -> str:
    """A new class counts as a change only if a factor that crossed its cut has itself changed."""
    if before.state is None or after.state is None or before.state == after.state:
        return ""
    crossed = [factor for factor in FACTORS if flags_of(before.state)[factor] != flags_of(after.state)[factor]]
    codes = {"before": state_code(before.state, lang), "after": state_code(after.state, lang)}
    if any(change(factor, before, after) for factor in crossed):
        return text("report.class_changed", lang, **codes)
    return text("report.class_change_unsure", lang, **codes)


def _all_numbers(before: StageResult, after: StageResult, lang: Language) -> str:
    return _listed([_numbers(factor, before, after, lang, named=True) for factor in _PULSE_FIRST])


def _numbers(factor: Factor, before: StageResult, after: StageResult, lang: Language, *, named: bool = False) -> str:
    first, second = before.factors[factor], after.factors[factor]
    if factor == "mean_nn":
        pulses = _from_to(str(pulse(first.placed.value)), str(pulse(second.placed.value)))
        return text("report.named_pulses" if named else "report.pulses", lang, value=pulses)
    if _comparable(factor, before, after):
        values = _from_to(value_and_cut(factor, first, lang)[0], value_and_cut(factor, second, lang)[0])
        return text(f"report.value_{factor}", lang, value=values)
    percentiles = _from_to(percentile_text(first.placed, lang), percentile_text(second.placed, lang))
    return text("report.percentiles", lang, factor=term(factor, lang), value=percentiles)


def _from_to(first: str, second: str) -> str:
    return f"{first}\xa0→\xa0{second}"


def _joined(clauses: list[str], lang: Language) -> str:
    *first, last = clauses
    return text("report.and", lang, first=first, last=last) if first else last


def _listed(items: list[str]) -> str:
    """Semicolons, since Russian numbers hold commas."""
    return "; ".join(items)


def _factor_name(factor: Factor, lang: Language) -> str:
    """For the middle of a sentence."""
    return text("report.mean_nn_in_sentence", lang) if factor == "mean_nn" else term(factor, lang)
