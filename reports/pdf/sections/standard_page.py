"""The optional page: the values of each whole stage, as other programs give them."""

import numpy as np
from reportlab.platypus import Flowable

from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, columns, paragraph, table, typeset
from reports.pdf.kit.chart import Axis, Chart
from reports.pdf.kit.drawing import Pen
from reports.pdf.kit.flow import space
from reports.standard_words import standard_about, standard_rows
from reports.terms import term
from reports.wording import Language, text
from screening.context_results import Standard
from screening.hrv.spectrum import BANDS_HZ
from screening.protocol import Stage
from screening.results import Screening

_NAME_WIDTH, _VALUE_WIDTH = 100, 62
_CHART_HEIGHT = 108
_HIGHEST_HZ = 0.5
_HEADROOM = 1.12


def standard_page(screening: Screening, lang: Language) -> list[Flowable]:
    """A result that was stored without these values says so."""
    title = paragraph(text("standard.title", lang), style.PAGE_TITLE)
    found = {stage: result.standard for stage, result in screening.stages.items() if result.standard}
    if not found:
        return [title, paragraph(text("standard.none", lang), style.SMALL)]
    story = [title, paragraph(typeset(standard_about(next(iter(found.values())), lang)), style.SMALL)]
    if unclassed := [term(stage, lang) for stage in found if not screening.stages[stage].state]:
        story.append(paragraph(text("standard.no_class", lang, stages=unclassed), style.SMALL_STRONG))
    charts = [_histograms(found, lang), _spectra(found, lang)]
    return [
        *story,
        space(5),
        _values(found, lang),
        space(8),
        columns(charts, [style.WIDTH / len(found)] * len(found)),
        space(3),
        paragraph(typeset(text("standard.key", lang)), style.NOTE),
    ]


def _values(found: dict[Stage, Standard], lang: Language) -> Flowable:
    rows: list[list[Cell]] = []
    commands: list[tuple[object, ...]] = [("LEFTPADDING", (-1, 0), (-1, -1), 12)]
    for group in standard_rows(list(found.values()), lang):
        rows += [[row.name, *row.values, paragraph(typeset(row.meaning), style.NOTE)] for row in group]
        commands.append(("LINEBELOW", (0, len(rows)), (-1, len(rows)), style.HAIRLINE, style.INK))
    header = ["", *(text(f"report.short_{stage}", lang) for stage in found), ""]
    shares = [_NAME_WIDTH, *[_VALUE_WIDTH] * len(found)]
    shares.append(int(style.WIDTH) - sum(shares))
    return table(header, rows, shares, numeric=range(1, len(found) + 1), padding=1.2, commands=commands)


def _histograms(found: dict[Stage, Standard], lang: Language) -> list[Cell]:
    histograms = [standard.histogram for standard in found.values()]
    edges = [h.start_ms + h.bin_ms * np.arange(len(h.counts) + 1) for h in histograms]
    shares = [100 * np.array(h.counts) / sum(h.counts) for h in histograms]
    x = Axis.covering(np.concatenate(edges), title=text("standard.axis_nn", lang))
    y = Axis.covering([0, *np.concatenate(shares)], title=text("standard.axis_share", lang), steps=4)
    charts: list[Cell] = []
    for stage, sides, heights in zip(found, edges, shares, strict=True):
        chart = Chart(style.WIDTH / len(found), _CHART_HEIGHT, x=x, y=y, lang=lang, title=term(stage, lang))
        chart.bars(sides[:-1], sides[1:], heights)
        chart.line(np.repeat(sides, 2), [0, *np.repeat(heights, 2), 0], Pen(style.ACCENT, 0.6))
        charts.append(chart)
    return charts


def _spectra(found: dict[Stage, Standard], lang: Language) -> list[Cell]:
    """In s²/Hz on a linear axis, as most programs draw it."""
    curves = [standard.curves for standard in found.values()]
    peak = max((max(curve.density) for curve in curves if curve), default=0) / 1e6
    x = Axis.between(0, _HIGHEST_HZ, title=text("report.axis_frequency", lang))
    y = Axis.between(0, _HEADROOM * peak, title=text("standard.axis_density", lang), steps=4)
    charts: list[Cell] = []
    for curve in curves:
        chart = Chart(style.WIDTH / len(found), _CHART_HEIGHT, x=x, y=y, lang=lang)
        if curve:
            density = np.array(curve.density) / 1e6
            chart.area(curve.frequency_hz, 0, density)
            chart.line(curve.frequency_hz, density, Pen(style.ACCENT, 0.6))
        for band, (low, high) in BANDS_HZ.items():
            chart.vertical(high, Pen(style.MUTED, style.HAIRLINE, (1.5, 1.5)))
            if low:  # the VLF band is narrower than its name
                chart.note((low + high) / 2, y.high, term(band, lang), anchor="middle", shift=(0, -7))
        charts.append(chart if curve else "")
    return charts
