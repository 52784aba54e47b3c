"""A screening in plain sentences, alike on paper, in the terminal and on the pages.

Each statement carries the numbers that it rests on. A change is named only where the screening's `changes` name it.
Stages without a class are never compared.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from norms.paper import MARGINS
from norms.sets import PERCENTILES, Placement
from norms.states import FACTORS, Factor, flags_of
from reports.pdf.kit.dates_and_shares import day, percent
from reports.terms import cut_value, index_value, state_code, term
from reports.wording import Language, number, ordinal, text
from reports.wording.flags import plain
from screening.assess.context.changes import changes_of
from screening.assess.context.since_last import since_last
from screening.context_results import ChangeInGroup, Directions, ForAge
from screening.protocol import STAGES, Stage
from screening.results import Doubt, FactorEstimate, Screening, StageResult

Step = Literal["reaction", "recovery"]

_MS_PER_MINUTE = 60_000
_MOST_DECIMALS = 4
_PULSE_FIRST: tuple[Factor, ...] = ("mean_nn", "sdnn", "b1")
_STEPS: dict[Step, tuple[Stage, Stage]] = {"reaction": ("supine", "pre"), "recovery": ("pre", "post")}
_AGE_PERCENTILES, _CHANGE_PERCENTILES = (1, 99), (5, 95)  # what each is held within


@dataclass(frozen=True)
class Finding:
    title: str
    statement: str
    context: str = ""  # how other people compare

    @property
    def text(self) -> str:
        return _sentences(self.statement, self.context)


def findings(screening: Screening, lang: Language) -> list[Finding]:
    """The state at rest, the reaction and the recovery; and, where they are known, age and the last screening."""
    rest, waiting, after = (result if result.state else None for result in (screening.stages[s] for s in STAGES))
    changes = screening.changes or changes_of(screening.stages)
    said = {
        "supine": (_description(rest, lang) if rest else text("report.no_rest", lang), ""),
        "age": (_for_age(rest, rest.for_age, lang) if rest and rest.for_age else "", ""),
        "pre": (_reaction(rest, waiting, changes.reaction, lang), _in_group(screening, "reaction", lang)),
        "post": (
            _recovery(rest, waiting, after, changes.recovery, changes.from_rest, lang),
            _in_group(screening, "recovery", lang),
        ),
        "repeat": (_since_last(screening, lang), ""),
    }
    return [Finding(text(f"report.finding_{topic}", lang), *parts) for topic, parts in said.items() if parts[0]]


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


def _doubt_item(doubt: Doubt, lang: Language) -> str:
    factor, code = _factor_name(doubt.factor, lang), state_code(doubt.neighbour, lang)
    return text("report.doubt_item", lang, factor=factor, code=code)


def _description(result: StageResult, lang: Language) -> str:
    """One stage on its own: the pulse, the factors past their cuts, and whether the values are usual there."""
    flagged = flags_of(result.state) if result.state else {}
    past = []
    for factor in _PULSE_FIRST:
        if flagged[factor]:
            value, cut = value_and_cut(factor, result.factors[factor], lang)
            past.append(text(f"report.past_{factor}", lang, value=value, cut=cut))
    return _sentences(
        text("report.pulse", lang, pulse=pulse(result.factors["mean_nn"].placed.value)),
        f"{_capitalized(_joined(past, lang))}." if past else text("report.none_past", lang),
        _how_usual(result, lang),
    )


def _how_usual(result: StageResult, lang: Language) -> str:
    if not result.usual:
        return ""
    outside = [
        text(f"report.{factor}_{'over' if value > usual.high.value else 'under'}_usual", lang)
        for factor in _PULSE_FIRST
        if not (usual := result.usual[factor]).low.value
        <= (value := result.factors[factor].placed.value)
        <= usual.high.value
    ]
    return text("report.unusual", lang, clauses=outside) if outside else text("report.all_usual", lang)


def _for_age(rest: StageResult, found: ForAge, lang: Language) -> str:
    """What age explains comes first, since it changes how the class is to be read."""
    shares = [
        text(f"report.age_{factor}", lang, share=percent(found.flagged_shares[factor], lang))
        for factor in _PULSE_FIRST
        if factor in found.explained
    ]
    places = [
        text(
            "report.ranked",
            lang,
            factor=_factor_name(factor, lang),
            rank=_rank(found.percentiles[factor], _AGE_PERCENTILES, lang),
        )
        for factor in FACTORS
    ]
    who = text(f"report.healthy_{found.sex}", lang, age=found.age)
    if not shares:
        return text("report.age_percentiles", lang, who=who, places=places)
    key = "report.class_from_age" if found.class_from_age else "report.partly_from_age"
    opening = text(key, lang, code=state_code(rest.state, lang), who=who, clauses=_joined(shares, lang))
    return _sentences(opening, text("report.among_them", lang, places=places))


def _reaction(rest: StageResult | None, waiting: StageResult | None, moved: Directions | None, lang: Language) -> str:
    if waiting is None:
        return text("report.no_reaction", lang)
    if rest is None or moved is None:
        return _sentences(_description(waiting, lang), text("report.reaction_without_rest", lang))
    return _sentences(_changes(rest, waiting, moved, "rest", lang), _class_change(rest, waiting, moved, lang))


def _recovery(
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
        return _sentences(against_rest or _description(after, lang), text("report.recovery_without_waiting", lang))
    changed = _changes(waiting, after, moved, "waiting", lang)
    return _sentences(changed, _class_change(waiting, after, moved, lang), against_rest)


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
        for factor in _PULSE_FIRST
        if moved[factor]
    ]
    if clauses:
        return text(f"report.against_{baseline}", lang, clauses=_joined(clauses, lang))
    return text(f"report.same_as_{baseline}", lang, numbers=_named_pulses(*_means(before, after), lang))


def _class_change(before: StageResult, after: StageResult, moved: Directions, lang: Language) -> str:
    """A new class counts as a change only if a factor that crossed its cut has itself changed."""
    if before.state is None or after.state is None or before.state == after.state:
        return ""
    crossed = [factor for factor in FACTORS if flags_of(before.state)[factor] != flags_of(after.state)[factor]]
    codes = {"before": state_code(before.state, lang), "after": state_code(after.state, lang)}
    if any(moved[factor] for factor in crossed):
        return text("report.class_changed", lang, **codes)
    return text("report.class_change_unsure", lang, **codes)


def _in_group(screening: Screening, step: Step, lang: Language) -> str:
    """A lab's set places the person's change among its own people's. The paper gives only its group's means."""
    first, second = _STEPS[step]
    group, found = screening.reference, screening.changes_in_group
    changes = found and (found.reaction if step == "reaction" else found.recovery)
    if not (group and changes and screening.stages[first].state and screening.stages[second].state):
        return ""
    if group.kind == "paper":
        means = {factor: (MARGINS[first][factor][0], MARGINS[second][factor][0]) for factor in FACTORS}
        numbers = [_named_pulses(*means["mean_nn"], lang), *(_values(f, *means[f], lang) for f in _PULSE_FIRST[1:])]
        return text(f"report.paper_{step}", lang, numbers=_listed(numbers))
    placed = [_placed_change(factor, changes[factor], lang) for factor in _PULSE_FIRST if factor in changes]
    return text(f"report.cohort_{step}", lang, numbers=_listed(placed))


def _placed_change(factor: Factor, change: ChangeInGroup, lang: Language) -> str:
    def size(value: float) -> str:
        return number(value, lang, "+z.2f") if factor == "b1" else f"{value:+z.0f}\xa0%"

    name, usual = _factor_name(factor, lang), size(change.usual)
    if change.own is None or change.percentile is None:
        return text("report.usual_change", lang, factor=name, usual=usual)
    percentile = _rank(change.percentile, _CHANGE_PERCENTILES, lang)
    return text("report.placed_change", lang, factor=name, own=size(change.own), usual=usual, percentile=percentile)


def _since_last(screening: Screening, lang: Language) -> str:
    if (found := since_last(screening)) is None:
        return ""
    by_kind: dict[str, list[str]] = defaultdict(list)
    for change in sorted(found.large, key=lambda change: _PULSE_FIRST.index(change.factor)):
        numbers = _values(change.factor, change.before, change.after, lang)
        by_kind[f"{change.factor}_stays_{change.direction}"].append(f"{term(change.stage, lang).lower()} {numbers}")
    clauses = [text(f"report.{kind}", lang, numbers=_listed(numbers)) for kind, numbers in by_kind.items()]
    if not clauses:
        return text("report.no_large_change", lang, date=day(found.date, lang))
    return text("report.large_change", lang, date=day(found.date, lang), clauses=_joined(clauses, lang))


def _numbers(factor: Factor, before: StageResult, after: StageResult, lang: Language) -> str:
    """SDNN and b1 grow with the window's length, so across lengths only their percentiles compare."""
    first, second = before.factors[factor], after.factors[factor]
    if factor == "mean_nn":
        return _values(factor, first.placed.value, second.placed.value, lang)
    if before.window == after.window:
        values = _from_to(value_and_cut(factor, first, lang)[0], value_and_cut(factor, second, lang)[0])
        return text(f"report.value_{factor}", lang, value=values)
    percentiles = _from_to(percentile_text(first.placed, lang), percentile_text(second.placed, lang))
    return text("report.percentiles", lang, factor=term(factor, lang), value=percentiles)


