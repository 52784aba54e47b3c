"""Page 1: who, the three classes, the scales, the finding in words, the warnings, and the signature."""

from typing import NamedTuple

from reportlab.platypus import Flowable, Spacer

from reports.finding import findings
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Command, columns, heading, paragraph, typeset
from reports.pdf.kit.dates_and_shares import day
from reports.pdf.kit.style import Look
from reports.pdf.sections.class_cards import class_cards
from reports.pdf.sections.notes import Note, notes
from reports.pdf.sections.quality_table import quality_table
from reports.pdf.sections.scales import Scales
from reports.pdf.sections.signature import conclusion_and_signature
from reports.terms import term
from reports.wording import Language, text
from screening.results import Person, Screening

_TITLE_COLUMN = 80
_LONG_NAME = 36  # characters


class _Density(NamedTuple):
    body: Look
    small: Look
    scale_row: float
    gap: float  # between the parts of the page
    spare: float  # room that has to be left over
    explains_scales: bool = True


_DENSITIES = (
    _Density(style.BODY, style.SMALL, scale_row=12.5, gap=7, spare=18),
    _Density(style.BODY, style.SMALL, scale_row=10, gap=1, spare=0),
    _Density(style.SMALL, style.FINE, scale_row=9.2, gap=0, spare=0),
    _Density(style.FINE, style.FINE, scale_row=9.2, gap=0, spare=0, explains_scales=False),
)


def finding_page(screening: Screening, lang: Language) -> list[Flowable]:
    """A crowded page is set more tightly. If even that is too long, it runs on, with the signature last."""
    for density in _DENSITIES:
        story = _story(screening, lang, density)
        if _height(story) + density.spare < style.HEIGHT:
            return story
    return _story(screening, lang, _DENSITIES[0])


def person_title(person: Person, lang: Language) -> str:
    return " ".join((person.name or "").split()) or person.id or text("report.unnamed", lang)


def _story(screening: Screening, lang: Language, density: _Density) -> list[Flowable]:
    warnings, gap = notes(screening, lang), density.gap
    story = [*_head(screening, lang), Spacer(0, 7 + gap), class_cards(screening, lang)]
    story += _alerts([note for note in warnings if note.beside_class], density.small)
    if any(result.state for result in screening.stages.values()):
        key = paragraph(typeset(text("report.scales_key", lang)) if density.explains_scales else "", style.NOTE)
        story += [Spacer(0, 7 + gap), Scales(screening, lang, row=density.scale_row), key, Spacer(0, gap)]
        story += [heading(text("report.finding", lang)), _findings(screening, lang, density.body)]
    others = _bullets([note for note in warnings if not note.beside_class], density.small)
    if quality := quality_table(screening, lang, faults_look=density.small) + others:
        story += [Spacer(0, gap), heading(text("report.quality", lang)), *quality]
    return [*story, Spacer(0, gap), *conclusion_and_signature(screening, lang, density.body)]


def _height(story: list[Flowable]) -> float:
    return sum(
        part.wrap(style.WIDTH, 0)[1] + part.getSpaceBefore() + part.getSpaceAfter()  # the least it needs
        for part in story
    )


def _head(screening: Screening, lang: Language) -> list[Flowable]:
    person, name = screening.person, person_title(screening.person, lang)
    facts = [
        text("report.id", lang, id=person.id) if person.id and person.name else "",
        text("report.sex", lang, sex=term(person.sex, lang)) if person.sex else "",
        text("report.age", lang, age=person.age) if person.age is not None else "",
        text("report.born", lang, date=day(person.birth_date, lang)) if person.birth_date else "",
    ]
    who = [
        paragraph(text("report.title", lang), style.KICKER),
        paragraph(name, style.NAME if len(name) < _LONG_NAME else style.SUBTITLE),
        paragraph("\xa0 · \xa0".join(filter(None, facts)), style.SMALL),
    ]
    when = [
        paragraph(text("report.screened", lang, date=day(screening.date, lang)), style.right(style.STRONG)),
        paragraph(screening.lab or "", style.right(style.SMALL)),
    ]
    gutter = [("RIGHTPADDING", (0, 0), (0, 0), 10), ("TOPPADDING", (1, 0), (1, 0), 1.5)]
    return [columns([[who, when]], [0.66 * style.WIDTH, 0.34 * style.WIDTH], commands=gutter)]


def _alerts(alerts: list[Note], look: Look) -> list[Flowable]:
    if not alerts:
        return []
    barred: list[Command] = [
        ("LINEBEFORE", (0, 0), (0, -1), 2, style.ALERT),
        ("LEFTPADDING", (0, 0), (0, -1), 8),
        ("BOTTOMPADDING", (0, 0), (0, -1), 1.5),
    ]
    rows = [[paragraph(typeset(note.text), look, lead=note.lead)] for note in alerts]
    return [Spacer(0, 5), columns(rows, [style.WIDTH], commands=barred)]


def _findings(screening: Screening, lang: Language, look: Look) -> Flowable:
    rows = [
        [paragraph("", look, lead=finding.title), paragraph(typeset(finding.text), look)]
        for finding in findings(screening, lang)
    ]
    return columns(rows, [_TITLE_COLUMN, style.WIDTH - _TITLE_COLUMN], commands=[("TOPPADDING", (0, 1), (-1, -1), 3)])


def _bullets(warnings: list[Note], look: Look) -> list[Flowable]:
    rows = [[paragraph("•", look), paragraph(typeset(note.text), look, lead=note.lead)] for note in warnings]
    spaced = [("TOPPADDING", (0, 0), (-1, -1), 1), ("TOPPADDING", (0, 0), (-1, 0), 4)]
    return [columns(rows, [8, style.WIDTH - 8], commands=spaced)] if rows else []
