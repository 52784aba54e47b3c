"""The page on heart and breath: the values beside the papers' own, the curves, and why anything is missing."""

from itertools import accumulate

from reportlab.platypus import Flowable

from reports.coupling_words import coupling_opening, coupling_remarks, coupling_rows, measured_couplings
from reports.pdf.kit import style
from reports.pdf.kit.blocks import Cell, paragraph, table, typeset
from reports.pdf.kit.flow import on_one_page, space
from reports.pdf.sections.coupling_charts import coupling_charts
from reports.wording import Language, text
from screening.results import Screening

_LABEL_SHARE, _PARTS_SHARE, _REFERENCE_SHARE = 150, 256, 47


def coupling_page(screening: Screening, lang: Language) -> list[Flowable]:
    measured = measured_couplings(screening)
    story: list[Flowable] = [paragraph(text("coupling.title", lang), style.PAGE_TITLE)]
    if measured:
        story += [paragraph(typeset(coupling_opening(screening, lang)), style.SMALL), space(4)]
        story += [_values(screening, len(measured), lang), space(3), _note("coupling.table_key", lang)]
        story += [space(5), coupling_charts(measured, lang), space(3)]
    story += [paragraph(typeset(words), style.FINE, lead=lead) for lead, words in coupling_remarks(screening, lang)]
    story += [space(2), _note("coupling.sources" if measured else "coupling.class_stands", lang)]
    return [on_one_page(story)]


def _note(key: str, lang: Language) -> Flowable:
    return paragraph(typeset(text(key, lang)), style.NOTE)


def _values(screening: Screening, parts: int, lang: Language) -> Flowable:
    header, groups = coupling_rows(screening, lang)
    rows: list[list[Cell]] = [[paragraph(name, style.FINE), *cells] for group in groups for name, *cells in group]
    shares = [_LABEL_SHARE, *[_PARTS_SHARE / parts] * parts, _REFERENCE_SHARE, _REFERENCE_SHARE]
    commands = [
        ("BACKGROUND", (-2, 0), (-1, -1), style.TINT),
        ("LEFTPADDING", (0, 0), (-1, -1), 0),
        ("RIGHTPADDING", (0, 0), (-1, -1), 2),
        *(("LINEBELOW", (0, last), (-1, last), style.HAIRLINE, style.INK) for last in accumulate(map(len, groups))),
    ]
    return table(header, rows, shares, numeric=range(1, parts + 3), padding=0.7, commands=commands)
