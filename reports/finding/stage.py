"""One stage on its own: its values against the cuts, how sure its class is, and how usual."""

from collections import defaultdict

from norms.states import flags_of
from reports.dates_and_shares import percent
from reports.finding.phrases import (
    PULSE_FIRST,
    capitalized,
    factor_name,
    joined,
    pulse,
    sentences,
    value_and_cut,
)
from reports.terms import state_code, term
from reports.wording import Language, plain, text
from screening.results import Doubt, Screening, StageResult


def description(result: StageResult, lang: Language) -> str:
    """One stage on its own: the pulse, the factors past their cuts, and whether the values are usual there."""
    flagged = flags_of(result.state) if result.state else {}
    past = []
    for factor in PULSE_FIRST:
        if flagged[factor]:
            value, cut = value_and_cut(factor, result.factors[factor], lang)
            past.append(text(f"report.past_{factor}", lang, value=value, cut=cut))
    return sentences(
        text("report.pulse", lang, pulse=pulse(result.factors["mean_nn"].placed.value)),
        f"{capitalized(joined(past, lang))}." if past else text("report.none_past", lang),
        _how_usual(result, lang),
    )


def doubt_sentence(result: StageResult, lang: Language) -> str:
    """Which factors make a class borderline, why, and the class beyond each cut. Empty for a firm class."""
    if len(result.doubts) == 1 and not result.doubts[0].cause:
        factor, other = result.doubts[0].factor, result.doubts[0].neighbour
        code, name = state_code(other, lang), term(other, lang)
        return text("report.doubt", lang, factor=term(factor, lang), code=code, name=name)
    by_cause: dict[str, list[str]] = defaultdict(list)
    for doubt in result.doubts:
        by_cause[plain(doubt.cause, lang) if doubt.cause else ""].append(_doubt_item(doubt, lang))
    return " ".join(
        text("report.doubts_caused" if cause else "report.doubts", lang, doubts=doubts, cause=cause)
        for cause, doubts in by_cause.items()
    )


def share_sentence(result: StageResult, lang: Language) -> str:
    """How usual the class is at its stage. Empty where the norms do not say."""
    if (share := result.class_share) is None:
        return ""
    return text("report.share", lang, share=percent(share, lang)) if share else text("report.share_none", lang)


def scales_key(screening: Screening, lang: Language) -> str:
    key = text("report.scales_key", lang)
    if (group := screening.reference) and any(result.usual for result in screening.stages.values()):
        who = text(f"report.reference_{group.kind}", lang, people=group.people)
        return f"{text('report.usual_key', lang, who=who)} {key}"
    return key


def _how_usual(result: StageResult, lang: Language) -> str:
    if not result.usual:
        return ""
    outside = [
        text(f"report.{factor}_{'over' if value > usual.high.value else 'under'}_usual", lang)
        for factor in PULSE_FIRST
        if not (usual := result.usual[factor]).low.value
        <= (value := result.factors[factor].placed.value)
        <= usual.high.value
    ]
    return text("report.unusual", lang, clauses=outside) if outside else text("report.all_usual", lang)


def _doubt_item(doubt: Doubt, lang: Language) -> str:
    factor, code = factor_name(doubt.factor, lang), state_code(doubt.neighbour, lang)
    return text("report.doubt_item", lang, factor=factor, code=code)
