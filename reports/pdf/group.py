"""The report on a group: who needs attention, what failed, how the classes are spread, and who has which."""

from collections import Counter
from collections.abc import Sequence
from datetime import time

import numpy as np
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable, KeepTogether

from norms.states import FACTORS, STATES, Factor, State
from reports.dates_and_shares import day, percent, period
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, heading, over_long_table, paragraph, table, typeset
from reports.pdf.kit.document import build_document
from reports.pdf.kit.drawing import box, fill, label
from reports.pdf.kit.flow import space
from reports.pdf.sections.signature import signatures
from reports.terms import NO_VALUE, class_label, parts_lead, state_code, term
from reports.wording import Language, plain, text
from screening.attention import concerns
from screening.protocol import STAGES, Stage
from screening.results import Screening, StageResult
from screening.roster import Failure
from screening.support.folding import fold
from screening.version import VERSION

_STAGE_SHARES = (3, 2, 2, 2)
_WHO_SHARES, _CLASS_SHARE = (42, 150, 52), 85
_BAR_WIDTH = 96
_NOTE = ParagraphStyle("", style.NOTE, spaceBefore=2)


def group_report(screenings: Sequence[Screening], failures: Sequence[Failure], lang: Language) -> bytes:
    title = text("group.title", lang)
    story: list[Flowable] = [paragraph(title, style.TITLE)]
    places = _latest_of_each_person(screenings)
    counted, repeats = [screenings[place] for place in places], len(places) < len(screenings)
    if screenings:
        story += [paragraph(_about(screenings, len(counted), lang)), *_attention(screenings, lang, repeats=repeats)]
    story += _failures(failures, lang)
    if screenings:
        story += [
            heading(text("group.classes", lang)),
            _class_counts(counted, lang),
            *([_note("group.latest_counts", lang)] if repeats else []),
            _note("group.classes_note" if _usual_shares(counted) else "", lang),
            KeepTogether(
                [
                    heading(text("group.factors", lang)),
                    _factor_quartiles(counted, lang),
                    _note("group.factors_note", lang),
                ]
            ),
            *over_long_table(text("group.people", lang)),
            _people(screenings, places, lang),
            *([_note("group.not_counted", lang)] if repeats else []),
        ]
    story += [space(10), signatures(None, text("group.note", lang), lang)]
    return build_document(
        story,
        lang,
        title=title,
        product_version=VERSION,
        norms=list({screening.norms.name: screening.norms for screening in screenings}.values()),
        simulated=any(screening.simulated for screening in screenings),
    )


def _latest_of_each_person(screenings: Sequence[Screening]) -> set[int]:
    """Their places in the list. Of two on one day with no times, the one with more classes stands."""

    def lateness(place: int) -> tuple[object, ...]:
        found = screenings[place]
        return found.date, found.time or time(), sum(bool(result.state) for result in found.stages.values())

    in_order = sorted(range(len(screenings)), key=lateness)
    return set({fold(screenings[place].person.id or "") or place: place for place in in_order}.values())


def _group_name(screenings: Sequence[Screening]) -> str | None:
    """The commonest spelling, if all are of one group as the journal sees it."""
    spellings = Counter(screening.group or "" for screening in screenings)
    return max(sorted(spellings), key=spellings.__getitem__) if len(set(map(fold, spellings))) == 1 else None


def _about(screenings: Sequence[Screening], people: int, lang: Language) -> str:
    dates, group = [screening.date for screening in screenings], _group_name(screenings)
    about = (
        screenings[0].lab,
        text("report.group", lang, name=group) if group else "",
        text("group.people_count", lang, count=people),
        text("group.count", lang, count=len(screenings)),
        period(min(dates), max(dates), lang),
    )
    return " · ".join(filter(None, about))


def _note(key: str, lang: Language) -> Flowable:
    return paragraph(typeset(text(key, lang)) if key else "", _NOTE)


def _attention(screenings: Sequence[Screening], lang: Language, *, repeats: bool) -> list[Flowable]:
    rows: list[list[Cell]] = [
        [
            *_who(screening, lang),
            [paragraph(typeset(plain(c.message, lang)), style.SMALL, lead=parts_lead(c.stages, lang)) for c in found],
        ]
        for screening in screenings
        if (found := concerns(screening))
    ]
    key = "group.attention_screenings" if repeats else "group.attention"
    title = over_long_table(text(key, lang, count=len(rows), total=len(screenings)))
    if not rows:
        return [*title, paragraph(text("group.nobody", lang), style.SMALL)]
    header = [*_who_header(lang), text("group.why", lang)]
    return [*title, table(header, rows, (*_WHO_SHARES, 3 * _CLASS_SHARE)), _note("group.attention_note", lang)]


