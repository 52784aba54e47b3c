"""The report on a group: how the classes are spread, who has which, and what failed."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from reportlab.platypus import Flowable

from norms.states import FACTORS, STATES, Factor, State
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, heading, paragraph, table
from reports.pdf.kit.dates_and_shares import day, percent
from reports.pdf.kit.document import build_document
from reports.pdf.kit.drawing import box, fill, label
from reports.terms import NO_VALUE, class_label, state_code, term
from reports.wording import Language, text
from reports.wording.flags import plain
from screening.protocol import STAGES
from screening.results import Screening, StageResult
from screening.roster import Failure
from screening.version import VERSION

_STAGE_SHARES = (3, 2, 2, 2)
_BAR_WIDTH, _FIGURES_WIDTH = 50, 50


def group_report(screenings: Sequence[Screening], failures: Sequence[Failure], lang: Language) -> bytes:
    title = text("group.title", lang)
    story: list[Flowable] = [paragraph(title, style.TITLE)]
    if screenings:
        dates = sorted({screening.date for screening in screenings})
        period = " – ".join(day(date, lang) for date in sorted({dates[0], dates[-1]}))
        about = (screenings[0].lab, text("group.count", lang, count=len(screenings)), period)
        story += [
            paragraph(" · ".join(filter(None, about))),
            heading(text("group.classes", lang)),
            _class_counts(screenings, lang),
            heading(text("group.factors", lang)),
            _factor_quartiles(screenings, lang),
            paragraph(text("group.factors_note", lang), style.NOTE),
            heading(text("group.people", lang)),
            _people(screenings, lang),
            paragraph(text("group.note", lang), style.NOTE),
        ]
    if failures:
        rows = [[failure.label, plain(failure.message, lang)] for failure in failures]
        header = [text("tables.id", lang), text("tables.cause", lang)]
        story += [heading(text("tables.failures", lang)), table(header, rows, (1, 5))]
    return build_document(
        story,
        lang,
        title=title,
        product_version=VERSION,
        norms=list({screening.norms: None for screening in screenings}),
        simulated=any(screening.simulated for screening in screenings),
    )


def _stage_names(lang: Language) -> list[str]:
    return [term(stage, lang) for stage in STAGES]


def _class_counts(screenings: Sequence[Screening], lang: Language) -> Flowable:
    counts = [Counter(screening.stages[stage].state for screening in screenings) for stage in STAGES]
    most = max(max(count.values()) for count in counts)

    def bar(count: int) -> Flowable:
        return _Bar(f"{count} ({percent(count / len(screenings), lang)})" if count else "0", count / most)

    def row(state: State | None) -> list[Cell]:
        name = f"{state_code(state, lang)} {term(state, lang)}" if state else term("no_class", lang)
        return [name, *(bar(count[state]) for count in counts)]

    header = [text("tables.class", lang).capitalize(), *_stage_names(lang)]
    return table(header, [row(state) for state in (*STATES, None)], _STAGE_SHARES)


class _Bar(Flowable):
    """A count in figures, and as a bar that is `share` of the longest."""

    def __init__(self, figures: str, share: float) -> None:
        super().__init__()
        self.figures, self.share = figures, share
        self.width, self.height = _FIGURES_WIDTH + _BAR_WIDTH, style.SMALL.leading

    def draw(self) -> None:
        label(self.canv, (0, 2), self.figures, size=style.SMALL.size, colour=style.INK)
        if self.share:
            fill(self.canv, [box(_FIGURES_WIDTH, 1.5, _FIGURES_WIDTH + _BAR_WIDTH * self.share, 8.5)], style.ACCENT)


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


def _people(screenings: Sequence[Screening], lang: Language) -> Flowable:
    rows = [
        [
            screening.person.id or NO_VALUE,
            screening.person.name or "",
            *(class_label(screening.stages[stage], lang) for stage in STAGES),
            str(len(screening.warnings) + sum(len(result.warnings) for result in screening.stages.values()) or ""),
        ]
        for screening in screenings
    ]
    header = [text("tables.id", lang), text("tables.name", lang), *_stage_names(lang), text("group.warnings", lang)]
    return table(header, rows, (2, 3.8, 2.4, 2.4, 2.4, 1.9), numeric=(5,))
