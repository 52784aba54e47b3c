"""Page 1: who, the three classes, the scales, the finding in words, the warnings, and the signature."""

from io import BytesIO

from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Spacer

from reports.finding import findings
from reports.pdf import style
from reports.pdf.blocks import Command, columns, heading, paragraph, typeset
from reports.pdf.class_cards import class_cards
from reports.pdf.formats import day
from reports.pdf.notes import Note, notes
from reports.pdf.quality_table import quality_table
from reports.pdf.scales import Scales
from reports.pdf.signature import conclusion_and_signature
from reports.terms import term
from reports.wording import Language, text
from screening.results import Person, Screening

_TITLE_COLUMN = 78


def finding_page(screening: Screening, lang: Language) -> list[Flowable]:
    """A crowded page is set in smaller type. If even that is too long, it runs on, with the signature last."""
    for body, small in ((style.BODY, style.SMALL), (style.SMALL, style.FINE)):
        story = _story(screening, lang, body=body, small=small)
        if _height(story) < style.HEIGHT:
            break
    return story


def person_title(person: Person, lang: Language) -> str:
    return " ".join((person.name or "").split()) or person.id or text("report.unnamed", lang)


def _story(screening: Screening, lang: Language, *, body: ParagraphStyle, small: ParagraphStyle) -> list[Flowable]:
    warnings = notes(screening, lang)
    story = [*_head(screening, lang), Spacer(0, 9), class_cards(screening, lang)]
    story += _alerts([note for note in warnings if note.beside_class], small)
    if any(result.state for result in screening.stages.values()):
        story += [Spacer(0, 9), Scales(screening, lang), paragraph(text("report.scales_key", lang), style.NOTE)]
        story += [heading(text("report.finding", lang)), _findings(screening, lang, body)]
    quality = quality_table(screening, lang) + _bullets([note for note in warnings if not note.beside_class], small)
    if quality:
        story += [heading(text("report.quality", lang)), *quality]
    return story + conclusion_and_signature(screening, lang, body)


def _height(story: list[Flowable]) -> float:
    canvas = Canvas(BytesIO())
    return sum(
        part.wrapOn(canvas, style.WIDTH, 0)[1] + part.getSpaceBefore() + part.getSpaceAfter()  # the least it needs
        for part in story
    )


def _head(screening: Screening, lang: Language) -> list[Flowable]:
    person = screening.person
    facts = [
        text("report.id", lang, id=person.id) if person.id and person.name else "",
        text("report.sex", lang, sex=term(person.sex, lang)) if person.sex else "",
        text("report.age", lang, age=person.age) if person.age is not None else "",
        text("report.born", lang, date=day(person.birth_date, lang)) if person.birth_date else "",
    ]
    who = [
        paragraph(text("report.title", lang), style.KICKER),
        paragraph(person_title(person, lang), style.NAME),
        paragraph("\xa0 · \xa0".join(filter(None, facts)), style.SMALL),
    ]
    when = [
        paragraph(text("report.screened", lang, date=day(screening.date, lang)), style.right(style.STRONG)),
        paragraph(screening.lab or "", style.right(style.SMALL)),
    ]
    gutter = [("RIGHTPADDING", (0, 0), (0, 0), 10), ("TOPPADDING", (1, 0), (1, 0), 1.5)]
    return [columns([[who, when]], [0.66 * style.WIDTH, 0.34 * style.WIDTH], commands=gutter)]


def _alerts(alerts: list[Note], look: ParagraphStyle) -> list[Flowable]:
    if not alerts:
        return []
    barred: list[Command] = [
        ("LINEBEFORE", (0, 0), (0, -1), 2, style.ALERT, "butt"),
        ("LEFTPADDING", (0, 0), (0, -1), 8),
        ("BOTTOMPADDING", (0, 0), (0, -1), 1.5),
    ]
    rows = [[paragraph(typeset(note.text), look, lead=note.lead)] for note in alerts]
    return [Spacer(0, 5), columns(rows, [style.WIDTH], commands=barred)]


def _findings(screening: Screening, lang: Language, look: ParagraphStyle) -> Flowable:
    rows = [
        [paragraph("", look, lead=finding.title), paragraph(typeset(finding.text), look)]
        for finding in findings(screening, lang)
    ]
    return columns(rows, [_TITLE_COLUMN, style.WIDTH - _TITLE_COLUMN], commands=[("TOPPADDING", (0, 1), (-1, -1), 3)])


def _bullets(warnings: list[Note], look: ParagraphStyle) -> list[Flowable]:
    rows = [[paragraph("•", look), paragraph(typeset(note.text), look, lead=note.lead)] for note in warnings]
    spaced = [("TOPPADDING", (0, 0), (-1, -1), 1), ("TOPPADDING", (0, 0), (-1, 0), 4)]
    return [columns(rows, [8, style.WIDTH - 8], commands=spaced)] if rows else []
