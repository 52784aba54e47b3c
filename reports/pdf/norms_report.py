"""The norms report: distributions, cuts with their intervals, who would change class, and a new set's checks."""

import numpy as np
from reportlab.platypus import Flowable

from norms.sets import NormSet
from norms.states import FACTORS, STATES, Factor
from reports import cohort_tables as tables
from reports.cohort_forecast import forecast_lead, forecast_summary, forecast_table
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Command, columns, heading, paragraph, typeset
from reports.pdf.kit.chart import Axis, Chart
from reports.pdf.kit.document import build_document
from reports.pdf.kit.drawing import DASHED, Legend, Pen
from reports.pdf.kit.fields import Field, fields
from reports.pdf.kit.flow import space
from reports.pdf.norms_tables import titled_table, warning_lines
from reports.pdf.sections.notes import norms_note
from reports.terms import index_label, term
from reports.wording import Language, plain, text
from screening.cohort.comparison import Comparison
from screening.cohort.reference import Build
from screening.cohort.structure import LEAST_LOADING
from screening.protocol import STAGES
from screening.version import VERSION

_CHART_HEIGHT = 135
_NEW_CUT = Pen(style.ALERT, 1.3)
_CUT_INTERVAL = Pen(style.ALERT, 0.7, (0.8, 1.2))  # in grey, a tint would pass for a stage
_STAGE_COLOURS = dict(zip(STAGES, (style.GRID, style.RULE, style.ACCENT_LIGHT), strict=True))
_DIAGONAL: list[Command] = [("BACKGROUND", (n, n), (n, n), style.TINT) for n in range(1, len(STATES) + 1)]


def norms_report(result: Build | Comparison | NormSet, lang: Language, *, lab: str | None = None) -> bytes:
    """Of a set alone, it holds what the set itself knows."""
    comparison = None if isinstance(result, NormSet) else result.comparison if isinstance(result, Build) else result
    norms = result if isinstance(result, NormSet) else result.norms if isinstance(result, Build) else result.new
    sets = [*(comparison.old if comparison else ()), norms]
    left_out, warnings = ([], []) if isinstance(result, NormSet) else (result.left_out, result.warnings)
    story = [
        paragraph(text("cohort.norms_title", lang), style.KICKER),
        paragraph(norms.name, style.NAME),
        paragraph(lab or "", style.STRONG),
        paragraph(tables.set_description(norms, lang)),
        paragraph(plain(tables.left_out_line(left_out, lang), lang) if left_out else "", style.SMALL),
        *warning_lines(warnings, lang),
        *([] if isinstance(result, Build) else _caveats(norms, lang)),
        *_approval(lang),
        *(_distributions(comparison, lang) if comparison else []),
        *titled_table(tables.cuts_table(sets, lang)),
        *(_effect(comparison, lang) if comparison else []),
        *titled_table(tables.edges_table(norms, lang)),
        *(part for content in tables.reference_tables(norms, lang) for part in titled_table(content)),
        *(_checks(result, lang) if isinstance(result, Build) else []),
        *titled_table(tables.faults_table(left_out, lang)),
        *(_who_changes(comparison, lang) if comparison else []),
        space(8),
        paragraph(typeset(text("report.abbreviations", lang)), style.NOTE),
    ]
    return build_document(
        story,
        lang,
        title=f"{text('cohort.norms_title', lang)}  ·  {norms.name}",
        product_version=VERSION,
        norms=[found.summary for found in sets],
        simulated=norms.simulated or bool(comparison and comparison.simulated),
    )


def _caveats(norms: NormSet, lang: Language) -> list[Flowable]:
    """A build has these among its warnings."""
    note = norms_note(norms.summary, lang)
    return [space(3), paragraph(typeset(note.text), style.SMALL, lead=note.lead)] if note else []


def _approval(lang: Language) -> list[Flowable]:
    """On the first page, where an approval is looked for."""
    signed = [Field(text("report.signature", lang), 2), Field(text("report.signed_on", lang), 1.5)]
    return [
        heading(text("report.approval", lang)),
        fields([Field(text("report.prepared_by", lang), 5), *signed]),
        fields([Field(text("report.approved_by", lang), 5), *signed]),
    ]