def _failures(failures: Sequence[Failure], lang: Language) -> list[Flowable]:
    """Beside those who need attention, since these may have no result at all."""
    rows = [[failure.label, plain(failure.message, lang)] for failure in failures]
    header = [text("group.id", lang), text("tables.cause", lang)]
    return [*over_long_table(text("tables.failures", lang)), table(header, rows, (1, 5))] if rows else []


def _who_header(lang: Language) -> list[str]:
    return [text("group.id", lang), text("tables.name", lang), text("group.date", lang)]


def _who(screening: Screening, lang: Language) -> list[str]:
    return [screening.person.id or NO_VALUE, screening.person.name or "", day(screening.date, lang)]


def _usual_shares(screenings: Sequence[Screening]) -> dict[tuple[Stage, State | None], float]:
    """In the reference group, for the classes that occur here. None are given where the screenings disagree on one."""
    shares = {
        (stage, result.state, result.class_share)
        for screening in screenings
        for stage, result in screening.stages.items()
        if result.class_share is not None
    }
    found = {(stage, state): share for stage, state, share in shares}
    return found if len(found) == len(shares) and len({s.norms.name for s in screenings}) == 1 else {}


def _stage_names(lang: Language) -> list[str]:
    return [term(stage, lang) for stage in STAGES]


def _class_counts(screenings: Sequence[Screening], lang: Language) -> Flowable:
    counts = [Counter(screening.stages[stage].state for screening in screenings) for stage in STAGES]
    most, usual = max(max(count.values()) for count in counts), _usual_shares(screenings)

    def bar(stage: Stage, state: State | None, count: int) -> Flowable:
        figures = f"{count} ({percent(count / len(screenings), lang)})" if count else "0"
        share = usual.get((stage, state))
        beside = "" if share is None else text("group.usually", lang, share=percent(share, lang))
        return _Bar(figures, count / most, beside)

    def row(state: State | None) -> list[Cell]:
        name = f"{state_code(state, lang)} {term(state, lang)}" if state else term("no_class", lang)
        return [name, *(bar(stage, state, count[state]) for stage, count in zip(STAGES, counts, strict=True))]

    header = [text("tables.class", lang).capitalize(), *_stage_names(lang)]
    return table(header, [row(state) for state in (*STATES, None)], _STAGE_SHARES)


class _Bar(Flowable):
    """A count in figures with a remark beside it, over a bar that is `share` of the longest."""

    def __init__(self, figures: str, share: float, remark: str) -> None:
        super().__init__()
        self.figures, self.share, self.remark = figures, share, remark
        self.width, self.height = _BAR_WIDTH, style.SMALL.leading + 4

    def draw(self) -> None:
        label(self.canv, (0, 6.2), self.figures, size=style.SMALL.fontSize, colour=style.INK)
        label(self.canv, (_BAR_WIDTH, 6.2), self.remark, anchor="end")
        if self.share:
            fill(self.canv, [box(0, 0.5, _BAR_WIDTH * self.share, 3.5)], style.ACCENT)


def _factor_quartiles(screenings: Sequence[Screening], lang: Language) -> Flowable:
    def cell(results: list[StageResult], factor: Factor) -> str:
        placed = [result.factors[factor].placed.percentile for result in results if result.state]
        if not placed:
            return NO_VALUE
        low, median, high = np.percentile(placed, (25, 50, 75))
        return f"{median:.0f} ({low:.0f}–{high:.0f})"

    by_stage = [[screening.stages[stage] for screening in screenings] for stage in STAGES]
    rows = [[term(factor, lang), *(cell(results, factor) for results in by_stage)] for factor in FACTORS]
    return table([text("group.factor", lang), *_stage_names(lang)], rows, _STAGE_SHARES)


def _people(screenings: Sequence[Screening], counted: set[int], lang: Language) -> Flowable:
    rows = [[*_who(s, lang), *(class_label(s.stages[stage], lang) for stage in STAGES)] for s in screenings]
    for place, row in enumerate(rows):
        row[1] += "" if place in counted else "\xa0*"
    return table([*_who_header(lang), *_stage_names(lang)], rows, (*_WHO_SHARES, *[_CLASS_SHARE] * len(STAGES)))
