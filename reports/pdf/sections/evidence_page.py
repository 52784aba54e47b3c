"""Page 2: the charts of each stage, its quality, the table of indices, and how each file was read."""

from collections import defaultdict
from pathlib import PureWindowsPath

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from reports.dates_and_shares import percent
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, columns, heading, paragraph, table, typeset
from reports.pdf.kit.flow import least_height, space
from reports.pdf.sections.class_cards import StageName
from reports.pdf.sections.quality_table import quality_table
from reports.pdf.sections.stage_charts import StageCharts, legend
from reports.terms import class_label, index_label, index_value, term
from reports.wording import Language, text
from screening.hrv.indices import indices_of
from screening.protocol import STAGES, Stage
from screening.recording import Source, format_label
from screening.results import Screening, StageResult

# Three tables side by side, each with its columns' widths.
_INDEX_GROUPS = {
    indices_of("time"): (64, 29, 31, 31),
    indices_of("geometric"): (53, 34, 34, 34),
    indices_of("spectral"): (41, 38, 38, 38),
}
_GUTTER = 16
_CHECKSUM = style.right(style.text_style(5.8, 9.2, colour=style.MUTED))
_CHECKSUM_WIDTH = 232
_STAGE_HEAD = 14
_BESIDE_CHARTS = 24  # the page's title, and a little to spare


def evidence_page(screening: Screening, lang: Language) -> list[Flowable]:
    """Empty when no file could be read. The charts take the room that the rest leaves."""
    quality = quality_table(screening, lang)
    tables = [heading(text("report.quality", lang)), *quality] if quality else []
    tables += [*_indices(screening, lang), *_sources(screening, lang)]
    story = [*_charts(screening, lang, room=style.HEIGHT - least_height(tables) - _BESIDE_CHARTS), *tables]
    return [paragraph(text("report.evidence", lang), style.PAGE_TITLE), *story] if story else []


def _charts(screening: Screening, lang: Language, *, room: float) -> list[Flowable]:
    shown = {
        stage: (result, tachogram)
        for stage, result in screening.stages.items()
        if (tachogram := result.tachogram) and (tachogram.end_s or tachogram.gaps)
    }
    if not shown:
        return []
    results = [result for result, _ in shown.values()]
    key = [legend(results, lang), paragraph(text("report.charts_key", lang), style.NOTE)]
    charts = StageCharts(results, lang, room - least_height(key) - len(shown) * _STAGE_HEAD)
    rows = [
        columns([[[_stage_head(stage, result, lang), charts.row(result, tachogram)]]], [style.WIDTH], splits=False)
        for stage, (result, tachogram) in shown.items()
    ]
    return [*rows, *key]


def _stage_head(stage: Stage, result: StageResult, lang: Language) -> Flowable:
    facts = [class_label(result, lang) if result.state else term("no_class", lang)]
    if result.window and result.quality:
        coverage = percent(result.quality.coverage, lang)
        facts.append(text("report.windows", lang, count=result.quality.windows, length=result.window, share=coverage))
    cells = [StageName(stage, lang), paragraph(" · ".join(facts), style.right(style.SMALL))]
    ruled = [("LINEABOVE", (0, 0), (-1, 0), style.HAIRLINE, style.RULE), ("TOPPADDING", (0, 0), (-1, 0), 3)]
    return columns([cells], [0.3 * style.WIDTH, 0.7 * style.WIDTH], commands=ruled)


def _indices(screening: Screening, lang: Language) -> list[Flowable]:
    results = [screening.stages[stage] for stage in STAGES]
    if not any(result.indices for result in results):
        return []
    width = (style.WIDTH - 2 * _GUTTER) / len(_INDEX_GROUPS)
    header = ["", *(text(f"report.short_{stage}", lang) for stage in STAGES)]
    cells: list[Cell] = []
    for keys, shares in _INDEX_GROUPS.items():
        rows = [
            [index_label(key, lang), *(index_value(key, r.indices.get(key), lang, window=r.window) for r in results)]
            for key in keys
        ]
        tight = [("LEFTPADDING", (0, 0), (-1, -1), 0), ("RIGHTPADDING", (0, 0), (-1, -1), 0)]
        cells += [
            table(header, rows, shares, width=width, numeric=(1, 2, 3), padding=0.4, commands=tight),
            "",
        ]
    story = [heading(text("report.indices", lang)), columns([cells[:-1]], [width, _GUTTER, width, _GUTTER, width])]
    said = ["indices_differ"] if len({result.window for result in results if result.window}) > 1 else []
    said += ["abbreviations", *(["age_source"] if screening.stages["supine"].for_age else [])]
    return [*story, space(3), *(paragraph(typeset(text(f"report.{key}", lang)), style.NOTE) for key in said)]


def _sources(screening: Screening, lang: Language) -> list[Flowable]:
    """Stages that come from one file share its entry, so its checksum stands once."""
    ranges: dict[Source, list[str]] = defaultdict(list)
    for part, result in screening.parts.items():
        if result.source:
            ranges[result.source].append(_part_and_range(part, result, lang))
            if attempt := screening.attempts.get(part):
                ranges[result.source].append(text("takes.attempt_of", lang, number=attempt.number, of=attempt.of))
    rows: list[list[Cell]] = []
    checksums = {""}
    for source, parts in ranges.items():
        name = PureWindowsPath(source.file).name  # which takes either kind of slash
        checksum = "" if source.sha256 in checksums else f"SHA-256 {source.sha256}"
        checksums.add(source.sha256)
        about = paragraph(typeset(_reading(source, lang)), style.FINE, lead=name)
        rows.append([paragraph("\n".join(parts), style.FINE), about, paragraph(checksum, _CHECKSUM)])
    spaced = [("BOTTOMPADDING", (0, 0), (-1, -1), 1), ("RIGHTPADDING", (0, 0), (1, -1), 5)]
    parts_width = (
        max(
            (stringWidth(part, style.REGULAR, style.FINE.fontSize) for parts in ranges.values() for part in parts),
            default=0,
        )
        + 8
    )
    widths = [parts_width, style.WIDTH - parts_width - _CHECKSUM_WIDTH, _CHECKSUM_WIDTH]
    return [heading(text("report.files", lang)), columns(rows, widths, commands=spaced)] if rows else []


def _part_and_range(part: str, result: StageResult, lang: Language) -> str:
    name, start = term(part, lang), round(float(result.from_s or 0), 1)
    if result.to_s is not None:
        return text("report.range", lang, stage=name, start=start, end=round(float(result.to_s), 1))
    return text("report.range_from", lang, stage=name, start=start) if start else name


def _reading(source: Source, lang: Language) -> str:
    unit = term(source.unit, lang) if source.unit in ("ms", "s") else source.unit
    facts = {
        "format": format_label(source.format),
        "channel": source.channel,
        "unit": unit,
        "rate": source.rate_hz,
        "respiration": source.respiration,
        "optical": source.optical,
        "inverted": source.inverted,
    }
    said = [text(f"report.read_{name}", lang, value=value) for name, value in facts.items() if value]
    return " ".join(f"· {fact}" for fact in said)
