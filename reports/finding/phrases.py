"""The numbers and the joints that the finding's sentences are made of."""

from norms.sets import PERCENTILES, Placement
from norms.states import Factor
from reports.terms import cut_value, index_value, term
from reports.wording import Language, number, text
from screening.results import FactorEstimate

PULSE_FIRST: tuple[Factor, ...] = ("mean_nn", "sdnn", "b1")

_MS_PER_MINUTE = 60_000
_MOST_DECIMALS = 4


def value_and_cut(factor: Factor, estimate: FactorEstimate, lang: Language) -> tuple[str, str]:
    """A value that would read as its cut gets more decimals, or "≈" where those would put it on the wrong side."""
    value, cut = index_value(factor, estimate.placed.value, lang), cut_value(factor, estimate.cut, lang)
    if value != cut:
        return value, cut
    as_written = cut.replace(",", ".")
    for decimals in range(len(as_written.partition(".")[2]) + 1, _MOST_DECIMALS + 1):
        if apart := round(estimate.placed.value, decimals) - float(as_written):
            if (apart < 0) == (estimate.placed.value < estimate.cut):
                return number(estimate.placed.value, lang, f"z.{decimals}f"), cut
            break
    return f"≈{value}", cut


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


def values_moved(factor: Factor, before: float, after: float, lang: Language) -> str:
    if factor == "mean_nn":
        return text("report.pulses", lang, value=from_to(str(pulse(before)), str(pulse(after))))
    values = from_to(index_value(factor, before, lang), index_value(factor, after, lang))
    return text(f"report.value_{factor}", lang, value=values)


def named_pulses(before: float, after: float, lang: Language) -> str:
    return text("report.named_pulses", lang, value=values_moved("mean_nn", before, after, lang))


def factor_name(factor: Factor, lang: Language) -> str:
    """For the middle of a sentence."""
    return text("report.mean_nn_in_sentence", lang) if factor == "mean_nn" else term(factor, lang)


def from_to(first: str, second: str) -> str:
    return f"{first}\xa0→\xa0{second}"


def sentences(*said: str) -> str:
    return " ".join(filter(None, said))


def capitalized(clause: str) -> str:
    return clause[0].upper() + clause[1:]


def joined(clauses: list[str], lang: Language) -> str:
    *first, last = clauses
    return text("report.and", lang, first=first, last=last) if first else last


def listed(items: list[str]) -> str:
    """Semicolons, since Russian numbers hold commas."""
    return "; ".join(items)
