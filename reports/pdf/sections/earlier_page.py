"""The person's earlier screenings beside this one."""

from collections import Counter
from math import nan

import numpy as np
from reportlab.platypus import Flowable

from norms.sets import WINDOW_LENGTHS, NormsSummary
from norms.states import FACTORS, Factor
from reports.dates_and_shares import day
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, columns, paragraph, table, typeset
from reports.pdf.kit.chart import Axis, Chart
from reports.pdf.kit.drawing import STAGE_MARKERS, Legend, Pen
from reports.pdf.kit.flow import space
from reports.pdf.sections.class_cards import StageName
from reports.terms import index_label, index_value, norms_label, state_code, term
from reports.wording import Language, text
from screening.protocol import STAGES, Stage
from screening.results import EarlierScreening, EarlierStage, Screening

_SHARES = (88, 137, 137, 137)
_MOST_CHARTED = 6
_CHART_HEIGHT = 120
_HEADROOM = (0.97, 1.03)  # so that no marker is cut by the edge


def earlier_page(screening: Screening, lang: Language) -> list[Flowable]:
    visits = [*sorted(screening.earlier, key=lambda earlier: earlier.date), screening.as_earlier()]
    rows = [_row(visit, lang, current=visit is visits[-1]) for visit in reversed(visits)]
    header: list[Cell] = [text("report.date_and_norms", lang), *(StageName(stage, lang) for stage in STAGES)]
    current = [("BACKGROUND", (0, 1), (-1, 1), style.TINT), ("LEFTPADDING", (0, 0), (0, -1), 4)]
    caution = text("report.earlier_caution", lang)
    if any(earlier.norms != screening.norms.name for earlier in screening.earlier):
        caution += "\n" + text("report.earlier_other_norms", lang)
    return [
        paragraph(text("report.earlier", lang), style.PAGE_TITLE),
        paragraph(caution, style.SMALL),
        space(10),
        *_trends(visits[-_MOST_CHARTED:], lang),
        table(header, rows, _SHARES, padding=4, commands=current),
    ]


def trend_values(visits: list[EarlierScreening], stage: Stage, factor: Factor, window: int | None) -> list[float]:
    """NaN where a stage has no class, and for SDNN and b1 where its windows had another length."""
    return [
        found.factors.get(factor, nan)
        if found and found.state and (factor == "mean_nn" or found.window == window)
        else nan
        for found in (visit.stages.get(stage) for visit in visits)
    ]


def _trends(visits: list[EarlierScreening], lang: Language) -> list[Flowable]:
    """A chart per factor, with the visits evenly spaced."""
    windows = Counter(
        stage.window for visit in visits for stage in visit.stages.values() if stage.state and stage.window
    )
    if not windows:
        return []
    window = windows.most_common(1)[0][0]
    places, width = range(len(visits)), style.WIDTH / len(FACTORS)
    months = [f"{visit.date.month:02d}/{visit.date.year % 100:02d}" for visit in visits]
    x = Axis(-0.5, len(visits) - 0.5, places, text("report.axis_month", lang), months)
    charts = []
    for factor in FACTORS:
        values = {stage: trend_values(visits, stage, factor, window) for stage in STAGES}
        y = Axis.covering(np.outer(list(values.values()), _HEADROOM))
        charts.append(
            chart := Chart(width, _CHART_HEIGHT, x=x, y=y, lang=lang, title=index_label(factor, lang), left=20)
        )
        for stage in STAGES:
            chart.line(places, values[stage], Pen(style.ACCENT_LIGHT, 0.6))
        for stage in STAGES:
            chart.markers(places, values[stage], STAGE_MARKERS[stage])
    return [
        columns([charts], [width] * len(charts)),
        Legend([(STAGE_MARKERS[stage], term(stage, lang)) for stage in STAGES]),
        paragraph(text("report.trend_window", lang, length=window) if len(windows) > 1 else "", style.NOTE),
        space(10),
    ]


def _row(visit: EarlierScreening, lang: Language, *, current: bool = False) -> list[Cell]:
    when = [
        paragraph(day(visit.date, lang), style.STRONG),
        paragraph(text("report.this_screening", lang) if current else "", style.SMALL),
        paragraph(norms_label(NormsSummary(name=visit.norms, provisional=visit.provisional), lang), style.NOTE),
    ]
    return [when, *(_stage(visit.stages.get(stage), lang) for stage in STAGES)]


def _stage(stage: EarlierStage | None, lang: Language) -> Cell:
    if stage is None or stage.state is None:
        return paragraph(term("no_class", lang), style.SMALL)
    values = [
        text(f"report.short_{factor}", lang, value=index_value(factor, stage.factors.get(factor), lang))
        for factor in FACTORS
    ]
    if stage.window not in (None, WINDOW_LENGTHS[0]):
        values.append(text("report.short_window", lang, length=stage.window))
    return [
        paragraph(term("firm" if stage.firm else "borderline", lang), lead=state_code(stage.state, lang)),
        paragraph(typeset(term(stage.state, lang)), style.SMALL),
        paragraph(typeset(" · ".join(values)), style.NOTE),
    ]