def _distributions(comparison: Comparison, lang: Language) -> list[Flowable]:
    if not comparison.histograms:
        return []
    width = style.WIDTH / len(FACTORS)
    charts = [_histogram(comparison, factor, width, lang) for factor in FACTORS]
    cuts = [(DASHED, text("cohort.old_cut", lang)), (_NEW_CUT, text("cohort.new_cut", lang))]
    interval = [(_CUT_INTERVAL, text("cohort.cut_interval", lang))] if comparison.new.origin.kind == "cohort" else []
    return [
        heading(text("cohort.distributions_title", lang, length=max(comparison.new.windows))),
        columns([charts], [width] * len(charts)),
        Legend([*((colour, term(stage, lang)) for stage, colour in _STAGE_COLOURS.items()), *cuts, *interval]),
    ]


def _histogram(comparison: Comparison, factor: Factor, width: float, lang: Language) -> Chart:
    """The stages are stacked, so the outline is the pooled distribution from which the cuts come."""
    length, histogram = max(comparison.new.windows), comparison.histograms[factor]
    scale = comparison.new.windows[length][factor]
    old_cuts = [norms.windows[length][factor].cut for norms in comparison.old if length in norms.windows]
    tops = np.cumsum([histogram.counts[stage] for stage in STAGES], axis=0)
    shown = [*histogram.edges, scale.cut, *(scale.cut_interval or ()), *old_cuts]
    margin = 0.03 * (max(shown) - min(shown))
    x = Axis.between(min(shown) - margin, max(shown) + margin, title=index_label(factor, lang))
    y = Axis.covering([0, max(1.05 * tops.max(), 4)], title=text("cohort.recordings", lang))
    chart = Chart(width, _CHART_HEIGHT, x=x, y=y, lang=lang, left=20)
    for stage, top in reversed(list(zip(STAGES, tops, strict=True))):
        chart.bars(histogram.edges[:-1], histogram.edges[1:], top, _STAGE_COLOURS[stage])
    for cut in old_cuts:
        chart.vertical(cut, DASHED)
    for end in scale.cut_interval or ():
        chart.vertical(end, _CUT_INTERVAL)
    chart.vertical(scale.cut, _NEW_CUT)
    return chart


def _effect(comparison: Comparison, lang: Language) -> list[Flowable]:
    summary: list[Flowable] = [
        heading(text("cohort.effect_title", lang)),
        *(
            paragraph(forecast_summary(forecast, lang), lead=f"{forecast_lead(forecast, lang)}.")
            for forecast in comparison.shown_forecasts
        ),
        paragraph(plain(tables.change_summary(comparison, lang), lang)),
    ]
    if not comparison.flagged_new:
        return summary
    return [
        *summary,
        *titled_table(tables.flagged_table(comparison, lang)),
        *titled_table(tables.transitions_table(comparison, lang), commands=_DIAGONAL),
    ]


def _who_changes(comparison: Comparison, lang: Language) -> list[Flowable]:
    lists = [forecast_table(forecast, lang) for forecast in comparison.shown_forecasts]
    return [part for content in lists or [tables.changes_table(comparison, lang)] for part in titled_table(content)]


def _checks(build: Build, lang: Language) -> list[Flowable]:
    story: list[Flowable] = []
    if build.structure:
        loadings = tables.loadings_table(build.structure, lang)
        high: list[Command] = [
            ("BACKGROUND", (column, row), (column, row), style.ACCENT_TINT)
            for row, key in enumerate(tables.by_factor(build.structure), 1)
            for column, loading in enumerate(build.structure.loadings[key].values(), 1)
            if abs(loading) >= LEAST_LOADING
        ]
        story += titled_table(loadings, commands=high)
        story += [space(4), paragraph(typeset(tables.structure_summary(build.structure, lang)))]
    if build.suspects:
        story += titled_table(tables.suspects_table(build.suspects, lang))
    elif build.suspects is not None:
        story += [heading(text("cohort.suspects_title", lang)), paragraph(text("cohort.no_suspects", lang))]
    return story
