"""Page 1: who, the three classes, the scales, the finding in words, the warnings, and the signatures."""

from dataclasses import dataclass
from typing import NamedTuple

from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import Flowable

from reports.dates_and_shares import day
from reports.finding import Finding, findings, scales_key
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, Command, columns, heading, over_long_table, paragraph, run_in, typeset
from reports.pdf.kit.flow import least_height, on_one_page, space
from reports.pdf.sections.class_cards import class_cards
from reports.pdf.sections.notes import Note, notes
from reports.pdf.sections.scales import Scales
from reports.pdf.sections.signature import conclusion_and_signature
from reports.terms import term
from reports.wording import Language, text
from screening.results import Person, Screening

_TITLE_COLUMN = 78
_SEPARATOR = "\xa0\xa0·\xa0 "
_LEAST_SCALE = 0.92
_LONG_NAME = 36  # characters


class _Density(NamedTuple):
    body: ParagraphStyle
    small: ParagraphStyle
    scale_row: float
    gap: float  # between the parts of the page
    runs_in: bool = False  # the warnings make one paragraph


_COMPACT = style.text_style(8.5, 10.8)
_DENSITIES = (
    _Density(style.BODY, style.SMALL, scale_row=12, gap=4),
    _Density(_COMPACT, style.FINE, scale_row=10.4, gap=1),
    _Density(_COMPACT, style.FINE, scale_row=9.4, gap=-2, runs_in=True),
    _Density(style.SMALL, style.FINE, scale_row=9.2, gap=-3, runs_in=True),
    _Density(style.FINE, style.FINE, scale_row=8.4, gap=-4, runs_in=True),
)


@dataclass(frozen=True)
class _Content:
    """What is the same at every density."""

    head: list[Flowable]
    findings: list[Finding]
    notes: list[Note]
    scales_key: Flowable


def finding_page(screening: Screening, lang: Language) -> list[Flowable]:
    """A crowded page is set more tightly. If even that is too long, it runs on, with the signature last."""
    content = _Content(
        [*_head(screening, lang), space(7), class_cards(screening, lang)],
        findings(screening, lang),
        notes(screening, lang),
        paragraph(typeset(scales_key(screening, lang)), style.NOTE),
    )
    for density in _DENSITIES:
        story = _story(screening, content, lang, density)
        if least_height(story) < style.HEIGHT:
            return story
    if least_height(story) * _LEAST_SCALE < style.HEIGHT:
        return [on_one_page(story)]
    return _story(screening, content, lang, _DENSITIES[0])


def person_title(person: Person, lang: Language) -> str:
    return " ".join((person.name or "").split()) or person.id or text("report.unnamed", lang)


def _story(screening: Screening, content: _Content, lang: Language, density: _Density) -> list[Flowable]:
    gap = density.gap
    story = [*content.head, *_alerts([note for note in content.notes if note.beside_class], density.small)]
    if any(result.state for result in screening.stages.values()):
        story += [space(8 + gap), Scales(screening, lang, row=density.scale_row), content.scales_key]
        story += [heading(text("report.finding", lang), gap=gap), _findings(content.findings, density)]
    if others := _bullets([note for note in content.notes if not note.beside_class], density):
        story += [*over_long_table(text("report.warnings", lang), gap=gap), *others]
    return [*story, *conclusion_and_signature(screening, lang, density.body, gap)]


def report_number(screening: Screening, lang: Language) -> str:
    """Empty for a screening that is not in the archive."""
    if screening.number is None:
        return ""
    return text("report.number", lang, number=screening.number, revision=screening.revision or 1)


def _head(screening: Screening, lang: Language) -> list[Flowable]:
    person, name = screening.person, person_title(screening.person, lang)
    facts = [
        text("report.id", lang, id=person.id) if person.id and person.name else "",
        text("report.sex", lang, sex=term(person.sex, lang)) if person.sex else "",
        text("report.age", lang, age=person.age) if person.age is not None else "",
        text("report.born", lang, date=day(person.birth_date, lang)) if person.birth_date else "",
    ]
    work = {"position": person.position, "department": person.department, "group": screening.group}
    who = [
        paragraph(text("report.title", lang), style.KICKER),
        paragraph(name, style.NAME if len(name) < _LONG_NAME else style.SUBTITLE),
        paragraph(_SEPARATOR.join(filter(None, facts)), style.SMALL),
    ]
    moment = day(screening.date, lang) + (f", {screening.time:%H:%M}" if screening.time else "")
    when = [
        paragraph(text("report.screened", lang, date=moment), style.right(style.STRONG)),
        paragraph(report_number(screening, lang), style.right(style.SMALL)),
        paragraph(screening.lab or "", style.right(style.SMALL)),
    ]
    gutter = [("RIGHTPADDING", (0, 0), (0, 0), 10), ("TOPPADDING", (1, 0), (1, 0), 1.5)]
    return [
        columns([[who, when]], [0.69 * style.WIDTH, 0.31 * style.WIDTH], commands=gutter),
        paragraph(_SEPARATOR.join(text(f"report.{key}", lang, name=v) for key, v in work.items() if v), style.SMALL),
    ]


def _alerts(alerts: list[Note], text_style: ParagraphStyle) -> list[Flowable]:
    if not alerts:
        return []
    barred: list[Command] = [
        ("LINEBEFORE", (0, 0), (0, -1), 2, style.ALERT),
        ("LEFTPADDING", (0, 0), (0, -1), 8),
        ("BOTTOMPADDING", (0, 0), (0, -1), 1.5),
    ]
    rows = [[paragraph(typeset(note.text), text_style, lead=note.lead)] for note in alerts]
    return [space(5), columns(rows, [style.WIDTH], commands=barred)]


def _findings(found: list[Finding], density: _Density) -> Flowable:
    context = ParagraphStyle("", density.small, textColor=style.MUTED)
    rows: list[list[Cell]] = [
        [
            paragraph("", density.body, lead=finding.title),
            [paragraph(typeset(finding.statement), density.body), paragraph(typeset(finding.context), context)],
        ]
        for finding in found
    ]
    spaced = [("TOPPADDING", (0, 1), (-1, -1), 3 + density.gap / 4)]
    return columns(rows, [_TITLE_COLUMN, style.WIDTH - _TITLE_COLUMN], commands=spaced)


def _bullets(warnings: list[Note], density: _Density) -> list[Flowable]:
    text_style = density.small
    if warnings and density.runs_in:
        return [run_in([(f"•\xa0{note.lead}".strip("\xa0"), typeset(note.text)) for note in warnings], text_style)]
    rows = [
        [paragraph("•", text_style), paragraph(typeset(note.text), text_style, lead=note.lead)] for note in warnings
    ]
    spaced = [("TOPPADDING", (0, 1), (-1, -1), 1)]
    return [columns(rows, [8, style.WIDTH - 8], commands=spaced)] if rows else []