def _values(factor: Factor, before: float, after: float, lang: Language) -> str:
    if factor == "mean_nn":
        return text("report.pulses", lang, value=_from_to(str(pulse(before)), str(pulse(after))))
    values = _from_to(index_value(factor, before, lang), index_value(factor, after, lang))
    return text(f"report.value_{factor}", lang, value=values)


def _means(*results: StageResult) -> tuple[float, float]:
    before, after = (result.factors["mean_nn"].placed.value for result in results)
    return before, after


def _named_pulses(before: float, after: float, lang: Language) -> str:
    return text("report.named_pulses", lang, value=_values("mean_nn", before, after, lang))


def _rank(percentile: float, limits: tuple[int, int], lang: Language) -> str:
    """As an ordinal, so that nobody takes it for the factor's value."""
    low, high = limits
    return ("≤" if percentile <= low else "≥" if percentile >= high else "") + ordinal(round(percentile), lang)


def _from_to(first: str, second: str) -> str:
    return f"{first}\xa0→\xa0{second}"


def _sentences(*said: str) -> str:
    return " ".join(filter(None, said))


def _capitalized(clause: str) -> str:
    return clause[0].upper() + clause[1:]


def _joined(clauses: list[str], lang: Language) -> str:
    *first, last = clauses
    return text("report.and", lang, first=first, last=last) if first else last


def _listed(items: list[str]) -> str:
    """Semicolons, since Russian numbers hold commas."""
    return "; ".join(items)


def _factor_name(factor: Factor, lang: Language) -> str:
    """For the middle of a sentence."""
    return text("report.mean_nn_in_sentence", lang) if factor == "mean_nn" else term(factor, lang)
