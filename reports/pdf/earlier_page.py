"""The person's earlier screenings beside this one."""

from reportlab.platypus import Flowable, Spacer

from norms.states import FACTORS
from reports.pdf import style
from reports.pdf.blocks import Cell, paragraph, table, typeset
from reports.pdf.class_cards import StageName
from reports.pdf.formats import day
from reports.terms import index_value, state_code, term
from reports.wording import Language, text
from screening.protocol import STAGES
from screening.results import EarlierScreening, EarlierStage, Screening

_SHARES = (88, 137, 137, 137)


def earlier_page(screening: Screening, lang: Language) -> list[Flowable]:
    if not screening.earlier:
        return []
    newest_first = sorted(screening.earlier, key=lambda earlier: earlier.date, reverse=True)
    rows = [_row(_as_earlier(screening), lang, current=True), *(_row(earlier, lang) for earlier in newest_first)]
    header: list[Cell] = [text("report.date_and_norms", lang), *(StageName(stage, lang) for stage in STAGES)]
    current = [("BACKGROUND", (0, 1), (-1, 1), style.TINT), ("LEFTPADDING", (0, 0), (0, -1), 4)]
    caution = text("report.earlier_caution", lang)
    if any(earlier.norms != screening.norms.name for earlier in screening.earlier):
        caution += " " + text("report.earlier_other_norms", lang)
    return [
        paragraph(text("report.earlier", lang), style.PAGE_TITLE),
        paragraph(caution, style.SMALL),
        Spacer(0, 8),
        table(header, rows, _SHARES, padding=4, commands=current),
    ]


def _as_earlier(screening: Screening) -> EarlierScreening:
    stages = {
        stage: EarlierStage(
            state=result.state,
            firm=result.firm,
            factors={factor: estimate.placed.value for factor, estimate in result.factors.items()},
        )
        for stage, result in screening.stages.items()
    }
    return EarlierScreening(date=screening.date, norms=screening.norms.name, stages=stages)


def _row(visit: EarlierScreening, lang: Language, *, current: bool = False) -> list[Cell]:
    when = [
        paragraph(day(visit.date, lang), style.STRONG),
        paragraph(text("report.this_screening", lang) if current else "", style.SMALL),
        paragraph(visit.norms, style.NOTE),
    ]
    return [when, *(_stage(visit.stages.get(stage), lang) for stage in STAGES)]


def _stage(stage: EarlierStage | None, lang: Language) -> Cell:
    if stage is None or stage.state is None:
        return paragraph(term("no_class", lang), style.SMALL)
    values = [
        text(f"report.short_{factor}", lang, value=index_value(factor, stage.factors.get(factor), lang))
        for factor in FACTORS
    ]
    return [
        paragraph(term("firm" if stage.firm else "borderline", lang), lead=state_code(stage.state, lang)),
        paragraph(term(stage.state, lang), style.SMALL),
        paragraph(typeset(" · ".join(values)), style.NOTE),
    ]
